"""Solve one set of loads by any method: first its unscaled loads alone, and then all."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from limitopt.adaptive.borrowing import borrowed_unscaled
from limitopt.adaptive.bracket import Bracket, Enough, bracket
from limitopt.adaptive.candidates import quick_lower_bound, upper_bound, with_expected_load
from limitopt.adaptive.given_pattern import given_pattern, with_yield_lines
from limitopt.adaptive.proof import Case, Proof, unscaled_alone
from limitopt.adaptive.rounds import Method
from limitopt.adaptive.seeded_search import guided_yield_lines
from limitopt.adaptive.settings import (
    LEAST_GAP,
    Settings,
)
from limitopt.adaptive.symmetric import on_least_part
from limitopt.base.errors import LimitoptError
from limitopt.geometry.plan import FIXED
from limitopt.mesh.stability import can_move_loads
from limitopt.mesh.tagging import MeshedSlab
from limitopt.verification.mechanism import UpperBound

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
    closer = replace(
        settings.for_share(0.5), gap=max(settings.gap / 10, LEAST_GAP), until_decided=False
    )
    return on_least_part(partial(bracket, enough=decided), slab, closer)


def with_mechanism(proof: Proof, slab: MeshedSlab, settings: Settings) -> Proof:
    """Return the proof with some upper bound, even after the end of the run."""
    if proof.upper is None:
        proof = proof.improved(
            upper_bound(slab, 1, Settings(time_limit=_GRACE, solver_name=settings.solver_name))
        )
    if proof.upper is None:
        cause = settings.halt() or "the solver failed"
        raise LimitoptError(f"the run ended before any bound was found ({cause})")
    return proof


def with_unscaled_proof(
    name: str | None, slab: MeshedSlab, method: Method, settings: Settings, earlier: Sequence[Case]
) -> Case:
    """Return the case of these loads with no bounds yet, but with its unscaled loads settled."""
    unscaled = None
    if can_move_loads(slab, FIXED):
        unscaled = borrowed_unscaled(slab.plan, earlier) or unscaled_proof(slab, method, settings)
    return Case(name, slab.plan, Proof(), unscaled, is_idle=not can_move_loads(slab))


def yield_line_case(
    name: str | None,
    slab: MeshedSlab,
    method: Method,
    settings: Settings,
    earlier: Sequence[Case] = (),
) -> Case:
    """Return the upper bound of the model's own yield lines, or of those that a search finds."""
    case = with_unscaled_proof(name, slab, method, settings, earlier)
    if method == "pattern":
        slab = with_yield_lines(slab)
        return replace(case, plan=slab.plan, main=given_pattern(slab, settings))
    if case.overloaded or case.is_idle:
        return case
    slab = with_expected_load(slab, settings)
    proof = on_least_part(guided_yield_lines, slab, settings)
    return replace(case, main=with_mechanism(proof, slab, settings))


class CaseRun:
    """The bracket of one set of loads, on the least part of the slab, taken a stage at a time."""

    def __init__(self, case: Case, slab: MeshedSlab) -> None:
        self.case, self.slab = case, slab
        self._brackets: dict[int, Bracket] = {}  # by the number of mirrors

    def advance(self, settings: Settings, enough: Enough, known: UpperBound | None = None) -> None:
        """Narrow the bracket to the gap, or until `enough` holds. `known` is a bound to beat."""
        if self.case.overloaded or self.case.is_idle:
            return
        if self.case.main.upper and (stop := settings.halt()):
            self.case = replace(self.case, main=replace(self.case.main.improved(known), stop=stop))
            return
        if (tell := settings.progress) and not self.case.carries_unscaled:
            settings = replace(settings, progress=lambda latest: tell(latest.unproved()))
        if not self._brackets:
            self.slab = with_expected_load(self.slab, settings)

        def bracketed(part: MeshedSlab, own: Settings) -> Proof:
            paused = self._brackets.setdefault(len(own.mirrors), Bracket(part))
            return paused.run(own, enough, None if own.mirrors else known)

        before, found = self.case.main, on_least_part(bracketed, self.slab, settings)
        found = found.improved(before.upper, before.lower).improved(known)
        self.case = replace(self.case, main=with_mechanism(found, self.slab, settings))
