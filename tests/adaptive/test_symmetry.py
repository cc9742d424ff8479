"""A symmetric slab is solved on a part, and its fields are verified on the whole."""

import pytest

import limitopt
from benchmarks.hard_slabs import NO_TOP, SQUARE, slab
from limitopt.adaptive import symmetric
from limitopt.adaptive.candidates import lower_bound, upper_bound
from limitopt.adaptive.options import Options
from limitopt.adaptive.proof import Proof
from limitopt.adaptive.run import Run
from limitopt.geometry import symmetry
from limitopt.mesh.fans import with_fans
from limitopt.mesh.generation import triangulate
from limitopt.mesh.mirroring import mirrors_of
from limitopt.mesh.start import starting_meshes
from limitopt.mesh.tagging import tag

PRESSURE = {"kind": "area", "value": 1}
MIDDLE = [(0.3, 0.3), (0.7, 0.3), (0.7, 0.7), (0.3, 0.7)]
LEFT, RIGHT = ([(x, 0), (x + 0.25, 0), (x + 0.25, 1), (x, 1)] for x in (0, 0.75))


def force(x, y, value=1):
    return {"kind": "point", "at": (x, y), "value": value}


def rib(start, end, sagging=1):
    return {"line": [start, end], "sagging": sagging, "hogging": 0.5}


# Each with the number of times that it can be halved.
SLABS = {
    "square": (slab("clamped"), 3),
    "orthotropic": (slab("simple", {"mx": 1, "my": 2}), 2),
    "skew bars": (slab("simple", {"mx": 1, "my": 2, "angle": 20}), 0),
    "diagonal bars": (slab("simple", {"mx": 1, "my": 2, "angle": 45}), 2),
    "free edge without top steel": (slab(["simple", "simple", "free", "simple"], NO_TOP), 1),
    "two clamped edges": (slab(["clamped", "clamped", "simple", "simple"]), 1),
    "central force": (slab("clamped", loads=[force(0.5, 0.5)]), 3),
    "two equal forces": (slab("simple", loads=[force(0.3, 0.4), force(0.7, 0.4)]), 1),
    "two unequal forces": (slab("simple", loads=[force(0.3, 0.4), force(0.7, 0.4, 1.001)]), 0),
    "one force unscaled": (
        slab("simple", loads=[force(0.3, 0.4), force(0.7, 0.4) | {"scaled": False}]),
        0,
    ),
    "line load on the axis": (
        slab("simple", loads=[{"kind": "line", "line": [(0.5, 0), (0.5, 1)], "value": 1}]),
        2,
    ),
    "opening": (slab("simple", openings=[{"outline": MIDDLE}]), 3),
    "equal zones": (
        slab("simple", zones=[{"outline": each, "capacity": {"m": 2}} for each in (LEFT, RIGHT)]),
        2,
    ),
    "unequal zones": (
        slab(
            "simple",
            zones=[{"outline": z, "capacity": {"m": m}} for z, m in [(LEFT, 2), (RIGHT, 3)]],
        ),
        1,
    ),
    "rigid zone": (slab("simple", zones=[{"outline": MIDDLE, "rigid": True}]), 3),
    "pinned column that yields": (
        slab("simple", columns=[{"at": (0.5, 0.5), "size": (0.2, 0.2), "compression": 3}]),
        3,
    ),
    "point column that yields": (slab("simple", columns=[{"at": (0.5, 0.3), "compression": 3}]), 1),
    "wall that yields": (
        slab("simple", walls=[{"line": [(0.5, 0), (0.5, 1)], "compression": 4}]),
        2,
    ),
    "soil": (slab("free", soil=[{"bearing": 60}], loads=[force(0.5, 0.5)]), 3),
    "rib on one axis and across the other": (slab("simple", ribs=[rib((0.5, 0), (0.5, 1))]), 2),
    "ribs on the diagonals": (slab("simple", ribs=[rib((0, 0), (1, 1)), rib((1, 0), (0, 1))]), 3),
    "unequal ribs": (slab("simple", ribs=[rib((0, 0.3), (1, 0.3)), rib((0, 0.7), (1, 0.7), 2)]), 1),
}


@pytest.mark.parametrize("name", SLABS)
def test_the_part_has_the_bounds_of_the_whole_on_the_mirrored_mesh(name):
    model, halvings = SLABS[name]
    mirrors = mirrors_of(starting_meshes(model)[None].plan, 3)
    assert len(mirrors) == halvings
    if not mirrors:
        return
    plan, run = mirrors[-1].half, Run(Options(gap=1e-4))
    part = with_fans(tag(plan, triangulate(plan, 8)))
    own = Proof(upper_bound(part, 2, run), lower_bound(part, 2, run).bound)
    whole = own.mirrored(mirrors)
    assert whole.upper == pytest.approx(own.upper, rel=1e-9)
    assert whole.lower == own.lower > 0
    # Nothing is lost by asking for symmetric fields.
    mesh = whole.upper_bound.mechanism.slab
    assert len(mesh.mesh) == len(part.mesh) * 2**halvings
    assert upper_bound(mesh, 2, run).factor == pytest.approx(own.upper, rel=1e-3)
    assert lower_bound(mesh, 2, run).bound.factor == pytest.approx(own.lower, rel=1e-3)


def test_a_false_symmetry_is_caught_before_any_bound_is_shown(monkeypatch):
    model = slab("simple", loads=[force(0.25, 0.5), force(0.75, 0.5, 3)])
    right = limitopt.solve(model, 0.03)
    monkeypatch.setattr(symmetry, "_points_match", lambda *_: True)
    assert len(mirrors_of(starting_meshes(model)[None].plan, 3)) == 2
    shown = []
    found = limitopt.solve(model, 0.03, progress=shown.append)
    assert found.converged
    assert all(each.lower <= right.upper and right.lower <= each.upper for each in shown)


def test_the_element_limit_counts_the_whole_slab():
    found = limitopt.solve(slab("clamped"), 1e-4, max_elements=400)
    assert found.stopped_by == "element limit"
    assert 200 < found.elements <= found.history[-1].elements <= 400


def test_a_mesh_that_is_given_is_not_halved():
    first = starting_meshes(slab("clamped", outline=SQUARE))[None]
    seen = []

    def search(part, _):
        seen.append(part)
        return Proof()

    symmetric.on_symmetry_sector(search, first, Run())
    symmetric.on_symmetry_sector(search, first, Run().with_options(start_elements=60))
    assert seen[0] is first
    assert seen[1].mesh.areas.sum() == pytest.approx(first.mesh.areas.sum() / 8)
