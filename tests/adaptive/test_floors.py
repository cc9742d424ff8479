"""The adaptive loop on a small floor, whose mechanism takes only part of it."""

from dataclasses import replace

import pytest

import limitopt
from benchmarks.hard_slabs import slab
from limitopt.adaptive.borrowing import borrowed_mechanism
from limitopt.adaptive.proof import Proof
from limitopt.adaptive.rounds import Round
from limitopt.adaptive.run import Run
from limitopt.adaptive.steps import FieldStep, MechanismStep
from limitopt.mesh.start import starting_meshes

FOX = 42.851


def spans(value=1):
    """One long span beside four short ones."""
    walls = [{"line": [(x, 0), (x, 1)]} for x in (2, 3, 4, 5)]
    outline = [(0, 0), (6, 0), (6, 1), (0, 1)]
    loads = [{"kind": "area", "value": value}]
    return slab(["free", "simple", "free", "simple"], outline=outline, walls=walls, loads=loads)


def test_each_bound_is_refined_in_the_span_that_collapses():
    start, run = starting_meshes(spans())[None], Run()
    upper, lower = MechanismStep(start), FieldStep(start)
    best = upper.solve(Proof(), run).improved(None, lower.solve(Proof(), run).lower_bound)

    def beyond(step):
        return (start.plan.scale.to_model(step.slab.mesh.centroids)[:, 0] > 3).sum()

    before = beyond(lower)
    assert upper.refine(lower, 2, run) and lower.refine(upper, 2, run)
    for step in (upper, lower):
        assert beyond(step) - before < (len(step.slab.mesh) - len(start.mesh)) / 4
    assert upper.solve(best, run).upper == pytest.approx((1 + 2**0.5) ** 2 / 2, rel=2e-3)


def test_a_field_estimates_its_own_error():
    lower = FieldStep(starting_meshes(slab("clamped"))[None])
    error = FOX - lower.solve(Proof(), Run()).lower
    assert error / 2 < lower.error < 2 * error


@pytest.mark.parametrize(("value", "adequate"), [(30, True), (60, False)])
def test_a_run_may_stop_once_it_is_decided(cli, tmp_path, value, adequate):
    slab("clamped", loads=[{"kind": "area", "value": value}]).save(path := tmp_path / "a.toml")
    outcome = cli("solve", path, "--until-decided", "--json")
    assert (outcome.status, outcome.json["adequate"]) == (0, adequate)
    assert len(outcome.json["history"]) == 1 and outcome.json["gap"] > 0.02


def test_a_close_call_is_refined_until_it_is_decided():
    model = slab("clamped", loads=[{"kind": "area", "value": 42.6}])
    result = limitopt.solve(model, "0.1%", until_decided=True)
    assert result.adequate and len(result.history) > 1 and result.gap > 0.001


def test_yield_lines_say_when_a_better_mechanism_was_met():
    result = limitopt.solve(slab("clamped"), 0.01, method="rigid", move_nodes=False)
    assert not result.warnings
    (case,) = result._cases
    met = replace(case.main, history=(Round(60, None, 42.9, 0.1), *case.main.history))
    (warning,) = replace(result, _cases=(replace(case, main=met),)).warnings
    assert "not the worst" in warning and "42.9" in warning


@pytest.mark.parametrize(
    ("method", "step"), [("bracket", "steps.refine_towards"), ("rigid", "rigid.split_edges")]
)
def test_a_mesh_that_cannot_be_refined_leaves_the_bounds_so_far(monkeypatch, method, step):
    def too_thin(*_):
        raise limitopt.VerificationError("the mesh does not fit the slab")

    monkeypatch.setattr(f"limitopt.adaptive.{step}", too_thin)
    result = limitopt.solve(slab("clamped"), 0.02 if method == "bracket" else 0.04, method=method)
    assert (result.lower or 0) <= FOX <= result.upper < 48
    assert result.stopped_by == ("solver" if method == "bracket" else None)


def test_combinations_share_a_proof_only_of_the_same_unscaled_loads(tmp_path):
    loads = [
        {"kind": "area", "value": 10, "case": "G", "scaled": False},
        {"kind": "area", "value": 1, "case": "Q"},
    ]
    factors = {"a": {"G": 1, "Q": 1}, "b": {"G": 1, "Q": 2}, "c": {"G": 3, "Q": -1}}
    combinations = [{"name": name, "factors": each} for name, each in factors.items()]
    result = limitopt.solve(slab("simple", loads=loads, combinations=combinations))
    a, b, c = result._cases
    assert a.unscaled is b.unscaled and c.overloaded
    assert (a.lower, b.lower) == pytest.approx((14, 7), rel=0.01)
    result.save(tmp_path / "result.npz")
    limitopt.verify(tmp_path / "result.npz")


def test_a_mechanism_is_borrowed_only_as_a_bound_under_the_new_loads():
    def under(value):
        return starting_meshes(spans(value))[None].plan

    earlier = limitopt.solve(spans(), 0.05)._cases
    assert borrowed_mechanism(under(4), earlier).factor == pytest.approx(earlier[0].upper / 4)
    assert borrowed_mechanism(under(-1), earlier) is None
