"""How a study ends, and what it makes of unscaled loads and combinations."""

import signal

import pytest
from pytest import approx

import limitopt
from limitopt.adaptive.proof import Proof
from limitopt.adaptive.run import Run
from limitopt.analysis.study import run, sequence

RIGID = {"meshes": "crossed", "degrees": [(1, None)]}


def _sizes(found):
    return [[row.elements for row in series.rows] for series in found.series]


def test_a_gap_ends_a_series(clamped):
    found = limitopt.study(clamped, meshes="crossed", gap=0.1, parallel=False)
    coarse, fine = found.series[0].rows
    assert coarse.gap > 0.1 >= fine.gap and found.stopped_by is None
    assert limitopt.study(clamped, gap=0.1, levels=1).stopped_by == "level limit"


def test_the_element_limit_keeps_the_rows(simple):
    found = limitopt.study(simple, max_elements=255, **RIGID)
    assert (_sizes(found), found.stopped_by) == ([[16, 64]], "element limit")


def test_the_time_limit_leaves_every_series_its_coarse_rows(simple, monkeypatch):
    seen = []
    monkeypatch.setattr(Run, "seconds", property(lambda _: 100.0 * len(seen)))
    found = limitopt.study(
        simple,
        meshes=["crossed", "diagonal"],
        degrees=[(1, None)],
        time_limit=250,
        progress=seen.append,
    )
    assert (_sizes(found), found.stopped_by) == ([[16, 64], [18]], "time limit")


def test_ctrl_c_drops_only_the_row_that_it_cuts_short(simple, monkeypatch):
    solve = sequence.upper_bound

    def interrupted(slab, degree, run):
        bound = solve(slab, degree, run)
        if len(slab.mesh) > 16:
            signal.raise_signal(signal.SIGINT)
        return bound

    monkeypatch.setattr(sequence, "upper_bound", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        found = limitopt.study(simple, **RIGID)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert (_sizes(found), found.stopped_by) == ([[16]], "interrupted")


def test_a_mesh_with_no_mechanism_gets_no_bound(simple):
    options = {"meshes": "diagonal", "degrees": [(1, None)], "start_elements": 2}
    first, second = limitopt.study(simple, levels=2, **options).series[0].rows
    assert first.upper is None and second.upper > 24
    with pytest.raises(limitopt.LimitoptError, match="before any bound"):
        limitopt.study(simple, levels=1, **options)


def _with_weight(model, weight, scaled=1):
    loads = [{"kind": "area", "value": weight, "scaled": False}, {"kind": "area", "value": scaled}]
    return model.replace(loads=loads)


def test_unscaled_loads_are_taken_off(simple):
    found = limitopt.study(_with_weight(simple, 10), meshes="crossed", levels=1)
    assert (found.lower, found.upper, found.estimate) == approx((14, 14, 14), rel=1e-4)


def test_an_uplift_that_relieves_an_overload_gets_no_lower_bound(simple):
    # A safe field exists for factors from 16 to 64, but the slab has failed before then.
    with pytest.raises(limitopt.InputError, match="unscaled loads alone exceed the strength"):
        limitopt.study(_with_weight(simple, 40, scaled=-1), levels=1)


def test_lower_bounds_wait_for_the_proof_of_the_unscaled_loads(simple, monkeypatch):
    monkeypatch.setattr(run, "unscaled_proof", lambda *_: Proof(stop="time limit"))
    found = limitopt.study(_with_weight(simple, 10), meshes="crossed", levels=1)
    assert found.lower is None and found.upper == approx(14, rel=1e-4)
    assert "not shown to carry" in found.warnings[0]


def test_a_slab_without_strength_ends_at_zero(simple):
    slab = simple.slab.replace(edges=["clamped", "free", "free", "free"], capacity={"m": 1})
    found = limitopt.study(simple.replace(slab=slab))
    assert (found.upper, len(found.series[0].rows), found.stopped_by) == (0, 1, None)
    assert "verified: " in found.summary()


def test_one_combination_is_studied(simple):
    model = simple.replace(
        loads=[{"kind": "area", "value": 1, "case": "Q"}],
        combinations=[{"name": "A", "factors": {"Q": 1}}, {"name": "B", "factors": {"Q": 2}}],
    )
    assert limitopt.study(model, combination="B", levels=1, **RIGID).upper == approx(12, rel=1e-5)
    with pytest.raises(limitopt.InputError, match="name one of A, B"):
        limitopt.study(model)


def test_a_wrong_exact_value_is_pointed_out(simple):
    assert "outside" in limitopt.study(simple, exact=25, levels=1, **RIGID).warnings[0]


@pytest.mark.parametrize("degrees", [(4, 2), [1, 2], 3, [], [(3, 2, 1)]])
def test_degrees_must_be_pairs(simple, degrees):
    with pytest.raises(limitopt.InputError, match="pairs"):
        limitopt.study(simple, degrees=degrees)
