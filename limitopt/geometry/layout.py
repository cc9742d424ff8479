"""Lay a model out as a plan."""

import numpy as np

from limitopt.base.arrays import Floats
from limitopt.base.errors import InputError
from limitopt.geometry.domain import Domain
from limitopt.geometry.features import Feature, features_of
from limitopt.geometry.graph import Graph
from limitopt.geometry.loading import load_columns, unit_loads
from limitopt.geometry.overhangs import idle_regions
from limitopt.geometry.plan import Plan
from limitopt.geometry.ribs import rib_runs
from limitopt.geometry.scale import Scale
from limitopt.geometry.snapping import snap_of
from limitopt.geometry.strength import criterion_of, typical_capacity
from limitopt.geometry.supports import Supports
from limitopt.model import Model
from limitopt.model.capacity import moment_of

# Beyond this many slab sizes, rounding moves a point by about as much as snapping may.
_FURTHEST_ORIGIN = 1e9


def scale_of(model: Model, features: list[Feature]) -> Scale:
    outline = features[0].parts[0]
    low, high = outline.min(axis=0), outline.max(axis=0)
    size = float((high - low).max())
    x, y = map(float, (low + high) / 2)
    if size * _FURTHEST_ORIGIN < max(abs(x), abs(y)):
        raise InputError(
            "slab is too small for its distance from the origin: check its units, or move it"
        )
    return Scale((x, y), size, typical_capacity(model, size))


def lay_out(model: Model, scale: Scale | None = None, guides: Floats | None = None) -> Plan:
    """The plan of a model that has no mesh file. `guides` are more lines for the mesh to follow."""
    features = features_of(model)
    scale = scale or scale_of(model, features)
    guides = np.zeros((0, 2, 2)) if guides is None else guides
    graph = Graph(features, scale, guides, snap_of(model, scale))
    domain = Domain(model, features, scale, graph)
    plan = _plan_of(domain, guides)
    idle = idle_regions(plan)
    if not idle.any():
        return plan
    domain = Domain(model, features, scale, graph, np.flatnonzero(domain.is_concrete)[idle])
    domain.warnings.append(
        "an overhang has neither load nor top steel, so it carries nothing and is left out; "
        "under its own weight it would break off"
    )
    return _plan_of(domain, guides)


def _plan_of(domain: Domain, guides: Floats) -> Plan:
    model, features, scale, graph = domain.model, domain.features, domain.scale, domain.graph
    supports, kept = Supports(domain), domain.on_concrete
    region_criterion = np.zeros(len(graph.regions), dtype=int)
    for zone in domain.of("zone"):
        region_criterion[domain.regions_of(zone)] = zone.index + 1
    runs = rib_runs(domain, supports)
    (on_regions, on_segments, on_points), direct, totals = unit_loads(domain, supports)
    ribs = [[moment_of(m, model.units) for m in (r.sagging, r.hogging)] for r in model.ribs]
    column = domain.region_column[domain.is_concrete]
    return Plan(
        model=model,
        features=tuple(features),
        scale=scale,
        guides=guides,
        points=graph.points[domain.point_on_concrete],
        segments=domain.point_number[graph.segments[kept]],
        regions=graph.regions[domain.is_concrete],
        is_boundary=domain.is_boundary[kept],
        takes_moment=supports.takes_moment[kept],
        hogging_limit=supports.hogging_limit[kept],
        criteria=tuple(criterion_of(c, model.units, scale.force) for _, c in model.capacities()),
        region_criterion=region_criterion[domain.is_concrete],
        supports=tuple(supports.items),
        region_support=np.where(column < 0, -1, supports.first_column + column),
        rib_runs=tuple(runs),
        rib_capacities=np.array(ribs).reshape(-1, 2) / scale.moment,
        region_loads=on_regions,
        segment_loads=on_segments,
        point_loads=on_points,
        direct_loads=direct,
        load_totals=totals,
        load_values=load_columns(model, None),
        warnings=tuple(dict.fromkeys(domain.warnings)),
    )
