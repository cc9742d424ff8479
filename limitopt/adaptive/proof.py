"""The verified fields behind a result, and the bounds that follow from them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from limitopt.adaptive.rounds import Round, Stop, relative_gap
from limitopt.base.errors import VerificationError
from limitopt.geometry.arranging import has_unscaled_pattern, patterned_bays
from limitopt.geometry.bays import ALL_BAYS
from limitopt.geometry.omitted_arrangements import omits_arrangements
from limitopt.geometry.plan import SCALED, UNSCALED, Plan
from limitopt.mesh.mirroring import Mirror, whole_field, whole_mechanism
from limitopt.verification.every_arrangement import EveryBound, bound_under
from limitopt.verification.mechanism import UpperBound, check_mechanism
from limitopt.verification.moments import TOLERANCE, LowerBound, check_field

# A sector's bound may stay the best for many rounds, and is verified on the whole only once.
_WHOLES: WeakKeyDictionary[UpperBound | LowerBound, Any] = WeakKeyDictionary()
# The proof for every arrangement is turned into at most this many ordinary fields.
_MOST_FIELDS = 4


def _noise(lower: LowerBound) -> float:
    """Return a factor that the residuals accepted for the unscaled loads might carry alone."""
    slab = lower.field.slab
    return 10 * TOLERANCE * slab.span_load(UNSCALED) / slab.span_load(SCALED)


@dataclass(frozen=True, eq=False)
class Proof:
    """Holds the best verified bounds found for one set of loads. They need not share a mesh."""

    upper_bound: UpperBound | None = None
    lower_bound: LowerBound | None = None
    history: tuple[Round, ...] = ()
    stop: Stop = "done"

    @property
    def lower(self) -> float:
        """Return the factor of the lower bound, or zero if there is none."""
        return 0.0 if self.lower_bound is None else self.lower_bound.factor

    @property
    def upper(self) -> float:
        """Return the factor of the upper bound, at least zero, or infinity if there is none."""
        return np.inf if self.upper_bound is None else max(self.upper_bound.factor, 0.0)

    @property
    def gap(self) -> float:
        """Return the width of the bracket as a share of the upper bound."""
        return relative_gap(self.lower, self.upper)

    def improved(self, upper: UpperBound | None, lower: LowerBound | None = None) -> "Proof":
        """Return the proof with each of these bounds that is better than its own.

        A lower bound is ignored if it is so small that the accepted residuals could explain it.
        """
        best = self
        if upper is not None and (
            self.upper_bound is None or upper.factor < self.upper_bound.factor
        ):
            best = replace(best, upper_bound=upper)
        if lower is not None and lower.factor > max(self.lower, _noise(lower)):
            best = replace(best, lower_bound=lower)
        return best

    def mirrored(self, mirrors: Sequence[Mirror]) -> "Proof":
        """Mirror both bounds from a symmetry sector to the whole slab, and verify them there."""
        upper, lower = self.upper_bound, self.lower_bound
        if not mirrors:
            return self
        if upper and upper not in _WHOLES:
            _WHOLES[upper] = check_mechanism(whole_mechanism(upper.mechanism, mirrors))
        if lower and lower not in _WHOLES:
            _WHOLES[lower] = check_field(whole_field(lower.field, mirrors))
        return replace(
            self, upper_bound=upper and _WHOLES[upper], lower_bound=lower and _WHOLES[lower]
        )


def unscaled_alone(plan: Plan) -> Plan:
    """Return the plan with only its unscaled loads, which now take the factor."""
    values = plan.load_values[:, UNSCALED]
    return plan.with_loads(np.column_stack([np.zeros_like(values), values]))


@dataclass(frozen=True, eq=False)
class Case:
    """Holds the bounds of one combination.

    With patterned loads these are for its worst arrangement, and `others` are the rest tried.

    A field at some factor says nothing of smaller ones when scaled loads relieve unscaled ones.
    So a lower bound also needs `unscaled`, the proof that those alone are carried.
    """

    name: str | None
    plan: Plan
    main: Proof
    unscaled: Proof | None = None
    is_idle: bool = False  # no scaled load bends the slab, so only the unscaled ones can fail it
    others: tuple["Case", ...] = ()
    is_searched: bool = True  # the search for worse arrangements came to its end
    # The fields for all arrangements at once: under all loads, and under the unscaled ones alone.
    every: EveryBound | None = None
    every_unscaled: EveryBound | None = None

    @property
    def overloaded(self) -> bool:
        """Return whether a mechanism shows that the unscaled loads alone collapse the slab."""
        return self.unscaled is not None and self.unscaled.upper < 1

    @property
    def carries_unscaled(self) -> bool:
        """Return whether the unscaled loads alone are proved to be carried, or need no proof."""
        return self.unscaled is None or self.unscaled.lower >= 1

    @property
    def governing_proof(self) -> Proof:
        """Return the proof whose mechanism and moments describe the collapse."""
        return self.unscaled if self.unscaled is not None and self.overloaded else self.main

    @property
    def upper(self) -> float:
        """Return the upper bound, which is zero if the slab is overloaded."""
        return 0.0 if self.overloaded else self.main.upper

    @property
    def own_lower(self) -> float:
        """Return the lower bound that the fields of this arrangement prove for it."""
        if not (self.carries_unscaled and self.upper > 0):
            return 0.0
        return np.inf if self.is_idle else self.main.lower

    @property
    def lower(self) -> float:
        """Return the lower bound of all the arrangements that were tried."""
        tried = min(each.own_lower for each in (self, *self.others)) if self.is_searched else 0.0
        return max(tried, self.lower_by_single_proof)

    @cached_property
    def lower_by_single_proof(self) -> float:
        """Return the lower bound of the single proof for every arrangement.

        Return zero if there is no such proof, if the upper bound is zero, or if the unscaled loads
        are not shown to be carried alone.
        """
        if self.every is None or self.upper == 0:
            return 0.0
        is_carried = self.carries_unscaled
        if has_unscaled_pattern(self.plan):
            is_carried = self.every_unscaled is not None and self.every_unscaled.factor >= 1
        return self.every.factor if is_carried else 0.0

    @cached_property
    def lower_every_arrangement(self) -> float | None:
        """Return a lower bound that holds whichever bays are loaded, if there is one."""
        if omits_arrangements(self.plan):
            return None
        tried = {each.plan.arrangement for each in (self, *self.others)}
        if len(tried) >= 2 ** len(patterned_bays(self.plan)):
            return self.lower
        return self.lower_by_single_proof or None

    @cached_property
    def fields(self) -> list[LowerBound]:
        """Return the fields that the lower bound rests on, in some arrangements at least."""
        found, without_field = [], []
        for each in (self, *self.others):
            if each.main.lower_bound and each.main.lower >= self.lower_by_single_proof:
                found.append(each.main.lower_bound)
            elif each.plan.arrangement and each.plan.arrangement.bays:
                without_field.append((len(each.plan.arrangement.bays), each.plan))
        # A load on few bays is the likeliest to lift the slab off a support.
        for _, plan in sorted(without_field, key=lambda pair: pair[0])[:_MOST_FIELDS]:
            with suppress(VerificationError):
                found += [bound_under(self.every, plan)] if self.every else []
        return found

    @property
    def with_all_bays(self) -> "Case | None":
        """Return the case with all bays loaded, under its own name, if it is among the `others`.

        That arrangement gives most supports their greatest load.
        """
        for each in self.others:
            if each.plan.arrangement and each.plan.arrangement.name == ALL_BAYS:
                return replace(each, name=", ".join(filter(None, [self.name, ALL_BAYS])))
        return None
