"""The models that one case of a sweep has to solve."""

from collections.abc import Sequence
from typing import NamedTuple

from limitopt.base.errors import IdleLoadsError
from limitopt.base.text import printable
from limitopt.mesh.start import starting_meshes
from limitopt.model import Combination, Load, Model
from limitopt.results.sweep_rows import one_line


class Loading(NamedTuple):
    """Holds the models to solve for one case.

    A combination without scaled loads has no collapse factor, yet may bring the slab down.
    `unscaled` has a model for each of these, by name, in which its unscaled loads take the factor.
    `scaled` has the other combinations, if there are any.
    """

    scaled: Model | None
    unscaled: dict[str, Model]

    @property
    def is_patterned(self) -> bool:
        """Return whether any of its models has a patterned load."""
        models = filter(None, [self.scaled, *self.unscaled.values()])
        return any(load.pattern for model in models for load in model.loads)


def _factored(loads: Sequence[Load], combination: Combination | None) -> list[Load]:
    """Return the loads that act in this combination, at their factored values."""
    factors = [combination.factor(load.case) if combination else 1.0 for load in loads]
    return [
        load.times(factor)
        for load, factor in zip(loads, factors, strict=True)
        if load.peak * factor
    ]


class Action(NamedTuple):
    """Selects one combination's loads, or only its unscaled ones, which then take the factor."""

    combination: str = ""
    unscaled_alone: bool = False

    def of(self, model: Model, loads: Sequence[Load]) -> list[Load]:
        """Return those of these loads that act, at their factored values."""
        combination = next((c for c in model.combinations if c.name == self.combination), None)
        acting = _factored(loads, combination)
        if self.unscaled_alone:
            return [load.replace(scaled=True) for load in acting if not load.scaled]
        return acting


def actions_of(model: Model, moving: Sequence[Load]) -> list[Action]:
    """Return the actions whose factor depends on where these loads stand."""
    names = [each.name for each in model.combinations] or [""]
    actions = [Action(name, alone) for name in names for alone in (False, True)]
    return [action for action in actions if action.of(model, moving)]


def loading_of(model: Model, loads: Sequence[Load], idle: str | None = None) -> Loading:
    """Return the models to solve under these loads.

    The scaled loads of combination `idle` do no work.
    A model without combinations has one, named "".
    """
    cases = sorted({load.case.casefold(): load.case for load in loads if load.case}.values())
    kept: list[Combination | None] = []
    unscaled = {}
    for each in model.combinations or [None]:
        name = each.name if each else ""
        if name != idle and any(load.scaled for load in _factored(loads, each)):
            kept.append(each and each.replace(factors={case: each.factor(case) for case in cases}))
        elif alone := Action(name, unscaled_alone=True).of(model, loads):
            unscaled[name] = model.replace(loads=alone, combinations=[])
    if not kept:
        return Loading(None, unscaled)
    return Loading(model.replace(loads=loads, combinations=list(filter(None, kept))), unscaled)


def _is_idle(model: Model) -> bool:
    try:
        starting_meshes(model)
    except IdleLoadsError:
        return True
    return False


def with_bays_reversed(model: Model, combination: str) -> Model | None:
    """Return one combination with its patterned loads everywhere, and taken off bay by bay.

    The arrangements are the same, but `solve` takes this form of loads that cancel out when all
    bays are loaded. It is None if no scaled load bends the slab with no bay loaded either.
    """
    if not (patterned := [load for load in model.loads if load.pattern]):
        return None
    loads = [load.replace(pattern=False) for load in model.loads]
    loads += [load.times(-1).replace(name="") for load in patterned]
    own = [each for each in model.combinations if each.name == combination]
    found = model.replace(loads=loads, combinations=own)
    note = "The patterned loads stand on all bays here, and are taken off bay by bay."
    return None if _is_idle(found) else _noted(found, note)


def _noted(model: Model, note: str) -> Model:
    return model.replace(notes="\n".join(filter(None, [model.notes, note])))


def _as_in_row(combination: str) -> str:
    return printable(one_line(combination))


def solvable_model(loading: Loading, governing: str, combinations: int) -> Model | None:
    """Return one model that `solve` takes, with the combination that governs the case.

    Its notes say how it differs from the user's, which has this many combinations.
    """
    model, unscaled = loading
    while model is not None:
        try:
            starting_meshes(model)
            break
        except IdleLoadsError as error:
            idle = error.combination or ""
            if _as_in_row(idle) == governing and (found := with_bays_reversed(model, idle)):
                return found
            model, more = loading_of(model, model.loads, idle)
            unscaled = unscaled | more
    unscaled = {_as_in_row(name): each for name, each in unscaled.items()}
    if governing in unscaled:
        whose = f" of combination '{governing}', factored" * bool(governing)
        note = f"No scaled load is on the span here, so the factor is on the unscaled loads{whose}."
        alone = unscaled[governing]
        return _noted((_is_idle(alone) and with_bays_reversed(alone, "")) or alone, note)
    if model is not None and len(model.combinations) < combinations:
        return _noted(model, "Combinations with no scaled load on the span here are left out.")
    return model
