"""Warn of reactions that the supports were probably not meant to give."""

from collections.abc import Iterable, Iterator

import numpy as np

from limitopt.adaptive.proof import Case
from limitopt.base.text import figure
from limitopt.geometry.plan import SCALED, UNSCALED
from limitopt.geometry.review.findings import Finding, grouped
from limitopt.geometry.support_kinds import GREATEST, YIELDING
from limitopt.verification.moments import LowerBound
from limitopt.verification.reactions import support_forces
from limitopt.verification.supports import pushes_and_pulls

# A cantilever eight times as long as its back span puts five times its load on a support.
_FAR_LARGER = 5
# A bound is not said to rely on a force that is under this share of the load.
SLIGHT = 1e-2


def _levers(case: Case) -> Iterator[Finding]:
    """Yield a finding if two supports act as a couple, with reactions far above the load."""
    bound = case.governing_proof.lower_bound
    if bound is None or case.governing_proof.upper == 0:
        return
    plan, forces = bound.field.slab.plan, support_forces(bound)
    # Loads that oppose each other still need their reactions.
    values = np.abs(plan.load_values[:, UNSCALED] + bound.factor * plan.load_values[:, SCALED])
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


def relied_fields(case: Case) -> Iterator[tuple[LowerBound, float]]:
    """Yield each field that the case's lower bound rests on, and the share of it that is needed."""
    if case.lower > 0:
        yield from ((each, 1.0) for each in case.fields)
        for unscaled in dict.fromkeys(each.unscaled for each in (case, *case.others)):
            if unscaled and unscaled.lower_bound:
                yield unscaled.lower_bound, 1 / unscaled.lower


def _unlimited_forces(case: Case) -> Iterator[Finding]:
    """Yield a finding for each support that has one limit, and acts in the other direction."""
    one_limit = {
        index: each
        for index, each in enumerate(case.plan.supports)
        if each.hold == YIELDING and np.isinf(each.limits).any()
    }
    unit = case.plan.model.units.force
    whose = "" if case.name is None else f" in combination '{case.name}'"
    for bound, share in relied_fields(case) if one_limit else ():
        pushes, pulls = pushes_and_pulls(bound)
        load = bound.field.slab.load_at(bound.factor) * case.plan.scale.force
        for index, support in one_limit.items():
            if np.isinf(support.limits[GREATEST]):
                force, action, key, kind = pushes[index], "pushes up", "compression", "an anchor"
            else:
                force, action, key, kind = pulls[index], "pulls down", "tension", "a bearing"
            if force > SLIGHT * load:
                yield Finding(
                    key,
                    support.label,
                    f"{support.label} {action} with {figure(share * force, 3)} {unit} in the "
                    f"lower bound{whose}, since it has no limit in {key}: give it `{key} = 0` if "
                    f"it is {kind} that takes none, or else the {key} that it can take",
                )


def reaction_warnings(cases: Iterable[Case]) -> tuple[str, ...]:
    """Return warnings of supports that act as a lever, or in a direction that has no limit."""
    return grouped(
        finding for case in cases for finding in (*_levers(case), *_unlimited_forces(case))
    )
