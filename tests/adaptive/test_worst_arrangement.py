"""Slabs whose worst arrangement is none of those that the design codes name."""

import json
from dataclasses import replace

import numpy as np
import pytest

import limitopt
from benchmarks.patterned_floors import least_bounds, small_floor
from limitopt.adaptive.candidates import upper_bound
from limitopt.adaptive.options import Options
from limitopt.adaptive.run import Run
from limitopt.geometry.arranging import arranged, named_arrangement, one_bay_alone, scattered_bays
from limitopt.mesh.start import starting_meshes
from limitopt.verification.mechanism import load_work
from limitopt.verification.work import unit_load_work


def box(x0, y0, x1, y1):
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]


def area(value, **rest):
    return {"kind": "area", "value": value} | rest


def wall(x, **rest):
    return {"line": [(x, 0), (x, 2)]} | rest


def two_cantilevers(m):
    """One loaded cantilever tips it: 2·10·2 holds it down, and 12·3·1.5 turns it over."""
    return limitopt.Model(
        gridlines={"x": [0, 4], "y": [0, 2]},
        slab={"outline": box(-3, 0, 7, 2), "capacity": {"m": m, "m_top": 90}},
        walls=[wall(0, resting=True), wall(4, resting=True)],
        loads=[area(2, scaled=False), area(12, pattern=True)],
    )


def under_uplift(uplift):
    """With no bay loaded, the uplift meets a top capacity of 2 over a span of 5."""
    return limitopt.Model(
        gridlines={"x": [0, 5], "y": [0, 2]},
        slab={
            "outline": box(0, 0, 5, 2),
            "edges": ["free", "simple", "free", "simple"],
            "capacity": {"m": 20, "m_top": 2},
        },
        loads=[area(5, pattern=True), area(-uplift)],
    )


def edited(path, change):
    with np.load(path) as file:
        arrays = dict(file)
    header = json.loads(arrays["header"].tobytes())
    change(header, arrays)
    np.savez(path, **arrays | {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)})


@pytest.mark.parametrize("method", ["bracket", "rigid"])
def test_one_loaded_cantilever_tips_the_slab(method):
    result = limitopt.solve(two_cantilevers(25), 0.05, method=method)
    assert result.adequate is False and result.upper == pytest.approx(40 / 54, rel=1e-3)
    assert result.lower_every_arrangement == result.lower


@pytest.mark.parametrize("uplift", [3, 2.5])
def test_the_slab_may_be_worst_with_no_bay_loaded(uplift):
    """At 2.5 the uplift cancels half the patterned load, about which the proof is built."""
    result = limitopt.solve(under_uplift(uplift), 0.03)
    assert result.converged and result.lower <= 8 * 2 / (25 * uplift) <= result.upper
    assert result.arrangements[0].name == "no bays"


@pytest.mark.parametrize(("value", "tips"), [(5, True), (1, False)])
def test_an_unscaled_load_counts_in_bays_that_have_no_scaled_one(value, tips, tmp_path):
    """On the cantilever it turns the slab with 4.5 times its value, against 12.5 − 4.5."""
    model = limitopt.Model(
        gridlines={"x": [0, 5], "y": [0, 2]},
        slab={
            "outline": box(0, 0, 8, 2),
            "edges": ["free", "free", "free", "resting"],
            "capacity": {"m": 60, "m_top": 60},
        },
        walls=[wall(5)],
        loads=[
            area(1, scaled=False),
            area(value, scaled=False, pattern=True),
            {"kind": "line", "line": [(2.5, 0), (2.5, 2)], "value": 10, "pattern": True},
        ],
    )
    result = limitopt.solve(model, 0.1)
    assert result.overloaded == tips and result.adequate == (not tips)
    result.save(tmp_path / "result.npz")
    again = limitopt.verify(tmp_path / "result.npz")
    assert (again.lower, again.lower_every_arrangement) == (result.lower, result.lower)


def test_the_outer_bays_lift_the_middle_one():
    weak = [(box(1, 1, 4, 4), 4), (box(-2, -2, -1, 7), 12.5)]
    model = limitopt.Model(
        gridlines={"x": [0, 5], "y": [0, 5]},
        slab={"outline": box(-2, -2, 7, 7), "capacity": {"m": 12, "m_top": 60}},
        zones=[{"outline": outline, "capacity": {"m": 12, "m_top": top}} for outline, top in weak],
        walls=[{"line": [*box(0, 0, 5, 5), (0, 0)]}],
        loads=[area(3, scaled=False), area(20, pattern=True)],
    )
    result = limitopt.solve(model, until_decided=True)
    assert result.adequate is False and result.stopped_by is None
    assert ((0, 0), (5, 5)) not in result.arrangements[0].bays
    assert result.lower == result.lower_every_arrangement <= 0.827


def test_a_cover_that_touches_a_gridline_loads_only_its_own_bay():
    cover = box(4, 0.5, 6, 3.5)
    model = limitopt.Model(
        gridlines={"x": [0, 4, 8], "y": [0, 4]},
        slab={"outline": box(0, 0, 8, 4), "edges": "simple", "capacity": {"m": 30}},
        openings=[{"outline": cover, "loaded": True}],
        loads=[area(10, outline=cover, pattern=True)],
    )
    plan = starting_meshes(model)[None].plan
    first, second = (one_bay_alone(plan, bay).unit_loads for bay in (0, 1))
    assert abs(first.segments).sum() == 0 and first.totals == 0
    assert abs(second.segments - plan.unit_loads.segments).sum() < 1e-12


def test_the_work_of_each_bay_is_that_of_its_loads():
    model = two_cantilevers(25).replace(
        loads=[
            area([2, 9], between=[(-3, 0), (7, 0)], pattern=True),
            {"kind": "line", "line": [(-2, 1), (6, 0.5)], "value": 3, "pattern": True},
            {"kind": "point", "at": (2, 1.5), "value": 8, "pattern": True},
            {"kind": "moment", "line": [(7, 0), (7, 2)], "value": -4},
        ]
    )
    slab = starting_meshes(model)[None]
    bound, plan = upper_bound(slab, 3, Run(Options(gap=0.1))), slab.plan
    works = unit_load_work(bound, plan.loads_by_bay).reshape(3, 4)
    for bay in range(3):
        alone = replace(slab, plan=arranged(plan, named_arrangement(plan, [bay])))
        work = np.append(works[bay, :3], works[:, 3].sum()) @ plan.load_values
        assert work == pytest.approx(load_work(alone, bound.deflections), abs=1e-9)


def test_the_bays_of_a_large_floor_are_tried_in_a_few_groups():
    lines = list(range(9))
    model = limitopt.Model(
        gridlines={"x": lines, "y": lines},
        slab={"outline": box(0, 0, 8, 8), "edges": "simple", "capacity": {"m": 1}},
        loads=[area(1, pattern=True)],
    )
    groups = scattered_bays(starting_meshes(model)[None].plan)
    assert len(groups) == 25 and sorted(b for each in groups for b in each.bays) == list(range(64))


@pytest.mark.parametrize("seed", [9, 11])
def test_the_search_finds_the_worst_of_all_arrangements_and_the_proof_stays_below(seed):
    floor = small_floor(seed)
    result = limitopt.solve(floor.patterned, 0.05)
    lower, upper = least_bounds(floor, 0.95 * result.upper, 0.02)
    assert result.converged and lower >= 0.95 * result.upper
    assert 0 < result.lower_every_arrangement <= min(upper, result.upper)


@pytest.fixture(scope="module")
def tipping():
    return limitopt.solve(two_cantilevers(60), 0.05)


@pytest.mark.parametrize("version", [2, 3])
def test_a_file_cut_down_to_all_bays_is_rejected(tipping, version, tmp_path):
    def keep_all_bays(header, arrays):
        others = header["cases"][0]["others"]
        number = [each["arrangement"][0] for each in others].index("all bays")
        case = others[number] | {"unscaled": header["cases"][0]["unscaled"]}
        for key in [key for key in arrays if key.startswith(f"0.{number}.main")]:
            arrays[key.replace(f"0.{number}.", "0.")] = arrays[key]
        lower, upper = (case["main"][bound]["factor"] for bound in ("lower", "upper"))
        header.update(format=version, cases=[case], lower=lower, upper=upper)

    tipping.save(path := tmp_path / "result.npz")
    edited(path, keep_all_bays)
    with pytest.raises(limitopt.VerificationError, match="leaves out an arrangement"):
        limitopt.verify(path)


@pytest.mark.parametrize(
    ("supports", "named"),
    [
        ({"walls": [wall(0), wall(4), wall(2)]}, ["wall 3"]),
        ({"columns": [{"at": (2, y)} for y in (0.1, 1.9)]}, ["column 1", "column 2"]),
        ({"columns": [{"at": (2, 1)}]}, ["column 1"]),
        ({"columns": [{"at": (2, 1), "size": (0.2, 2)}]}, ["column 1"]),
        ({"columns": [{"at": (x, 1), "size": (0.2, 2)} for x in (0, 4)]}, []),
        ({"walls": [wall(0), wall(4), {"line": [(2, 0.5), (2, 1.5)]}]}, ["wall 3"]),
        ({"walls": [wall(0.1), wall(4)]}, []),
        ({"ribs": [wall(2, sagging=100)]}, ["rib 1"]),
        ({"walls": [{"line": [(0, y), (2, y)]} for y in (0, 2)]}, ["wall 1", "wall 2"]),
        ({"soil": [{"outline": box(1.8, 0, 2.2, 2), "bearing": 200}]}, ["soil 1"]),
        (
            {"openings": [{"outline": box(1, 0.5, 2, 1.5), "edges": ["free"] * 3 + ["resting"]}]},
            ["opening 1 edge 4"],
        ),
    ],
)
def test_a_support_that_divides_a_bay_is_named(supports, named):
    warnings = limitopt.check(two_cantilevers(25).replace(**supports)).warnings
    assert [each.split(" divides bay 2")[0] for each in warnings] == named


def test_a_verdict_on_a_bay_with_overhangs_of_its_own_claims_only_whole_bays():
    """With a gridline on each wall, one loaded overhang would tip it."""
    model = limitopt.Model(
        gridlines={"x": [-0.5, 4.5]},
        slab={"outline": box(-0.5, 0, 4.5, 2), "capacity": {"m": 30, "m_top": 30}},
        walls=[wall(0, resting=True), wall(4, resting=True)],
        loads=[area(0.1, scaled=False), area(10, pattern=True)],
    )
    result = limitopt.solve(model, 0.1)
    assert result.lower > 1 and result.lower_every_arrangement is None
    assert result.summary().startswith("Adequate in bending only for arrangements of whole bays.")
    assert limitopt.solve(model.replace(gridlines={"x": [0, 4]}), 0.1).adequate is False


def test_an_edge_of_symmetry_leaves_arrangements_out_and_the_verdict_says_so():
    model = under_uplift(0.1).replace(
        slab={
            "outline": box(0, 0, 5, 2),
            "edges": ["free", "symmetry", "free", "simple"],
            "capacity": {"m": 80, "m_top": 80},
        }
    )
    result = limitopt.solve(model, 0.1)
    assert result.lower > 1 and result.lower_every_arrangement is None
    assert result.summary().startswith("Adequate in bending only for symmetric arrangements")
    assert any("mirrors the patterned loads" in each for each in result.warnings)


@pytest.mark.parametrize(
    ("rim", "load", "bays"),
    [
        (0.3, None, 1),
        (0.5, None, 2),
        (0.3, {"kind": "line", "line": [(6.3, 0), (6.3, 2)]}, 2),
        (0.3, {"kind": "point", "at": (6.2, 1)}, 2),
        (0.3, {"kind": "area", "outline": box(5.9, 0, 6.3, 1)}, 2),
        (0.3, {"kind": "line", "line": [(0, 1), (6.3, 1)]}, 1),
        (0.3, {"kind": "line", "line": [(6, 0), (6, 2)]}, 1),
    ],
)
def test_a_short_overhang_is_a_bay_if_its_load_would_relieve_the_span(rim, load, bays):
    model = limitopt.Model(
        gridlines={"x": [0, 6], "y": [0, 2]},
        slab={"outline": box(0, 0, 6 + rim, 2), "capacity": {"m": 28, "m_top": 60}},
        walls=[wall(0), wall(6)],
        loads=[area(2.5, pattern=True), *([load | {"value": 10, "pattern": True}] if load else [])],
    )
    assert len(starting_meshes(model)[None].plan.bays) == bays


@pytest.mark.parametrize(("gridline", "tip", "count"), [(6.3, 6.3, 1), (6, 6.3, 0), (6, 6, 0)])
def test_a_wall_near_the_edge_divides_a_bay_if_a_load_stands_beyond_it(gridline, tip, count):
    line = {"kind": "line", "line": [(tip, 0), (tip, 2)], "value": 25, "pattern": True}
    model = limitopt.Model(
        gridlines={"x": [0, gridline]},
        slab={"outline": box(0, 0, 6.3, 2), "capacity": {"m": 40, "m_top": 40}},
        walls=[wall(0), wall(6)],
        loads=[area(5, pattern=True), line],
    )
    assert sum("wall 2 divides" in each for each in limitopt.check(model).warnings) == count


def test_a_balcony_is_a_bay_however_long_the_bay_beside_it_is():
    model = limitopt.Model(
        gridlines={"x": [0, 24]},
        slab={"outline": box(0, 0, 25.4, 2), "capacity": {"m": 40, "m_top": 40}},
        walls=[wall(0), wall(24)],
        loads=[area(5, pattern=True)],
    )
    assert len(starting_meshes(model)[None].plan.bays) == 2


@pytest.mark.parametrize(
    ("gridlines", "bays", "borders"),
    [
        ([0, 8], "on or off the whole of its one bay.", "No gridline divides the slab"),
        ([0, 4.5, 8], "load on its 2 whole bays.", "divided only at x = 4.5 m."),
    ],
)
def test_the_verdict_says_which_bays_it_holds_for(gridlines, bays, borders):
    """The support that stops part-way along one side divides no bay, so only this shows it."""
    model = limitopt.Model(
        gridlines={"x": gridlines},
        slab={"outline": box(0, 0, 8, 2), "capacity": {"m": 90, "m_top": 90}},
        walls=[wall(0), wall(8), {"line": [(0, 0), (4.5, 0)]}],
        loads=[area(5, pattern=True)],
    )
    summary = limitopt.solve(model, 0.2).summary()
    assert summary.startswith("Adequate") and summary.splitlines()[0].endswith(bays)
    assert borders in summary
