"""The models that one case of a sweep has to solve."""

from collections.abc import Sequence
from typing import NamedTuple

from limitopt.base.errors import IdleLoadsError
from limitopt.base.text import printable
from limitopt.mesh.start import starting_meshes
from limitopt.model import Combination, Load, Model
from limitopt.results.sweep_rows import one_line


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
    cases = sorted({load.case.casefold(): load.case for load in loads if load.case}.values())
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


def _noted(model: Model, note: str) -> Model:
    return model.replace(notes="\n".join(filter(None, [model.notes, note])))


def solvable_model(loading: Loading, governing: str, combinations: int) -> Model | None:
    """One model that `solve` takes, and that has the combination which governs the case.

    Its notes say how it differs from the user's, which has this many combinations.
    """
    model, unscaled = loading
    while model is not None:
        try:
            starting_meshes(model)
            break
        except IdleLoadsError as error:
            model, more = loading_of(model, model.loads, error.combination or "")
            unscaled = unscaled | more
    # A row gives a combination's name on one line.
    unscaled = {printable(one_line(name)): each for name, each in unscaled.items()}
    if governing in unscaled:
        whose = f" of combination '{governing}', factored" * bool(governing)
        note = f"No scaled load is on the span here, so the factor is on the unscaled loads{whose}."
        return _noted(unscaled[governing], note)
    if model is not None and len(model.combinations) < combinations:
        return _noted(model, "Combinations with no scaled load on the span here are left out.")
    return model
