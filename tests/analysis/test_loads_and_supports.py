"""Varying loads, moments, soil, supports that yield, rigid zones and loaded openings."""

import numpy as np
import pytest
from pytest import approx

import limitopt
from benchmarks.literature.closed_forms import (
    CANTILEVER,
    HOGGING,
    SAGGING,
    SIMPLE,
    SPAN,
    across,
    box,
    closed_forms,
    strip,
)
from limitopt import InputError, Move
from limitopt.adaptive.edge_mechanism import free_edge_mechanism
from limitopt.analysis.sweep.travel import Position, Travel
from limitopt.geometry.plan import SCALED
from limitopt.mesh.start import starting_meshes
from limitopt.verification.supports import giving_way

EXACT = closed_forms()
UNIFORM = {"kind": "area", "value": 1}
MIDDLE = {"outline": box(1, 0, 2, 1), "rigid": True}
KNIFE = {"kind": "line", "line": across(1.5), "value": 1}


def holds(result, load):
    return result.lower <= load * (1 + 1e-6) and load <= result.upper * (1 + 1e-9)


def resultant(model):
    """The force and its moments about the axes, from the mesh's own loads."""
    slab = starting_meshes(model)[None]
    mesh, scale, total = slab.mesh, slab.plan.scale, np.zeros(3)
    for corners, sizes, loads in zip(
        (mesh.triangles, mesh.edges), slab.sizes, slab.loads, strict=False
    ):
        q, k = loads[..., SCALED], corners.shape[1]
        nodal = sizes[:, None] * (q + q.sum(axis=1, keepdims=True)) / (k * (k + 1))
        x, y = np.moveaxis(scale.to_model(mesh.points[corners]), -1, 0)
        total += [nodal.sum(), (nodal * x).sum(), (nodal * y).sum()]
    return total * scale.force


@pytest.mark.parametrize("name", EXACT)
def test_exact_loads_are_bracketed_saved_and_balanced(name, tmp_path):
    gap = 0.05 if name == "point-on-soil" else 0.01
    result = limitopt.solve(EXACT[name].model, gap)
    assert result.converged and holds(result, EXACT[name].load)
    assert result.warnings == ()
    statics = result.statics
    assert statics.total_reaction == approx(statics.total_load, abs=1e-5)
    result.save(tmp_path / "saved.npz")
    again = limitopt.verify(tmp_path / "saved.npz")
    assert (again.lower, again.upper) == approx((result.lower, result.upper), rel=1e-9)


@pytest.mark.parametrize("name", ["zone-moment", "firm-soil"])
def test_the_rigid_method_has_a_whole_work_equation(name):
    result = limitopt.solve(EXACT[name].model, 0.05, method="rigid")
    assert 1 - 1e-9 <= result.upper / EXACT[name].load < 1.02
    assert result.pattern.dissipation / result.pattern.work(scaled=True) == approx(result.upper)


def test_weak_bolts_give_way_and_are_pried():
    result = limitopt.solve(EXACT["weak-bolts"].model)
    forces = [each.force for each in result.statics.reactions]
    assert forces == approx([-0.9, 1.35], rel=1e-3)
    parts = giving_way(result._upper_bound)
    assert parts.only_supports and list(parts.supports) == ["wall 1"]


def test_soft_soil_bears_everywhere():
    result = limitopt.solve(EXACT["soft-soil"].model)
    middles = result.moments.mesh.points[result.moments.mesh.triangles].mean(axis=1)
    assert result.moments.at(middles).soil_pressure == approx(1, rel=1e-2)


@pytest.mark.parametrize("size", [None, (0.2, 0.2)])
def test_a_pile_yields_under_its_own_load(size):
    pile = {"at": (1.5, 0.5), "size": size, "compression": 0.7}
    model = strip(SIMPLE, UNIFORM, columns=[pile], zones=[MIDDLE])
    # The zone sinks by 1 between two hinges that each turn by 1.
    assert holds(limitopt.solve(model), (2 * SAGGING + 0.7) / 2)


@pytest.mark.parametrize("bearing", [1e-7, 1e-3])
def test_soil_far_weaker_than_the_slab_still_counts(bearing):
    result = limitopt.solve(strip("free", KNIFE, soil=[{"bearing": bearing}]))
    assert result.converged and holds(result, bearing * SPAN)


def test_bolts_of_huge_strength_are_firm():
    model = EXACT["strong-bolts"].model
    result = limitopt.solve(
        model.replace(walls=[model.walls[0].replace(tension=1e14), model.walls[1]])
    )
    assert result.converged and holds(result, EXACT["strong-bolts"].load)


def test_a_rigid_zone_does_not_turn_at_a_clamped_edge():
    model = strip(CANTILEVER, UNIFORM, zones=[{"outline": box(0, 0, 1, 1), "rigid": True}])
    assert holds(limitopt.solve(model), 2 * HOGGING / 2**2)


def test_a_rigid_zone_lifts_off_a_resting_edge():
    lift = {"kind": "line", "line": across(SPAN), "value": -1}
    zones = [{"outline": box(0, 0, SPAN, 1), "rigid": True}]
    edges = ["free", "resting", "free", "resting"]
    model = strip(edges, lift, UNIFORM | {"scaled": False}, zones=zones)
    assert holds(limitopt.solve(model), SPAN / 2)


@pytest.mark.parametrize(("value", "load"), [(-1, HOGGING), ([0, 1], SAGGING)])
def test_an_edge_moment_cannot_exceed_the_capacity_beside_it(value, load):
    moment = {"kind": "moment", "line": across(SPAN), "value": value}
    sliver = free_edge_mechanism(starting_meshes(strip("simple", moment))[None].plan)
    assert load <= sliver.factor < 1.005 * load


def test_a_loaded_opening_without_top_steel_breaks_off():
    hole = {"circle": {"centre": (1.5, 0.5), "radius": 0.2}, "loaded": True}
    model = strip("simple", UNIFORM, openings=[hole])
    assert limitopt.solve(model.replace(slab=model.slab.replace(capacity={"m": 1}))).upper == 0


def test_a_varying_pressure_is_zero_beyond_its_points():
    water = {"kind": "area", "value": [4, 1], "between": [(0.5, 7), (2.5, 7)]}
    assert resultant(strip(SIMPLE, water)) == approx([5, 6.5, 2.5])


def test_a_varying_line_load_follows_its_whole_length():
    line = {"kind": "line", "line": [(2, 1), (2, 0), (1, 0)], "value": [0, 2]}
    assert resultant(strip(SIMPLE, line)) == approx([2, 1 + 13 / 6, 1 / 6])


@pytest.mark.parametrize("shape", [box(1, 0.2, 2, 0.7), [(1, -1), (2, -1), (1.6, 0.8)]])
@pytest.mark.parametrize(
    "load",
    [
        UNIFORM,
        {"kind": "area", "value": [3, 1], "between": [(0, 0), (1.5, 0.5)]},
        UNIFORM | {"outline": box(1.5, 0.3, 1.6, 0.4)},
    ],
)
def test_a_loaded_opening_passes_on_the_same_resultant(shape, load):
    model = strip(SIMPLE, load, openings=[{"outline": shape, "loaded": True}])
    assert resultant(model) == approx(resultant(strip(SIMPLE, load)))
    assert limitopt.check(model).warnings == ()


def test_half_a_window_is_loaded_as_the_whole_one_is():
    edges = ["simple", "symmetry", "simple", "simple"]
    model = strip(edges, UNIFORM, openings=[{"outline": box(2, 0.2, 4, 0.8), "loaded": True}])
    slab = starting_meshes(model)[None]
    lines, scale = slab.loads.edges[..., SCALED], slab.plan.scale
    assert lines[lines != 0] * scale.force / scale.length == approx(1.2 / 5.2)


def test_a_plate_takes_its_moment_from_thickness_and_yield_stress():
    capacity = {"criterion": "tresca", "thickness": "12 mm", "fy": "355 MPa"}
    model = strip(SIMPLE, UNIFORM)
    plan = starting_meshes(model.replace(slab=model.slab.replace(capacity=capacity)))[None].plan
    assert plan.criteria[0].moment * plan.scale.force == approx(355e3 * 0.012**2 / 4)
    with pytest.raises(InputError, match="slab has a plate whose thickness is 12000 mm"):
        model.replace(slab=model.slab.replace(capacity=capacity | {"thickness": 12}))


@pytest.mark.parametrize(("name", "area"), [("rising-pressure", 3), ("rigid-middle", 2)])
def test_design_finds_the_steel_of_an_exact_load(name, area):
    model, load = EXACT[name].model, EXACT[name].load
    slab = model.slab.replace(capacity={"mx": "design", "my": 2, "m_top": HOGGING})
    design = limitopt.design(model.replace(slab=slab, loads=[model.loads[0].times(load)]), gap=0.05)
    found = design.model.slab.capacity.mx
    assert SAGGING * (1 - 1e-6) <= found < 1.06 * SAGGING
    assert design.steel == approx(found * area)


def test_a_study_takes_the_degree_that_the_load_needs():
    exact = EXACT["rising-pressure"]
    assert holds(limitopt.study(exact.model, levels=1).series[0].rows[0], exact.load)
    for run in (
        lambda: limitopt.study(exact.model, degrees=[(3, 2)]),
        lambda: limitopt.solve(exact.model, lower_degree=2),
    ):
        with pytest.raises(InputError, match=r"load 1 varies .* at least 3, not 2"):
            run()


def test_moving_loads_keep_their_shape():
    loads = [
        {"kind": "line", "line": [(-1, 0), (1, 0)], "value": [0, 4]},
        {
            "kind": "area",
            "outline": box(-1, -0.2, 1, 0.2),
            "value": [0, 4],
            "between": [(-1, 0), (1, 0)],
        },
    ]
    travel = Travel(strip(SIMPLE, *loads), Move(loads=[1, 2], path=[(0, 0.5), (3, 0.5)]))
    moved = travel.at(Position(0, 0.5))[0].scaled
    assert moved.loads[0].value == approx((2, 4), abs=1e-5)
    assert resultant(moved)[:2] == approx([1.4 * 3, 1.4 * 5 / 3], rel=1e-5)


@pytest.mark.parametrize(
    ("edges", "load", "others", "message"),
    [
        (
            SIMPLE,
            {"kind": "moment", "at": (1, 0.5), "angle": 0, "value": 1},
            {},
            "load 1 is a moment on a bare point",
        ),
        (SIMPLE, KNIFE | {"kind": "moment"}, {}, "load 1 is a moment along a line, but"),
        (CANTILEVER, {"kind": "moment", "line": across(0), "value": 1}, {}, "no free, simple"),
        (SIMPLE, {"kind": "moment", "at": (1, 0.5), "value": 1}, {}, "load 1 needs 'angle'"),
        (SIMPLE, UNIFORM | {"value": [1, 2]}, {}, "load 1 has two values, so it needs 'between'"),
        (
            SIMPLE,
            UNIFORM | {"value": [1, 2], "between": [(4, 0), (5, 0)]},
            {},
            "load 1 is zero all over",
        ),
        (SIMPLE, UNIFORM, {"zones": [MIDDLE | {"capacity": {"m": 1}}]}, "zone 1 is rigid and has"),
        (
            SIMPLE,
            UNIFORM,
            {"walls": [{"line": across(1), "resting": True, "tension": 1}]},
            "wall 1 is resting",
        ),
        (
            SIMPLE,
            UNIFORM,
            {"openings": [{"outline": box(2, -1, 4, 2), "loaded": True}]},
            "opening 1 is loaded, but",
        ),
        ("clamped", KNIFE, {"zones": [MIDDLE]}, "stand wholly on supports"),
        ("resting", KNIFE, {"zones": [MIDDLE]}, "stand wholly on supports"),
    ],
)
def test_bad_input_names_its_item_and_cause(edges, load, others, message):
    with pytest.raises(InputError, match=message):
        limitopt.check(strip(edges, load, **others))


def test_soil_that_cannot_carry_the_unscaled_loads_is_refused():
    model = strip("free", KNIFE, UNIFORM | {"value": 5, "scaled": False}, soil=[{"bearing": 4}])
    with pytest.raises(InputError, match="soil 1 can bear 12 kN in all, less than the 15 kN"):
        limitopt.check(model)
