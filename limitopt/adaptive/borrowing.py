"""What the combinations that are solved already prove about the next one."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from limitopt.adaptive.proof import Case, Proof
from limitopt.base.errors import VerificationError
from limitopt.geometry.plan import FIXED, SCALED, Plan
from limitopt.mesh.fields import Mechanism
from limitopt.verification.mechanism import UpperBound, check_mechanism, load_work


def borrowed_unscaled(plan: Plan, earlier: Sequence[Case]) -> Proof | None:
    """Combinations often have the same unscaled loads, and then one field serves them all."""
    for case in earlier:
        is_same = case.plan.unit_loads is plan.unit_loads and np.array_equal(
            case.plan.load_values[:, FIXED], plan.load_values[:, FIXED]
        )
        if is_same and case.carries_unscaled:
            return case.unscaled
    return None


def borrowed_mechanism(plan: Plan, earlier: Sequence[Case]) -> UpperBound | None:
    """The best of their mechanisms under these loads. It is close if the same bay collapses."""
    best = Proof()
    for bound in filter(None, (case.main.upper for case in earlier)):
        mechanism = bound.mechanism
        slab = replace(mechanism.slab, plan=plan)
        if (work := load_work(slab, bound.deflections)[SCALED]) > 0:
            with suppress(VerificationError):
                scaled = Mechanism(slab, mechanism.degree, mechanism.deflection / work)
                best = best.improved(check_mechanism(scaled))
    return best.upper
