"""Numbers that name their unit, as in "80 psf" or "5/8 in"."""

import math
import re
import unicodedata
from functools import cache, lru_cache
from typing import Any, NamedTuple

from limitopt.base.document import METRES, NEWTONS, Units
from limitopt.base.schema import DECIMAL_COMMA, number, shown, suggestion

PASCALS = {"MPa": 1e6, "N/mm2": 1e6, "kPa": 1e3, "psi": 6894.757293168, "ksi": 6894757.293168}


class Dimension(NamedTuple):
    """What a key holds: its powers of force and length, and words for messages."""

    powers: tuple[int, int]
    name: str
    example: str


ANGLE = Dimension((0, 0), "an angle", "30 deg")
LENGTH = Dimension((0, 1), "a length", "12 mm")
FORCE = Dimension((1, 0), "a force", "150 kN")
LINE_LOAD = Dimension((1, -1), "a force per length", "5 kN/m")
PRESSURE = Dimension((1, -2), "a pressure", "3.5 kPa")
UNIT_WEIGHT = Dimension((1, -3), "a weight per volume", "25 kN/m3")
MOMENT = Dimension((1, 1), "a moment", "120 kN*m")
AREA = Dimension((0, 2), "an area", "113 mm2")
STRESS = Dimension((1, -2), "a stress", "435 MPa")
MOMENT_PER_WIDTH = Dimension((1, 0), "a moment per width", "40 kN*m/m")
AREA_PER_WIDTH = Dimension((0, 1), "an area per width", "1005 mm2/m")
_NAMED = (ANGLE, LENGTH, FORCE, LINE_LOAD, PRESSURE, UNIT_WEIGHT, MOMENT, AREA)


class Unit(NamedTuple):
    size: float  # in newtons, metres and degrees
    powers: tuple[int, int] | None  # None unless it is made of force and length
    name: str


# The commonest units need no pint, which is slow to load.
_COMMON = {
    name: Unit(size, kind.powers, kind.name)
    for kind, sizes in [
        (LENGTH, METRES),
        (FORCE, NEWTONS),
        (PRESSURE, PASCALS),
        (ANGLE, {"deg": 1.0, "rad": math.degrees(1)}),
    ]
    for name, size in sizes.items()
}
# The trade's own units, in pint's terms.
_TRADE = {"psf": "lbf/ft**2", "ksf": "kip/ft**2", "pcf": "lbf/ft**3", "kcf": "kip/ft**3"}
_TRADE |= {"plf": "lbf/ft", "klf": "kip/ft", "kNm": "kN*m", "Nm": "N*m", "Nmm": "N*mm"}
_TRADE |= {"MNm": "MN*m", "kNmm": "kN*mm", "kNcm": "kN*cm"}
# Letter case is ignored, so these say which unit is meant: "MM" is never a megametre.
_SPELLINGS = {name.lower(): name for name in [*_COMMON, *_TRADE, "Pa", "GPa", "daN"]}
_SPELLINGS |= {"lb": "lbf", "lbs": "lbf", "pound": "lbf", "pounds": "lbf", "kips": "kip"}
_SPELLINGS |= {"k": "kip", "degree": "deg", "degrees": "deg", "°": "deg", "radian": "rad"}
_SPELLINGS |= {"radians": "rad", "'": "ft", '"': "in"}

_SIGNS = str.maketrans("\u2212\u2044’”′″·⋅×", "-/'\"'\"***")
_PLAIN = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_AMOUNT = rf"(?:\d+[ -]+)?\d+ ?/ ?\d+|{_PLAIN}"
_MEASURE = re.compile(rf"([-+]?) ?({_AMOUNT}) ?((?:[^\W\d]|['\"°]).*)")
_INCHES_TOO = re.compile(rf"(?:'|ft|feet) ?-? ?({_AMOUNT}) ?(?:\"|''|in|inch|inches)", re.I)
_FACTOR = re.compile(r" ?([*/.-]?) ?([^\W\d]+|['\"°]) ?(?:(?:\^|\*\*)? ?((?<=[*^ ])-\d|\d))?")
_LONGEST = 80


class Measure(str):
    """A number, a space and a unit, as `read_measure` spells them."""

    def in_units(self, units: Units) -> float:
        amount, unit = split(self)
        force, length = unit.powers or (0, 0)
        plain = NEWTONS[units.force] ** force * METRES[units.length] ** length
        # Fourteen digits drop the noise of the conversion, so that 12 in is exactly 1 ft.
        return float(f"{amount * unit.size / plain:.14g}")


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _factors(text: str) -> list[tuple[str, int]]:
    """Each unit and its power. They are read here, since pint would evaluate any expression."""
    found, start = [], 0
    while start < len(text):
        if not (factor := _FACTOR.match(text, start)):
            raise ValueError(f"has the unit {shown(text)}: write it as in kN*m/m or lbf/ft2")
        power = int(factor[3] or 1) * (-1 if factor[1] == "/" else 1)
        found.append((_SPELLINGS.get(factor[2].lower(), factor[2].lower()), power))
        start = factor.end()
    return found


@lru_cache(256)
def _unit(text: str) -> Unit:
    if text in _COMMON:
        return _COMMON[text]
    import pint

    whole = _registry().Quantity(1.0)
    for name, power in _factors(text):
        try:
            whole = whole * _registry().Quantity(1.0, _TRADE.get(name, name)) ** power
        except (pint.PintError, ValueError):
            advice = suggestion(name, [*_COMMON, "psf", "ksf", "pcf", "plf", "klf"])
            raise ValueError(f"has the unknown unit {shown(name)}: {advice}") from None
    base = dict(whole.dimensionality)
    force = base.get("[mass]", 0)
    powers = force, base.get("[length]", 0) - force
    is_mechanical = base.keys() <= {"[mass]", "[length]", "[time]"}
    if not base or not is_mechanical or base.get("[time]", 0) != -2 * force:
        return Unit(math.nan, None, re.sub(r"[\[\]]", "", f"in units of {whole.dimensionality}"))
    other = f"in units of force^{powers[0]} × length^{powers[1]}"
    name = next((each.name for each in _NAMED if each.powers == powers), other)
    return Unit(float(whole.to_base_units().magnitude), powers, name)


def split(measure: str) -> tuple[float, Unit]:
    amount, unit = measure.split()
    return float(amount), _unit(unit)


def _amount(text: str) -> float:
    if "/" not in text:
        return number(text)
    *whole, above, below = map(int, re.findall(r"\d+", text))
    if not below:
        raise ValueError(f"has the fraction {shown(text)}, which divides by zero")
    return sum(whole) + above / below


def read_measure(value: Any) -> float | Measure:
    """A plain number, or text or a pint quantity with a unit of any dimension."""
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        value = f"{value.magnitude} {value.units:D}"
    if not isinstance(value, str) or len(value) > _LONGEST:
        return number(value)
    spaced = re.sub("(?=[¼-¾⅛-⅞])", " ", value).translate(_SIGNS)
    text = " ".join(unicodedata.normalize("NFKC", spaced).translate(_SIGNS).split())
    if re.search(r", ?\d", text):
        raise ValueError(f"is {shown(value)}: {DECIMAL_COMMA}")
    if re.fullmatch(rf"[-+]?{_PLAIN}|[\d_.]+", text) or not (found := _MEASURE.fullmatch(text)):
        return number(value)
    amount, unit = _amount(found[2]), found[3]
    if inches := _INCHES_TOO.fullmatch(unit):
        amount, unit = amount + _amount(inches[1]) / 12, "ft"
    unit = "".join(
        ("/" if power < 0 else "*") + name + (str(abs(power)) if abs(power) != 1 else "")
        for name, power in _factors(unit)
    ).removeprefix("*")
    _unit(unit)
    return Measure(f"{-amount if found[1] == '-' else amount:.15g} {unit}")


def check_dimension(value: object, wanted: Dimension) -> None:
    if isinstance(value, Measure) and (unit := split(value)[1]).powers != wanted.powers:
        raise ValueError(
            f"is {shown(value)}, which is {unit.name}, but must be {wanted.name}, "
            f'as in "{wanted.example}"'
        )


def amount_of(value: float | str) -> float:
    """The number alone, which is enough to tell its sign."""
    return float(value.split()[0]) if isinstance(value, str) else value


def in_si(value: float | str, plain_unit: float) -> float:
    """In newtons and metres. `plain_unit` is the size of a number that names no unit."""
    if isinstance(value, str):
        amount, unit = split(value)
        return amount * unit.size
    return value * plain_unit
