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

# A bound on a part may stay the best for many rounds, and is verified on the whole only once.
_WHOLES: WeakKeyDictionary[UpperBound | LowerBound, Any] = WeakKeyDictionary()
# The proof for every arrangement is looked at in this many of them.
_MOST_FIELDS = 4


def _noise(lower: LowerBound) -> float:
    """A factor that the residuals accepted for the unscaled loads might carry by themselves."""
    slab = lower.field.slab
    return 10 * TOLERANCE * slab.span_load(UNSCALED) / slab.span_load(SCALED)


@dataclass(frozen=True, eq=False)
class Proof:
    """The best bounds found for one set of loads. They need not share a mesh."""

    upper_bound: UpperBound | None = None
    lower_bound: LowerBound | None = None
    history: tuple[Round, ...] = ()
    stop: Stop = "done"

    @property
    def lower(self) -> float:
        return 0.0 if self.lower_bound is None else self.lower_bound.factor

    @property
    def upper(self) -> float:
        return np.inf if self.upper_bound is None else max(self.upper_bound.factor, 0.0)

    @property
    def gap(self) -> float:
        return relative_gap(self.lower, self.upper)

    def improved(self, upper: UpperBound | None, lower: LowerBound | None = None) -> "Proof":
        best = self
        if upper is not None and (
            self.upper_bound is None or upper.factor < self.upper_bound.factor
        ):
            best = replace(best, upper_bound=upper)
        if lower is not None and lower.factor > max(self.lower, _noise(lower)):
            best = replace(best, lower_bound=lower)
        return best

    def mirrored(self, mirrors: Sequence[Mirror]) -> "Proof":
        """From a part of the slab to the whole, on which both fields are verified again."""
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
    """The plan with only its unscaled loads, which now take the factor."""
    values = plan.load_values[:, UNSCALED]
    return plan.with_loads(np.column_stack([np.zeros_like(values), values]))


@dataclass(frozen=True, eq=False)
class Case:
    """One combination; with patterned loads, its worst arrangement, beside the `others` tried.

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
        return self.unscaled is not None and self.unscaled.upper < 1

    @property
    def carries_unscaled(self) -> bool:
        return self.unscaled is None or self.unscaled.lower >= 1

    @property
    def governing(self) -> Proof:
        """The proof whose mechanism and moments describe the collapse."""
        return self.unscaled if self.unscaled is not None and self.overloaded else self.main

    @property
    def upper(self) -> float:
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
        return max(tried, self.lower_at_once)

    @cached_property
    def lower_at_once(self) -> float:
        """Return the lower bound that `every` proves for all arrangements, or else zero."""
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
        return self.lower_at_once or None

    @cached_property
    def fields(self) -> list[LowerBound]:
        """Return the fields that the lower bound rests on, in some arrangements at least."""
        found, lacking = [], []
        for each in (self, *self.others):
            if each.main.lower_bound and each.main.lower >= self.lower_at_once:
                found.append(each.main.lower_bound)
            elif each.plan.arrangement and each.plan.arrangement.bays:
                lacking.append((len(each.plan.arrangement.bays), each.plan))
        # A load on few bays is the likeliest to lift the slab off a support.
        for _, plan in sorted(lacking, key=lambda pair: pair[0])[:_MOST_FIELDS]:
            with suppress(VerificationError):
                found += [bound_under(self.every, plan)] if self.every else []
        return found

    @property
    def with_all_bays(self) -> "Case | None":
        """Under its own name, if it is not the worst: it gives most supports their most load."""
        for each in self.others:
            if each.plan.arrangement and each.plan.arrangement.name == ALL_BAYS:
                return replace(each, name=", ".join(filter(None, [self.name, ALL_BAYS])))
        return None
