"""Tell the elastic peaks at sharp corners from overstress that would form a hinge."""

import numpy as np
import shapely

from limitopt.base.arrays import Bools, Floats, norm
from limitopt.base.graphs import connected_groups
from limitopt.geometry.plan import Plan
from limitopt.mesh.tagging import MeshedSlab
from limitopt.verification.polynomials import lattice

# Elastic peaks cover no more than this share of the slab's area.
_LARGEST_AREA = 0.005
# Nor does one reach further than this share of the way across the slab, or across its bay.
_LONGEST_REACH = 0.25


def _is_short(plan: Plan, points: Floats) -> bool:
    """Return whether these points reach only a little way across the slab, and across their bay."""
    start = points[norm(points - points[0]).argmax()]
    end = points[norm(points - start).argmax()]
    if not (reach := float(norm(end - start))):
        return True
    along = 2 * (end - start) / reach
    # The margin keeps a line along an edge of the slab from being cut by rounding errors.
    across = shapely.LineString([start - along, end + along]) & shapely.buffer(plan.concrete, 1e-6)
    pieces = shapely.get_parts(across)
    own = pieces[shapely.dwithin(pieces, shapely.LineString([start, end]), 1e-6)]
    width = float(shapely.length(own).sum())
    if plan.bays is not None:
        width = min(width, np.ptp(plan.bays.boxes[plan.bays.at(points)], axis=1).min(axis=1).max())
    return reach <= _LONGEST_REACH * width


def is_confined(slab: MeshedSlab, degree: int, is_overstressed: Bools) -> bool:
    """Return whether the overstressed points (T, n) of each triangle's lattice are only peaks.

    A weak joint has next to no area, and yet it releases the moment along all its length.
    """
    mesh = slab.mesh
    if mesh.areas @ is_overstressed.mean(axis=1) > _LARGEST_AREA * mesh.areas.sum():
        return False
    chosen = np.flatnonzero(is_overstressed.any(axis=1))
    corners = mesh.triangles[chosen]
    group = connected_groups(len(mesh.points), corners[:, :2].ravel(), corners[:, 1:].ravel())
    patch = group[corners[:, 0]]
    points = lattice(degree) @ mesh.points[corners]
    return all(
        _is_short(slab.plan, points[patch == each][is_overstressed[chosen[patch == each]]])
        for each in np.unique(patch)
    )
