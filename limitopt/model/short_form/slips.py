"""Sizes and strengths that are legal, but were probably typed in another unit or form."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from limitopt.base.document import METRES, NEWTONS, Units
from limitopt.base.numerals import other_reading
from limitopt.base.quantities import amount_of, in_si
from limitopt.base.schema import Item
from limitopt.base.unit_names import unit_of
from limitopt.model.bars import DESIGN, US_BARS, bar_size, read_shorthand
from limitopt.model.labels import label
from limitopt.model.short_form.given import Given, sections_of, shape_of

# In metres. Spacings of up to 40 cm or 18 in fall below this when they are read as millimetres.
_CLOSEST_BARS = 0.045
# In metres. No reading beyond these is suggested.
_THINNEST_BAR, _WIDEST_BARS = 0.003, 0.61
_FREE_TEXT = ("title", "job", "notes", "name", "mark", "case")


class Usual(NamedTuple):
    """The range that a key has in practice, and the units in which it is commonly quoted."""

    least: float
    most: float
    unit: str  # of the range
    metric: tuple[str, ...]
    us: tuple[str, ...]  # a US model's value is shown in the first
    # If not, a value outside the range is named only if it is plain and another unit explains it.
    is_firm: bool = True

    def holds(self, value: float) -> bool:
        """Tell whether a value in newtons and metres lies in the range."""
        return self.least <= round(value / unit_of(self.unit).size, 9) <= self.most


_METRIC_LENGTHS = "m", "cm", "mm"
_LENGTHS = _METRIC_LENGTHS, ("in", "ft")
_STRESSES = ("MPa", "kgf/cm2", "kN/cm2"), ("ksi", "psi")
_COVER = Usual(10, 150, "mm", *_LENGTHS)
_USUAL = {
    "thickness": Usual(50, 1500, "mm", *_LENGTHS, is_firm=False),
    "cover": _COVER,
    "cover_top": _COVER,
    "fy": Usual(150, 2000, "MPa", *_STRESSES),
    "fc": Usual(5, 150, "MPa", *_STRESSES),
    # From foamed concrete to steel.
    "unit_weight": Usual(3, 90, "kN/m3", ("kN/m3", "kgf/m3", "tf/m3", "N/m3"), ("pcf", "kcf")),
    "width": Usual(0.02, 500, "m", _METRIC_LENGTHS, ("ft", "in"), is_firm=False),
    "footprint": Usual(0, 3, "m", ("cm", "mm"), ("in",), is_firm=False),
}


def _quantities(model: Given) -> Iterator[tuple[str, str, float | str | None]]:
    """Yield the item, the key and the value of everything that may have a usual range."""
    for key, value in model.concrete or ():
        yield "concrete", key, value
    for name, sections in sections_of(model):
        yield from ((name, key, getattr(each, key)) for each in sections for key in ("fy", "fc"))
    for index, zone in enumerate(model.zones):
        yield label("zone", index, zone), "thickness", zone.thickness
    for index, column in enumerate(model.columns):
        across = column.diameter or min(column.size or [0])
        yield label("column", index, column), "footprint", across
    if shape := shape_of(model.slab):
        yield "slab", "width", float(np.ptp(np.reshape(shape.bounds, (2, 2)), axis=0).min())


def _slip(value: float | str, usual: Usual, units: Units) -> str | None:
    """Describe a value that is outside its usual range, with what it probably means."""
    unit, amount = unit_of(usual.unit), amount_of(value)
    size = in_si(value, NEWTONS[units.force] ** unit.force * METRES[units.length] ** unit.length)
    if usual.holds(size):
        return None
    own, other = (usual.us, usual.metric) if units.is_us else (usual.metric, usual.us)
    meant = [
        f'"{amount:g} {each}"'
        for each in (own + other if usual.is_firm else own)
        if usual.holds(amount * unit_of(each).size)
    ]
    if not usual.is_firm and (isinstance(value, str) or not meant):
        return None
    advice = f"did you mean {' or '.join(meant[:2])}?" if meant else "check it and its unit"
    name = usual.us[0] if units.is_us else usual.unit
    return f"{size / unit_of(name).size:.5g} {name.replace('3', '³')}, which is unlikely: {advice}"


def unlikely_values(model: Given) -> Iterator[str]:
    """Warn of each value that no slab has, and name the unit in which it would be usual."""
    for name, key, value in dict.fromkeys(_quantities(model)):
        if value and key in _USUAL and (slip := _slip(value, _USUAL[key], model.units)):
            yield f"{name} has {'an' if key in ('fy', 'fc') else 'a'} {key} of {slip}"


def _is_crowded(diameter: float | str, spacing: float | str, metre: float) -> bool:
    least = max(_CLOSEST_BARS, 2 * bar_size(diameter, metre)[0])
    return round(in_si(spacing, metre) / least, 9) < 1


def _is_usual(shorthand: str) -> bool:
    diameter, spacing = read_shorthand(shorthand).values()
    is_in_range = bar_size(diameter, 1)[0] >= _THINNEST_BAR and in_si(spacing, 1) <= _WIDEST_BARS
    return is_in_range and not _is_crowded(diameter, spacing, 1)


def _likely_bars(diameter: float | str, spacing: float | str, units: Units) -> list[str]:
    """Return the usual bars that have the same two numbers, in the model's own system if any."""
    apart = f"{amount_of(spacing):g}"
    if diameter in US_BARS:
        metric, us = [], [f"{diameter} @ {apart} {unit}" for unit in ("in", "ft")]
    else:
        size = f"{amount_of(diameter):g}"
        metric = [f"{size} @ {apart} cm"]
        us = [f"#{size} @ {apart} in" if f"#{size}" in US_BARS else f"{size} in @ {apart} in"]
    metric, us = ([each for each in readings if _is_usual(each)] for readings in (metric, us))
    return (us or metric) if units.is_us else (metric or us)


def crowded_bars(model: Given) -> Iterator[str]:
    """Warn of bars that are too close together to be cast, with what they probably mean."""
    units = model.units
    for name, sections in sections_of(model):
        found = {
            bars.describe(units): _likely_bars(bars.diameter, bars.spacing, units)
            for bars in sections
            if bars.diameter and bars.spacing and bars.spacing != DESIGN
            if _is_crowded(bars.diameter, bars.spacing, METRES[units.length])
        }
        meant = " and ".join(f'"{readings[0]}"' for readings in found.values() if readings)
        advice = f"did you mean {meant}?" if meant else "check the spacing and its unit"
        if found:
            yield (
                f"{name} has bars of {' and of '.join(found)}, which leave no room for concrete "
                f"between them: {advice}"
            )


def _texts(value: object) -> Iterator[str]:
    """Yield all the text in an item, at any depth, that may be a quantity."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, Item):
        yield from _texts(tuple(each for key, each in value if key not in _FREE_TEXT))
    elif isinstance(value, tuple | dict):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _texts(each)


def doubtful_fractions(model: Item) -> Iterator[str]:
    """Warn of each fraction that has a second reading, in a model as it was given."""
    for text in dict.fromkeys(_texts(model)):
        amount, _, unit = text.partition(" ")
        if meant := other_reading(amount, unit):
            yield (
                f'"{text}" is read as {amount_of(text):.5g} {unit}: did you mean {meant}? '
                "If not, write it as a decimal"
            )
