"""Raise a design's steel until a default `solve`, on its own meshes, proves it adequate."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from limitopt.adaptive.design.coverage import Coverage, with_fields
from limitopt.adaptive.design.fixing import lighter_bars
from limitopt.adaptive.design.generation import varied
from limitopt.adaptive.design.loadings import Loading
from limitopt.adaptive.design.problem import Problem
from limitopt.adaptive.design.search import Search, Trial
from limitopt.adaptive.options import DEFAULT_GAP
from limitopt.adaptive.proof import Case
from limitopt.adaptive.run import Run
from limitopt.analysis.design.refusal import solved
from limitopt.analysis.result import Result
from limitopt.base.errors import LimitoptError, VerificationError
from limitopt.base.text import figure
from limitopt.geometry.arranging import patterned_bays

# Rounding changes the meshes that `solve` takes, so a little more is asked than it lacked.
_ALLOWANCE = 1.001
# Of a design for this factor, a bracket of the default gap cannot reach below 1.
_CERTAIN = _ALLOWANCE / (1 - DEFAULT_GAP)
# Each bound is good to the residuals that verification accepts.
_COLLAPSES_BELOW = 1 - 1e-5


def _lower(result: Result | None) -> float:
    return (result.lower or 0.0) if result else 0.0


def _tried(result: Result) -> dict[Loading, tuple[Case, Case]]:
    """Return the case of each loading that was solved, after that of its whole combination."""
    return {
        Loading(case.name, each.plan.arrangement if len(patterned_bays(case.plan)) else None): (
            case,
            each,
        )
        for case in result._cases
        for each in (case, *case.others)
    }


def _share_carried(combination: Case, own: Case) -> float:
    """Return the least factor that a field carries: on the scaled loads, or the unscaled alone."""
    pairs = [
        (None if own.is_idle else own.main, combination.every),
        (own.unscaled, combination.every_unscaled),
    ]
    factors = (max(proof.lower, every.factor if every else 0.0) for proof, every in pairs if proof)
    return min(factors, default=float("inf"))


def _proved_share(result: Result | None) -> float:
    """Return the least share that is carried in any arrangement.

    The result's lower bound is zero, however little the unscaled loads lack.
    """
    return min(_share_carried(*pair) for pair in _tried(result).values()) if result else 0.0


def _for_factor(problem: Problem, factor: float, run: Run, least: Trial) -> Trial | None:
    """Design again for more than the given loads, with every spacing free to change."""
    stronger = Search(problem, run).for_factor(least, factor)
    return stronger and [stronger, *lighter_bars(stronger, run, factor)][-1]


class Confirmation:
    """Checks the designs for one problem with a default `solve`."""

    def __init__(self, problem: Problem, run: Run, report: Callable[[str], None]) -> None:
        self._problem, self._run, self._report = problem, run, report
        # By the model's text, since several designs may round to the same bars.
        self._results: dict[str, Result | None] = {}

    def result(self, trial: Trial) -> Result | None:
        """Return the result for this design as built, or None if `solve` gives none."""
        model = trial.problem.built(trial.capacities)
        if (keys := model.to_toml()) not in self._results and not self._run.stop_reason():
            self._report(f"confirming steel of {figure(trial.built_steel)} with solve")
            try:
                self._results[keys] = solved(model, self._run)
            except VerificationError:
                raise
            except LimitoptError:
                self._results[keys] = None
        return self._results.get(keys)

    def coverage(self, trial: Trial) -> Coverage:
        """Solve the design, and find which of the arrangements that `solve` tried it may lack."""
        if (result := self.result(trial)) is None:
            return Coverage(trial, [])
        tried = _tried(result)
        collapsing = [each for each, (_, own) in tried.items() if own.upper < _COLLAPSES_BELOW]
        if set(collapsing) & set(trial.carried):
            raise VerificationError(
                "a mechanism contradicts the design's moment field, so neither can be trusted: "
                "please report this model"
            )
        if collapsing or _lower(result) >= 1:
            return Coverage(trial, collapsing)
        doubtful = [each for each, pair in tried.items() if _share_carried(*pair) < 1]
        return with_fields(trial, doubtful, self._run)

    def _varied(self, safe: Trial, vary: Callable[[Trial], Trial | None]) -> Trial | None:
        """Return what `vary` makes of a design, if it carries all that the design does."""

        def cover(trial: Trial) -> Coverage:
            found = with_fields(trial, safe.carried, self._run)
            return found if found.short else self.coverage(found.trial)

        found = varied(safe, vary, cover)
        return found if found and set(safe.carried) <= set(found.carried) else None

    def _adequate(self, trial: Trial | None) -> Trial | None:
        """Return the design if `solve`, after its own search, gives it a lower bound of 1."""
        is_adequate = trial is not None and _lower(self.result(trial)) >= 1
        return replace(trial, is_searched=True) if trial and is_adequate else None

    def _lighter(self, least: Trial) -> Trial | None:
        """Return a design with less steel, if `solve` has found a better mesh than its own."""
        search, result = Search(least.problem, self._run), self.result(least)
        bound = result._case.main.lower_bound if result else None
        if (
            not bound
            or _lower(result) <= 1 + self._run.options.gap
            or search.near_least(least).all()
        ):
            return None
        return self._varied(least, partial(search.on_mesh_of, field=bound.field))

    def _stronger(self, least: Trial) -> Trial | None:
        """Return a design that `solve` proves adequate, if about 1% more steel gives one."""
        # Where a limit has left the bracket wide, a little more steel would be wasted.
        if (share := _proved_share(self.result(least))) * _CERTAIN < 1:
            return None
        for factor in sorted({min(_ALLOWANCE / share, _CERTAIN), _CERTAIN}):
            for_factor = partial(_for_factor, self._problem, factor, self._run)
            if stronger := self._adequate(self._varied(least, for_factor)):
                return stronger
        return None

    def confirmed(self, least: Trial) -> Trial:
        """Return the least steel to which `solve` gives a lower bound of 1, or else `least`."""
        lighter = self._lighter(least) or least
        found = [self._adequate(least), self._adequate(lighter) or self._stronger(lighter)]
        return min(filter(None, reversed(found)), key=lambda each: each.built_steel, default=least)
