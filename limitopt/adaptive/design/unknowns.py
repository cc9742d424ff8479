"""The capacities left to design, and the unknowns that they share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self, TypeVar, cast

import numpy as np

from limitopt.base.arrays import Bools, Floats, Ints
from limitopt.base.errors import InputError
from limitopt.base.schema import Item
from limitopt.base.text import rounded_up
from limitopt.model import Capacity, Designed, Model, Section
from limitopt.model.model import label
from limitopt.model.section import together

# Significant digits of a designed capacity.
DIGITS = 4
# No capacity is written that is above zero but below this share of the largest of its kind.
_FINEST = 1e-4

ItemT = TypeVar("ItemT", bound=Item)


class Slot(NamedTuple):
    """One key of the model that says "design"."""

    item: str
    key: str
    wanted: Designed
    bars: Section | None = None  # if it is their spacing that is designed

    @property
    def is_rib(self) -> bool:
        return self.key in ("sagging", "hogging")

    @property
    def is_top(self) -> bool:
        return self.key.endswith(("_top", "hogging"))

    def __str__(self) -> str:
        return f"{self.item} {self.key}"


Choice = Callable[[Slot], float | Designed | Section]


def _chosen_bars(section: Section, name: str, key: str, choose: Choice) -> Section:
    """Return the section with each set of designed bars replaced by what `choose` gives."""
    parts = [
        choose(Slot(name, key, Designed(design=each.mark or True), each))
        if each.is_designed
        else each
        for each in section.parts
    ]
    return together(cast(list[Section], parts))


def _chosen(item: ItemT, name: str, choose: Choice, prefix: str = "") -> ItemT:
    """Return the item with each of its designed keys replaced by what `choose` gives."""
    changes: dict[str, float | Designed | Section] = {}
    for key, value in item:
        if isinstance(value, Designed):
            changes[key] = choose(Slot(name, prefix + key, value))
        elif isinstance(value, Section) and value.is_designed:
            changes[key] = _chosen_bars(value, name, prefix + key, choose)
    return item.replace(**changes) if changes else item


def chosen_capacity(capacity: Capacity, name: str, choose: Choice) -> Capacity:
    bars = [_chosen(each, name, choose, f"bars {i} ") for i, each in enumerate(capacity.bars, 1)]
    return _chosen(capacity, name, choose).replace(bars=bars)


def chosen(model: Model, choose: Choice) -> Model:
    """The model with each "design" replaced: the slab's first, then the zones' and the ribs'."""
    filled_in = iter([chosen_capacity(each, name, choose) for name, each in model.capacities()])
    return model.replace(
        slab=model.slab.replace(capacity=next(filled_in)),
        zones=[z.replace(capacity=next(filled_in)) if z.capacity else z for z in model.zones],
        ribs=[_chosen(rib, label("rib", i, rib), choose) for i, rib in enumerate(model.ribs)],
    )


def numbered(model: Model) -> tuple[Model, list[Slot]]:
    """The slots, and the model with each named by its number, which survives copying an item."""
    slots: list[Slot] = []

    def number(slot: Slot) -> Designed | Section:
        slots.append(slot)
        name = str(len(slots) - 1)
        return slot.bars.replace(mark=name) if slot.bars else Designed(design=name)

    return chosen(model, number), slots


def number_of(strength: Designed) -> int:
    return int(strength.design)


def moment_in(slot: Slot, capacities: Floats) -> float:
    """Return the moment that the slots' capacities give to one key of a numbered model."""
    return slot.wanted.ratio * float(capacities[number_of(slot.wanted)])


def filled(model: Model, capacities: Floats) -> Model:
    """A numbered model with a capacity in each slot, none of which is a spacing."""
    return chosen(model, lambda slot: moment_in(slot, capacities))


@dataclass(frozen=True, eq=False)
class Unknowns:
    """Each slot's capacity is its ratio times one unknown, whose leading slot has the ratio 1."""

    slots: tuple[Slot, ...]
    index: Ints  # (slots,) its unknown
    ratios: Floats  # (slots,)
    least: Floats  # (unknowns,)
    most: Floats  # (unknowns,)

    @classmethod
    def grouped(cls, slots: Sequence[Slot], names: Sequence[object], ratios: Floats) -> Self:
        """Slots of one name share an unknown. Their limits may leave it no value."""
        numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
        index = np.array([numbers[name] for name in names])
        largest, least = np.zeros((2, len(numbers)))
        most = np.full(len(numbers), np.inf)
        np.maximum.at(largest, index, ratios)
        ratios = ratios / largest[index]
        lows, highs = _limits(slots)
        np.maximum.at(least, index, lows / ratios)
        np.minimum.at(most, index, highs / ratios)
        # Limits that meet but for the rounding of a ratio do meet.
        least = np.where(least <= most * (1 + 1e-12), np.minimum(least, most), least)
        return cls(tuple(slots), index, ratios, least, most)

    def __len__(self) -> int:
        return len(self.least)

    @property
    def leaders(self) -> list[Slot]:
        return [self.slots[np.argmax(self.ratios * (self.index == j))] for j in range(len(self))]

    @property
    def is_rib(self) -> Bools:
        return np.array([slot.is_rib for slot in self.leaders])

    @property
    def is_top(self) -> Bools:
        return np.array([slot.is_top for slot in self.leaders])

    def capacities(self, values: Floats) -> Floats:
        """(slots,)"""
        return np.asarray(self.ratios * values[self.index])

    def largest(self, in_slots: Floats) -> Floats:
        """Return, for each unknown, the largest of these values among its slots."""
        values = np.zeros(len(self))
        np.maximum.at(values, self.index, in_slots)
        return values

    def peaks(self, values: Floats) -> Floats:
        """For each unknown, the largest value of its kind: slab or rib."""
        is_rib = self.is_rib
        of_ribs, of_slab = (float(values[kind].max(initial=0)) for kind in (is_rib, ~is_rib))
        return np.where(is_rib, of_ribs, of_slab)

    def rounded(self, values: Floats) -> Floats:
        """(slots,) the capacities rounded upwards, but never past their limits."""
        values = np.maximum(values, _FINEST * self.peaks(values))
        rounded = np.array([float(rounded_up(value, DIGITS)) for value in values])
        capacities = self.capacities(np.clip(rounded, self.least, self.most))
        # Twelve digits drop the noise of the product, and keep a tie as it was given.
        lows, highs = _limits(self.slots)
        return np.array([float(f"{each:.12g}") for each in capacities]).clip(lows, highs)

    def uniform(self) -> "Unknowns | None":
        """One value for each face of the slab, and of the ribs. None if the limits forbid it."""
        kinds = [(slot.is_rib, slot.is_top) for slot in self.leaders]
        shared = Unknowns.grouped(self.slots, [kinds[j] for j in self.index], self.ratios)
        return shared if (shared.least <= shared.most).all() else None


def _limits(slots: Sequence[Slot]) -> tuple[Floats, Floats]:
    wanted = [slot.wanted for slot in slots]
    return (
        np.array([each.min for each in wanted]),
        np.array([np.inf if each.max is None else each.max for each in wanted]),
    )


def _names(slots: Sequence[Slot]) -> list[object]:
    return [
        slot.wanted.design.strip().casefold() if isinstance(slot.wanted.design, str) else number
        for number, slot in enumerate(slots)
    ]


def unknowns_of(slots: Sequence[Slot]) -> Unknowns:
    """Raises InputError if there is nothing to design, or if ties and limits disagree."""
    if not slots:
        raise InputError('has nothing to design: give a capacity as "design", as in m = "design"')
    ratios = np.array([slot.wanted.ratio for slot in slots])
    unknowns = Unknowns.grouped(slots, _names(slots), ratios)
    for clash in np.flatnonzero(unknowns.least > unknowns.most):
        tied = [slot for slot, j in zip(slots, unknowns.index, strict=True) if j == clash]
        raise InputError(
            f"no value of '{tied[0].wanted.design}' meets the min and max of "
            f"{' and '.join(map(str, tied))}: widen them, or change a ratio"
        )
    return unknowns


def tie_warnings(slots: Sequence[Slot]) -> list[str]:
    """A misspelt name would otherwise untie a capacity unnoticed."""
    names = _names(slots)
    return [
        f"{slot} is tied to nothing: give another capacity the same name, as in "
        f'design = "{slot.wanted.design if isinstance(name, str) else "steel"}"'
        for slot, name in zip(slots, names, strict=True)
        if names.count(name) == 1 and (isinstance(name, str) or slot.wanted.ratio != 1)
    ]
