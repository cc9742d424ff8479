"""Find the overhangs that can be left out, since they carry nothing.

Without top steel no moment hogs. Beyond a straight line that has all supports and loads on its
other side, equilibrium then allows no moment at all, so the line acts as a free edge.
Both bounds converge very slowly unless it is treated as one.
"""

import numpy as np
import shapely

from limitopt.base.arrays import Bools, Floats, norm, turn_right
from limitopt.geometry.plan import ON_LINE, Plan
from limitopt.geometry.support_kinds import UNSUPPORTED
from limitopt.model.shapes import SNAP

# Snapping may move a guide, and the points on it, by this much.
_ON_GUIDE = 3 * SNAP


def _active_points(plan: Plan) -> Floats:
    """Return point loads and columns, and the ends and middles of held, loaded or rib segments."""
    is_active = plan.takes_moment | (plan.segment_hold != UNSUPPORTED)
    is_active |= plan.loaded_segments
    for run in plan.rib_runs:
        is_active[run.segments] = True
    ends = plan.points[plan.segments[is_active]]
    points = [each.point for each in plan.supports if each.point is not None]
    points += np.flatnonzero(abs(plan.unit_loads.points).sum(axis=1)).tolist()
    return np.vstack([plan.points[points], ends.reshape(-1, 2), ends.mean(axis=1)])


def _beyond_guides(plan: Plan, active: Floats) -> Bools:
    """Return which regions lie beyond a guide that has none of these points beyond it."""
    found = np.zeros(len(plan.regions), dtype=bool)
    corners, region = shapely.get_coordinates(plan.regions, return_index=True)
    for start, end in plan.guides[norm(plan.guides[:, 1] - plan.guides[:, 0]) > 0]:
        normal = turn_right(end - start) / norm(end - start)
        for outwards in (normal, -normal):
            depths = (corners - start) @ outwards
            beyond, before = region[depths > _ON_GUIDE], region[depths < -_ON_GUIDE]
            is_clear = ((active - start) @ outwards <= _ON_GUIDE).all()
            if is_clear and not np.isin(beyond, before).any():
                found[beyond] = True
    return found


def idle_regions(plan: Plan) -> Bools:
    """Return which regions carry nothing, and can be left out."""
    none = np.zeros(len(plan.regions), dtype=bool)
    if not len(plan.guides):
        return none
    has_top = np.array([each.hogging.any() for each in plan.criteria])[plan.region_criterion]
    is_active = has_top | (plan.region_support >= 0) | plan.loaded_regions | plan.is_rigid
    spots = _active_points(plan)
    idle = _beyond_guides(
        plan, np.vstack([spots, shapely.get_coordinates(plan.regions[is_active])])
    )
    if idle.all() or not idle.any():
        return none
    # A load on the guide itself may have nothing but the overhang under it.
    rest = shapely.union_all(plan.regions[~idle])
    return idle if shapely.dwithin(rest, shapely.points(spots), ON_LINE).all() else none
