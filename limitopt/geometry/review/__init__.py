"""Warn of a model that can be solved, but is probably not what was meant."""

from limitopt.base.errors import InputError
from limitopt.geometry.layout import lay_out
from limitopt.geometry.plan import Plan
from limitopt.geometry.review.bays import bay_findings
from limitopt.geometry.review.capacities import lost_capacities
from limitopt.geometry.review.findings import Finding, from_layout, grouped
from limitopt.geometry.review.magnitudes import absurd_capacity, absurd_pressures
from limitopt.geometry.review.misses import near_misses, paired_supports
from limitopt.geometry.review.openings import loads_in_openings
from limitopt.geometry.review.rib_ends import nearly_straight_ribs, skew_ribs
from limitopt.geometry.review.sides import Sides
from limitopt.geometry.review.symmetry import symmetry_findings
from limitopt.geometry.snapping import snap_advice, snaps_for


def geometry_warnings(plan: Plan) -> tuple[str, ...]:
    """Return the warnings that hold whatever the capacities, as in a model yet to be designed."""
    return _warnings(plan, with_capacities=False)


def plan_warnings(plan: Plan) -> tuple[str, ...]:
    """Return all the warnings that need no solve. They hold for every combination."""
    return _warnings(plan, with_capacities=True)


def _misfits(sides: Sides) -> list[Finding]:
    return [*near_misses(sides), *nearly_straight_ribs(sides), *skew_ribs(sides)]


def _with_snap_advice(sides: Sides) -> list[Finding]:
    """Return the misfits, with advice on `snap` if a trial layout with it closes every gap."""
    findings, scale = _misfits(sides), sides.plan.scale
    widest = max((finding.gap for finding in findings), default=0.0)
    for value in snaps_for(widest, sides.model, scale) if widest else ():
        try:
            snapped = Sides(lay_out(sides.model.replace(snap=value), scale))
        except InputError:
            continue
        if not any(finding.gap for finding in _misfits(snapped)):
            return [f._replace(text=f.text + snap_advice(value)) if f.gap else f for f in findings]
    return findings


def _warnings(plan: Plan, *, with_capacities: bool) -> tuple[str, ...]:
    sides = Sides(plan)
    return grouped(
        [
            *map(from_layout, plan.warnings),
            *_with_snap_advice(sides),
            *paired_supports(sides),
            *symmetry_findings(sides),
            *(lost_capacities(sides) if with_capacities else ()),
            *loads_in_openings(sides),
            *bay_findings(plan),
            *absurd_pressures(plan),
            *(absurd_capacity(plan) if with_capacities else ()),
        ]
    )
