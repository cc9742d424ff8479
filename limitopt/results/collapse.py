"""The bounds on a collapse factor, and what follows from their fields."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, Final, Literal, NamedTuple, Self

from limitopt.adaptive.method import Method
from limitopt.adaptive.proof import Case
from limitopt.adaptive.rounds import Round as Round
from limitopt.adaptive.rounds import Stop, relative_gap
from limitopt.base.errors import VerificationError
from limitopt.base.text import rounded_up
from limitopt.geometry.arranging import arranged, patterned_bays
from limitopt.geometry.assumptions import assumptions
from limitopt.geometry.plan import Plan
from limitopt.geometry.review import plan_warnings
from limitopt.model import Model
from limitopt.results.applied import Applied, CombinationStates
from limitopt.results.arrangements import Coverage, TriedArrangement, tried_arrangements
from limitopt.results.mechanism import CollapseMechanism
from limitopt.results.moments import Moments
from limitopt.results.pattern import Pattern, pattern_of
from limitopt.results.reaction_warnings import reaction_warnings
from limitopt.results.reliance import Reliance, reliance_of
from limitopt.verification.mechanism import UpperBound
from limitopt.verification.moments import TOLERANCE, LowerBound
from limitopt.verification.reactions import support_forces, total_load

# Each bound is good to the residuals that verification accepts.
_OVERLAP = 1e-5
# The format in which a new result is saved.
FORMAT: Final = 3
RESIDUAL_LIMIT: Final = TOLERANCE


@dataclass(frozen=True)
class Reaction:
    """Holds the force that one support exerts on the slab."""

    support: str
    force: float  # upwards


@dataclass(frozen=True)
class Statics:
    """Holds the load, reactions and residuals of the lower bound's field, in the model's units."""

    total_load: float
    reactions: tuple[Reaction, ...]
    equilibrium_residual: float
    yield_residual: float

    @property
    def total_reaction(self) -> float:
        """Return the sum of the supports' upward forces."""
        return sum(reaction.force for reaction in self.reactions)


class Residuals(NamedTuple):
    """Holds the residuals of one field. Neither exceeds RESIDUAL_LIMIT."""

    combination: str | None
    is_applied: bool  # the state under the applied loads, and not that at collapse
    elements: int
    equilibrium: float
    strength: float


@dataclass(frozen=True, eq=False)
class Collapse:
    """Holds verified bounds on the factor on the scaled loads at which the slab collapses.

    With combinations, the bounds are the least of theirs, and the details are those of the
    governing one: the one with the least lower bound.
    """

    model: Model = field(repr=False)
    method: str
    requested_gap: float
    seconds: float
    _cases: tuple[Case, ...] = field(repr=False)
    # By combination, once they are sought: the state under the applied loads, which is None if
    # there is none, and a mechanism of straight yield lines. Neither changes the bounds.
    _states: Mapping[str | None, LowerBound | None] = field(default_factory=dict, kw_only=True)
    _straight: Mapping[str | None, UpperBound] = field(default_factory=dict, kw_only=True)
    # By combination: the states under more arrangements, where elastic theory does not hold.
    _further_states: Mapping[str | None, tuple[LowerBound, ...]] = field(
        default_factory=dict, kw_only=True
    )
    model_file: str = field(default="", kw_only=True)
    # A result that was read in an older format proves only what that format asks, so it keeps it.
    _format: Literal[1, 2, 3] = field(default=FORMAT, kw_only=True)

    def __post_init__(self) -> None:
        for case in self._cases:
            added = case.governing_proof.improved(
                self._straight.get(case.name), self._states.get(case.name)
            )
            proofs = (case.main, case.unscaled, added, *(each.main for each in case.others))
            pairs = [(proof.lower, proof.upper) for proof in proofs if proof]
            for lower, upper in (*pairs, (case.lower_by_single_proof, case.upper)):
                if lower > upper * (1 + _OVERLAP) > 0:
                    raise VerificationError(
                        "the lower bound exceeds the upper one, so neither can be trusted: "
                        "please report this model"
                    )

    def __repr__(self) -> str:
        return f"Result(lower={self.lower!r}, upper={self.upper!r}, converged={self.converged})"

    @cached_property
    def _case(self) -> Case:
        """Return the governing combination."""

        def severity(case: Case) -> tuple[float, ...]:
            return (not case.overloaded, case.lower, case.upper, case.governing_proof.upper)

        return min(self._cases, key=severity)

    @property
    def upper(self) -> float:
        """Return the upper bound: the slab collapses at this factor or below."""
        return min(case.upper for case in self._cases)

    @property
    def lower(self) -> float | None:
        """Return a factor that the slab carries, or None if the method gives no lower bound."""
        if not self._method.has_lower_bound:
            return None
        return min(self.upper, *(case.lower for case in self._cases))

    @property
    def _method(self) -> Method:
        return Method(self.method)

    @property
    def has_given_lines(self) -> bool:
        """Return whether the bound is that of the model's own yield lines."""
        return self._method.takes_given_lines

    @property
    def plan(self) -> Plan:
        """Return the slab as it was laid out, under the governing loads."""
        return self._case.plan

    @cached_property
    def coverage(self) -> list[Coverage]:
        """Return which arrangements were covered, in each combination that has patterned loads."""
        return [Coverage.of(case) for case in self._cases if len(patterned_bays(case.plan))]

    @cached_property
    def reliance(self) -> Reliance | None:
        """Return the reactions that the lower bound relies on, or None if there is no bound."""
        return reliance_of(self._cases, self.lower) if self.lower else None

    @property
    def lower_every_arrangement(self) -> float | None:
        """Return a factor that the slab carries whichever bays have the patterned loads.

        It is None if no load is patterned, or if no such bound was found.
        """
        bounds = [case.lower_every_arrangement for case in self._cases]
        if self.lower is None or not self.coverage or None in bounds:
            return None
        return min([self.lower, *(each or 0.0 for each in bounds)])

    @property
    def adequate(self) -> bool | None:
        """Return whether the slab carries the given loads in bending, or None if undecided."""
        if self.upper < 1:
            return False
        return True if (self.lower or 0.0) >= 1 else None

    @property
    def gap(self) -> float | None:
        """Return the relative gap (upper − lower) / upper, or None without a lower bound."""
        return None if self.lower is None else relative_gap(self.lower, self.upper)

    @property
    def converged(self) -> bool:
        """Return whether the gap is as asked or, without a lower bound, the search finished."""
        if self.gap is None:
            return all(case.governing_proof.stop == "done" for case in self._cases)
        decided = self.overloaded or all(case.carries_unscaled for case in self._cases)
        return decided and self.gap <= self.requested_gap

    @property
    def stopped_by(self) -> Stop | None:
        """Return the limit that kept the run from converging, or None if none did."""
        cases = self._case, *self._cases, *(each for case in self._cases for each in case.others)
        proofs = [p for case in cases for p in (case.main, case.unscaled) if p]
        stops = [proof.stop for proof in proofs if proof.stop != "done"]
        return stops[0] if stops and not self.converged else None

    @property
    def overloaded(self) -> bool:
        """Return whether the unscaled loads alone exceed the strength, making both bounds zero."""
        return self._case.overloaded

    @property
    def unscaled_factor(self) -> tuple[float | None, float] | None:
        """Return bounds on the factor on the unscaled loads alone, or None if they are carried.

        A method without a lower bound gives (None, upper) if the slab is overloaded, or else None.
        """
        cases = (self._case, *self._case.others) if self._case.lower == 0 else ()
        case = next((each for each in cases if not each.carries_unscaled), None)
        if case is None or case.unscaled is None:
            return None
        if not self._method.has_lower_bound:
            return (None, case.unscaled.upper) if case.overloaded else None
        return min(case.unscaled.lower, case.unscaled.upper), case.unscaled.upper

    @property
    def combination(self) -> str | None:
        """Return the name of the governing combination, or None if the model has none."""
        return self._case.name

    @cached_property
    def combinations(self) -> dict[str, Self]:
        """Return each combination's own result, by name."""
        return {c.name: replace(self, _cases=(c,)) for c in self._cases if c.name is not None}

    @cached_property
    def arrangements(self) -> tuple[TriedArrangement, ...]:
        """Return the load arrangements tried in the governing combination, the worst first."""
        return tried_arrangements(self._case, has_lower=self._method.has_lower_bound)

    @property
    def _stated_cases(self) -> list[Case]:
        """Return the cases that need a state under the applied loads.

        These are each combination, and its arrangement with all bays loaded if that is another.
        """
        return [each for case in self._cases for each in (case, case.with_all_bays) if each]

    @property
    def elements(self) -> int:
        """Return the number of triangles in the larger of the two bounds' meshes."""
        upper, lower = (
            self._case.governing_proof.upper_bound,
            self._case.governing_proof.lower_bound,
        )
        slabs = [upper.mechanism.slab if upper else None, lower.field.slab if lower else None]
        return max(len(slab.mesh) for slab in slabs if slab)

    @property
    def history(self) -> tuple[Round, ...]:
        """Return the governing combination's bounds after each round of the search."""
        case = self._case
        if case.overloaded or case.carries_unscaled:
            return case.governing_proof.history
        return tuple(each.unproved() for each in case.governing_proof.history)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Return warnings about the model, the reactions and any shortcoming of the bounds."""
        found = plan_warnings(arranged(self.plan, None)) + reaction_warnings(self._cases)
        if self.lower and (missing := [name for each in self.coverage for name in each.left_out]):
            found += (
                "the lower bound is from a study or an older format, and leaves out arrangements "
                f"of the patterned load that may be worse, such as {missing[0]}: "
                "solve the model again",
            )
        least = min((each.upper for case in self._cases for each in case.main.history), default=0)
        if self._method is Method.RIGID and 0 < least < (1 - self.requested_gap) * self.upper:
            found += (
                f"these yield lines are not the worst: a curved mechanism met on the way gives "
                f"{rounded_up(least)}; solve without the rigid method to bracket the factor",
            )
        return found

    @cached_property
    def statics(self) -> Statics | None:
        """Return the reactions and residuals at the lower bound, or None without a field."""
        bound = self._case.governing_proof.lower_bound
        if bound is None or self._case.governing_proof.upper == 0:
            return None
        forces = zip(self.plan.supports, support_forces(bound).tolist(), strict=True)
        reactions = tuple(Reaction(support.label, force) for support, force in forces)
        return Statics(
            total_load(bound), reactions, bound.equilibrium_residual, bound.yield_residual
        )

    @cached_property
    def pattern(self) -> Pattern | None:
        """Return the yield lines and their work equation, or None if the method is the bracket."""
        bound = self._case.governing_proof.upper_bound
        return pattern_of(bound) if not self._method.has_lower_bound and bound else None

    @cached_property
    def yield_lines(self) -> Pattern | None:
        """Return the straight yield lines that were sought beside a bracket, or else `pattern`."""
        bound = self._straight.get(self.combination)
        return pattern_of(bound) if bound else self.pattern

    @cached_property
    def applied(self) -> Applied | None:
        """Return the state under the applied loads, or None unless it was sought."""
        if not self._states:
            return None
        return Applied(self.plan, list(map(self._states_of, self._cases)), self.combination)

    def _states_of(self, case: Case) -> CombinationStates:
        """Return the states under the applied loads that were solved for this combination."""
        names = [each.name for each in (case, case.with_all_bays) if each]
        return CombinationStates(
            name=case.name,
            lower=case.governing_proof.lower if case.overloaded else case.lower,
            is_overloaded=case.overloaded,
            named={name: self._states.get(name) for name in names},
            further=self._further_states.get(case.name, ()),
        )

    @property
    def _upper_bound(self) -> UpperBound:
        bound = self._case.governing_proof.upper_bound
        assert bound is not None, "neither `solve` nor `verify` returns without a mechanism"
        return bound

    @cached_property
    def mechanism(self) -> CollapseMechanism:
        """Return the mechanism that proves the governing combination's upper bound."""
        return CollapseMechanism.of(self._upper_bound)

    @cached_property
    def moments(self) -> Moments | None:
        """Return the moments that prove the governing lower bound, or None if there are none."""
        bound = self._case.governing_proof.lower_bound
        return Moments.of(bound.field) if bound and self.statics else None

    @cached_property
    def straight_mechanism(self) -> CollapseMechanism | None:
        """Return the mechanism of the `yield_lines` that were sought beside a bracket."""
        bound = self._straight.get(self.combination)
        return CollapseMechanism.of(bound) if bound else None

    @property
    def residuals(self) -> list[Residuals]:
        """Return how closely each combination's fields meet equilibrium and yield."""
        return [
            Residuals(
                case.name,
                is_applied,
                len(bound.field.slab.mesh),
                bound.equilibrium_residual,
                bound.yield_residual,
            )
            for case in self._cases
            for is_applied, bound in [
                (False, case.governing_proof.lower_bound if case.governing_proof.upper else None),
                (True, self._states.get(case.name)),
            ]
            if bound
        ]

    def _headline(self) -> dict[str, Any]:
        keys = ("lower", "upper", "gap", "converged", "stopped_by", "elements", "overloaded")
        return {key: getattr(self, key) for key in ("adequate", *keys, "lower_every_arrangement")}

    def to_dict(self) -> dict[str, Any]:
        """Return the data that `limitopt solve --json` prints."""
        unscaled = self.unscaled_factor
        if unscaled is not None and unscaled[1] == float("inf"):
            unscaled = None
        return self._headline() | {
            "seconds": self.seconds,
            "method": self.method,
            "title": self.model.title,
            "units": self.model.units.model_dump(),
            "unscaled_factor": unscaled and {"lower": unscaled[0], "upper": unscaled[1]},
            "combination": self.combination,
            "combinations": [{"name": n} | r._headline() for n, r in self.combinations.items()],
            "arrangements": [asdict(each) for each in self.arrangements],
            "statics": self.statics
            and asdict(self.statics) | {"total_reaction": self.statics.total_reaction},
            "pattern": self.pattern and self.pattern.to_dict(),
            "yield_lines": self.yield_lines and self.yield_lines.to_dict(),
            "applied": self.applied and self.applied.to_dict(),
            "history": [asdict(each) for each in self.history],
            "assumptions": assumptions(self.plan),
            "warnings": list(self.warnings),
        }
