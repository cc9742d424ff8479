"""A verdict says what it relies on, where an engineer would not expect it, and only then."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest

import limitopt
from benchmarks.literature.closed_forms import box
from limitopt.output.verdict import verdict

GATHERS = "relies on the soil's pressure gathering"
PRESSURE = {"kind": "area", "value": 1}
END_SPAN = ["free", "simple", "free", "free"]


def said(result):
    return " ".join(verdict(result))


def base_plate(**limits):
    return limitopt.Model(
        units={"length": "mm", "force": "kN"},
        slab={
            "outline": box(-250, -250, 250, 250),
            "capacity": {"criterion": "von-mises", "thickness": "60 mm", "fy": "275 MPa"},
        },
        zones=[{"outline": box(-150, -150, 150, 150), "rigid": True}],
        soil=[{"bearing": "12 MPa"}],
        columns=[{"at": (x, y), "tension": 90} | limits for x in (-200, 200) for y in (-200, 200)],
        loads=[{"kind": "point", "at": (0, 0), "value": 3750}],
    )


def footing(m, bearing, *loads, **rest):
    return limitopt.Model(
        slab={"outline": box(0, 0, 3, 3), "capacity": {"m": m}},
        soil=[{"bearing": bearing}],
        zones=[{"outline": box(1.3, 1.3, 1.7, 1.7), "rigid": True}],
        loads=[{"name": "N", "kind": "point", "at": (1.5, 1.5), "value": 1870}, *loads],
        **rest,
    )


def moment(value):
    return {"kind": "moment", "at": (1.5, 1.5), "angle": 0, "value": value}


def strip(edges, *walls, loads=(PRESSURE,)):
    slab = {"outline": box(0, 0, 6, 1), "edges": edges, "capacity": {"m": 10, "m_top": 10}}
    return limitopt.solve(limitopt.Model(slab=slab, walls=walls, loads=loads), 0.05)


def wall(x, **limits):
    return {"line": [(x, 0), (x, 1)]} | limits


def test_anchors_that_push_are_named_with_the_cure():
    (warning,) = limitopt.solve(base_plate(), 0.2).warnings
    assert "column 1 pushes up" in warning and "`compression = 0`" in warning
    cured = limitopt.solve(base_plate(compression=0), 0.03)
    assert cured.lower <= 0.8 <= cured.upper * (1 + 1e-9) < 0.83 and not cured.warnings


@pytest.mark.parametrize(
    ("limits", "loads", "words"),
    [
        ({"tension": 5}, [PRESSURE], "wall 1 pushes up"),
        ({"compression": 5}, [PRESSURE | {"value": -1}], "wall 1 pulls down"),
        (
            {"tension": 5},
            [PRESSURE | {"value": -1}, PRESSURE | {"scaled": False}],
            "wall 1 pushes up with 3.00 kN",
        ),
        ({"tension": 5}, [PRESSURE | {"value": -1}], None),
        ({"tension": 5, "compression": 50}, [PRESSURE], None),
        ({"resting": True}, [PRESSURE], None),
    ],
)
def test_a_wall_with_one_limit_is_named_if_it_acts_the_other_way(limits, loads, words):
    warnings = strip(END_SPAN, wall(0, **limits), loads=loads).warnings
    assert [words in each for each in warnings] == ([True] if words else [])


def test_a_line_of_anchors_that_pushes_at_one_end_is_named():
    uplift = {"kind": "point", "at": (5.5, 0), "value": -1}
    line = {"line": [(1, 0.3), (1, 0.7), (3, 0.7)], "tension": 50}
    (warning,) = strip("free", line, loads=[uplift]).warnings
    assert "wall 1 pushes up" in warning


def test_a_support_that_holds_down_a_back_span_is_named():
    assert "relies on edge 2 holding the slab down" in said(strip(END_SPAN, wall(4)))
    assert "holding" not in said(strip(END_SPAN, wall(1)))
    assert "holding" not in said(strip(END_SPAN, wall(0), loads=[PRESSURE | {"value": -1}]))


def test_a_footing_says_that_it_relies_on_gathered_pressure():
    result = limitopt.solve(footing(145, 900), 0.03)
    assert result.adequate and GATHERS in said(result)
    most = re.search(r"at most ([\d.]+), which is not adequate", said(result))[1]
    # A straight fold at the column's face, with a cantilever of 1.3, is an upper bound.
    folding = 145 / (1870 / 9 * 1.3**2 / 2)
    even = limitopt.Model(
        slab=result.model.slab,
        columns=[{"at": (1.5, 1.5), "size": (0.4, 0.4), "joint": "rigid"}],
        loads=[PRESSURE | {"value": -1870 / 9}],
    )
    checked = limitopt.solve(even, 0.03)
    assert 0.9 * folding < checked.lower <= folding and checked.lower <= float(most) < 0.9


def test_gathered_pressure_is_found_under_a_moment_that_lifts_one_side():
    assert GATHERS in said(limitopt.solve(footing(300, 1500, moment(1200)), 0.1))


@pytest.mark.parametrize("loads", [[], [moment(200)], [moment(1200)]])
def test_soil_that_gives_way_under_a_whole_footing_is_all_that_is_said(loads):
    words = said(limitopt.solve(footing(600, 300, *loads), 0.05))
    assert "stays whole, and what gives way is soil 1" in words
    assert "slab bends" not in words and GATHERS not in words


def cantilever_on_a_short_back_span(top):
    slab = {"outline": box(0, 0, 6, 1), "edges": END_SPAN, "capacity": {"m": 10, "m_top": top}}
    return limitopt.Model(slab=slab, walls=[{"line": [(4, 0), (4, 1)]}], loads=[PRESSURE])


def test_a_design_says_what_it_relies_on():
    model = cantilever_on_a_short_back_span("design")
    assert "relies on edge 2 holding the slab down" in limitopt.design(model, 0.3).summary()
    assert "Solve the designed model" in limitopt.design(model, 0.3, confirm=False).summary()


def test_a_sweep_says_what_it_relies_on():
    model, vary = cantilever_on_a_short_back_span(10), {"loads.1.value": [1]}
    with ThreadPoolExecutor(1) as executor:
        swept = limitopt.sweep(model, vary, gap=0.3, executor=executor)
    assert "relies on edge 2 holding the slab down" in swept.summary()


def test_loads_that_relieve_each_other_are_not_said_to_fail_together():
    """Together they are 2 kPa, which needs a moment of 9 where there is 10."""
    loads = [PRESSURE | {"value": -20, "scaled": False}, PRESSURE | {"value": 18}]
    result = strip(["free", "simple", "free", "simple"], loads=loads)
    assert verdict(result)[0].endswith("does not carry the unscaled loads by themselves.")


def test_a_mechanism_inside_a_joint_is_placed_there():
    joint = {"outline": box(4.995, 0, 5.005, 1), "capacity": {"mx": 0, "my": 250, "my_top": 250}}
    slab = {"outline": box(0, 0, 23, 1), "capacity": {"m": 250, "m_top": 250}}
    walls = [{"line": [(x, 0), (x, 1)]} for x in (0, 3, 8, 23)]
    model = limitopt.Model(slab=slab, zones=[joint], walls=walls, loads=[PRESSURE])
    found = re.search(r"forms near \(([\d.]+),.*no steel", said(limitopt.solve(model, 0.3)))
    assert float(found[1]) == pytest.approx(5, abs=0.011)
