"""Slabs that tip, or stand on a lever, so that the load says little about the moments."""

import numpy as np
import pytest

import limitopt
from benchmarks.hard_slabs import slab
from limitopt.adaptive.candidates import upper_bound, with_expected_load
from limitopt.adaptive.options import Options
from limitopt.adaptive.run import Run
from limitopt.geometry.layout import lay_out
from limitopt.mesh.generation import triangulate
from limitopt.mesh.tagging import tag
from limitopt.results.mechanism import CollapseMechanism

COARSE = {"start_elements": 20, "max_elements": 60}


def cantilevered(m, weight=5, **rest):
    """It tips about its wall: the weight resists with 12·`weight`, and the load acts with 40."""
    loads = [{"kind": "line", "line": [(6, 0), (6, 2)], "value": 10}]
    loads += [{"kind": "area", "value": weight, "scaled": False}] * bool(weight)
    return slab(
        ["free", "free", "free", "resting"],
        {"m": m, "m_top": m},
        [(0, 0), (6, 0), (6, 2), (0, 2)],
        walls=[{"line": [(4, 0), (4, 2)], "resting": True}],
        loads=loads,
        **rest,
    )


def on_columns_nearly_in_line(offset, rib):
    """The middle column is `offset` out of line, and takes 3 / `offset` times the load."""
    return slab(
        "free",
        {"m": 1000, "m_top": 1000},
        [(0, 0), (10, 0), (10, 6), (0, 6)],
        columns=[{"at": at} for at in [(0, 3), (5, 3 + offset), (10, 3)]],
        ribs=[{"line": [(0, 0), (10, 0)], "sagging": rib}],
        loads=[{"kind": "point", "at": (5, 6), "value": 0.1}],
    )


@pytest.mark.parametrize("m", [1e5, 3e7, 1e15])
def test_a_slab_tips_at_the_same_load_however_strong_it_is(m, tmp_path):
    result = limitopt.solve(cantilevered(m), 0.01, **COARSE)
    assert 1.499 < result.lower <= 1.5 <= result.upper * (1 + 1e-12) < 1.501
    assert "tips over" in result.summary()
    result.save(tmp_path / "result.npz")
    assert limitopt.verify(tmp_path / "result.npz").upper == result.upper


@pytest.mark.parametrize("method", ["bracket", "pattern"])
def test_a_strong_slab_that_nothing_holds_down_carries_nothing(method):
    model = cantilevered(1e12, weight=0, yield_lines=[{"line": [(4, 0), (4, 2)]}])
    assert limitopt.solve(model, 0.05, method=method, **COARSE).upper == 0


@pytest.mark.parametrize(("m", "most"), [(1e8, 1.501), (1e12, np.inf)])
def test_a_given_pattern_does_not_tip_a_strong_slab_too_soon(m, most):
    model = cantilevered(m, yield_lines=[{"line": [(4, 0), (4, 2)]}])
    assert 1.5 * (1 - 1e-12) <= limitopt.solve(model, method="pattern").upper < most


@pytest.mark.parametrize(("offset", "rib"), [(2e-4, 0.5), (2e-4, 1e12), (2e-3, 1e-3)])
def test_no_rib_lowers_the_upper_bound_of_a_lever(offset, rib):
    plan, run = lay_out(on_columns_nearly_in_line(offset, rib)), Run(Options(0.05))
    mesh = triangulate(plan.with_loads(0 * plan.load_values), 20)  # no fan under the load
    bound = upper_bound(with_expected_load(tag(plan, mesh), run), 2, run)
    # A hinge across the slab, 6 wide, breaks under a force of 4·6·m / 10 from the middle column.
    assert bound.factor >= 2400 * offset / 3 / 0.1
    assert not CollapseMechanism.of(bound).stays_whole
