"""Warnings of a model that can be solved, but is probably not what was meant."""

from limitopt.mesh.plan import Plan
from limitopt.mesh.review.capacities import lost_capacities
from limitopt.mesh.review.findings import from_layout, grouped
from limitopt.mesh.review.misses import near_misses, paired_supports
from limitopt.mesh.review.openings import loads_in_openings
from limitopt.mesh.review.sides import Sides
from limitopt.mesh.review.symmetry import symmetry_findings


def geometry_warnings(plan: Plan) -> tuple[str, ...]:
    """Those that hold whatever the capacities are, and so for a model still to be designed."""
    return _warnings(plan, with_capacities=False)


def plan_warnings(plan: Plan) -> tuple[str, ...]:
    """All that can be told without solving. They hold for every combination."""
    return _warnings(plan, with_capacities=True)


def _warnings(plan: Plan, *, with_capacities: bool) -> tuple[str, ...]:
    sides = Sides(plan)
    return grouped(
        [
            *map(from_layout, plan.warnings),
            *near_misses(sides),
            *paired_supports(sides),
            *symmetry_findings(sides),
            *(lost_capacities(sides) if with_capacities else ()),
            *loads_in_openings(sides),
        ]
    )
