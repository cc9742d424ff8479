"""The arrangements of the patterned loads that were tried."""

from dataclasses import dataclass

from limitopt.adaptive.proof import Case

Corner = tuple[float, float]


@dataclass(frozen=True)
class TriedArrangement:
    """Only the worst is bracketed closely. `bays` has opposite corners of each loaded bay."""

    name: str
    lower: float | None
    upper: float | None
    bays: tuple[tuple[Corner, Corner], ...]


def tried_arrangements(case: Case, *, has_lower: bool) -> tuple[TriedArrangement, ...]:
    """The worst first."""
    found = []
    for each in (case, *case.others):
        plan = each.plan
        if plan.bays is not None and plan.arrangement is not None:
            boxes = plan.scale.to_model(plan.bays.boxes[plan.arrangement.loaded]).round(9).tolist()
            found.append(
                TriedArrangement(
                    plan.arrangement.name,
                    min(each.lower, each.upper) if has_lower else None,
                    each.upper if each.upper < float("inf") else None,
                    tuple(((a[0], a[1]), (b[0], b[1])) for a, b in boxes),
                )
            )
    return tuple(found)
