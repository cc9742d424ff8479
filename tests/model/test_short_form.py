"""The short form stands for a long one, which is worked out here by hand."""

import math
import pickle

import numpy as np
import pint
import pytest
import shapely

import limitopt
from limitopt import InputError, Model, examples
from limitopt.analysis.sweep.numbers import Numbers
from limitopt.model.capacity import moment_of

CONCRETE = {"thickness": "200 mm", "cover": "25 mm", "fc": "20 MPa", "fy": "435 MPa"}
WEIGHT = {"kind": "self-weight"}


def box(x0, y0, x1, y1):
    return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]


def bay(capacity=None, **keys):
    slab = {"outline": box(0, 0, 6, 4), "edges": "simple", "capacity": capacity or {"m": 30}}
    return Model(**{"slab": slab, "loads": [{"kind": "area", "value": 5}]} | keys)


def by_hand(*bars):
    """kN·m/m from (diameter, spacing, depth) in mm."""
    pulls = [435 * math.pi * size**2 / 4 / spacing for size, spacing, _ in bars]
    first = sum(pull * depth for pull, (*_, depth) in zip(pulls, bars, strict=True))
    return (first - sum(pulls) ** 2 / 40) / 1e3


def moments_at(model, x, y):
    """mx, my, mx_top and my_top, as the solver has them."""
    plan = limitopt.check(model).plan
    point = shapely.Point((np.array([x, y]) - plan.scale.centre) / plan.scale.length)
    criterion = plan.criteria[plan.region_criterion[shapely.contains(plan.regions, point)][0]]
    return np.r_[criterion.sagging[:2], criterion.hogging[:2]] * plan.scale.force


@pytest.mark.parametrize(
    ("kind", "typed", "value"),
    [
        ("area", "200 psf", 9.576052),
        ("area", " 3.5KPA ", 3.5),
        ("area", "3500 N / M²", 3.5),
        ("area", "2 kN*m^-2", 2),
        ("area", "1 ksf", 47.88026),
        ("area", "144 lb/ft^2", 6.894757),
        ("area", pint.Quantity(2, "kN/m**2"), 2),
        ("line", "1 1/2 klf", 21.89085),
        ("line", "1½ kN/m", 1.5),
        ("point", "−2 Kips", -8.896443),
        ("point", "1e-3 mn", 1),
        ("moment", "20 kip-ft/ft", 88.96443),
        ("moment", "7 kNm/m", 7),
    ],
)
def test_loads_in_any_unit(kind, typed, value):
    place = {"area": {}, "point": {"at": [1, 1]}}.get(kind, {"line": [[0, 0], [6, 0]]})
    model = bay(loads=[{"kind": kind, "value": typed, **place}])
    assert model.expanded().loads[0].value == pytest.approx(value, rel=1e-6)


def test_every_quantity_may_carry_a_unit(tmp_path):
    def built(u):
        point, line = [u(1, "m"), u(2, "m")], [[0, u(1, "m")], [u(6, "m"), 1]]
        edge = {"kind": "clamped", "hogging": u(9, "kN*m/m")}
        capacity = {"m": u(30, "kN*m/m"), "m_top": 9, "angle": u(30, "deg")}
        designed = {"design": True, "min": u(2, "kN*m"), "max": u(8, "kN*m")}
        return bay(
            slab={"outline": box(0, 0, u(6, "m"), 4), "edges": [edge] * 4, "capacity": capacity},
            gridlines={"x": [0, u(6, "m")]},
            openings=[{"circle": {"centre": point, "radius": u(0.5, "m")}}],
            walls=[{"line": line, "tension": u(4, "kN/m")}],
            columns=[{"at": point, "size": point, "compression": u(40, "kN")}],
            soil=[{"bearing": u(150, "kPa")}],
            ribs=[{"line": line, "sagging": u(50, "kN*m"), "hogging": designed}],
            yield_lines=[{"line": line}],
            loads=[
                {"kind": "area", "value": [u(30, "kPa"), 0], "between": line},
                {"kind": "moment", "at": point, "angle": 0, "value": u(12, "kN*m")},
            ],
        )

    other = {"m": (100, "cm"), "deg": (1, "degrees"), "kPa": (1e3, "Pa"), "kN/m": (1, "N/mm")}
    other |= {"kN": (1e3, "N"), "kN*m": (1e6, "N mm"), "kN*m/m": (1e3, "Nmm/mm")}
    short = built(lambda value, unit: f"{value * other[unit][0]} {other[unit][1]}")
    assert short.expanded() == built(lambda value, _: value) != short
    short.save(tmp_path / "again.toml")
    assert limitopt.load(tmp_path / "again.toml") == short == pickle.loads(pickle.dumps(short))


@pytest.mark.parametrize("typed", ["24 ft 6 in", "24'-6\"", "24′ 6″", "294 IN", "24-1/2 feet"])
def test_feet_and_inches(typed):
    model = bay(units={"length": "ft", "force": "kip"}, gridlines={"x": [0, typed]})
    assert model.expanded().gridlines.x == (0, 24.5)


GRID = {"gridlines": {"x": [0, 3, 6], "y": [0, 4]}}
PATCH = {"outline": box(1, 1, 3, 3)}
ADDED = {"add": True, "capacity": {"m": 5}}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"loads": [{"kind": "area", "value": "5 kN/m"}]}, "a force per length, but must be a pre"),
        ({"loads": [{"kind": "area", "value": "500 kg/m2"}]}, "mass / length \\*\\* 2, but must"),
        ({"loads": [{"kind": "area", "value": "3,5 kPa"}]}, "not a decimal comma"),
        ({"loads": [{"kind": "area", "value": "5 kpaa"}]}, "unit 'kpaa': did you mean 'kPa'"),
        ({"loads": [{"kind": "area", "value": "5 m**9**9"}]}, "write it as in"),
        ({"loads": [{"kind": "area", "force": 5}]}, "load 1 has a 'force', which needs"),
        ({"loads": [WEIGHT]}, "load 1 is the self-weight: give 'thickness' and 'unit_weight'"),
        ({"loads": [WEIGHT | {"value": 5}]}, "takes no 'value'"),
        ({"loads": [{"kind": "area", "value": 5, "pattern": True}]}, "add \\[gridlines\\]"),
        ({"capacity": {"m": "40 kNm"}}, "is a moment, but must be a moment per width"),
        ({"capacity": {"m": "12,5 @ 200"}}, "not a decimal comma"),
        ({"capacity": {"m": "#12 @ 6"}}, "unknown bar '#12'"),
        ({"capacity": {"m": "16 @ 200"}}, "slab capacity mx depth is missing"),
        ({"capacity": {"m": "16 @ 0.2"}, "concrete": CONCRETE}, "spacing is 0.2 mm"),
        ({"concrete": {"thickness": 275}}, "concrete has a thickness of 275000 mm"),
        ({"concrete": {"phi": 1.5}}, "give 1 or less"),
        ({"gridlines": {"x": ["7 m", 6]}}, "must rise"),
        ({"columns": [{"at": "gridlines"}]}, "column 1 names 'gridlines', but there are no"),
        ({"columns": [{"at": ["A1", "D1"]}], **GRID}, "'D1', which is no crossing"),
        ({"zones": [{"over": "columns", "size": [1, 1], **ADDED}]}, "there are none"),
        ({"openings": [{"outline": [[1, 1], ["2 m", 2], [2, 1], [1, 2]]}]}, "1 crosses itself"),
        (
            {"zones": [{"circle": {"centre": [3, 2], "radius": 1}, **ADDED}, PATCH | ADDED]},
            "zone 2 depends on where it overlaps zone 1",
        ),
    ],
)
def test_mistakes_are_named(keys, words):
    with pytest.raises(InputError, match=words):
        bay(**keys)


def test_the_floor_is_its_long_form():
    path = examples.path("core-and-cantilever")
    short = limitopt.load(path)
    long = short.expanded()
    assert len(path.read_text("utf-8").splitlines()) <= 40
    xs, ys = {"A": 0, "B": 7.5, "C": 15, "D": 22.5, "E": 30}, {"1": 0, "2": 7, "3": 14, "4": 21}
    crossings = {a + n: (x, y) for a, x in xs.items() for n, y in ys.items()}
    columns = {k: at for k, at in crossings.items() if k not in ("C2", "C3", "D2", "D3")}
    assert {each.name: each.at for each in long.columns} == columns
    assert {each.size for each in long.columns} == {(0.45, 0.45)}
    bottom = [by_hand((16, 200, 242)), by_hand((16, 200, 226))]
    tops = [[by_hand((12, 250, d)) for d in (244, 232)]]
    tops += [[by_hand((20, 175, d)) for d in (240, 220)]] * 20
    for (_, capacity), top in zip(long.capacities(), tops, strict=True):
        moments = [moment_of(layer.strength, long.units) for layer in capacity.layers()]
        assert moments == pytest.approx(bottom + top)
    for zone, (name, (x, y)) in zip(long.zones, crossings.items(), strict=True):
        corners = box(x - 1.85, y - 1.75, 32.2 if x == 30 else x + 1.85, y + 1.75)
        assert (zone.name, np.allclose(zone.outline, corners)) == (f"top {name}", True)
    assert [each.value for each in long.loads] == [6.875, 1.5, 5, 3.5]
    assert (long.gridlines.x, long.loads[3].pattern) == (tuple(xs.values()), True)
    assert long.expanded() is long


@pytest.mark.parametrize("name", ["core-and-cantilever", "skew-deck-us", "design-bars"])
def test_both_forms_are_saved_as_they_are(name, tmp_path):
    short = limitopt.load(examples.path(name))
    for model, file in [(short, "a.toml"), (short, "a.json"), (short.expanded(), "b.toml")]:
        model.save(tmp_path / file)
        assert limitopt.load(tmp_path / file) == model
        assert (" @ " in (tmp_path / file).read_text("utf-8")) == (model is short)


def test_a_us_section_and_its_summary():
    checked = limitopt.check(limitopt.load(examples.path("skew-deck-us")))
    model = checked.model.expanded()
    pull = 0.79 * 2 * 60  # kip on a foot
    moment = 0.9 * pull * (18 - 1 - 0.5 - pull / (0.85 * 4 * 12) / 2) / 12
    assert [each.angle for each in model.slab.capacity.bars] == [0, 60]
    assert model.slab.capacity.bars[0].m.moment(model.units) == pytest.approx(moment)
    assert all(words in checked.summary() for words in ["225 psf", " 30 psf", "16.00 kip"])
    assert checked.warnings == ()


def test_the_outer_bars_an_area_and_the_top_cover():
    concrete = CONCRETE | {"outer": "Y", "cover_top": "40 mm"}
    capacity = {"mx": {"area": "1000 mm2/m"}, "my": "Ø10@100", "mx_top": "12 @ 20 cm"}
    expected = [435 * (157 - 435 / 40) / 1e3, by_hand((10, 100, 170)), by_hand((12, 200, 154)), 0]
    assert moments_at(bay(capacity, concrete=concrete), 1, 1) == pytest.approx(expected)


def test_added_bars_share_the_stress_block_of_whatever_is_under_them():
    zones = [
        {"outline": box(1, 1, 3, 3), "add": True, "capacity": {"mx_top": "16 @ 200"}},
        {"outline": box(2, 1, 5, 2), "add": True, "capacity": {"mx_top": "12 @ 300"}},
    ]
    model = bay({"m": 30, "m_top": "10 @ 250"}, concrete=CONCRETE, zones=zones)
    mesh, first, second = (10, 250, 170), (16, 200, 167), (12, 300, 169)
    for at, bars in [
        ((0.5, 0.5), [mesh]),
        ((1.5, 1.5), [mesh, first]),
        ((4, 1.5), [mesh, second]),
        ((2.5, 1.5), [mesh, first, second]),
    ]:
        inner = (10, 250, 170 - max(size for size, *_ in bars))
        assert moments_at(model, *at) == pytest.approx([30, 30, by_hand(*bars), by_hand(inner)])
    (warning,) = limitopt.check(model).warnings
    assert warning.startswith("zone 3 (zone 2 on zone 1) has a section with x/d = 0.27")


def test_a_drop_panel_deepens_the_top_bars_and_weighs_more():
    zones = [
        {"over": "b2", "size": [2, 2], "thickness": "300 mm"},
        {
            "over": "columns",
            "size": [1, 3],
            "capacity": {"m": 9, "mx_top": "16 @ 200", "my_top": 0},
        },
    ]
    model = bay(
        {"mx": "12 @ 200", "my": 20, "mx_top": "12 @ 200"},
        concrete=CONCRETE | {"unit_weight": "25 kN/m3"},
        gridlines={"x": [-1, 3, 7], "y": [-1, 2]},
        columns=[{"at": "Gridlines"}],
        zones=zones,
        openings=[{"outline": box(4.5, 1, 5.5, 2), "loaded": True}],
        loads=[WEIGHT],
    )
    shallow, deep = by_hand((12, 200, 169)), by_hand((12, 200, 269))
    assert moments_at(model, 2.2, 2.1) == pytest.approx([shallow, 20, deep, 0])
    assert moments_at(model, 3.1, 2.1)[2] == pytest.approx(by_hand((16, 200, 267)))
    assert moments_at(model, 3.1, 3.2)[2] == pytest.approx(by_hand((16, 200, 167)))
    plan = limitopt.check(model).plan
    weight = plan.load_totals @ plan.model.load_values(None) * plan.scale.force
    assert weight == pytest.approx(25 * (23 * 0.2 + 4 * 0.1))


@pytest.mark.parametrize(
    "place",
    [
        {"kind": "area", "at": [3, 2], "size": ["40 cm", 0.6], "angle": 30},
        {"kind": "area", "circle": {"centre": [3, 2], "radius": 0.3}},
        {"kind": "area", "outline": box(1, 1, 4, 3), "holes": [box(2, 1.5, 3, 2)]},
        {"kind": "line", "line": [[1, 1], [4, 1], [4, 3]]},
        {"kind": "point", "at": [3, 2]},
    ],
)
def test_a_load_by_its_whole_force(place):
    plan = limitopt.check(bay(loads=[place | {"force": "0.15 MN"}])).plan
    assert plan.load_totals[0] * plan.model.loads[0].value * plan.scale.force == pytest.approx(150)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"units": {"length": "ft", "force": "kip"}, "loads": [{"kind": "area", "value": 200}]},
            "load 1 is 200 kip/ft², or 9576 kPa",
        ),
        ({"capacity": {"m": 30000}}, "capacity is 3e+04 kN·m/m"),
        ({"loads": [{"kind": "area", "at": [6, 2], "size": [1, 1], "force": 9}]}, "50% of its"),
        ({"concrete": {"unit_weight": 25}}, "no load uses it"),
        ({"zones": [PATCH | {"thickness": 0.3}]}, "changes nothing"),
    ],
)
def test_warnings(keys, words):
    assert [words in each for each in limitopt.check(bay(**keys)).warnings] == [True]


def test_a_sweep_varies_the_short_form():
    model = bay({"m": "#4 @ 8"}, concrete=CONCRETE, columns=[{"at": ["3 ft", 2]}])
    values = {"concrete.thickness": 250, "slab.capacity.m.diameter": 5.0, "columns.1.at.x": 4}
    values["slab.capacity.m.spacing"] = 6
    thicker = CONCRETE | {"thickness": "250 mm"}
    expected = bay({"m": "#5 @ 6 in"}, concrete=thicker, columns=[{"at": ["4 ft", 2]}])
    assert Numbers(model, values).model(values) == expected


def test_a_saved_result_verifies(tmp_path):
    zone = PATCH | {"add": True, "capacity": {"m": "#3 @ 12"}}
    model = bay({"m": "12 @ 200", "m_top": "20 kN*m/m"}, concrete=CONCRETE, zones=[zone])
    result = limitopt.solve(model, gap=0.3)
    result.save(tmp_path / "bay.npz")
    again = limitopt.verify(tmp_path / "bay.npz")
    assert (again.lower, again.upper) == pytest.approx((result.lower, result.upper))
    assert again.model == model.expanded()


def test_every_one_of_many_overlapping_zones_adds_its_steel():
    zones = [
        {"outline": box(k / 5, k / 8, 3 + k / 5, 2 + k / 8), "add": True, "capacity": {"m": 2**k}}
        for k in range(8)
    ]
    pieces = bay(zones=zones).expanded().zones
    for point in shapely.points(np.random.default_rng(0).random((200, 2)) * [4.5, 3]):
        added = [z["capacity"]["m"] for z in zones if point.within(shapely.Polygon(z["outline"]))]
        laid = [z.capacity.mx for z in pieces if point.within(shapely.Polygon(z.outline, z.holes))]
        assert [30, *laid][-1] == 30 + sum(added)


def test_the_long_form_is_made_once_and_no_changed_copy_inherits_it():
    model = bay({"m": "12 @ 200"}, concrete=CONCRETE)
    assert model.expanded() is model.expanded()
    assert model.model_copy(update={"title": "Copy"}).expanded().title == "Copy"
    assert pickle.loads(pickle.dumps(model)).expanded() == model.expanded()
