"""Models that cannot be what was meant are warned of, and the advised cure works."""

import re

import numpy as np
import pytest

import limitopt
from limitopt import examples

STEEL = {"m": 12, "m_top": 12}
PRESSURE = {"kind": "area", "value": 1}
ONE_WAY = ["free", "simple", "free", "simple"]
CANTILEVER = ["free", "free", "free", "clamped"]
HALF = ["free", "symmetry", "free", "simple"]
LIMITED = ["free", "free", "free", {"kind": "clamped", "hogging": 20}]


def box(left, low, right, high):
    return [[left, low], [right, low], [right, high], [left, high]]


def model(edges=ONE_WAY, capacity=STEEL, outline=None, loads=(), **items):
    slab = {"outline": outline or box(0, 0, 4, 3), "edges": edges, "capacity": capacity}
    return limitopt.Model(slab=slab, loads=[PRESSURE, *loads], **items)


def typed(points):
    """Turned by 23°, and rounded to the millimetre."""
    cos, sin = np.cos(np.radians(23)), np.sin(np.radians(23))
    return (np.array(points) @ [[cos, sin], [-sin, cos]]).round(3).tolist()


def skew(edges, **items):
    return model(edges, outline=typed(box(0, 0, 4, 3)), **items)


def rib(*line):
    return {"line": line, "sagging": 24, "hogging": 24}


def zone(outline, **capacity):
    return {"outline": outline, "capacity": capacity or {"m": 20, "m_top": 20}}


def force(x, y):
    return {"kind": "point", "at": [x, y], "value": 5}


def warnings(given):
    return limitopt.check(given).warnings


def snapped(given, advice):
    return given.replace(snap=re.search(r"put snap = ([\d.]+)", advice)[1])


def holds(result, exact):
    """Rounding the coordinates itself changes the load by up to 0.1%."""
    return result.converged and result.lower / 1.001 <= exact <= result.upper * 1.001


# Each spans one way, so that its load is that of a beam with the moment 3 × 12, plus the rib's 24.
BEAMS = {
    "wall on an edge": (
        skew(ONE_WAY, walls=[{"line": typed([[0, 0.2], [0, 2.9]])}]),
        "wall 1",
        8 * 36 / 4**2 / 3,
    ),
    "rib short of a clamped edge": (
        model(CANTILEVER, ribs=[rib([0.0004, 1.5], [4, 1.5])]),
        "rib 1 and edge 4",
        2 * 60 / 4**2 / 3,
    ),
    "rib nearly square": (
        skew(HALF, ribs=[rib(*typed([[0, 0], [4, 0]])), rib(*typed([[0, 3], [4, 3]]))]),
        "out of square to edge 2",
        8 * 84 / 8**2 / 3,
    ),
    "rib nearly straight": (
        model(ribs=[rib([0, 1.5], [2, 1.5006], [4, 1.5])]),
        "rib 1 is 0.0006 m out of straight",
        8 * 60 / 4**2 / 3,
    ),
    "zone short of a clamped edge": (
        model(CANTILEVER, zones=[zone(box(0.001, -1, 5, 4))]),
        "edge 4 and zone 1",
        2 * 20 / 4**2,
    ),
}


@pytest.mark.parametrize(("given", "words", "exact"), BEAMS.values(), ids=BEAMS)
def test_the_advised_snap_gives_the_load_that_was_meant(given, words, exact, tmp_path):
    advice = next(each for each in warnings(given) if words in each)
    result = limitopt.solve(snapped(given, advice), 0.03)
    assert holds(result, exact) and result.warnings == ()
    result.save(tmp_path / "result.npz")
    assert holds(limitopt.verify(tmp_path / "result.npz"), exact)


MISSES = {
    "wall 1 and wall 2": {"walls": [{"line": [[x, 0], [x, 3]]} for x in (2, 2.001)]},
    "edge 4 and wall 1": {"walls": [{"line": [[0.001, -0.001], [0.001, 3.001]]}]},
    "edge 1 and opening 1 edge 1": {"openings": [{"outline": box(1, 0.002, 1.5, 0.5)}]},
    "rib 1 and edge 4": {"edges": CANTILEVER, "ribs": [rib([0.001, 0], [4, 0])]},
    "column 1 and edge 2": {"columns": [{"at": [3.999, 1]}]},
    "column 1 and rib 1": {"columns": [{"at": [2, 1.001]}], "ribs": [rib([0, 1], [4, 1])]},
    "load 2 and rib 1": {"loads": [force(2, 1.001)], "ribs": [rib([0, 1], [4, 1])]},
    "zone 1 and zone 2": {"zones": [zone(box(1, 0, 2, 3)), zone(box(2.001, 0, 3, 3))]},
    "rib 1 and column 1": {
        "ribs": [rib([0, 1], [1.799, 1])],
        "columns": [{"at": [2, 1], "diameter": 0.39, "joint": "rigid"}],
    },
}


@pytest.mark.parametrize("names", MISSES)
def test_a_near_miss_names_both_items(names):
    given = model(**MISSES[names])
    (advice,) = (each for each in warnings(given) if each.startswith(f"{names} miss each other"))
    assert warnings(snapped(given, advice)) == ()


@pytest.mark.parametrize(("unit", "metre"), [("mm", 1000), ("ft", 1 / 0.3048), ("in", 1 / 0.0254)])
def test_rounding_is_the_same_length_in_any_unit(unit, metre):
    def short_by(gap):
        line, outline = np.array([[gap, 1], [8, 1]]), np.array(box(0, 0, 8, 3))
        parts = {"outline": (outline * metre).tolist(), "ribs": [rib(*line * metre)]}
        loads = [{"kind": "area", "value": 1 / metre**2}]
        return model(CANTILEVER, units={"length": unit}, **parts).replace(loads=loads)

    (advice,) = warnings(short_by(0.01))
    assert warnings(snapped(short_by(0.01), advice)) == warnings(short_by(0.02)) == ()
    assert warnings(short_by(0.01).replace(snap="12 mm")) == ()
    assert "miss each other" in warnings(short_by(0.01).replace(snap="8 mm"))[0]


@pytest.mark.parametrize(
    "items", [{"ribs": [rib([-0.001, 1], [4, 1])]}, {"loads": [force(2, 3.001)]}]
)
def test_the_refusal_of_an_item_just_off_the_slab_advises_snap(items):
    with pytest.raises(limitopt.InputError, match="off the slab") as refusal:
        limitopt.check(model(**items))
    assert warnings(snapped(model(**items), str(refusal.value))) == ()


def test_a_snap_that_would_change_the_model_is_refused_and_not_advised():
    with pytest.raises(limitopt.InputError, match="snap is 2 m, over 2%"):
        limitopt.check(model(snap=2))
    fine = model(columns=[{"at": [2, 1], "size": [0.001, 0.001]}, {"at": [3.999, 2]}])
    with pytest.raises(limitopt.InputError, match="column 1 has details finer than snap"):
        limitopt.check(fine.replace(snap=0.002))
    assert warnings(fine)[0].endswith("make them meet")
    disc = {"circle": {"radius": 1, "sides": 400}, "edges": "simple", "capacity": STEEL}
    with pytest.raises(limitopt.InputError, match="make snap smaller"):
        limitopt.check(model(snap=0.02).replace(slab=disc))


HOLE = {"outline": box(1, 1, 2.5, 2)}
DIAGONAL = {"outline": [[0, 0], [4, 0], [4, 4]], "edges": ["simple", "symmetry", "symmetry"]}
L_SHAPE = [[0, 0], [4, 0], [4, 1], [2, 1], [2, 3], [0, 3]]
# The start of the one warning; the model; and what to change in it to follow the advice.
CURES = {
    "wall 1 and wall 2 run 0.15 m apart": (
        {"walls": [{"line": [[x, 0], [x, 3]]} for x in (2, 2.15)]},
        {"walls": [{"line": [[2.075, 0], [2.075, 3]]}]},
    ),
    "edge 4 and wall 1 run 0.1 m apart": (
        {"walls": [{"line": [[0.1, 0], [0.1, 3]]}]},
        {"walls": []},
    ),
    "rib 1 is oblique to edge 2": (
        {"edges": HALF, "ribs": [rib([0, 1], [4, 2])]},
        {"edges": ONE_WAY, "outline": box(0, 0, 8, 3), "ribs": [rib([0, 1], [8, 3])]},
    ),
    "the steel of the slab is not symmetric about edge 3": (
        DIAGONAL | {"capacity": {"mx": 12, "my": 6}},
        {"outline": box(0, 0, 4, 4), "edges": ["simple", "symmetry", "symmetry", "simple"]},
    ),
    "the steel of zone 1 is not symmetric about edge 2": (
        {"edges": HALF, "zones": [zone(box(3, 0, 4, 3), m=12, mx_top=9, my_top=3, angle=30)]},
        {"zones": [zone(box(3, 0, 4, 3), m=12, mx_top=9, my_top=3, angle=90)]},
    ),
    "load 2 is not symmetric about edge 2": (
        {"edges": HALF, "loads": [PRESSURE | {"outline": box(3.8, 1, 4.6, 2)}]},
        {"loads": [PRESSURE | {"outline": box(3.6, 1, 4.4, 2)}]},
    ),
    "edge 4 is a line of symmetry, but the slab lies on both sides": (
        {"outline": L_SHAPE, "edges": ["simple"] * 3 + ["symmetry"] + ["simple"] * 2},
        {"edges": "simple"},
    ),
    "edge 2 and edge 3 are lines of symmetry that meet at 53°": (
        DIAGONAL | {"outline": [[0, 0], [4, 0], [4, 3]]},
        DIAGONAL,
    ),
    "edge 4 has hogging = 20 kN·m/m, which is cut to the 12 ": (
        {"edges": LIMITED},
        {"zones": [zone(box(0, 0, 1, 3))]},
    ),
    "edge 4 is clamped, but no top steel crosses it": (
        {"edges": ["free", "simple", "free", "clamped"], "capacity": {"m": 12, "my_top": 9}},
        {"capacity": {"m": 12, "mx_top": 9}},
    ),
    "rib 1 takes no moment at edge 4": (
        {"edges": LIMITED, "capacity": {"m": 20, "m_top": 20}, "ribs": [rib([0, 1], [4, 1])]},
        {
            "outline": [*box(0, 0, 4, 3), [0, 1.1], [0, 0.9]],
            "edges": [*LIMITED, "clamped", LIMITED[-1]],
        },
    ),
    "zone 1 has no bottom steel, since its capacity replaces that of the slab": (
        {"zones": [zone(box(1, 0, 2, 3), m_top=20)]},
        {"zones": [zone(box(1, 0, 2, 3), m=0, m_top=20)]},
    ),
    "zone 1 has no top steel in one direction": (
        {"zones": [zone(box(1, 0, 2, 3), m=12, mx_top=20)]},
        {"zones": [zone(box(1, 0, 2, 3), m=12, mx_top=20, my_top=12)]},
    ),
    "zone 2 has no top steel, since its capacity replaces that of zone 1": (
        {"capacity": {"m": 12}, "zones": [zone(box(1, 0, 2, 3)), zone(box(0, 1, 4, 2), m=20)]},
        {"zones": [zone(box(0, 1, 4, 2), m=20), zone(box(1, 0, 2, 3))]},
    ),
    "zone 1 has no effect": (
        {"zones": [zone(box(1, 1, 2, 2)), zone(box(0, 0, 3, 3))]},
        {"zones": [zone(box(0, 0, 3, 3)), zone(box(1, 1, 2, 2))]},
    ),
    r"12% of load 1 falls in opening 1 .* give opening 1 loaded = true": (
        {"openings": [HOLE]},
        {"openings": [HOLE | {"loaded": True}]},
    ),
    r"12% of load 1 falls in opening 1 and is not carried": (
        {"openings": [HOLE]},
        {"loads": [{"kind": "line", "line": [*HOLE["outline"], [1, 1]], "value": 0.3}]},
    ),
}


@pytest.mark.parametrize("words", CURES)
def test_a_warning_and_its_cure(words):
    keys, cure = CURES[words]
    (warning,) = warnings(model(**keys))
    assert re.match(words, warning)
    assert warnings(model(**keys | cure)) == ()


@pytest.mark.parametrize(
    ("items", "words"),
    [
        ({"loads": [force(4, 1)]}, "load 2 .* half of the whole load"),
        ({"loads": [{"kind": "line", "line": [[4, 1], [4, 2]], "value": 1}]}, "load 2 .* half"),
        ({"walls": [{"line": [[4, 1], [4, 2]]}]}, "wall 1 .* this side's share"),
        ({"columns": [{"at": [4, 1], "size": [0.3, 0.3]}]}, "column 1 .* this side's share"),
    ],
)
def test_what_lies_on_a_line_of_symmetry(items, words):
    (warning,) = warnings(model(HALF, **items))
    assert re.match(words, warning) and "lies on edge 2" in warning


def test_half_a_rib_on_a_line_of_symmetry_gives_the_whole_slab():
    half = model(["free", "simple", "symmetry", "simple"], ribs=[rib([0, 3], [4, 3])])
    result = limitopt.solve(half, 0.03)
    assert re.match("rib 1 lies on edge 3.* give half", *result.warnings)
    assert holds(result, 8 * (6 * 12 + 48) / 4**2 / 6)


def test_reactions_far_larger_than_the_load_in_any_combination(cli, write, tmp_path):
    """The combination that does not govern is the one with the lever."""
    lever = limitopt.Model(
        slab={"outline": box(0, 0, 4, 1), "capacity": STEEL},
        walls=[{"line": [[x, 0], [x, 1]]} for x in (0, 0.4)],
        loads=[force(4, 0.5) | {"case": "tip"}, force(1, 0.5) | {"case": "root"}],
        combinations=[
            {"name": "far", "factors": {"tip": 1}},
            {"name": "near", "factors": {"root": 50}},
        ],
    )
    assert warnings(lever) == ()
    report = tmp_path / "report.html"
    outcome = cli("solve", write(lever.to_dict(), "m.json"), "--gap", "20%", "--report", report)
    assert re.search("near .* governs", outcome.out)
    words = r"wall 2 and wall 1 have reactions of .* in combination .{1,5}far"
    assert re.search(words, outcome.err) and re.search(words, report.read_text("utf-8"))


def test_many_alike_are_one_warning():
    columns = [{"at": [0.2 + 0.1 * i, 0.001]} for i in range(30)]
    walls = [{"line": [[x, 1], [x, 4]]} for x in (1, 1.5, 2, 2.5)]
    overhangs, misses = warnings(model(columns=columns, walls=walls))
    assert overhangs.startswith("wall 1 runs off") and overhangs.endswith("wall 3; wall 4")
    assert "snap = 0.002" in misses and misses.endswith("and 21 more")


@pytest.mark.parametrize(
    "items",
    [
        {"walls": [{"line": [[2, 0], [2, 3]]}, {"line": [[1, 1], [2.001, 1]]}]},
        {"walls": [{"line": [[x, 0], [x, 3]], "resting": True} for x in (2, 2.15)]},
        {"columns": [{"at": [2, 0.2], "diameter": 0.4}]},
        {"zones": [zone(box(1, 0.001, 2, 3)), zone(box(1.999, 0, 3, 3))]},
        {"edges": CANTILEVER, "zones": [zone(box(-0.001, -0.001, 2, 3.001))]},
        {"edges": HALF, "ribs": [rib([0, 1], [4, 1])], "walls": [{"line": [[3, 2], [4, 2]]}]},
        {"openings": [HOLE | {"edges": "simple"}, {"outline": box(3, 1, 3.5, 1.5)}]},
    ],
)
def test_harmless_details_are_not_warned_of(items):
    assert warnings(model(**items)) == ()


@pytest.mark.parametrize(
    "name", ["balcony", "corner-bay", "cover-plate", "flat-slab", "ribbed-floor", "skew-deck"]
)
def test_the_examples_are_quiet(name, write):
    assert warnings(limitopt.load(write(examples.text(name)))) == ()


def test_a_footing_needs_a_rigid_joint():
    column = {"at": [2, 1.5], "size": [0.4, 0.4]}
    with pytest.raises(limitopt.InputError, match='joint = "rigid"'):
        limitopt.check(model("free", columns=[column]))
    assert warnings(model("free", columns=[column | {"joint": "rigid"}])) == ()


def test_json_tells_of_the_polygon_that_stands_for_a_circle():
    slab = {"circle": {"radius": 2, "sides": 8}, "edges": "simple", "capacity": STEEL}
    disc = model().replace(slab=slab)
    assumptions = limitopt.check(disc).to_dict()["assumptions"]
    assert any("8 sides" in each for each in assumptions)
    assert limitopt.solve(disc, 0.3).to_dict()["assumptions"] == assumptions


@pytest.mark.parametrize("snap", [0.002, "2 mm"])
def test_snap_is_saved_with_the_model(snap, tmp_path):
    model(snap=snap).save(tmp_path / "model.toml")
    assert limitopt.load(tmp_path / "model.toml") == model(snap=snap)
