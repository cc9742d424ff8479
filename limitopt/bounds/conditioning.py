"""Keep numbers of very different sizes out of the programmes.

A solver resolves about eight digits. So it is given the slab in units of the moments that the
loads cause, with far greater capacities capped and far smaller ones taken as zero. A resting
support under a huge load is taken as firm, and so is one of huge strength. The fields are then
checked on the slab as it is.
"""

from dataclasses import replace

import numpy as np

from limitopt.geometry.plan import SCALED, UNSCALED, Plan
from limitopt.geometry.support_kinds import RESTING, ColumnSupport, WallSupport, hold_of
from limitopt.mesh.stability import can_move_loads
from limitopt.mesh.tagging import MeshedSlab

# Capacities in a greater ratio than this say little about the size of the moments.
WIDE_RANGE = 100.0
# The solver sees no capacity above this many times the expected load, spread over the narrowest
# part of the slab; nor, to keep its precision, over a narrower part than this.
_CEILING, _NARROWEST = 10.0, 3e-3
# Where moments are free they rise to the ceiling, so the static programme has a lower one.
_STATIC_CEILING, _STATIC_NARROWEST = 3.0, 3e-2
# The whole load on a panel is about this many times its moments per width.
_LOAD_PER_MOMENT = 20.0
# This share of the moments is taken off every capacity, to leave room for the solver's errors.
_NOISE = 1e-7
# A resting support under this many times the load on the span is a preloaded contact: it is firm.
_PRELOAD = 1e4
_FIRM = (-np.inf, np.inf)


def least_resistance(slab: MeshedSlab) -> float:
    """Return the least capacity, or the unscaled load if less: a slab that tips only lifts that."""
    return min(slab.plan.least_capacity, slab.span_load(UNSCALED) or np.inf)


def has_wide_range(slab: MeshedSlab) -> bool:
    """Return whether the greatest capacity is over `WIDE_RANGE` times the least resistance."""
    return bool(slab.plan.capacities.max() > WIDE_RANGE * least_resistance(slab))


def static_cap(plan: Plan, load: float) -> float:
    """Return the cap on the capacities in the static programme, for this total load."""
    return _STATIC_CEILING * load / max(plan.narrowest, _STATIC_NARROWEST)


def rigid_zone_cap(slab: MeshedSlab) -> float:
    """Return more moment than a rigid zone should need under the most the slab could carry."""
    limits = np.abs([support.limits for support in slab.plan.supports])
    strength = max(slab.plan.capacities.max(), limits[np.isfinite(limits)].max(initial=0.0))
    return static_cap(slab.plan, _LOAD_PER_MOMENT * strength + slab.span_load(UNSCALED))


def kinematic_cap(slab: MeshedSlab) -> float:
    """Return the cap on the capacities in the kinematic programme; ∞ with no expected load."""
    load = slab.plan.expected_load
    return np.inf if load is None else _CEILING * load / max(slab.plan.narrowest, _NARROWEST)


def has_capped_capacities(slab: MeshedSlab) -> bool:
    """Return whether any capacity exceeds the cap of the kinematic programme."""
    return bool(slab.plan.capacities.max() > kinematic_cap(slab))


def _usual_load(slab: MeshedSlab) -> float:
    return max(
        slab.span_load(UNSCALED), float(slab.plan.expected_load or slab.plan.capacities.max())
    )


def _without_huge_limits(slab: MeshedSlab, *, static: bool) -> MeshedSlab:
    """Replace the limits of supports whose narrowest part is still far stronger than the load.

    A field may use less of that strength, and a mechanism may not move the support at all.
    """
    plan, limits = slab.plan, slab.plan.support_limits[:-1]
    powers = np.array([each.dimension for each in plan.supports])
    most = _PRELOAD * _usual_load(slab) / max(plan.narrowest, _NARROWEST) ** powers[:, None]
    is_huge = np.isfinite(limits) & (np.abs(limits) > most)
    if not is_huge.any():
        return slab
    firmer = replace(slab, plan=plan.with_limits(np.where(is_huge, _FIRM, limits)))
    # If the loads stand on such supports alone, those are what gives way.
    if not can_move_loads(firmer):
        return slab
    lowered = np.where(is_huge, np.copysign(most, limits), limits)
    return replace(slab, plan=plan.with_limits(lowered)) if static else firmer


def _with_preloaded_contacts(slab: MeshedSlab) -> MeshedSlab:
    """Return the slab with its resting supports made firm wherever a huge load presses on them."""
    plan, mesh = slab.plan, slab.mesh
    pressures, lines, forces = (load.min(axis=1) for load in slab.loads[:3])
    heavy = _PRELOAD * np.array([_usual_load(slab), slab.span_load(SCALED)])
    edges = (slab.edge_hold == RESTING) & (lines > heavy).any(axis=1)
    points = ((slab.vertex_hold == RESTING) & (forces > heavy).any(axis=1))[slab.vertex]
    under = hold_of(plan.support_limits)[slab.footprint] == RESTING
    weighted = (pressures * mesh.areas[:, None] > heavy).any(axis=1)
    footprints = np.setdiff1d(slab.footprint[under], slab.footprint[~weighted])
    if not (edges.any() or points.any() or len(footprints)):
        return slab
    supports = [
        replace(s, limits=_FIRM) if i in footprints else s for i, s in enumerate(plan.supports)
    ]
    supports.append(WallSupport("preloaded contact", _FIRM, slab.segment[edges]))
    none = np.zeros(0, dtype=int)
    supports += [
        ColumnSupport("preloaded contact", _FIRM, none, at)
        for at in np.flatnonzero(points).tolist()
    ]
    return replace(slab, plan=replace(plan, supports=tuple(supports)))


def conditioned(slab: MeshedSlab, *, static: bool = False) -> tuple[MeshedSlab, float]:
    """Return the slab for the solver, and its unit of force. The factor needs no scaling."""
    slab = _without_huge_limits(_with_preloaded_contacts(slab), static=static)
    plan, load = slab.plan, slab.plan.expected_load
    if load is None:
        return slab, 1.0
    ceiling = static_cap(plan, load) if static else kinematic_cap(slab)
    usual = load / _LOAD_PER_MOMENT
    # On many bays the load is far greater than the moments, which then reach some capacity.
    reached = plan.capacities[plan.capacities < ceiling].max(initial=plan.least_capacity)
    unit = min(usual, float(reached))
    unit = max(unit, usual / WIDE_RANGE)
    plan = plan.with_capacities(lambda capacity: max(min(capacity, ceiling) / unit - _NOISE, 0.0))
    plan = plan.with_limits(plan.support_limits[:-1] / unit)
    return replace(slab, plan=plan.with_loads(plan.load_values / unit)), unit
