"""Solve one set of loads by any method: first its unscaled loads alone, and then all."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from limitopt.adaptive.borrowing import borrowed_unscaled
from limitopt.adaptive.bracket import Bracket, Enough, bracket
from limitopt.adaptive.candidates import quick_lower_bound, upper_bound, with_expected_load
from limitopt.adaptive.given_pattern import given_pattern, with_yield_lines
from limitopt.adaptive.method import Method
from limitopt.adaptive.options import LEAST_GAP, Options
from limitopt.adaptive.proof import Case, Proof, unscaled_alone
from limitopt.adaptive.run import Run
from limitopt.adaptive.seeded_search import seeded_yield_lines
from limitopt.adaptive.symmetric import on_symmetry_sector
from limitopt.base.errors import LimitoptError
from limitopt.geometry.plan import UNSCALED
from limitopt.mesh.stability import can_move_loads
from limitopt.mesh.tagging import MeshedSlab
from limitopt.verification.mechanism import UpperBound

# A run stopped before it has any upper bound may take this many more seconds to find one.
_GRACE = 10.0


def _quick_proof(slab: MeshedSlab, run: Run) -> Proof:
    return Proof().improved(None, quick_lower_bound(slab, run))


def unscaled_proof(slab: MeshedSlab, method: Method, run: Run) -> Proof:
    """Return bounds that show whether the unscaled loads alone are carried, or what share is."""
    if method.takes_given_lines:
        return Proof()
    slab = with_expected_load(replace(slab, plan=unscaled_alone(slab.plan)), run)
    run = replace(run, stage=", ".join(filter(None, [run.stage, "unscaled loads"])))
    quick = on_symmetry_sector(_quick_proof, slab, run)
    if quick.lower >= 1:
        return quick if method.has_lower_bound else Proof()
    if not method.has_lower_bound:
        return on_symmetry_sector(seeded_yield_lines, slab, run)

    def decided(proof: Proof) -> bool:
        return proof.lower >= 1 or (proof.upper < 1 and proof.gap <= run.options.gap)

    # A factor near 1 needs a tighter gap, but gets only half the time that is left.
    closer = run.for_share(0.5).with_options(
        gap=max(run.options.gap / 10, LEAST_GAP), until_decided=False
    )
    return on_symmetry_sector(partial(bracket, enough=decided), slab, closer)


def with_mechanism(proof: Proof, slab: MeshedSlab, run: Run) -> Proof:
    """Return the proof with some upper bound, even after the end of the run."""
    if proof.upper_bound is None:
        proof = proof.improved(
            upper_bound(
                slab, 1, Run(Options(time_limit=_GRACE, solver_name=run.options.solver_name))
            )
        )
    if proof.upper_bound is None:
        cause = run.stop_reason() or "the solver failed"
        raise LimitoptError(f"the run ended before any bound was found ({cause})")
    return proof


def with_unscaled_proof(
    name: str | None, slab: MeshedSlab, method: Method, run: Run, earlier: Sequence[Case]
) -> Case:
    """Return the case of these loads with no bounds yet, but with its unscaled loads settled."""
    unscaled = None
    if can_move_loads(slab, UNSCALED):
        unscaled = borrowed_unscaled(slab.plan, earlier) or unscaled_proof(slab, method, run)
    return Case(name, slab.plan, Proof(), unscaled, is_idle=not can_move_loads(slab))


def yield_line_case(
    name: str | None,
    slab: MeshedSlab,
    method: Method,
    run: Run,
    earlier: Sequence[Case] = (),
) -> Case:
    """Return the upper bound of the model's own yield lines, or of those that a search finds."""
    case = with_unscaled_proof(name, slab, method, run, earlier)
    if method.takes_given_lines:
        slab = with_yield_lines(slab)
        return replace(case, plan=slab.plan, main=given_pattern(slab, run))
    if case.overloaded or case.is_idle:
        return case
    slab = with_expected_load(slab, run)
    proof = on_symmetry_sector(seeded_yield_lines, slab, run)
    return replace(case, main=with_mechanism(proof, slab, run))


class StagedBracket:
    """Holds the bracket of one set of loads, which is narrowed in stages on a symmetry sector."""

    def __init__(self, case: Case, slab: MeshedSlab) -> None:
        self.case, self.slab = case, slab
        self._brackets: dict[int, Bracket] = {}  # by the number of mirrors

    def advance(self, run: Run, enough: Enough, known: UpperBound | None = None) -> None:
        """Narrow the bracket to the gap, or until `enough` holds. `known` is a bound to beat."""
        if self.case.overloaded or self.case.is_idle:
            return
        if self.case.main.upper_bound and (stop := run.stop_reason()):
            self.case = replace(self.case, main=replace(self.case.main.improved(known), stop=stop))
            return
        if (report := run.progress) and not self.case.carries_unscaled:
            run = replace(run, progress=lambda latest: report(latest.unproved()))
        if not self._brackets:
            self.slab = with_expected_load(self.slab, run)

        def bracketed(sector: MeshedSlab, own: Run) -> Proof:
            paused = self._brackets.setdefault(len(own.mirrors), Bracket(sector))
            return paused.narrow(own, enough, None if own.mirrors else known)

        before, found = self.case.main, on_symmetry_sector(bracketed, self.slab, run)
        found = found.improved(before.upper_bound, before.lower_bound).improved(known)
        self.case = replace(self.case, main=with_mechanism(found, self.slab, run))
