"""Meshes follow every feature, however the features meet."""

import numpy as np
import pytest

import limitopt
from benchmarks.hard_slabs import slab
from limitopt.adaptive.candidates import upper_bound
from limitopt.adaptive.metric import metric_of
from limitopt.adaptive.run import Run
from limitopt.base.errors import VerificationError
from limitopt.mesh.flips import flipped_to_suit
from limitopt.mesh.refinement import refine_towards
from limitopt.mesh.start import starting_meshes
from limitopt.mesh.tagging import tag
from limitopt.mesh.triangles import Mesh


def meshed(model):
    return starting_meshes(model)[None]


@pytest.mark.parametrize("miss", [0, 1e-9, 5e-7, 3e-6, 1e-4])
def test_features_that_touch_cross_or_nearly_coincide(miss):
    model = slab(
        "simple",
        openings=[{"outline": [(0.7, miss), (0.9, miss), (0.9, 0.2), (0.7, 0.2)]}],
        walls=[{"line": [(0.5, miss), (0.5, 0.6)]}],
        ribs=[{"line": [(0, 0.6 + miss), (1, 0.6 - miss)], "sagging": 0.1}],
        columns=[{"at": (0.25 + miss, 0.6)}],
        zones=[
            {
                "outline": [(-1, -1), (0.5 + miss, -1), (0.5 - miss, 2)],
                "capacity": {"m": 2, "m_top": 1},
            }
        ],
        loads=[
            {"kind": "area", "value": 1},
            {"kind": "line", "line": [(0, 0), (1, 1)], "value": 1},
        ],
    )
    start = meshed(model)
    assert len(start.mesh) < 1500
    total = (
        start.mesh.areas @ start.loads.triangles.mean(axis=1)
        + start.mesh.lengths @ start.loads.edges.mean(axis=1)
    ).sum()
    assert total == pytest.approx(0.96 + 2**0.5, rel=1e-3)
    assert limitopt.solve(model, 0.2).converged


def test_many_triangles_meet_at_a_point_force():
    start = meshed(
        slab(
            ["simple", "free", "free", "simple"],
            columns=[{"at": (1, 1)}],
            loads=[{"kind": "point", "at": (0.4, 0.5), "value": 1}],
        )
    )
    assert start.is_singular.sum() == 2
    assert start.mesh.angles[start.is_singular[start.mesh.triangles]].max() <= 0.4


def test_refinement_goes_where_the_error_is_and_keeps_to_its_limit():
    start = meshed(slab("simple"))
    errors = 1.0 * (start.mesh.centroids[:, 0] > 0.25)
    finer = refine_towards(start, errors, 150).mesh
    assert 100 < len(finer) <= 150
    assert (finer.centroids[:, 0] < -0.25).sum() == (start.mesh.centroids[:, 0] < -0.25).sum()


def spread(mesh):
    """How much longer the edges are along y than along x."""
    x, y = np.abs(mesh.side_vectors).sum(axis=0)
    return y / x


def test_triangles_grow_long_the_way_that_the_mechanism_does_not_bend():
    start = meshed(slab(["free", "simple", "free", "simple"]))
    metric = metric_of(upper_bound(start, 4, Run()))
    errors = 1.0 * (np.abs(start.mesh.centroids[:, 0]) < 0.15)
    assert spread(refine_towards(start, errors, 250).mesh) < 1.2
    assert spread(refine_towards(start, errors, 250, metric).mesh) > 1.5


def test_flips_suit_a_metric_and_spare_the_edges_that_are_kept():
    start = meshed(slab("simple", walls=[{"line": [(0.2, 0.5), (0.8, 0.5)]}]))
    metric = np.tile([9.0, 1 / 9, 0.0], (len(start.mesh), 1))
    kept, errors = np.zeros(len(start.mesh.edges), bool), np.arange(1.0 * len(start.mesh))
    after, _, carried = flipped_to_suit(start, metric, errors, kept)
    assert spread(after.mesh) > 1.3 * spread(start.mesh)
    assert carried.sum() == pytest.approx(errors.sum())
    same, _, _ = flipped_to_suit(start, metric, errors, ~kept)
    assert (same.mesh.triangles == start.mesh.triangles).all()


def test_a_mesh_that_does_not_tile_the_slab_is_refused():
    start = meshed(slab("simple", walls=[{"line": [(0.2, 0.5), (0.8, 0.5)]}]))
    points, triangles = start.mesh.points, start.mesh.triangles
    bent = points + 1e-4 * np.c_[np.zeros(len(points)), np.abs(points).max(axis=1) < 0.29]
    for wrong in [
        Mesh(points, triangles[1:]),
        Mesh(points, np.vstack([triangles, triangles[:1]])),
        Mesh(points, triangles[:, ::-1]),
        Mesh(0.999 * points, triangles),
        Mesh(bent, triangles),
    ]:
        with pytest.raises(VerificationError, match="does not fit"):
            tag(start.plan, wrong)


def test_an_own_mesh_is_refined_to_the_exact_load(pytestconfig):
    result = limitopt.solve(limitopt.load(pytestconfig.rootpath / "meshes" / "square.toml"))
    assert result.converged
    assert result.lower <= 24 <= result.upper


def test_an_own_mesh_takes_features_given_by_coordinates(pytestconfig):
    model = limitopt.load(pytestconfig.rootpath / "meshes" / "square.toml")
    model = model.replace(
        slab=model.slab.replace(edges="clamped"),
        loads=[{"kind": "point", "at": (0.43, 0.52), "value": 1}],
    )
    result = limitopt.solve(model, 0.06)
    assert result.converged
    assert result.lower <= 4 * np.pi <= result.upper
