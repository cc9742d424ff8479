"""Reuse the bounds found under one set of loads for another."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from limitopt.adaptive.proof import Case, Proof
from limitopt.base.errors import VerificationError
from limitopt.geometry.arranging import has_unscaled_pattern
from limitopt.geometry.plan import SCALED, UNSCALED, Plan
from limitopt.mesh.fields import Mechanism
from limitopt.verification.mechanism import UpperBound, check_mechanism, load_work


def borrowed_unscaled(plan: Plan, earlier: Sequence[Case]) -> Proof | None:
    """Return any other combination's proof that the same unscaled loads are carried."""
    for case in () if has_unscaled_pattern(plan) else earlier:
        is_same = np.array_equal(case.plan.load_values[:, UNSCALED], plan.load_values[:, UNSCALED])
        if is_same and case.carries_unscaled:
            return case.unscaled
    return None


def under_loads(bound: UpperBound, plan: Plan) -> UpperBound | None:
    """Return the bound that the same mechanism proves under this plan's loads, if they drive it."""
    mechanism = bound.mechanism
    slab = replace(mechanism.slab, plan=plan)
    if (work := load_work(slab, bound.deflections)[SCALED]) > 0:
        with suppress(VerificationError):
            return check_mechanism(Mechanism(slab, mechanism.degree, mechanism.deflection / work))
    return None


def borrowed_mechanism(plan: Plan, earlier: Sequence[Case]) -> UpperBound | None:
    """Return the least bound that the earlier cases' mechanisms prove under this plan's loads.

    It is close to the collapse factor if the same bay fails.
    """
    best = Proof()
    for bound in filter(None, (case.main.upper_bound for case in earlier)):
        best = best.improved(under_loads(bound, plan))
    return best.upper_bound
