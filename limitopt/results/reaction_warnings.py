"""Warn of reactions far larger than the load: the sign of supports that act as a lever."""

from collections.abc import Iterable, Iterator

import numpy as np

from limitopt.adaptive.proof import Case
from limitopt.base.text import figure
from limitopt.geometry.plan import FIXED, SCALED
from limitopt.geometry.review.findings import Finding, grouped
from limitopt.verification.reactions import support_forces

# A cantilever eight times as long as its back span puts five times its load on a support.
_FAR_LARGER = 5


def _levers(case: Case) -> Iterator[Finding]:
    bound = case.shown.lower
    if bound is None or case.shown.high == 0:
        return
    plan, forces = bound.field.slab.plan, support_forces(bound)
    # Loads that oppose each other still need their reactions.
    values = np.abs(plan.load_values[:, FIXED] + bound.factor * plan.load_values[:, SCALED])
    # A moment has no resultant, but needs reactions too.
    sizes = float(np.abs(plan.load_totals) @ values), bound.field.slab.load_at(bound.factor)
    load = max(sizes) * plan.scale.force
    if np.abs(forces).max() <= _FAR_LARGER * load:
        return
    up, down, unit = forces.argmax(), forces.argmin(), plan.model.units.force
    items = f"{plan.supports[up].label} and {plan.supports[down].label}"
    whose = "" if case.name is None else f" in combination '{case.name}'"
    yield Finding(
        "lever",
        items,
        f"{items} have reactions of {figure(forces[up], 3)} and {figure(forces[down], 3)} {unit} "
        f"under a load of {figure(load, 3)} {unit}{whose}, so they clamp the slab between them: "
        "if they are one support, give it once; if one cannot hold the slab down, make it resting",
    )


def reaction_warnings(cases: Iterable[Case]) -> tuple[str, ...]:
    return grouped(finding for case in cases for finding in _levers(case))
