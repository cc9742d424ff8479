"""Check that a saved lower bound covers the arrangements of the patterned loads that it must.

Which those are follows from the model, and never from the saved file.
"""

from dataclasses import replace

from limitopt.adaptive.proof import Case, Proof
from limitopt.adaptive.worst_bays import WORTH_TRYING, worse_arrangement
from limitopt.base.errors import VerificationError
from limitopt.base.text import rounded_up
from limitopt.geometry.arranging import arranged, code_arrangements, has_unscaled_pattern
from limitopt.mesh.stability import can_move_loads
from limitopt.mesh.tagging import MeshedSlab
from limitopt.results.arrangements import left_out


def _with_idle_arrangements(case: Case, slab: MeshedSlab) -> Case:
    """Return the case with the arrangements that need no proof, which format 2 does not list."""
    plans = (
        [] if has_unscaled_pattern(case.plan) else [arranged(case.plan, a) for a in left_out(case)]
    )
    idle = [
        Case(case.name, plan, Proof(), case.unscaled, is_idle=True)
        for plan in plans
        if not can_move_loads(replace(slab, plan=plan))
    ]
    return replace(case, others=(*case.others, *idle))


def _check_required(case: Case, slab: MeshedSlab, version: int) -> None:
    missing = left_out(case)
    if version < 3:
        # Those formats cover the codes' arrangements, if a scaled load bends the slab in them.
        missing = [
            each
            for each in code_arrangements(case.plan)
            if each in missing and can_move_loads(replace(slab, plan=arranged(case.plan, each)))
        ]
    if missing:
        raise VerificationError(
            f"its lower bound leaves out an arrangement of the patterned load: {missing[0].name}"
        )


def _check_proposals(case: Case, version: int) -> None:
    """Raise VerificationError if a saved mechanism, under other bays, contradicts the bound."""
    # Format 2 tried fewer proposals, so only one that overturns its verdict counts against it.
    least = case.lower * (1 - 2 * WORTH_TRYING) if version > 2 else 0.0
    least = max(least, 1.0) if case.lower >= 1 else least
    for each in (case, *case.others):
        bounds = [(each.main.upper_bound, least, "the collapse factor")]
        if each.unscaled and has_unscaled_pattern(case.plan):
            bounds.append((each.unscaled.upper_bound, 1.0, "the factor on the unscaled loads"))
        for bound, allowed, factor in bounds:
            if bound and (worse := worse_arrangement(bound)) and worse[1].factor < allowed:
                raise VerificationError(
                    f"its own mechanisms show that {factor} is at most "
                    f"{rounded_up(max(worse[1].factor, 0.0))} with the patterned load on "
                    f"{worse[0].name}, which it leaves out: solve the model again"
                )


def with_coverage_checked(case: Case, slab: MeshedSlab, version: int) -> Case:
    """Return the case, or raise VerificationError if its lower bound claims too much."""
    if case.lower > case.lower_by_single_proof and case.plan.bays is not None:
        case = _with_idle_arrangements(case, slab)
        _check_required(case, slab, version)
        _check_proposals(case, version)
    return case
