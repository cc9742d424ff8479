"""A small case of each kind of slab that random ones have shown to be hard."""

from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest

import limitopt
from benchmarks.hard_slabs import BOTH_FACES, NO_TOP, slab
from limitopt.adaptive import candidates
from limitopt.adaptive.candidates import lower_bound
from limitopt.adaptive.options import Options
from limitopt.adaptive.run import Run
from limitopt.mesh.start import starting_meshes
from limitopt.verification.mechanism import work_equation

THREE_EDGES = ["simple", "simple", "free", "simple"]
TWO_EDGES = ["simple", "free", "free", "simple"]
FORCE = {"kind": "point", "at": (0.25, 0.25), "value": 1}
AREA = {"kind": "area", "value": 1}


def kept_slab(name):
    return limitopt.load(Path(__file__).parent / "slabs" / f"{name}.toml")


def meshed(model):
    return starting_meshes(model)[None]


@pytest.mark.parametrize(
    "model",
    [
        slab(THREE_EDGES, NO_TOP, loads=[AREA, {"kind": "point", "at": (0.4, 1), "value": 1e-3}]),
        slab(THREE_EDGES, NO_TOP, loads=[{"kind": "line", "line": [(0, 1), (1, 1)], "value": 1}]),
        slab(
            ["simple", "simple", "simple", "free", "free", "simple", "simple"],
            NO_TOP,
            [(0, 0), (3, 0), (3, 3), (2, 1), (1.5, 1.2), (1, 1), (0, 3)],
        ),
    ],
    ids=["a force", "a line load", "a corner that juts out between supports"],
)
def test_a_free_edge_without_top_steel_has_a_local_mechanism_under(model, tmp_path):
    result = limitopt.solve(model, max_elements=400)
    assert (result.lower, result.upper, result.converged) == (0, 0, True)
    result.save(tmp_path / "result.npz")
    assert limitopt.verify(tmp_path / "result.npz").upper == 0


def test_a_local_edge_mechanism_is_located_in_words(tmp_path):
    force = {"kind": "point", "at": (0.4, 1), "value": 1}
    result = limitopt.solve(slab(THREE_EDGES, NO_TOP, loads=[force]))
    assert "mechanism forms at the free edge near (0.40, 1.00)" in result.summary()
    result.report(tmp_path / "report.html")
    assert "local mechanism forms" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("capacity", "value", "ribs"),
    [
        ({"m": 1, "m_top": 0.01}, 1, []),
        (NO_TOP, 1, [{"line": [(0, 1), (1, 1)], "sagging": 0.05}]),
        ({"m_top": 1}, -1, [{"line": [(0, 1), (1, 1)], "sagging": 0, "hogging": 0.05}]),
    ],
    ids=["a little top steel", "an edge rib", "upside down"],
)
def test_no_local_edge_mechanism_forms_with(capacity, value, ribs):
    force = {"kind": "point", "at": (0.4, 1), "value": value}
    result = limitopt.solve(slab(THREE_EDGES, capacity, loads=[force], ribs=ribs), 0.9)
    assert result.upper >= result.lower > 0.01


def test_solver_noise_is_not_taken_for_the_strength_of_a_slender_overhang():
    result = limitopt.solve(kept_slab("slender-overhang-without-top-steel"), max_elements=1000)
    assert (result.upper, result.converged) == (0, True)


def test_a_cantilever_cut_across_by_a_zone_without_top_steel_has_no_strength():
    result = limitopt.solve(
        kept_slab("cantilever-cut-by-zone-without-top-steel"), 0.02, max_elements=400
    )
    assert (result.upper, result.converged) == (0, True)


def test_strong_orthotropy_takes_no_more_triangles_than_its_isotropic_twin(monkeypatch):
    monkeypatch.setattr("limitopt.adaptive.symmetric._MOST_MIRRORS", 2)  # a quarter of each
    steel = {"mx": 100, "my": 1, "mx_top": 100, "my_top": 1}
    model = slab("clamped", steel, [(0, 0), (10, 0), (10, 1), (0, 1)])
    result, twin = (limitopt.solve(each, 0.03) for each in (model, slab("clamped")))
    assert result.lower <= 42.851 <= result.upper
    assert result.elements <= 1.2 * twin.elements


def test_points_a_hair_apart_leave_no_slivers():
    rib = {"line": [(0.3, 0.4), (1, 0.7)], "sagging": 0.1}
    start = meshed(slab("simple", ribs=[rib], columns=[{"at": (0.3 - 2e-6, 0.4 + 7e-6)}]))
    assert start.mesh.shape_quality.min() > 0.02
    assert lower_bound(start, 2, Run()).bound.factor > 24


def test_a_force_on_a_rib_needs_no_fan():
    ribs = [{"line": [(0, 0.5), (1, 0.5)], "sagging": 0.1}]
    assert not meshed(slab("simple", ribs=ribs, columns=[{"at": (0.5, 0.5)}])).is_singular.any()


def test_a_line_beside_an_edge_does_not_flood_the_mesh():
    assert len(meshed(kept_slab("openings-near-edges-of-orthotropic-strip")).mesh) < 300


@pytest.mark.parametrize(
    "name",
    ["load-patch-grazing-column-corner", "column-grazing-slab-edge", "rib-ends-nearly-coincident"],
)
def test_no_needles_reach_across_the_slab_from_short_edges(name):
    assert meshed(kept_slab(name)).stretched.shape_quality.min() > 0.03


def test_a_narrow_wedge_alone_has_thin_triangles():
    wall = {"line": [(0, 0), (0.15, 0.0005)]}
    mesh = meshed(slab(["free", "simple", "simple", "clamped"], walls=[wall])).mesh
    in_wedge = (mesh.points[mesh.triangles, 1] < -0.499).all(axis=1)
    assert len(mesh) < 200 and in_wedge.any()
    assert mesh.shape_quality[~in_wedge].min() > 0.03


def test_a_hogging_hinge_in_little_top_steel_gets_triangles_along_it():
    outline = [(0, 0), (1, 0), (1.3, 0.4), (1, 1), (0, 0.8)]
    edges = ["simple", "free", "free", "simple", "simple"]
    model = slab(edges, {"m": 1, "m_top": 0.02}, outline)
    result = limitopt.solve(model, 0.05, move_nodes=False, max_elements=500)
    # The corner hinges on the line between the supports' ends.
    assert result.converged and result.lower <= 0.02 * 6 / 0.3**2


@pytest.mark.parametrize("name", ["skew-bars-without-top-steel", "resting-edges-without-top-steel"])
def test_fields_without_top_steel_verify_at_the_first_attempt(name, monkeypatch):
    monkeypatch.setattr(candidates, "best_field", attempts := Mock(wraps=candidates.best_field))
    bound = lower_bound(meshed(kept_slab(name)), 3, Run(Options(gap=0.02))).bound
    assert bound.equilibrium_residual < 1e-7
    # Yield can have no such margin. Where the top has no steel, moments of zero lie on the yield
    # surface itself, so no cut in the capacities keeps the solver's errors inside it. They are
    # measured against the weakest bars, and a tighter solve is ill-conditioned and does worse.
    assert attempts.call_count == 1


def test_an_idle_overhang_without_top_steel_adds_nothing(tmp_path):
    square = limitopt.solve(slab(TWO_EDGES, NO_TOP, loads=[FORCE]), 0.05)
    half = slab(["simple", "free", "simple"], NO_TOP, [(0, 0), (1, 0), (0, 1)], loads=[FORCE])
    triangle = limitopt.solve(half, 0.05)
    assert square.converged and "left out" in square.warnings[0]
    assert max(square.lower, triangle.lower) <= min(square.upper, triangle.upper)
    square.save(tmp_path / "result.npz")
    assert limitopt.verify(tmp_path / "result.npz").upper == pytest.approx(square.upper)


@pytest.mark.parametrize(
    "change",
    [
        {"loads": [FORCE, {"kind": "area", "value": 1e-6, "scaled": False}]},
        {"loads": [FORCE, {"kind": "point", "at": (0.6, 0.6), "value": -1}]},
        {"loads": [FORCE, {"kind": "line", "line": [(0.1, 0.1), (0.6, 0.6)], "value": 1}]},
        {"ribs": [{"line": [(0, 0.7), (0.9, 0.7)], "sagging": 1, "hogging": 1}]},
        {"zones": [{"circle": {"centre": (0.7, 0.7), "radius": 0.1}, "capacity": BOTH_FACES}]},
        {"edges": ["simple", "symmetry", "free", "simple"]},
        {
            "openings": [{"outline": [(0.4, 0.4), (0.6, 0.4), (0.4, 0.6)]}],
            "loads": [FORCE, {"kind": "point", "at": (0.5, 0.5), "value": 1}],
        },
    ],
    ids=["weight", "uplift", "line", "rib", "top steel", "symmetry", "a load on its very root"],
)
def test_an_overhang_stays_if_it_has(change):
    model = slab(**{"edges": TWO_EDGES, "capacity": NO_TOP, "loads": [FORCE]} | change)
    assert limitopt.check(model).area > 0.97


def test_a_force_where_inner_lines_meet_gets_a_wide_fan_without_slivers():
    patch = {"kind": "area", "value": 1, "outline": [(0.2, 0.2), (0.5, 0.5), (0.2, 0.6)]}
    start = meshed(slab("simple", columns=[{"at": (0.5, 0.5)}], loads=[patch]))
    assert start.is_singular[start.mesh.triangles].sum() >= 30
    # One of 32 spokes has 0.098, and a node on its rim may halve that.
    assert start.mesh.shape_quality.min() > 0.045


def test_a_force_a_hair_from_an_edge_in_a_sharp_corner_is_carried():
    assert (
        lower_bound(meshed(kept_slab("force-near-edge-in-sharp-corner")), 3, Run()).bound.factor
        > 23
    )


def test_a_hogging_moment_on_an_edge_without_top_steel_meets_no_resistance():
    moment = {"kind": "moment", "line": [(0, 0), (1, 0)], "value": -1}
    loads = [moment, {"kind": "area", "value": 1, "scaled": False}]
    result = limitopt.solve(slab("simple", NO_TOP, loads=loads))
    assert (result.upper, result.converged) == (0, True)
    # Saved results of format 1 state the bound of the plain work equation.
    assert 0 < work_equation(result._case.main.upper_bound.mechanism).factor < 1e-6


@pytest.mark.parametrize(("rise", "breaks"), [(0.05, True), (-0.05, False)])
def test_a_free_edge_that_juts_out_at_an_edge_of_symmetry_breaks_off(rise, breaks):
    outline = [(0, 0), (1, 0), (1, 1 + rise), (0, 1)]
    result = limitopt.solve(slab(["simple", "symmetry", "free", "simple"], NO_TOP, outline), 0.1)
    assert result.converged and (result.upper == 0) == breaks


def test_a_force_on_a_pinned_footprint_fails_in_a_fan_at_the_point():
    column, force = {"at": (0.4, 0.3), "size": (0.1, 0.1)}, FORCE | {"at": (0.4, 0.3), "value": 1}
    result = limitopt.solve(slab("clamped", columns=[column], loads=[force]), 0.05)
    assert result.converged and result.lower <= 4 * np.pi <= result.upper
