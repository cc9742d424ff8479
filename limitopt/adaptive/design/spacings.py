"""Bars whose spacing is to be designed: the moments that they can give, and the way back.

The programme designs moments. Each such slot is the moment that its bars add to the given bars and
to those of earlier slots, in the section where they add least. Its other sections, such as the
outer layer of `m`, get a ratio of that moment.
"""

import math
from collections.abc import Mapping, Sequence
from copy import copy
from typing import Self

from limitopt.adaptive.design.unknowns import Slot
from limitopt.base.arrays import Floats
from limitopt.base.document import METRES, Units
from limitopt.base.errors import InputError
from limitopt.base.quantities import in_si
from limitopt.base.text import rounded_down
from limitopt.model import Capacity, Designed, Model, Section
from limitopt.model.bars import usual_unit
from limitopt.model.section import SPACING_LIMITS, CrushingError, together
from limitopt.model.short_form.sections import capacity_of

# The closest and the widest spacing, and the step, unless the model gives them.
_USUAL = {"mm": (75.0, 300.0, 25.0), "in": (3.0, 12.0, 1.0)}
_MOST_STEPS = 2000
_ROUNDING = 1e-9


def at_spacing(bars: Section, spacing: str) -> Section:
    return bars.replace(spacing=spacing, **dict.fromkeys(SPACING_LIMITS))


def _buildable(bars: Section, units: Units) -> list[str]:
    """The multiples of the step within the limits, from the closest."""
    unit = usual_unit(bars.diameter)
    least, most, step = (
        usual if given is None else in_si(given, METRES[units.length]) / METRES[unit]
        for given, usual in zip(
            (getattr(bars, k) for k in SPACING_LIMITS), _USUAL[unit], strict=True
        )
    )
    first, last = math.ceil(least / step - _ROUNDING), math.floor(most / step + _ROUNDING)
    if not 0 <= last - first < _MOST_STEPS:
        raise ValueError(
            f"has {'no spacing' if last < first else 'too many spacings'} "
            f"from {least:g} to {most:g} {unit} "
            f"in steps of {step:g} {unit}: change min_spacing, max_spacing or spacing_step"
        )
    spacings = [f"{count * step:.12g} {unit}" for count in range(max(first, 1), last + 1)]
    for each in (spacings[0], spacings[-1]):
        at_spacing(bars, each).sizes(units)
    return spacings


def _open_parts(section: Section) -> dict[int, Section]:
    """By their slots, whose numbers they carry as marks."""
    return {int(each.mark): each for each in section.parts if each.is_designed}


class Spacings:
    """Those that each slot of a numbered model in the long form can be built at."""

    def __init__(self, model: Model, slots: Sequence[Slot]) -> None:
        self.units, self._slots = model.units, slots
        strengths = (x.strength for _, each in model.capacities() for x in each.layers())
        self.sections = [
            each
            for each in dict.fromkeys(strengths)
            if isinstance(each, Section) and each.is_designed
        ]
        self.choices: dict[int, list[str]] = {}
        for number, slot in enumerate(slots):
            if slot.bars is None:
                continue
            if not (sections := self._with(number)):
                raise InputError(f"{slot} lies nowhere, since later zones cover it: remove it")
            try:
                self.choices[number] = _buildable(_open_parts(sections[0])[number], self.units)
            except ValueError as error:
                raise InputError(f"{slot} {error}") from None
        for section in sorted(self.sections, key=lambda each: len(_open_parts(each))):
            self._keep_from_crushing(section)
        self._most = self._most_added()
        self._least_area_per_moment = min(map(self._area_per_moment, self.choices), default=1.0)

    def fixed(self, number: int, spacing: str) -> Self:
        """Return a copy in which this slot has no other spacing."""
        narrowed = copy(self)
        narrowed.choices = self.choices | {number: [spacing]}
        narrowed._most = narrowed._most_added()
        return narrowed

    @property
    def closest(self) -> dict[int, str]:
        return {number: choices[0] for number, choices in self.choices.items()}

    @property
    def widest(self) -> dict[int, str]:
        return {number: choices[-1] for number, choices in self.choices.items()}

    @property
    def compete(self) -> bool:
        """Some share a stress block, so one might be closer if another were wider."""
        return any(len(_open_parts(each)) > 1 for each in self.sections)

    def _with(self, number: int) -> list[Section]:
        return [each for each in self.sections if number in _open_parts(each)]

    def _moment(self, section: Section, spacings: Mapping[int, str]) -> float:
        """Without the designed bars that have no spacing yet."""
        parts = [each for each in section.parts if not each.is_designed]
        parts += [
            at_spacing(p, spacings[n]) for n, p in _open_parts(section).items() if n in spacings
        ]
        return together(parts).moment(self.units) if parts else 0.0

    def _keep_from_crushing(self, section: Section) -> None:
        """Drop the closest spacings until the section does not crush, or raise InputError."""
        parts = _open_parts(section)
        while True:
            try:
                self._moment(section, self.closest)
                return
            except CrushingError as error:
                areas = {
                    number: at_spacing(bars, self.choices[number][0]).steel_area(self.units)
                    for number, bars in parts.items()
                    if len(self.choices[number]) > 1
                }
                if not areas:
                    raise InputError(
                        f"{self._slots[max(parts)]}, at its widest spacing, {error}"
                    ) from None
                del self.choices[max(areas, key=areas.__getitem__)][0]

    def _added(self, section: Section, number: int, spacings: Mapping[int, str]) -> float:
        """Return the moment that a slot's bars add to the section, before any later slot's."""
        earlier = {n: spacing for n, spacing in spacings.items() if n < number}
        with_own = earlier | {number: spacings[number]}
        return self._moment(section, with_own) - self._moment(section, earlier)

    def _least_added(self, number: int, spacings: Mapping[int, str]) -> float:
        return min(self._added(each, number, spacings) for each in self._with(number))

    def _most_added(self) -> dict[int, float]:
        return {number: self._least_added(number, self.closest) for number in self.choices}

    def _ratio(self, section: Section, number: int) -> float:
        """Return the multiple of a slot's moment that its bars give this section."""
        return self._added(section, number, self.closest) / self._most[number]

    def _area(self, number: int, spacing: str) -> float:
        return at_spacing(_open_parts(self._with(number)[0])[number], spacing).steel_area(
            self.units
        )

    def _area_per_moment(self, number: int) -> float:
        return self._area(number, self.widest[number]) / self._least_added(number, self.widest)

    def steel(self, number: int, spacing: str) -> float:
        """Return the bars' area as a weighted moment, the measure of all designed steel."""
        return self._area(number, spacing) / self._least_area_per_moment

    def added_to(self, number: int) -> set[int]:
        """Return the earlier slots whose bars share a section with this slot's."""
        return {n for each in self._with(number) for n in _open_parts(each) if n < number}

    def wanted(self, number: int) -> Designed:
        """Return the moments that a slot's bars are sure to add, and the weight of their steel.

        Both are exact once the slot's spacing is fixed, with those of the bars it is added to.
        """
        widest = self.closest | {number: self.widest[number]}
        least = min(
            self._added(each, number, widest) / self._ratio(each, number)
            for each in self._with(number)
        )
        most = self._most[number]
        # Short numbers survive the rounding of a design, so a slot at its limit stays there.
        least, most = (float(rounded_down(each, 8)) for each in (min(least, most), most))
        weight = self._area_per_moment(number) / self._least_area_per_moment
        return Designed(design=True, min=least, max=most, weight=weight)

    def _as_moments(self, capacity: Capacity) -> Capacity:
        """Return the capacity with each set of bars of open spacing as a moment to be designed."""
        layers = []
        for layer in capacity.layers():
            if isinstance(section := layer.strength, Section) and section.is_designed:
                given = [each for each in section.parts if not each.is_designed]
                layers += [layer._replace(strength=together(given))] if given else []
                layers += [
                    layer._replace(strength=Designed(design=str(n), ratio=self._ratio(section, n)))
                    for n in _open_parts(section)
                ]
            else:
                layers.append(layer)
        return capacity if layers == capacity.layers() else capacity_of(layers)

    def as_moments(self, model: Model) -> Model:
        """Put a designed moment in place of each spacing of a numbered model in the long form."""
        return model.replace(
            slab=model.slab.replace(capacity=self._as_moments(model.slab.capacity)),
            zones=[
                zone.replace(capacity=self._as_moments(zone.capacity)) if zone.capacity else zone
                for zone in model.zones
            ],
        )

    def chosen(self, capacities: Floats) -> dict[int, str]:
        """In turn, the widest spacing with which each of a slot's sections has its moment."""
        found: dict[int, str] = {}
        for number, choices in self.choices.items():
            needs = {
                each: self._moment(each, {})
                + sum(
                    capacities[n] * self._ratio(each, n) for n in _open_parts(each) if n <= number
                )
                for each in self._with(number)
            }
            found[number] = next(
                (
                    spacing
                    for spacing in reversed(choices)
                    if all(
                        self._moment(each, found | {number: spacing}) >= need
                        for each, need in needs.items()
                    )
                ),
                choices[0],
            )
        return found
