"""The fields behind each row, series of one size, and the other ways to plot them."""

from dataclasses import asdict
from itertools import accumulate

import pytest

import limitopt
from benchmarks.hard_slabs import slab


@pytest.fixture(scope="module")
def found():
    choices = {"meshes": "diagonal", "refinements": ["uniform", "adaptive"]}
    return limitopt.study(slab("clamped"), **choices, start_elements=8, up_to=128)


def test_every_series_runs_to_the_same_size(found):
    uniform, adaptive = ([row.elements for row in each.rows] for each in found.series)
    assert uniform == [8, 32, 128] and 0.85 * 128 < adaptive[-1] <= 128
    assert found.stopped_by is None


def test_a_row_has_the_fields_of_its_bounds_and_stays_plain_data(found):
    for row in found.series[1].rows:
        result = row.result
        assert (result.lower, result.upper) == (row.lower, row.upper)
        assert len(result.moments.mesh.triangles) == row.elements
        assert (result.mechanism.mesh.degree, result.moments.mesh.degree) == (3, 2)
        assert all(isinstance(value, int | float) for value in asdict(row).values())


def test_a_rows_result_can_be_saved(found, tmp_path):
    row = found.series[0].rows[1]
    row.result.save(tmp_path / "row.npz")
    assert limitopt.verify(tmp_path / "row.npz").lower == row.lower


def test_errors_are_plotted_against_unknowns_and_time(found):
    rows = found.series[0].rows
    upper, lower = found.plot(against="unknowns").axes[0].lines[:2]
    assert list(upper.get_xdata()) == [row.upper_unknowns for row in rows]
    assert list(lower.get_xdata()) == [row.lower_unknowns for row in rows]
    in_time = found.plot(against="time").axes[0].lines[0].get_xdata()
    assert list(in_time) == pytest.approx(list(accumulate(row.seconds for row in rows)))
    with pytest.raises(limitopt.InputError, match="did you mean 'unknowns'"):
        found.plot(against="unknown")


def test_every_mesh_is_drawn(found):
    counts = [int(axes.get_title().split()[0]) for axes in found.plot_meshes().axes]
    assert counts == [row.elements for each in found.series for row in each.rows]


def test_a_row_claims_nothing_of_other_combinations_or_arrangements():
    load = {"kind": "area", "value": 1, "case": "Q", "pattern": True}
    combinations = [{"name": n, "factors": {"Q": q}} for n, q in [("light", 1), ("heavy", 99)]]
    model = slab("simple", loads=[load], combinations=combinations, gridlines={"x": [0, 0.5, 1]})
    row = limitopt.study(model, combination="light", levels=1).series[0].rows[0]
    headline = row.result.summary().splitlines()[0]
    assert headline.startswith("Combination 'light' alone") and "only for the one arr" in headline
    assert row.result.lower == row.lower and row.result.lower_every_arrangement is None
