"""Numbers that name their unit, as in "80 psf" or "5/8 in"."""

import re
from functools import lru_cache
from typing import Any, NamedTuple

from limitopt.base.document import METRES, NEWTONS, Units
from limitopt.base.numerals import AMOUNT, DECIMAL, other_reading, plain_text, read_amount
from limitopt.base.schema import DECIMAL_COMMA, number, shown
from limitopt.base.unit_names import PASCALS as PASCALS
from limitopt.base.unit_names import Unit, spelled, unit_of


class Dimension(NamedTuple):
    """What a key holds: its unit of size 1, and words for messages."""

    base: Unit
    name: str
    example: str


ANGLE = Dimension(Unit(1, angle=1), "an angle", "30 deg")
LENGTH = Dimension(Unit(1, length=1), "a length", "12 mm")
FORCE = Dimension(Unit(1, force=1), "a force", "150 kN")
LINE_LOAD = Dimension(Unit(1, force=1, length=-1), "a force per length", "5 kN/m")
PRESSURE = Dimension(Unit(1, force=1, length=-2), "a pressure", "3.5 kPa")
UNIT_WEIGHT = Dimension(Unit(1, force=1, length=-3), "a weight per volume", "25 kN/m3")
MOMENT = Dimension(Unit(1, force=1, length=1), "a moment", "120 kN*m")
AREA = Dimension(Unit(1, length=2), "an area", "113 mm2")
STRESS = Dimension(Unit(1, force=1, length=-2), "a stress", "435 MPa")
MOMENT_PER_WIDTH = Dimension(Unit(1, force=1), "a moment per width", "40 kN*m/m")
AREA_PER_WIDTH = Dimension(Unit(1, length=1), "an area per width", "1005 mm2/m")
_NAMED = (ANGLE, LENGTH, FORCE, LINE_LOAD, PRESSURE, UNIT_WEIGHT, MOMENT, AREA)

_MEASURE = re.compile(rf"([-+]?) ?({AMOUNT}) ?((?:[^\W\d]|['\"°]).*)")
_INCHES_TOO = re.compile(rf"(?:'|ft|feet|foot) ?-? ?({AMOUNT}) ?(?:\"|ins?|inch|inches)", re.I)
_LONGEST = 80


class Measure(str):
    """A number, a space and a unit, as `read_measure` spells them."""

    def in_units(self, units: Units) -> float:
        amount, unit = split(self)
        plain = NEWTONS[units.force] ** unit.force * METRES[units.length] ** unit.length
        # Fourteen digits drop the noise of the conversion, so that 12 in is exactly 1 ft.
        return float(f"{amount * unit.size / plain:.14g}")


def split(measure: str) -> tuple[float, Unit]:
    return amount_of(measure), unit_of(measure.split()[1])


def read_measure(value: Any) -> float | Measure:
    """Read a plain number, or text or a pint quantity with a unit of any dimension."""
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        return _read_quantity(value)
    return _read_text(value) if isinstance(value, str) and len(value) <= _LONGEST else number(value)


@lru_cache(1024)
def _read_text(value: str) -> float | Measure:
    text = plain_text(value)
    if re.search(r", ?\d", text):
        raise ValueError(f"is {shown(value)}: {DECIMAL_COMMA}")
    if re.fullmatch(rf"[-+]?{DECIMAL}|[\d_.]+", text) or not (found := _MEASURE.fullmatch(text)):
        return number(value)
    sign, amount = found[1].strip("+"), read_amount(found[2])
    if inches := _INCHES_TOO.fullmatch(found[3]):
        if meant := other_reading(inches[1], "in"):
            raise ValueError(f"has the inches {shown(inches[1])}: write {meant}, or a decimal")
        return Measure(f"{sign}{amount + read_amount(inches[1]) / 12:.15g} ft")
    if other_reading(found[2], unit := spelled(found[3])):
        # The fraction is kept, so that the model can be warned of it.
        return Measure(f"{sign}{found[2].replace(' ', '')} {unit}")
    return Measure(f"{sign}{amount:.15g} {unit}")


def _read_quantity(quantity: Any) -> float | Measure:
    """Keep a pint quantity's unit if it is a usual one, and else let pint convert it."""
    try:
        return read_measure(f"{quantity.magnitude} {quantity.units:D}")
    except ValueError:
        force = quantity.dimensionality["[mass]"]
        usual = f"N**{force} * m**{quantity.dimensionality['[length]'] - force}"
        if quantity.dimensionless or not quantity.is_compatible_with(usual):
            raise
    converted = quantity.to(usual)
    return read_measure(f"{converted.magnitude} {converted.units:D}")


def _described(base: Unit) -> str:
    if named := [each.name for each in _NAMED if each.base == base]:
        return named[0]
    powers = [(name, power) for name, power in base._asdict().items() if power and name != "size"]
    above, below = (
        [name + f" ** {abs(p):g}" * (abs(p) != 1) for name, p in powers if sign * p > 0]
        for sign in (1, -1)
    )
    return "in units of " + " / ".join([" * ".join(above) or "1", *below]) if powers else "a ratio"


def check_dimension(value: object, wanted: Dimension) -> None:
    if isinstance(value, Measure) and (base := split(value)[1]._replace(size=1)) != wanted.base:
        raise ValueError(
            f"is {shown(value)}, which is {_described(base)}, but must be {wanted.name}, "
            f'as in "{wanted.example}"'
        )


def amount_of(value: float | str) -> float:
    """Return the number alone, which is enough to tell its sign."""
    if not isinstance(value, str):
        return value
    above, _, below = value.split()[0].partition("/")
    return float(above) / float(below or 1)


def in_si(value: float | str, plain_unit: float) -> float:
    """In newtons and metres. `plain_unit` is the size of a number that names no unit."""
    if isinstance(value, str):
        amount, unit = split(value)
        return amount * unit.size
    return value * plain_unit
