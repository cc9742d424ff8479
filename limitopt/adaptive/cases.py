"""Solve one set of loads by any method: first its unscaled loads alone, and then all."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from limitopt.adaptive.borrowing import borrowed_mechanism, borrowed_unscaled
from limitopt.adaptive.bracket import bracket
from limitopt.adaptive.candidates import quick_lower_bound, upper_bound, with_expected_load
from limitopt.adaptive.given_pattern import given_pattern, with_yield_lines
from limitopt.adaptive.guided import guided_yield_lines
from limitopt.adaptive.proof import Case, Proof, unscaled_alone
from limitopt.adaptive.rounds import Method
from limitopt.adaptive.settings import (
    LEAST_GAP,
    Settings,
)
from limitopt.adaptive.symmetric import on_least_part
from limitopt.base.errors import LimitoptError
from limitopt.bounds.statics import check_lower_degree
from limitopt.geometry.plan import FIXED
from limitopt.mesh.stability import can_move_loads
from limitopt.mesh.tagging import MeshedSlab

# A run stopped before it has any upper bound may take this many more seconds to find one.
_GRACE = 10.0


def _quick_proof(slab: MeshedSlab, settings: Settings) -> Proof:
    return Proof().improved(None, quick_lower_bound(slab, settings))


def unscaled_proof(slab: MeshedSlab, method: Method, settings: Settings) -> Proof:
    """Whether the unscaled loads alone are carried; and if not, what share of them is."""
    if method == "pattern":
        return Proof()
    slab = with_expected_load(replace(slab, plan=unscaled_alone(slab.plan)), settings)
    settings = replace(settings, stage=", ".join(filter(None, [settings.stage, "unscaled loads"])))
    quick = on_least_part(_quick_proof, slab, settings)
    if quick.low >= 1:
        return Proof() if method == "rigid" else quick
    if method == "rigid":
        return on_least_part(guided_yield_lines, slab, settings)

    def decided(proof: Proof) -> bool:
        return proof.low >= 1 or (proof.high < 1 and proof.gap <= settings.gap)

    # A close call gets a tighter gap, but only half the time that is left.
    half = (settings.seconds + settings.time_limit) / 2
    closer = replace(
        settings, gap=max(settings.gap / 10, LEAST_GAP), time_limit=half, until_decided=False
    )
    return on_least_part(partial(bracket, enough=decided), slab, closer)


def _with_mechanism(proof: Proof, slab: MeshedSlab, settings: Settings) -> Proof:
    if proof.upper is None:
        proof = proof.improved(
            upper_bound(slab, 1, Settings(time_limit=_GRACE, solver_name=settings.solver_name))
        )
    if proof.upper is None:
        cause = settings.halt() or "the solver failed"
        raise LimitoptError(f"the run ended before any bound was found ({cause})")
    return proof


def solve_case(
    name: str | None,
    slab: MeshedSlab,
    method: Method,
    settings: Settings,
    earlier: Sequence[Case] = (),
) -> Case:
    if settings.lower_degree is not None:
        check_lower_degree(slab, settings.lower_degree)
    unscaled = None
    if can_move_loads(slab, FIXED):
        unscaled = borrowed_unscaled(slab.plan, earlier) or unscaled_proof(slab, method, settings)
    if method == "pattern":
        slab = with_yield_lines(slab)
        return Case(name, slab.plan, given_pattern(slab, settings), unscaled)
    case = Case(name, slab.plan, Proof(), unscaled)
    if case.overloaded:
        return case
    if (tell := settings.progress) and not case.carries_unscaled:
        settings = replace(settings, progress=lambda latest: tell(latest.unproved()))
    slab = with_expected_load(slab, settings)

    def bracketed(part: MeshedSlab, own: Settings) -> Proof:
        known = borrowed_mechanism(slab.plan, earlier) if part is slab else None
        return bracket(part, own, known=known)

    proof = on_least_part(guided_yield_lines if method == "rigid" else bracketed, slab, settings)
    return replace(case, main=_with_mechanism(proof, slab, settings))
