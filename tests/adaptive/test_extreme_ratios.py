"""Slabs with exact collapse loads, whose capacities or loads differ by up to 10¹²."""

import numpy as np
import pytest

import limitopt
from benchmarks.hard_slabs import BOTH_FACES, NO_TOP, SQUARE, slab

SPAN_Y = ["simple", "free", "simple", "free"]
CANTILEVER = ["clamped", "free", "free", "free"]
MIDDLE_THIRD = [(0, 1 / 3), (1, 1 / 3), (1, 2 / 3), (0, 2 / 3)]
TURNED = np.array(SQUARE) @ [[np.cos(0.5), np.sin(0.5)], [-np.sin(0.5), np.cos(0.5)]]
UNIT_PRESSURE = {"kind": "area", "value": 1}
# The checks round at about this share of a bound.
ROUNDING = 1e-9


def both(m):
    return {"m": m, "m_top": m}


def strong_across(r, angle=0.0):
    return {"mx": r, "my": 1, "mx_top": r, "my_top": 1, "angle": angle}


def on_edge_beams(r):
    sides = zip(SQUARE, SQUARE[1:] + SQUARE[:1], strict=True)
    ribs = [{"line": side, "sagging": r, "hogging": r} for side in sides]
    return slab("free", ribs=ribs, columns=[{"at": corner} for corner in SQUARE])


def middle_third(outer, inner):
    return slab(SPAN_Y, outer, zones=[{"outline": MIDDLE_THIRD, "capacity": inner}])


# From a ratio of at least 10 to a slab and its exact factor.
CAPACITIES = {
    "strong top": lambda r: (slab("simple", {"m": 1, "m_top": r}), 24),
    "weak top that is idle": lambda r: (slab(SPAN_Y, {"m": r, "m_top": 1}), 8 * r),
    "weak top that governs": lambda r: (slab(CANTILEVER, {"m": r, "m_top": 1}), 2),
    "strong across the span": lambda r: (slab(SPAN_Y, strong_across(r)), 8),
    "strong along the span": lambda r: (slab(SPAN_Y, {"mx": 1, "my": r}), 8 * r),
    "skew bars": lambda r: (slab(SPAN_Y, strong_across(r, np.degrees(0.5)), TURNED), 8),
    "strong zone": lambda r: (middle_third(BOTH_FACES, both(r)), 9),
    "weak zone": lambda r: (middle_third(both(r), NO_TOP), 8),
    "strong ribs": lambda r: (on_edge_beams(r), 24),
    "strong metal zone": lambda r: (
        middle_third({"criterion": "tresca", "m": 1}, {"criterion": "tresca", "m": r}),
        9,
    ),
    "weak fixity": lambda r: (
        slab([{"kind": "clamped", "hogging": 1}, *CANTILEVER[1:]], both(r)),
        2,
    ),
}


def assert_brackets(result, exact):
    assert result.lower <= exact * (1 + ROUNDING)
    assert result.upper >= exact * (1 - ROUNDING)


def ratios(least, most):
    return lambda random: float(10 ** random.uniform(least, most))


def one_of(*choices):
    return lambda random: choices[random.integers(len(choices))]


def drawn(count, **draws):
    """Run a test on this many random draws, which are the same in every run."""
    random = np.random.default_rng(0)
    cases = [[draw(random) for draw in draws.values()] for _ in range(count)]
    return pytest.mark.parametrize(tuple(draws), cases)


@pytest.mark.parametrize("kind", CAPACITIES)
def test_capacities_a_trillion_apart_give_a_close_bracket_that_verifies(kind, tmp_path):
    model, exact = CAPACITIES[kind](1e12)
    result = limitopt.solve(model, gap=0.02)
    assert result.converged
    assert_brackets(result, exact)
    result.save(tmp_path / "result.npz")
    assert limitopt.verify(tmp_path / "result.npz").lower == result.lower


@drawn(12, kind=one_of(*CAPACITIES), ratio=ratios(1, 12))
def test_any_ratio_of_capacities_is_bracketed(kind, ratio):
    model, exact = CAPACITIES[kind](ratio)
    result = limitopt.solve(model, gap=0.3, start_elements=20)
    assert result.converged
    assert_brackets(result, exact)


@drawn(
    8,
    value=ratios(-12, 12),
    share=ratios(-9, -0.01),
    top=one_of(1, 3e5),
    nearly_all=one_of(False, True),
)
def test_any_ratio_of_scaled_to_unscaled_load_is_bracketed(value, share, top, nearly_all):
    unscaled = 8 * (1 - share if nearly_all else share)
    loads = [UNIT_PRESSURE | {"value": value}, UNIT_PRESSURE | {"value": unscaled, "scaled": False}]
    model = slab(SPAN_Y, {"m": 1, "m_top": top}, loads=loads)
    result = limitopt.solve(model, gap=0.05, start_elements=20, max_elements=60)
    assert_brackets(result, (8 - unscaled) / value)
    # With under 1% of the strength left, 5% of that is more than 60 triangles can resolve.
    assert result.converged or (nearly_all and share < 1e-2)


def on_support(kind, value, scaled):
    """A one-way slab, with a load that goes straight into its first support."""
    load, resting = {"value": value, "scaled": scaled}, kind.startswith("resting")
    if kind.endswith("edge"):
        load |= {"kind": "line", "line": [(0, 0), (1, 0)]}
        edges = ["resting" if resting else "simple", *SPAN_Y[1:]]
        return slab(edges, loads=[UNIT_PRESSURE, load]), 8
    # The footprint pushes with uniform pressure about y = 0, under an overhang of half its width.
    footprint = [(0, -0.1), (1, -0.1), (1, 0.1), (0, 0.1)]
    model = slab(
        ["free", *SPAN_Y[1:]],
        outline=[(0, -0.1), (1, -0.1), (1, 1), (0, 1)],
        columns=[{"outline": footprint, "resting": resting}],
        loads=[UNIT_PRESSURE, load | {"kind": "area", "outline": footprint}],
    )
    far_reaction = 1.1 * 0.45
    return model, 2 / far_reaction**2


@drawn(
    20,
    kind=one_of("firm edge", "resting edge", "firm footprint", "resting footprint"),
    value=ratios(0, 12),
    scaled=one_of(False, True),
)
def test_any_load_on_a_support_leaves_the_bracket(kind, value, scaled):
    model, exact = on_support(kind, value, scaled)
    result = limitopt.solve(model, gap=0.05, start_elements=20, max_elements=200)
    assert result.converged
    assert_brackets(result, exact)


@pytest.mark.parametrize("ratio", [1e3, 1e12])
def test_a_heavy_load_on_a_strong_span_does_not_hide_a_weak_one(ratio):
    second = [(0, 1), (1, 1), (1, 2), (0, 2)]
    model = slab(
        SPAN_Y,
        NO_TOP,
        [(0, 0), (1, 0), (1, 2), (0, 2)],
        walls=[{"line": second[:2]}],
        zones=[{"outline": second, "capacity": {"m": ratio}}],
        loads=[UNIT_PRESSURE, {"kind": "area", "outline": second, "value": ratio / 2}],
    )
    assert_brackets(limitopt.solve(model, gap=0.05, start_elements=20, max_elements=60), 8)


@pytest.mark.parametrize("top", [1e7, 1e13])
def test_a_design_is_not_fooled_by_huge_top_steel(top):
    model = slab("simple", {"m": "design", "m_top": top}, loads=[UNIT_PRESSURE | {"value": 240}])
    designed = limitopt.design(model, gap=0.1, confirm=False).model
    assert 10 <= designed.slab.capacity.m < 10.1


def test_no_round_shows_a_lower_bound_until_the_unscaled_loads_are_carried():
    loads = [UNIT_PRESSURE | {"value": -1}, UNIT_PRESSURE | {"value": 42.85, "scaled": False}]
    told = []
    result = limitopt.solve(slab("clamped", loads=loads), max_elements=40, progress=told.append)
    assert result.unscaled_factor[0] < 1 < result.unscaled_factor[1]
    assert {each.lower for each in [*result.history, *told] if not each.stage} == {0}


def test_an_upper_bound_survives_rounding_when_little_strength_is_left():
    unscaled = 8 * (1 - 1.3087282444233042e-08)
    loads = [UNIT_PRESSURE, UNIT_PRESSURE | {"value": unscaled, "scaled": False}]
    result = limitopt.solve(slab(SPAN_Y, loads=loads), 0.05, start_elements=20, max_elements=60)
    assert_brackets(result, 8 - unscaled)
