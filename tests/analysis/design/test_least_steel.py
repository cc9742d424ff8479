"""Designs against exact solutions and the literature."""

from pathlib import Path

import numpy as np
import pytest

import limitopt
from limitopt import reference
from limitopt.adaptive.design.unknowns import Unknowns
from limitopt.bounds import threads

SHARED = {"design": "steel"}
BOTH_FACES = {"m": SHARED, "m_top": SHARED}
SPAN = ["free", "simple", "free", "simple"]
CANTILEVER = ["free", "free", "free", "clamped"]


def values(design):
    return [each.value for each in design.capacities]


def just_above(found, exact, share=0.002):
    """Less than the exact need would be unsafe."""
    return exact <= found <= exact * (1 + share)


def with_capacity(model, capacity):
    return model.replace(slab=model.slab.replace(capacity=capacity))


def test_simply_supported_square_needs_a_24th(rectangle):
    model = rectangle({"m": "design", "m_top": 20}, a=6, b=6, loads=[{"kind": "area", "value": 10}])
    design = limitopt.design(model)
    assert just_above(design.model.slab.capacity.m, 10 * 6**2 / 24, 0.01)
    assert design.steel == pytest.approx(2 * 36 * design.model.slab.capacity.m)
    assert design.converged and design.saving == 0
    assert design.confirmation.lower >= 1


def test_a_coarse_design_takes_the_mesh_of_solve_and_is_confirmed(rectangle, rough, tmp_path):
    model = rectangle(BOTH_FACES, "clamped")
    design = limitopt.design(model, max_elements=1)
    assert design.steel < 0.99 * rough(model).steel
    assert just_above(values(design)[0], 1 / 42.851, 0.015)
    design.model.save(tmp_path / "out.toml")
    assert limitopt.load(tmp_path / "out.toml") == design.model
    assert 1 <= design.confirmation.lower <= design.confirmation.upper < 1.025


def test_economic_orthotropy():
    published = reference.economic_orthotropy(a=2, b=1)
    model = with_capacity(published.model, {"mx": "design", "my": "design", "m_top": 1})
    design = limitopt.design(model, confirm=False, max_elements=300)
    mx, my = values(design)
    assert just_above(mx + my, published.parameters["mx"] + published.parameters["my"])
    assert mx / my == pytest.approx(0.5**2 / (3 - 2 * 0.5**2), rel=0.05)
    isotropic = 1 / reference.sawczuk_four_edges(a=2, b=1).load
    assert design.saving == pytest.approx(1 - (mx + my) / (2 * isotropic), abs=0.01)


def test_rosman_underestimates_and_exact_capacities_may_be_added(rough):
    published = reference.rosman_combined(pressure=1, force=1, at=(0.5, 0.5))
    model = with_capacity(published.model, BOTH_FACES)
    pressure, force = (values(rough(model.replace(loads=[load])))[0] for load in model.loads)
    assert just_above(pressure, published.parameters["m_pressure"], 0.03)
    assert force >= published.parameters["m_force"]
    assert max(pressure, force) < values(rough(model))[0] < pressure + force


def test_ribs_that_share_a_value_meet_the_fold(rough):
    """A unit square on four corners: the fold needs m + 2M = q/8."""
    model = reference.kwiecinski_grid_design(n=1, ties="II IV").model
    model = with_capacity(model, {"m": 1, "m_top": 1}).replace(
        ribs=[rib.replace(sagging={"design": "edge"}) for rib in model.ribs],
        loads=[{"kind": "area", "value": 16}],
    )
    design = rough(model)
    assert len(set(values(design))) == 1 and just_above(values(design)[0], 0.5)
    assert design.steel == pytest.approx(4 * values(design)[0])


@pytest.mark.parametrize(("weight", "in_slab", "in_ribs"), [(0.5, 0.5, 1.75), (2, 2, 1)])
def test_weights_move_the_steel_between_slab_and_ribs(rectangle, rough, weight, in_slab, in_ribs):
    # The fold needs mx + 2M = 4.
    rib = {"design": "rib", "weight": weight, "min": 1}
    model = rectangle(
        {"mx": {"design": True, "min": 0.5}, "my": 5, "m_top": 5},
        SPAN,
        ribs=[{"line": [[0, y], [1, y]], "sagging": rib} for y in (0, 1)],
        loads=[{"kind": "area", "value": 32}],
    )
    design = rough(model)
    assert values(design) == pytest.approx([in_slab, in_ribs, in_ribs], rel=0.002)
    assert "min" in [each.limit for each in design.capacities]


def test_top_steel_tied_to_bottom_steel(rectangle, rough):
    capacity = {"mx": {"design": "A"}, "my": 0, "mx_top": {"design": "a", "ratio": 0.5}}
    bottom, top = values(rough(rectangle(capacity, ["free", "clamped"] * 2)))
    assert top == bottom / 2 and just_above(bottom + top, 1 / 8)


def test_steel_that_is_not_needed_is_zero(rectangle, rough):
    model = rectangle({"m": "design", "mx_top": "design", "my_top": 0.1}, CANTILEVER)
    bottom, top = values(rough(model))
    assert bottom == 0 and just_above(top, 1 / 2)


def test_zones_and_skew_bars_in_millimetres(rectangle, rough):
    bars = [{"angle": 180, "m": "design"}]
    end = {
        "outline": [[-50, -50], [1000, -50], [1000, 2000], [-50, 2000]],
        "capacity": {"bars": bars},
    }
    model = rectangle(
        {"bars": bars},
        SPAN,
        a=4000,
        b=1000,
        zones=[end],
        units={"length": "mm", "force": "N"},
        loads=[{"kind": "area", "value": 0.01}],
    )
    design = rough(model)
    middle, near_end = values(design)
    assert just_above(middle, 20_000, 0.01) and just_above(near_end, 15_000, 0.01)
    assert design.steel == pytest.approx(3e6 * middle + 1e6 * near_end)
    assert design.saving == pytest.approx(1 / 16, abs=0.005)


@pytest.mark.parametrize("criterion", ["von-mises", "tresca"])
def test_metal_plate(rectangle, rough, criterion):
    hinge = 2 / 3**0.5 if criterion == "von-mises" else 1
    model = rectangle({"criterion": criterion, "m": "design"}, ["symmetry", "simple"] * 2)
    design = rough(model)
    assert just_above(values(design)[0], 1 / 8 / hinge)
    assert design.steel == pytest.approx(values(design)[0])


def test_each_combination_and_its_unscaled_loads_alone(rectangle, rough):
    loads = [
        {"kind": "area", "value": 8, "case": "G", "scaled": False},
        {"kind": "area", "value": -8, "case": "W"},
    ]
    combinations = [
        {"name": "light", "factors": {"G": 1, "W": 3}},
        {"name": "heavy", "factors": {"G": 1.5, "W": 1}},
    ]
    capacity = {"mx": "design", "my": 0, "mx_top": "design"}
    bottom, top = values(rough(rectangle(capacity, SPAN, loads=loads, combinations=combinations)))
    assert just_above(bottom, 1.5) and just_above(top, 2)


def test_own_mesh_and_groups_are_written_back(rough, tmp_path):
    given = limitopt.load(Path(__file__).parents[3] / "meshes" / "deck.toml")
    design = rough(given.replace(ribs=[given.ribs[0].replace(sagging={"design": True, "min": 7})]))
    design.model.save(tmp_path / "out.toml")
    (beams,) = design.capacities
    assert limitopt.load(tmp_path / "out.toml") == given.replace(
        ribs=[given.ribs[0].replace(sagging=beams.value)]
    )
    ribs = limitopt.check(design.model).plan.model.ribs
    length = sum(np.hypot(*np.subtract(rib.line[-1], rib.line[0])) for rib in ribs)
    assert len(ribs) == 2 and design.steel == pytest.approx(beams.value * length)


def test_map_follows_the_bending_moment(rectangle, rough):
    design = rough(rectangle({"mx": "design", "my": 0}, SPAN, a=4))
    required = design.map()
    x, mx = required.triangles[..., 0], required.capacities["mx"]
    assert (mx >= (x * (4 - x) / 2).max(axis=1)).all() and mx.max() <= values(design)[0]
    assert 16 / 3 < required.steel < 1.15 * 16 / 3
    assert not required.capacities["my"].any()


def test_capacities_that_the_fields_exceed_are_never_returned(rectangle, rough, monkeypatch):
    rounded = Unknowns.rounded
    monkeypatch.setattr(Unknowns, "rounded", lambda *arguments: 0.998 * rounded(*arguments))
    with pytest.raises(limitopt.NoDesignError, match="no design was found, though one may exist"):
        rough(rectangle({"mx": "design", "my": 0}, SPAN))


def test_ctrl_c_keeps_the_design_so_far(rectangle, monkeypatch):
    def interrupt(*_, **__):
        monkeypatch.undo()
        raise KeyboardInterrupt

    def progress(_):
        monkeypatch.setattr(threads, "wait", interrupt)

    design = limitopt.design(rectangle(BOTH_FACES, "clamped"), progress=progress)
    assert design.stopped_by == "interrupted" and design.confirmation is None
    assert values(design)[0] >= 1 / 42.851 and "safe" in design.summary()
