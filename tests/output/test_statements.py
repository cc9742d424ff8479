"""The numbers and sentences that are derived from bounds, on slabs with exact collapse loads."""

import math
import re

import pytest

import limitopt
from limitopt.base.text import bounds_text
from limitopt.output.report.collapse import report_page
from limitopt.output.summary import assumptions, collapse_loads, combination_rows

SPAN = ["free", "simple", "free", "simple"]
BOTH = {"m": 1, "m_top": 1}
PRESSURE = {"kind": "area", "value": 1}


def model(edges=SPAN, capacity=BOTH, loads=(PRESSURE,), length=2, **parts):
    outline = [[0, 0], [length, 0], [length, 1], [0, 1]]
    slab = {"outline": outline, "edges": edges, "capacity": capacity}
    return limitopt.Model(slab=slab, loads=loads, **parts)


def rough(slab, **options):
    return limitopt.solve(slab, 0.5, start_elements=12, **options)


def test_loads_at_collapse_use_one_combinations_bounds(without_symmetry):
    """A clamped square fails under a pressure of 42.851, or a central force of 4π."""
    force = {"kind": "point", "at": [0.5, 0.5], "value": 4 * math.pi / 42.6, "case": "P"}
    combinations = [{"name": "q", "factors": {"Q": 1}}, {"name": "p", "factors": {"P": 1}}]
    slab = model("clamped", BOTH, [PRESSURE | {"case": "Q"}, force], 1, combinations=combinations)
    result = rough(slab, lower_degree=2)
    assert result.combination == "q" and result.upper < 42.851
    heading, (_, _, at_collapse) = collapse_loads(result)
    low, high = map(float, re.findall(r"[\d.]+", at_collapse))
    assert low <= 42.851 <= high and heading[1] == "factored"
    assert [row[2] for row in combination_rows(result)] == ["may govern"] * 2
    for text in (result.summary(), report_page(result)):
        assert at_collapse in text and "governing" not in text and "governs" not in text


def test_a_combination_governs_only_if_the_bounds_prove_it():
    combinations = [{"name": f"x{factor}", "factors": {"Q": factor}} for factor in (1, 3)]
    slab = model(loads=[PRESSURE | {"case": "Q"}], combinations=combinations)
    assert [row[2] for row in combination_rows(rough(slab))] == ["", "governs"]
    assert "least upper bound: x3" in rough(slab, method="rigid", move_nodes=False).summary()


@pytest.mark.parametrize(
    ("bounds", "text"),
    [
        ((None, 1.23451, 2), "at most 2.4691"),
        ((None, 1.23451, -2), "at least -2.4691"),
        ((1.23451, math.inf, 2), "at least 2.4690"),
        ((1.23451, None, -2), "at most -2.4690"),
        ((None, None), "no bound"),
        ((0.0, 0.0), "0"),
    ],
)
def test_a_single_bound_turns_round_under_uplift(bounds, text):
    assert bounds_text(*bounds) == text


def test_work_equation_under_uplift():
    """The span hogs at a net uplift of 8·m/L² = 2, so the scaled uplift is 3 at collapse."""
    loads = [PRESSURE | {"value": -1}, PRESSURE | {"scaled": False}]
    text = rough(model(loads=loads), method="rigid").summary()
    assert -3.003 < float(re.search(r"at least (\S+) kN/m²", text)[1]) <= -3
    spent, unscaled, scaled = map(float, re.search(r"\((\S+) \+ (\S+)\) / (\S+)", text).groups())
    assert (spent + unscaled) / scaled == pytest.approx(3, rel=1e-3)


def test_work_equation_of_an_overloaded_slab_names_its_factor(solved):
    assert "Factor on the unscaled loads ≤" in solved("overloaded", "rigid").summary()


@pytest.mark.parametrize(
    ("loads", "words"),
    [
        ([PRESSURE], "tips over"),
        ([PRESSURE, PRESSURE | {"scaled": False}], "tips over"),
        ([{"kind": "point", "at": [0.25, 0.5], "value": -1}], "as a rigid body"),
    ],
)
def test_a_rigid_body_movement_is_not_blamed_on_strength(loads, words):
    walls = [{"line": [[x, 0], [x, 1]], "resting": True} for x in (0.1, 0.4)]
    result = rough(model("free", loads=loads, walls=walls))
    assert result.upper == 0 and words in result.summary() and "strength" not in result.summary()


def test_only_a_rigid_body_movement_is_called_one(solved):
    assert "tips over" in solved("tipping").summary() and solved("tipping").lower > 0
    for name in ("no strength", "overloaded", "square"):
        assert "rigid body" not in solved(name).summary()


HALF = {"outline": [[0, 0], [1, 0], [1, 1], [0, 1]], "capacity": BOTH}
WHOLE = HALF | {"outline": [[0, 0], [2, 0], [2, 1], [0, 1]]}


@pytest.mark.parametrize(
    ("capacity", "zones", "notes"),
    [
        ({"m": 1}, [], ["The slab has no top steel: steel that is not given is zero."]),
        ({"m": 1, "m_top": 0}, [], ["The slab has no top steel."]),
        ({"m": 1, "m_top": 0}, [HALF], ["Outside its zones, the slab has no top steel."]),
        ({"m": 1}, [WHOLE], []),
        (BOTH, [HALF | {"capacity": {"m": 1, "m_top": 0}}], ["Zone 1 has no top steel."]),
        ({"m": 1, "mx_top": 1, "my_top": 0}, [], ["The slab has top steel in one direction only."]),
        ({"m": 1, "mx_top": 1e12, "my_top": 1}, [], []),
    ],
)
def test_missing_top_steel_is_stated_as_it_is(capacity, zones, notes):
    assert assumptions(limitopt.check(model(capacity=capacity, zones=zones)).plan) == notes


@pytest.mark.parametrize(
    "change",
    [
        {"loads": [PRESSURE | {"kind": "hydrostatic"}]},
        {"capacity": BOTH | {"porosity": 0.2}},
        {"capacity": {"m": {"gauge": 0.012}}},
    ],
)
def test_no_guess_at_a_word_that_is_not_close(change):
    with pytest.raises(limitopt.InputError, match=": choose from: ") as caught:
        model(**change)
    assert "did you mean" not in str(caught.value)
