"""The arrangements of the patterned loads that were tried."""

from dataclasses import dataclass
from typing import NamedTuple

from limitopt.adaptive.proof import Case
from limitopt.geometry.arranging import required_arrangements
from limitopt.geometry.bays import Arrangement
from limitopt.geometry.plan import Plan

Corner = tuple[float, float]


@dataclass(frozen=True)
class TriedArrangement:
    """Holds the bounds for one arrangement of the patterned loads.

    Only the worst is bracketed closely. `bays` has opposite corners of each loaded bay.
    """

    name: str
    lower: float | None
    upper: float | None
    bays: tuple[tuple[Corner, Corner], ...]


def tried_arrangements(case: Case, *, has_lower: bool) -> tuple[TriedArrangement, ...]:
    """Return the worst arrangement, and then the others in which a scaled load bends the slab."""
    found = []
    for each in (case, *(other for other in case.others if not other.is_idle)):
        plan = each.plan
        if plan.bays is not None and plan.arrangement is not None:
            boxes = plan.scale.to_model(plan.bays.boxes[list(plan.arrangement.bays)])
            lower = min(max(each.own_lower, case.lower_by_single_proof), each.upper)
            found.append(
                TriedArrangement(
                    plan.arrangement.name,
                    lower if has_lower else None,
                    each.upper if each.upper < float("inf") else None,
                    tuple(((a[0], a[1]), (b[0], b[1])) for a, b in boxes.round(9).tolist()),
                )
            )
    return tuple(found)


def left_out(case: Case) -> list[Arrangement]:
    """Return the arrangements that a lower bound must cover, and that the case does not hold."""
    tried = {each.plan.arrangement for each in (case, *case.others)}
    return [each for each in required_arrangements(case.plan) if each not in tried]


class Coverage(NamedTuple):
    """Says for which arrangements of its patterned loads one combination is proved."""

    plan: Plan
    tried: int
    lower_every_arrangement: float  # zero if there is no such bound
    left_out: list[str]  # the names of those that a lower bound should cover, and this does not

    @classmethod
    def of(cls, case: Case) -> "Coverage":
        """Return the coverage of a combination that has patterned loads."""
        tried, missing = tried_arrangements(case, has_lower=True), left_out(case)
        every = case.lower_every_arrangement or 0.0
        return cls(case.plan, len(tried), every, [each.name for each in missing])
