"""One-diagonal and crossed meshes."""

import numpy as np
import pytest
from pytest import approx

import limitopt
from limitopt import reference
from limitopt.mesh.start import starting_meshes
from limitopt.mesh.structured import structured


def _plan(model):
    return starting_meshes(model)[None].plan


@pytest.mark.parametrize(("pattern", "directions"), [("diagonal", 3), ("crossed", 4)])
def test_each_level_keeps_the_pattern(simple, pattern, directions):
    coarse, fine = (structured(_plan(simple), pattern, 16, level).mesh for level in (0, 2))
    assert len(fine) == 16 * len(coarse)
    assert np.ptp(fine.areas) < 1e-12
    x, y = fine.edge_normals.T
    assert len(set(np.round(np.degrees(np.arctan2(y, x))) % 180)) == directions


def test_a_turned_square_far_from_the_origin_gives_the_exact_load(simple):
    outline = np.array([(0, 0), (4, 3), (1, 7), (-3, 4)]) + 1000
    model = simple.replace(slab=simple.slab.replace(outline=outline.tolist()))
    found = limitopt.study(model, meshes="crossed", degrees=[(1, None)], levels=1)
    assert found.upper == approx(24 / 25, rel=1e-5)


def test_cells_follow_ribs_and_columns():
    known = reference.exact_square_on_columns(rib=0.5)
    found = limitopt.study(known.model, meshes="crossed", levels=1)
    assert 0.8 * known.load < found.lower <= known.load
    assert found.upper == approx(known.load, rel=1e-5)


def test_cells_follow_an_opening_and_a_point_load(simple):
    model = simple.replace(
        openings=[{"outline": [(0.2, 0.2), (0.5, 0.2), (0.5, 0.4), (0.2, 0.4)]}],
        loads=[{"kind": "point", "at": (0.73, 0.61), "value": 1}],
    )
    slab = structured(_plan(model), "diagonal", 30)
    assert slab.mesh.areas.sum() == approx(1 - 0.06)
    assert slab.is_singular.sum() == 1


@pytest.mark.parametrize("pattern", ["diagonal", "crossed"])
def test_oblique_features_are_refused(simple, pattern):
    wall = simple.replace(walls=[{"line": [(0.05, 0.2), (0.95, 0.45)]}])
    skew = simple.replace(slab=simple.slab.replace(outline=[(0, 0), (3, 0), (3.3, 2), (0.3, 2)]))
    for model in (wall, skew):
        with pytest.raises(limitopt.InputError, match=f"a {pattern} mesh cannot follow"):
            limitopt.study(model, meshes=["unstructured", pattern], levels=1)
