"""The sentences that say which arrangements of the patterned loads a result holds for."""

from limitopt.base.text import rounded_down
from limitopt.geometry.arranging import has_unscaled_pattern, numbered_bays
from limitopt.geometry.omitted_arrangements import (
    arrangements_in_reach,
    dividing_supports,
    is_mirrored,
    omits_arrangements,
)
from limitopt.geometry.plan import Plan
from limitopt.results.arrangements import Coverage
from limitopt.results.collapse import Collapse


def covers_every_arrangement(result: Collapse) -> bool:
    """Return whether the lower bound holds however the loads are arranged."""
    return not result.coverage or result.lower_every_arrangement == result.lower


def _unproved(result: Collapse, factor: float) -> list[Coverage]:
    """Return the combinations that are not proved to carry this factor in every arrangement."""
    return [each for each in result.coverage if each.lower_every_arrangement < factor]


def those_tried(count: int, of_what: str = " of the patterned load") -> str:
    """Return the words for this many arrangements that were tried."""
    if count == 1:
        return f"the one arrangement{of_what} that was tried"
    return f"the {count} arrangements{of_what} that were tried"


def in_every_arrangement(plan: Plan) -> str:
    """Return the words for all the arrangements, which say how many bays the slab was cut into."""
    count = len(numbered_bays(plan))
    if count == 1:
        return "with the patterned load on or off the whole of its one bay"
    return f"in every arrangement of the patterned load on its {count} whole bays"


def adequate_for(result: Collapse) -> str | None:
    """Return the verdict of an adequate slab with patterned loads, and None if it has none."""
    if not result.coverage:
        return None
    if not (unproved := _unproved(result, 1.0)):
        every = in_every_arrangement(result.plan)
        return f"Adequate in bending: the slab carries the loads as given, {every}."
    tried = those_tried(sum(each.tried for each in unproved))
    if omits_arrangements(plan := unproved[0].plan):
        cure = "model the whole slab, without edges of symmetry"
        if not is_mirrored(plan):
            cure = f"add a gridline at {next(iter(dividing_supports(plan)))}, which divides a bay"
        return (
            f"Adequate in bending only for {arrangements_in_reach(plan)}. "
            f"Others of the patterned load must be checked too: {cure}."
        )
    if missing := [name for each in unproved for name in each.left_out]:
        return (
            f"Adequate in bending only for {tried}. Others must be checked too, "
            f"such as {missing[0]}: solve the model again."
        )
    return f"Adequate in bending for {tried}, but not proved for every arrangement."


def arrangement_sentences(result: Collapse) -> list[str]:
    """Return which arrangement is the worst, and which the lower bound covers."""
    lines, lower, every = [], result.lower, result.lower_every_arrangement
    if result.arrangements and (not result.overloaded or has_unscaled_pattern(result.plan)):
        is_known = every == lower and every is not None and result.converged
        found = "" if is_known or result.upper == 0 else " that was found"
        lines.append(
            f"The worst arrangement of the patterned load{found} is: {result.arrangements[0].name}."
        )
    if not (lower and result.coverage):
        return lines
    if covers_every_arrangement(result):
        return [*lines, "The lower bound holds for every arrangement of whole bays."]
    count = sum(each.tried for each in _unproved(result, lower))
    covers = f"The lower bound covers {those_tried(count, '')}"
    if not every:
        return [*lines, f"{covers}, and no others."]
    return [*lines, f"{covers}. For every arrangement it is {rounded_down(every)}."]
