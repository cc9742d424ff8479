"""Rates, estimates, and what cures the stall of rigid triangles."""

import pytest
from pytest import approx

import limitopt
from limitopt.results import fitting
from limitopt.results.convergence import Row, Series

FOX = 42.851
SIZES = (10, 31, 120, 700)


def test_cubic_mechanisms_converge_at_first_order_where_rigid_triangles_stall(clamped):
    found = limitopt.study(
        clamped, meshes="diagonal", degrees=[(1, None), (3, 2)], start_elements=8, exact=FOX
    )
    rigid, cubic = found.series
    assert [row.elements for row in cubic.rows] == [8, 32, 128, 512]
    assert all(row.lower < FOX < row.upper for row in cubic.rows)
    # A hinge across the triangles is smeared over a band as wide as they are.
    assert cubic.upper_rate == approx(1, abs=0.15)
    assert cubic.lower_rate > 1.4
    assert rigid.upper_rate < 0.25 and rigid.rows[-1].upper > 1.25 * FOX
    assert abs(found.estimate - FOX) < min(FOX - found.lower, found.upper - FOX)
    assert found.stopped_by is None and not found.warnings
    # 15 × 15 inner nodes; six control points of three moments in each triangle.
    assert (rigid.rows[-1].upper_unknowns, cubic.rows[-1].lower_unknowns) == (225, 18 * 512)


def test_moving_nodes_beats_fixed_ones(clamped):
    found = limitopt.study(
        clamped, meshes="diagonal", refinements=["uniform", "moving"], degrees=[(1, None)], levels=1
    )
    (fixed,), (moved,) = (series.rows for series in found.series)
    assert fixed.elements == moved.elements
    assert FOX < moved.upper < 0.92 * fixed.upper


def test_adaptive_meshes_close_the_gap_and_stay_within_the_limit(clamped):
    found = limitopt.study(clamped, refinements="adaptive", levels=2, max_elements=50)
    coarse, fine = found.series[0].rows
    assert coarse.elements < fine.elements <= 50
    assert fine.gap < 0.75 * coarse.gap and fine.lower < FOX < fine.upper


def _values(limit, scale, rate):
    return [(n, limit + scale * n ** (-rate / 2)) for n in SIZES]


def _series(uppers, degree=3):
    rows = tuple(Row(n, None, 1, None, upper, 0.0) for n, upper in uppers)
    return Series("crossed", "uniform", degree, None, rows)


@pytest.mark.parametrize(("scale", "rate"), [(5, 1), (-5, 2), (3, 0.5)])
def test_a_power_law_is_recovered_on_uneven_meshes(scale, rate):
    assert fitting.limit(_values(7, scale, rate)) == approx(7)
    assert fitting.convergence_rate(_values(0, abs(scale), rate)) == approx(rate)


@pytest.mark.parametrize("values", [(9, 8), (9, 8, 8.5), (9, 9, 9), (9, 8.9, 8), (9, 8, 8)])
def test_no_trend_gives_no_limit(values):
    assert fitting.limit(list(zip(SIZES, values, strict=False))) is None


def test_the_estimate_respects_the_bounds_and_ignores_a_stall():
    uppers = _values(7, 5, 1)
    assert fitting.estimate([_series(uppers)], 6.9, 7.2) == approx(7)
    assert fitting.estimate([_series(uppers)], 7.05, 7.2) is None
    assert fitting.estimate([_series(uppers, degree=1)], 6.9, 7.2) is None


def test_solver_noise_gets_no_rate():
    assert fitting.convergence_rate([(16, 3e-7), (64, 1e-8)]) is None


def test_a_series_that_has_stalled_says_so_and_has_no_rate():
    outline = [[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]]
    slab = {"outline": outline, "edges": "simple", "capacity": {"m": 1, "m_top": 1}}
    model = limitopt.Model(slab=slab, loads=[{"kind": "area", "value": 1}])
    found = limitopt.study(model, meshes="crossed", degrees=[(1, None), (3, 2)], levels=3)
    rigid, cubic = found.series
    assert [row.upper for row in rigid.rows] == approx([30, 160 / 11, 160 / 11], rel=1e-5)
    assert (rigid.stalled, rigid.upper_rate) == (("upper",), None)
    assert cubic.stalled == () and cubic.upper_rate > 1
    assert found.summary().count("The upper bound has stalled") == 1
    assert [list(each["stalled"]) for each in found.to_dict()["series"]] == [["upper"], []]


@pytest.mark.parametrize(
    ("uppers", "target", "stalled"),
    [
        ((9, 8, 8), 7, ("upper",)),
        ((9, 8, 8), None, ("upper",)),
        ((9, 8, 8.1), 7, ("upper",)),
        ((9, 8, 8), 8, ()),
        ((9, 9, 8), 7, ()),
        ((9,), 7, ()),
    ],
)
def test_a_bound_stalls_if_the_finest_mesh_leaves_it_short_of_the_answer(uppers, target, stalled):
    series = fitting.with_rates(_series(zip(SIZES, uppers, strict=False)), target)
    assert series.stalled == stalled
    assert (series.upper_rate is not None) == (uppers == (9, 9, 8))


def test_a_lower_bound_and_the_gap_stall_too():
    rows = tuple(Row(n, 1, 1, low, 7, 0.0) for n, low in zip(SIZES, (5, 6, 6), strict=False))
    series = fitting.with_rates(Series("crossed", "uniform", 3, 2, rows), 7)
    assert (series.stalled, series.lower_rate, series.gap_rate) == (("lower",), None, None)
