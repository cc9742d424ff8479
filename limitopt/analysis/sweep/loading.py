"""The models that one case of a sweep has to solve."""

from collections.abc import Sequence
from typing import NamedTuple

from limitopt.model import Combination, Load, Model


class Loading(NamedTuple):
    """A combination without scaled loads has no collapse factor, yet may bring the slab down.

    `scaled` has the other combinations, if there are any. `unscaled` has a model for each of
    these, by name, in which its unscaled loads take the factor.
    """

    scaled: Model | None
    unscaled: dict[str, Model]


def _factored(loads: Sequence[Load], combination: Combination | None) -> list[Load]:
    """The loads that act in this combination, at their factored values."""
    factors = [combination.factor(load.case) if combination else 1.0 for load in loads]
    return [
        load.times(factor)
        for load, factor in zip(loads, factors, strict=True)
        if load.peak * factor
    ]


def loading_of(model: Model, loads: Sequence[Load], idle: str | None = None) -> Loading:
    """The model under these loads. The scaled loads of combination `idle` do no work.

    A model without combinations has one, named "".
    """
    cases = sorted({load.case.casefold() for load in loads if load.case})
    kept: list[Combination | None] = []
    unscaled = {}
    for each in model.combinations or [None]:
        name, acting = each.name if each else "", _factored(loads, each)
        if name != idle and any(load.scaled for load in acting):
            kept.append(each and each.replace(factors={case: each.factor(case) for case in cases}))
        elif alone := [load.replace(scaled=True) for load in acting if not load.scaled]:
            unscaled[name] = model.replace(loads=alone, combinations=[])
    if not kept:
        return Loading(None, unscaled)
    return Loading(model.replace(loads=loads, combinations=list(filter(None, kept))), unscaled)
