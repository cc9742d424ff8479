"""Lay a model out as a plan."""

import numpy as np

from limitopt.base.arrays import Floats
from limitopt.base.errors import InputError
from limitopt.geometry.arranging import arranged
from limitopt.geometry.bays import Bays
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
    """Return the scale that centres the slab and makes its size and typical capacity one."""
    outline = features[0].parts[0]
    low, high = outline.min(axis=0), outline.max(axis=0)
    size = float((high - low).max())
    x, y = map(float, (low + high) / 2)
    if size * _FURTHEST_ORIGIN < max(abs(x), abs(y)):
        raise InputError(
            "slab is too small for its distance from the origin: check its units, or move it"
        )
    return Scale((x, y), size, typical_capacity(model, size))


def lay_out(
    model: Model,
    scale: Scale | None = None,
    guides: Floats | None = None,
    *,
    older_bays: bool = False,
) -> Plan:
    """Return the plan of a model that has no mesh file.

    `guides` are more lines for the mesh to follow. `older_bays` are those of formats 1 and 2.
    """
    features = features_of(model)
    scale = scale or scale_of(model, features)
    guides = np.zeros((0, 2, 2)) if guides is None else guides
    bays = Bays.of(model, scale, features, older=older_bays)
    lines = guides if bays is None else np.concatenate([guides, bays.lines])
    graph = Graph(features, scale, lines, snap_of(model, scale))
    domain = Domain(model, features, scale, graph)
    plan = _plan_of(domain, guides, bays)
    idle = idle_regions(plan)
    if not idle.any():
        return plan
    domain = Domain(model, features, scale, graph, np.flatnonzero(domain.is_concrete)[idle])
    domain.warnings.append(
        "an overhang has neither load nor top steel, so it carries nothing and is left out; "
        "under its own weight it would break off"
    )
    return _plan_of(domain, guides, bays)


def _check_rigid_zones(domain: Domain, supports: Supports) -> None:
    limited = np.isfinite(supports.hogging_limit)
    for zone in domain.of("zone"):
        own = np.flatnonzero(domain.in_rigid_zone & (domain.region_zone == zone.index))
        if len(own) and (domain.beside(own) & limited).any():
            raise InputError(
                f"{zone.label} is rigid, but lies along an edge with a 'hogging' limit: "
                "make that part of the edge plainly clamped or simple"
            )


def _plan_of(domain: Domain, guides: Floats, bays: Bays | None) -> Plan:
    model, features, scale, graph = domain.model, domain.features, domain.scale, domain.graph
    supports, kept = Supports(domain), domain.on_concrete
    has_own = np.array([not zone.rigid for zone in model.zones] + [False])
    region_criterion = (np.cumsum(has_own) * has_own)[domain.region_zone]
    _check_rigid_zones(domain, supports)
    runs = rib_runs(domain, supports)
    loads = unit_loads(domain, supports, bays)
    ribs = [[moment_of(m, model.units) for m in (r.sagging, r.hogging)] for r in model.ribs]
    plan = Plan(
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
        is_rigid=domain.in_rigid_zone[domain.is_concrete],
        supports=tuple(supports.items),
        region_support=supports.of_region[domain.is_concrete],
        rib_runs=tuple(runs),
        rib_capacities=np.array(ribs).reshape(-1, 2) / scale.moment,
        unit_loads=loads,
        load_values=load_columns(model, None),
        warnings=tuple(dict.fromkeys(domain.warnings)),
        bays=bays,
        loads_by_bay=None if bays is None else loads,
    )
    return arranged(plan, None)
