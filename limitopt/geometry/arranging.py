"""Take a plan's patterned loads off some of its bays."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.sparse import csr_array, diags_array

from limitopt.base.arrays import Bools, Floats, norm
from limitopt.geometry.bays import Arrangement
from limitopt.geometry.plan import Plan
from limitopt.geometry.resultants import affine


def _places(plan: Plan) -> tuple[Floats, Floats, Floats]:
    """A point inside each region, on each segment, and at each point."""
    inside = shapely.get_coordinates(shapely.point_on_surface(plan.regions))
    return inside, plan.points[plan.segments].mean(axis=1), plan.points


def arranged(plan: Plan, arrangement: Arrangement | None) -> Plan:
    """The plan must have its loads on all bays. Load on a rigid column's footprint stays."""
    if arrangement is None or plan.bays is None:
        return plan
    assert plan.arrangement is None, "loads that were taken off cannot be put back"
    bays, loads, ends = plan.bays, plan.unit_loads, plan.points[plan.segments]
    patterned = diags_array([float(load.pattern) for load in plan.model.loads])

    def absent(rows: csr_array, places: Floats) -> csr_array:
        is_bare = np.repeat(~arrangement.loaded[bays.at(places)], rows.shape[0] // len(places))
        return csr_array(diags_array(1.0 * is_bare) @ rows @ patterned)

    regions, segments, points = map(absent, loads[:3], _places(plan))
    centroids = shapely.get_coordinates(shapely.centroid(plan.regions))
    forces = (shapely.area(plan.regions)[:, None] * affine(centroids)).ravel() @ regions
    forces += (
        norm(ends[:, 1] - ends[:, 0])[:, None] * affine(ends.mean(axis=1))
    ).ravel() @ segments
    left = loads._replace(
        regions=loads.regions - regions,
        segments=loads.segments - segments,
        points=loads.points - points,
        totals=loads.totals - forces - points.sum(axis=0),
    )
    return replace(plan, unit_loads=left, arrangement=arrangement)


def usual_arrangements(plan: Plan) -> list[Arrangement | None]:
    """All bays first, and then each other that loads the slab differently; or just None."""
    if plan.bays is None:
        return [None]
    found: dict[bytes, Arrangement] = {}
    used = patterned_bays(plan)
    for each in plan.bays.usual_arrangements():
        if (each.loaded & used).any():
            found.setdefault(
                (each.loaded & used).tobytes(), each._replace(loaded=each.loaded & used)
            )
    return [*found.values()] or [None]


def patterned_bays(plan: Plan) -> Bools:
    """(bays,) those on which some patterned load stands."""
    assert plan.bays is not None
    loads, patterned = plan.unit_loads, np.array([1.0 * load.pattern for load in plan.model.loads])
    found = np.zeros(len(plan.bays), dtype=bool)
    for rows, places in zip(loads[:3], _places(plan), strict=True):
        is_loaded = (abs(rows) @ patterned).reshape(len(places), -1).any(axis=1)
        found[plan.bays.at(places[is_loaded])] = True
    return found
