"""Regular meshes of rectangular cells, for slabs whose features run in two square directions."""

from itertools import pairwise

import numpy as np
import shapely

from limitopt.base.arrays import Floats, Ints, norm
from limitopt.base.errors import InputError, VerificationError
from limitopt.base.limits import MAX_TRIANGLES, too_many_triangles
from limitopt.geometry.layout import lay_out
from limitopt.geometry.plan import Plan
from limitopt.mesh.tagging import MeshedSlab, tag
from limitopt.mesh.triangles import Mesh, compacted
from limitopt.model.shapes import SNAP

# A cell's corners are 0 to 3, anticlockwise, and 4 is its centre.
PATTERNS = {
    "diagonal": [[0, 1, 2], [0, 2, 3]],
    "crossed": [[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]],
}


def _axes(plan: Plan) -> Floats:
    """Return unit vectors (2, 2) along and across the longest side, the nearer to x first."""
    ends = plan.points[plan.segments[plan.is_boundary]]
    sides = ends[:, 1] - ends[:, 0]
    x, y = sides[norm(sides).argmax()] / norm(sides).max()
    x, y = max([(x, y), (-y, x), (-x, -y), (y, -x)])
    return np.array([[x, y], [-y, x]])


def _grid_lines(places: Floats, spacing: float, level: int) -> Floats:
    """Return the coordinates of a grid line at every place, and of evenly spaced ones between."""
    places = np.sort(places)
    places = places[np.r_[True, np.diff(places) > SNAP]]
    stretches = [
        np.linspace(start, end, max(round((end - start) / spacing), 1) * 2**level, endpoint=False)
        for start, end in pairwise(places.tolist())
    ]
    return np.concatenate([*stretches, places[-1:]])


def _cells(xs: Floats, ys: Floats) -> tuple[Floats, Ints]:
    """Return the grid's points, and the corners and centre (C, 5) of each cell."""
    points = np.stack(np.meshgrid(xs, ys, indexing="ij"), axis=-1).reshape(-1, 2)
    node = np.arange(len(points)).reshape(len(xs), len(ys))
    corners = np.stack([node[:-1, :-1], node[1:, :-1], node[1:, 1:], node[:-1, 1:]], axis=-1)
    corners = corners.reshape(-1, 4)
    centres = len(points) + np.arange(len(corners))
    return np.vstack([points, points[corners].mean(axis=1)]), np.column_stack([corners, centres])


def structured(plan: Plan, pattern: str, count: int, level: int = 0) -> MeshedSlab:
    """Return a mesh of about `count` triangles, its cells then halved both ways `level` times.

    Raise InputError if the cells' sides and diagonals cannot follow the plan.
    """
    if len(plan.guides):
        # Guides carry nothing, and may be oblique.
        plan = lay_out(plan.model, plan.scale).with_loads(plan.load_values)
    axes = _axes(plan)
    spacing = float(np.sqrt(shapely.area(plan.concrete) * len(PATTERNS[pattern]) / count))
    xs, ys = (_grid_lines(places, spacing, level) for places in axes @ plan.points.T)
    if not level and len(xs) * len(ys) > MAX_TRIANGLES:
        raise too_many_triangles()
    points, cells = _cells(xs, ys)
    mesh = Mesh(points @ axes, cells[:, PATTERNS[pattern]].reshape(-1, 3))
    on_slab = shapely.intersects_xy(plan.concrete, *mesh.centroids.T)
    refusal = InputError(
        f"a {pattern} mesh cannot follow this model: it needs every edge, wall, rib, zone and "
        "load to run along the sides of one rectangle. Use the unstructured mesh"
    )
    if not on_slab.any():
        raise refusal
    try:
        return tag(plan, compacted(mesh.points, mesh.triangles[on_slab]))
    except VerificationError:
        raise refusal from None
