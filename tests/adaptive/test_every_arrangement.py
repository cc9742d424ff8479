"""The one field that is safe under every arrangement, and what a run says when it stops early."""

import json
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import limitopt
from limitopt.adaptive import arrangements
from limitopt.adaptive.every_arrangement import EveryArrangement
from limitopt.adaptive.run import Run
from limitopt.geometry.arranging import arranged, named_arrangement, patterned_bays
from limitopt.mesh.start import starting_meshes
from limitopt.model.criteria import absolute
from limitopt.verification.every_arrangement import bound_under, check_every_arrangement

IMPOSED = {"kind": "area", "value": 1, "pattern": True}
DEAD = {"kind": "area", "value": 0.5, "scaled": False}


def strip(spans, capacity=None, loads=(DEAD, IMPOSED), **rest):
    """Equal spans of 1. The end span fails at (2 + √8)²/2 = 11.66 times the capacities."""
    walls = [{"line": [(x, 0), (x, 0.5)]} for x in range(1, spans)]
    return limitopt.Model(
        gridlines={"x": list(range(spans + 1))},
        slab={
            "outline": [(0, 0), (spans, 0), (spans, 0.5), (0, 0.5)],
            "edges": ["free", "simple", "free", "simple"],
            "capacity": capacity or {"m": 1, "m_top": 1},
        },
        **{"walls": walls, "loads": loads} | rest,
    )


def times(multiple):
    return (DEAD, IMPOSED | {"value": multiple})


KINDS = {
    "plain": strip(3),
    "metal": strip(3, {"m": 1, "criterion": "von-mises"}),
    "resting": strip(3, walls=[{"line": [(x, 0), (x, 0.5)], "resting": True} for x in (1, 2)]),
    "yielding": strip(3, walls=[{"line": [(x, 0), (x, 0.5)], "compression": 6} for x in (1, 2)]),
    "rib": strip(3, ribs=[{"line": [(0, 0.25), (3, 0.25)], "sagging": 0.5, "hogging": 0.2}]),
    "pinned": strip(3, walls=[], columns=[{"at": (x, 0.25), "size": (0.1, 0.1)} for x in (1, 2)]),
    "unscaled": strip(3, loads=(DEAD, DEAD | {"pattern": True}, IMPOSED)),
}


def proof_of(model):
    every = EveryArrangement(starting_meshes(model)[None])
    every.improve(8.0, Run())
    return every.bound


@pytest.mark.parametrize("kind", KINDS)
def test_the_proof_gives_an_ordinary_safe_field_under_each_arrangement(kind):
    every = proof_of(KINDS[kind])
    plan = every.field.centre.slab.plan
    assert every.factor > 2
    for count in range(4):
        for bays in combinations(patterned_bays(plan), count):
            field = bound_under(every, arranged(plan, named_arrangement(plan, bays)))
            assert field.factor == every.factor


@pytest.mark.parametrize("part", ["factor", "influence", "bay"])
def test_a_proof_that_is_changed_fails(part):
    field = proof_of(KINDS["plain"]).field
    changed = {
        "factor": replace(field, centre=replace(field.centre, factor=1.01 * field.centre.factor)),
        "influence": replace(field, influences=0.99 * field.influences),
        "bay": replace(field, influences=field.influences[1:]),
    }
    with pytest.raises(limitopt.VerificationError):
        check_every_arrangement(changed[part])


def test_a_field_that_is_safe_only_half_way_is_no_proof():
    """A little less steel still carries the centre's own moments, but not their swing."""
    field = proof_of(KINDS["plain"]).field
    slab = field.centre.slab
    weaker = replace(slab, plan=slab.plan.with_capacities(lambda capacity: 0.97 * capacity))
    with pytest.raises(limitopt.VerificationError, match="exceeds the capacity"):
        check_every_arrangement(replace(field, centre=replace(field.centre, slab=weaker)))


def test_the_size_of_a_tensor_has_its_principal_values_made_positive():
    tensors = np.vstack([np.random.default_rng(0).normal(size=(50, 3)), [[0, 0, 0], [2, 2, 0]]])
    values, axes = np.linalg.eigh(tensors[:, [[0, 2], [2, 1]]])
    sizes = axes @ (np.abs(values)[..., None] * axes.swapaxes(1, 2))
    assert absolute(tensors) == pytest.approx(sizes[:, [0, 1, 0], [0, 1, 1]], abs=1e-12)


@pytest.fixture(scope="module")
def with_margin():
    return limitopt.solve(strip(5, loads=times(5)), 0.05)


def test_a_floor_with_a_margin_is_adequate_in_every_arrangement(with_margin):
    assert 1 < with_margin.lower_every_arrangement <= with_margin.lower
    assert with_margin.lower <= (11.657 - 0.5) / 5 <= with_margin.upper * (1 + 1e-4)
    assert "as given, in every arrangement of the patterned load" in with_margin.summary()
    assert with_margin.to_dict()["lower_every_arrangement"] == with_margin.lower_every_arrangement


def test_the_proof_is_saved_and_rechecked(with_margin, tmp_path):
    with_margin.save(path := tmp_path / "result.npz")
    assert limitopt.verify(path).lower_every_arrangement == with_margin.lower_every_arrangement
    with np.load(path) as file:
        arrays = dict(file)
    assert json.loads(arrays["header"].tobytes())["format"] == 3
    np.savez(path, **arrays | {"0.every.influences": 0.9 * arrays["0.every.influences"]})
    with pytest.raises(limitopt.VerificationError, match="not in equilibrium"):
        limitopt.verify(path)


def test_a_verdict_that_rests_on_the_arrangements_tried_says_so():
    result = limitopt.solve(strip(5, loads=times(11)), until_decided=True)
    assert result.lower_every_arrangement < 1 <= result.lower
    first = result.summary().splitlines()[0]
    assert first.startswith(f"Adequate in bending for the {len(result.arrangements)} arrangements")
    assert first.endswith("but not proved for every arrangement.")


def test_an_unfinished_arrangement_leaves_the_proof_as_the_lower_bound(monkeypatch, tmp_path):
    def interrupted(proof, slab, target, run):
        run.cancelled.set()
        return proof

    monkeypatch.setattr(arrangements, "roughly_covered", interrupted)
    result = limitopt.solve(strip(5, loads=times(11)), 0.01)
    assert result.stopped_by == "interrupted" and result.adequate is None
    assert 0.6 < result.lower == result.lower_every_arrangement < 1
    assert "the run was interrupted, so let it go on" in result.summary()
    result.save(tmp_path / "result.npz")
    assert limitopt.verify(tmp_path / "result.npz").lower == result.lower


def with_combinations(model, *factors):
    return model.replace(
        loads=[load.replace(case="Q") for load in model.loads],
        combinations=[{"name": f"Q × {each}", "factors": {"Q": each}} for each in factors],
    )


def test_a_combination_that_cannot_govern_is_left_with_its_proof():
    result = limitopt.solve(with_combinations(strip(5, loads=times(5)), 0.4, 1), 0.05)
    light = result.combinations["Q × 0.4"]
    assert result.converged and result.combination == "Q × 1"
    assert light.lower == light.lower_every_arrangement > result.upper


def test_every_combination_has_a_rough_bracket_before_any_has_a_fine_one():
    plain = limitopt.Model(
        slab={"outline": [(0, 0), (3, 0), (2, 2), (0, 1)], "edges": "clamped"}
        | {"capacity": {"m": 1, "m_top": 1}},
        loads=[{"kind": "area", "value": 1}],
    )
    rounds = []
    result = limitopt.solve(with_combinations(plain, 1, 3, 2), 0.02, progress=rounds.append)
    assert [each.stage for each in rounds[:4]] == ["Q × 1", "Q × 3", "Q × 2", "Q × 3"]
    assert all(each.converged for each in result.combinations.values())


def test_the_advice_names_the_limit_that_was_met():
    clamped = limitopt.Model(
        slab={"outline": [(0, 0), (1, 0), (1, 1), (0, 1)], "edges": "clamped"}
        | {"capacity": {"m": 1, "m_top": 1}},
        loads=[{"kind": "area", "value": 42.85}],
    )
    assert "raise the element limit" in limitopt.solve(clamped, max_elements=40).summary()
    assert "raise the time limit" in limitopt.solve(clamped, time_limit=1e-3).summary()
