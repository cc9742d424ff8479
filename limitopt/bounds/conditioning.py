"""Keep numbers of very different sizes out of the programmes.

A solver resolves about eight digits. So it is given the slab in units of the moments that the
loads cause, with far greater capacities cut down and far smaller ones taken as none. A resting
support under a huge load is taken as firm. The fields are then checked on the slab as it is.
"""

from dataclasses import replace

import numpy as np

from limitopt.geometry.plan import FIXED, HELD, RESTING, SCALED, Plan, Support
from limitopt.mesh.tagging import MeshedSlab

# Capacities in a greater ratio than this say little about the size of the moments.
WIDE_RANGE = 100.0
# The solver sees no capacity above this many times the expected load, spread over the narrowest
# part of the slab; nor, to keep its digits, over a narrower part than this.
_CEILING, _NARROWEST = 10.0, 3e-3
# Where moments are free they rise to the ceiling, so the static programme has a lower one.
_STATIC_CEILING, _STATIC_NARROWEST = 3.0, 3e-2
# The whole load on a panel is about this many times its moments per width.
_LOAD_PER_MOMENT = 20.0
# This share of the moments is taken off every capacity, to leave room for the solver's errors.
_NOISE = 1e-7
# This many times the load on the span holds a resting slab down.
_BALLAST = 1e4


def has_wide_range(slab: MeshedSlab) -> bool:
    return bool(slab.plan.capacities.max() > WIDE_RANGE * slab.plan.least_capacity)


def static_ceiling(plan: Plan, load: float) -> float:
    return _STATIC_CEILING * load / max(plan.narrowest, _STATIC_NARROWEST)


def ceiling_of(slab: MeshedSlab) -> float:
    load = slab.plan.expected_load
    return np.inf if load is None else _CEILING * load / max(slab.plan.narrowest, _NARROWEST)


def is_cut_down(slab: MeshedSlab) -> bool:
    return bool(slab.plan.capacities.max() > ceiling_of(slab))


def _held_by_ballast(slab: MeshedSlab) -> MeshedSlab:
    plan, mesh, loads = slab.plan, slab.mesh, slab.loads
    unscaled = max(slab.span_load(FIXED), plan.expected_load or plan.capacities.max())
    heavy = _BALLAST * np.array([unscaled, slab.span_load(SCALED)])
    edges = (slab.edge_hold == RESTING) & (loads.edges > heavy).any(axis=1)
    points = ((slab.vertex_hold == RESTING) & (loads.vertices > heavy).any(axis=1))[slab.vertex]
    under = slab.support_hold[slab.footprint] == RESTING
    weighted = (loads.triangles * mesh.areas[:, None] > heavy).any(axis=1)
    footprints = np.setdiff1d(slab.footprint[under], slab.footprint[~weighted])
    if not (edges.any() or points.any() or len(footprints)):
        return slab
    supports = [
        replace(s, hold=HELD) if i in footprints else s for i, s in enumerate(plan.supports)
    ]
    supports.append(Support("ballast", "wall", HELD, slab.segment[edges]))
    none = np.zeros(0, dtype=int)
    supports += [
        Support("ballast", "column", HELD, none, at) for at in np.flatnonzero(points).tolist()
    ]
    return replace(slab, plan=replace(plan, supports=tuple(supports)))


def conditioned(slab: MeshedSlab, *, static: bool = False) -> tuple[MeshedSlab, float]:
    """The slab for the solver, and its unit of force. The collapse factor needs no scaling."""
    slab = _held_by_ballast(slab)
    plan, load = slab.plan, slab.plan.expected_load
    if load is None:
        return slab, 1.0
    ceiling = static_ceiling(plan, load) if static else ceiling_of(slab)
    usual = load / _LOAD_PER_MOMENT
    # On many bays the load is far greater than the moments, which then reach some capacity.
    unit = min(usual, float(plan.capacities[plan.capacities < ceiling].max()))
    unit = max(unit, usual / WIDE_RANGE)
    plan = plan.with_capacities(lambda capacity: max(min(capacity, ceiling) / unit - _NOISE, 0.0))
    return replace(slab, plan=plan.with_loads(plan.load_values / unit)), unit
