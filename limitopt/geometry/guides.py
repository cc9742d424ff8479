"""Find the guides: lines that carry nothing, but along which the mesh needs edges."""

import numpy as np
import shapely

from limitopt.base.arrays import Floats, dot, norm, turn_right
from limitopt.geometry.plan import Plan
from limitopt.geometry.support_kinds import UNSUPPORTED
from limitopt.model.criteria import Johansen

_MOST_STRIPS = 40
_MOST_OVERHANGS = 4


def _through(points: Floats, directions: Floats) -> Floats:
    """Return lines (n, 2, 2) through these points that cross the whole of a slab of unit size."""
    reach = 2 * directions / norm(directions)[..., None]
    return np.stack([points - reach, points + reach], axis=1)


def _strip_borders(plan: Plan) -> list[Floats]:
    """Return lines along any one-way steel, through the corners of the plan."""
    # One-way steel acts as separate strips, whose moments jump at a line through each corner.
    lines = []
    for index in np.unique(plan.region_criterion):
        criterion = plan.criteria[index]
        along = criterion.bar_direction() if isinstance(criterion, Johansen) else None
        if along is not None:
            corners = plan.points
            _, first = np.unique(np.round(corners @ turn_right(along), 6), return_index=True)
            step = -(-len(first) // _MOST_STRIPS)
            lines.append(_through(corners[first[::step]], along))
    return lines


def _overhang_roots(plan: Plan) -> list[Floats]:
    """Return the sides of the supports' convex hull that have the widest overhangs beyond them.

    Only lines that mostly lack top steel count, since an overhang breaks off freely along those.
    """
    bare = plan.lacks_top[plan.region_criterion] & ~plan.is_rigid
    if not bare.any():
        return []
    columns = [each.point for each in plan.supports if each.point is not None]
    held = np.append(plan.segments[plan.segment_hold != UNSUPPORTED], columns).astype(int)
    footprints = shapely.get_coordinates(plan.regions[plan.region_support >= 0])
    hull = shapely.MultiPoint(np.vstack([plan.points[held], footprints])).convex_hull
    if not isinstance(hull, shapely.Polygon):
        return []
    ring = shapely.get_coordinates(shapely.orient_polygons(hull))
    starts, sides = ring[:-1], np.diff(ring, axis=0)
    outwards = turn_right(sides) / norm(sides)[:, None]
    outline = shapely.get_coordinates(shapely.convex_hull(plan.concrete))
    beyond = (outline @ outwards.T).max(axis=0) - dot(starts, outwards)
    widest = np.argsort(-beyond, kind="stable")[:_MOST_OVERHANGS]
    lines = _through(starts[widest], sides[widest])
    cuts = shapely.intersection(np.asarray(shapely.linestrings(lines))[:, None], plan.regions)
    lengths = shapely.length(cuts)
    mostly_bare = lengths @ bare > lengths @ ~bare
    return [lines[(beyond[widest] > 1e-5) & mostly_bare]]


def guides_for(plan: Plan) -> Floats:
    """Return the guides (G, 2, 2) that this plan needs, in unit coordinates."""
    return np.concatenate([np.zeros((0, 2, 2)), *_strip_borders(plan), *_overhang_roots(plan)])
