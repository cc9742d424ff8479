"""Recheck the upper bound of a result that was saved in format 1 or 2.

Those formats state a work equation that leaves out small terms, and format 2 also caps the
capacities. That is usually, but not always, a true bound. It is accepted only if it can be proved.
"""

import math
from dataclasses import replace

import numpy as np

from limitopt.base.errors import VerificationError
from limitopt.base.text import figure
from limitopt.geometry.plan import UNSCALED
from limitopt.mesh.fields import Mechanism
from limitopt.verification.mechanism import (
    UpperBound,
    check_mechanism,
    deflection_under_load,
    factor_of,
    work_equation,
)

# Those formats took less work than this, per unit of deflection and of capacity, as none.
_NO_STRENGTH = 1e-6
# Format 2 capped the capacities at this many times the load, spread over the narrowest part.
_CAP = 300.0
# A proof may exceed the stated bound by this share, which is as closely as any stated one is held.
_AGREEMENT = 1e-8
# The search for a proof: its gap, how far its mesh may grow, and its seconds.
_GAP, _GROWTH, _LEAST_ELEMENTS, _SECONDS = 1e-4, 4, 500, 60.0


def _as_stated(mechanism: Mechanism, version: int) -> tuple[UpperBound, float]:
    """Return the work equation as that format summed it, and the greatest capacity it counted."""
    slab, most = mechanism.slab, np.inf
    while True:
        bound = work_equation(mechanism, most)
        none = _NO_STRENGTH * slab.plan.least_capacity
        none *= deflection_under_load(slab, bound.deflections)
        factor = factor_of(0.0, bound.work) if bound.dissipation < none else bound.factor
        needed = _CAP * max(slab.load_at(factor), slab.plan.least_capacity) / slab.plan.narrowest
        if version == 1 or not needed < min(most, slab.plan.capacities.max()) / 2:
            is_unresisted = version > 1 and bound.work[UNSCALED] < 0 and factor < none
            return replace(bound, factor=0.0 if is_unresisted else factor), most
        most = needed


def _can_be_proved(bound: UpperBound, most: float, factor: float) -> bool:
    """Return whether this mechanism, once straightened, or else a new one proves the factor."""
    # Most results need no solver, so it is imported only here.
    from limitopt.adaptive.bracket import bracket
    from limitopt.adaptive.candidates import straightened_bound, with_expected_load
    from limitopt.adaptive.options import Options
    from limitopt.adaptive.run import Run

    if any(straightened_bound(bound, above).factor <= factor for above in (most, 0.0)):
        return True
    slab = bound.mechanism.slab
    run = Run(Options(_GAP, _SECONDS, max(_GROWTH * len(slab.mesh), _LEAST_ELEMENTS)))
    found = bracket(
        with_expected_load(slab, run),
        run,
        lambda each: not each.lower <= factor < each.upper,
    )
    return found.upper <= factor


def check_saved_mechanism(mechanism: Mechanism, stated: float, version: int) -> UpperBound:
    """Return the mechanism's bound as its file sums it, or raise VerificationError if unproved."""
    bound = check_mechanism(mechanism)
    if version > 2 or math.isclose(stated, bound.factor, rel_tol=_AGREEMENT):
        return bound
    older, most = _as_stated(mechanism, version)
    if not math.isclose(stated, older.factor, rel_tol=_AGREEMENT):
        return bound  # the file misstates its mechanism, which its reader reports
    allowed = max(older.factor, 0.0) * (1 + _AGREEMENT)
    if bound.factor <= allowed or _can_be_proved(bound, most, allowed):
        return older
    raise VerificationError(
        f"its upper bound of {figure(max(stated, 0.0))} leaves out some of the slab's "
        "resistance, and could not be proved with all of it: solve the model again"
    )
