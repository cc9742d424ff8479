"""Raise a design's steel until a default `solve`, on its own meshes, proves it adequate."""

from collections.abc import Callable

from limitopt.adaptive.design.fixing import lighter_bars
from limitopt.adaptive.design.problem import Problem
from limitopt.adaptive.design.search import Search, Trial
from limitopt.adaptive.settings import DEFAULT_GAP, Settings
from limitopt.analysis.design.refusal import solved
from limitopt.analysis.result import Result
from limitopt.base.errors import LimitoptError, VerificationError
from limitopt.base.text import figure

# Rounding changes the meshes that `solve` takes, so a little more is asked than it lacked.
_ALLOWANCE = 1.001
# Of a design for this factor, a bracket of the default gap cannot reach below 1.
_CERTAIN = _ALLOWANCE / (1 - DEFAULT_GAP)


def _lower(result: Result | None) -> float:
    return (result.lower or 0.0) if result else 0.0


def _proved_share(result: Result | None) -> float:
    """The least factor that a field carries: on the scaled loads, or the unscaled ones alone.

    The result's lower bound is zero, however little those lack.
    """
    cases = result._cases if result else ()
    proofs = [proof for case in cases for proof in (case.main, case.unscaled) if proof]
    return min((proof.low for proof in proofs), default=0.0)


def _for_factor(problem: Problem, least: Trial, factor: float, settings: Settings) -> Trial | None:
    """Design again for more than the given loads, with every spacing free to change."""
    stronger = Search(problem, settings).for_factor(least, factor)
    return stronger and [stronger, *lighter_bars(stronger, settings, factor)][-1]


def confirmed(
    problem: Problem, least: Trial, settings: Settings, report: Callable[[str], None]
) -> tuple[Trial, Result | None]:
    """The least steel to which `solve` gives a lower bound of 1; or else `least` and its result."""

    # Several designs may round to the same bars.
    results: dict[str, Result] = {}

    def solve(trial: Trial) -> Result | None:
        model = trial.problem.built(trial.capacities)
        if (keys := model.to_toml()) in results:
            return results[keys]
        if settings.halt():
            return None
        report(f"confirming steel of {figure(trial.built_steel)} with solve")
        try:
            result = results[keys] = solved(model, settings)
        except VerificationError:
            raise
        except LimitoptError:
            return None
        if result.upper < 1 - 1e-5:
            raise VerificationError(
                "a mechanism contradicts the design's moment field, so neither can be trusted: "
                "please report this model"
            )
        return result

    search, result = Search(least.problem, settings), solve(least)
    fallback = least, result
    if result is None:
        return fallback
    bound = result._case.main.lower
    if bound and _lower(result) > 1 + settings.gap and not search.near_least(least).all():
        # `solve` has found a better mesh than the design's own.
        if (lighter := search.on_mesh_of(least, bound.field)) is None:
            return fallback
        least, result = lighter, solve(lighter)
    if _lower(result) >= 1:
        return least, result
    # Where a limit has left the bracket wide, a little more steel would be wasted.
    if (share := _proved_share(result)) * _CERTAIN >= 1:
        for factor in sorted({min(_ALLOWANCE / share, _CERTAIN), _CERTAIN}):
            stronger = _for_factor(problem, least, factor, settings)
            if stronger and _lower(result := solve(stronger)) >= 1:
                is_heavier = stronger.built_steel > fallback[0].built_steel
                return fallback if is_heavier and _lower(fallback[1]) >= 1 else (stronger, result)
    return fallback
