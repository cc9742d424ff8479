"""The units that engineers use, and how they combine, as in "kN*m/m".

A prefix that is not listed with its unit must be spelled out. If any letter could be one, "kN/rm",
a load per running metre, would be a load per 10⁻²⁷ m.
"""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from limitopt.base.document import METRES, NEWTONS
from limitopt.base.schema import shown, suggestion

PASCALS = {"MPa": 1e6, "N/mm2": 1e6, "kPa": 1e3, "psi": 6894.757293168, "ksi": 6894757.293168}


class Unit(NamedTuple):
    """A size in newtons, metres, kilograms and degrees, and the power of each of those."""

    size: float
    force: float = 0
    length: float = 0
    mass: float = 0
    angle: float = 0


_FT, _IN, _LBF, _KIP = METRES["ft"], METRES["in"], NEWTONS["lbf"], NEWTONS["kip"]
# Each unit's symbol, and then its other spellings. Those with "_" are pint's, which saved models
# may hold. Letter case is ignored, so no two may differ by that alone.
_UNITS = {
    "m metre meter": Unit(1.0, length=1),
    "km kilometre kilometer": Unit(1e3, length=1),
    "dm decimetre decimeter": Unit(0.1, length=1),
    "cm centimetre centimeter": Unit(0.01, length=1),
    "mm millimetre millimeter": Unit(0.001, length=1),
    "μm um micrometre micrometer micron": Unit(1e-6, length=1),
    'in inch inches ins "': Unit(_IN, length=1),
    "ft foot feet fts '": Unit(_FT, length=1),
    "yd yard yds": Unit(3 * _FT, length=1),
    "thou": Unit(_IN / 1e3, length=1),
    "mile mi": Unit(5280 * _FT, length=1),
    "sft survey_foot": Unit(1200 / 3937, length=1),
    "sq_in square_inch square_inches": Unit(_IN**2, length=2),
    "sq_ft square_foot square_feet": Unit(_FT**2, length=2),
    "sq_yd square_yard": Unit((3 * _FT) ** 2, length=2),
    "cu_in cubic_inch": Unit(_IN**3, length=3),
    "cu_ft cubic_foot cubic_feet": Unit(_FT**3, length=3),
    "cu_yd cubic_yard": Unit((3 * _FT) ** 3, length=3),
    "litre liter l": Unit(1e-3, length=3),
    "gallon gal": Unit(231 * _IN**3, length=3),
    "cc cubic_centimeter": Unit(1e-6, length=3),
    "N newton": Unit(1.0, force=1),
    "daN decanewton dekanewton": Unit(10.0, force=1),
    "kN kilonewton knewton": Unit(1e3, force=1),
    "MN meganewton": Unit(1e6, force=1),
    "dyn dyne": Unit(1e-5, force=1),
    "gf gram_force force_gram pond": Unit(NEWTONS["kgf"] / 1e3, force=1),
    "kgf kilogram_force force_kilogram": Unit(NEWTONS["kgf"], force=1),
    "tf metric_ton_force force_metric_ton t_force force_t": Unit(NEWTONS["tf"], force=1),
    "lbf lb lbs pound pound_force force_pound": Unit(_LBF, force=1),
    "ozf ounce_force force_ounce": Unit(_LBF / 16, force=1),
    "kip k kips klbf": Unit(_KIP, force=1),
    "short_ton_force force_short_ton ton_force force_ton": Unit(2000 * _LBF, force=1),
    "long_ton_force force_long_ton": Unit(2240 * _LBF, force=1),
    "plf": Unit(_LBF / _FT, force=1, length=-1),
    "klf": Unit(_KIP / _FT, force=1, length=-1),
    "Pa pascal": Unit(1.0, force=1, length=-2),
    "kPa kilopascal kpascal": Unit(1e3, force=1, length=-2),
    "MPa megapascal": Unit(1e6, force=1, length=-2),
    "GPa gigapascal": Unit(1e9, force=1, length=-2),
    "mbar millibar hPa hectopascal": Unit(100.0, force=1, length=-2),
    "bar bars": Unit(1e5, force=1, length=-2),
    "kbar kilobar": Unit(1e8, force=1, length=-2),
    "atm atmosphere standard_atmosphere": Unit(101325.0, force=1, length=-2),
    "at technical_atmosphere": Unit(NEWTONS["kgf"] * 1e4, force=1, length=-2),
    "torr": Unit(101325 / 760, force=1, length=-2),
    "psi pound_force_per_square_inch": Unit(PASCALS["psi"], force=1, length=-2),
    "ksi kpsi kip_per_square_inch": Unit(PASCALS["ksi"], force=1, length=-2),
    "psf": Unit(_LBF / _FT**2, force=1, length=-2),
    "ksf": Unit(_KIP / _FT**2, force=1, length=-2),
    "pcf": Unit(_LBF / _FT**3, force=1, length=-3),
    "kcf": Unit(_KIP / _FT**3, force=1, length=-3),
    "Nmm": Unit(0.001, force=1, length=1),
    "Nm": Unit(1.0, force=1, length=1),
    "kNmm": Unit(1.0, force=1, length=1),
    "kNcm": Unit(10.0, force=1, length=1),
    "kNm": Unit(1e3, force=1, length=1),
    "MNm": Unit(1e6, force=1, length=1),
    "ft_lb foot_pound footpound": Unit(_LBF * _FT, force=1, length=1),
    "joule": Unit(1.0, force=1, length=1),
    "deg degree °": Unit(1.0, angle=1),
    "rad radian": Unit(math.degrees(1), angle=1),
    # No key takes a mass, but pint writes a weight as a mass times an acceleration.
    "kg kilogram": Unit(1.0, mass=1),
    "gram": Unit(1e-3, mass=1),
    "t tonne metric_ton": Unit(1e3, mass=1),
    "gravity standard_gravity": Unit(NEWTONS["kgf"], force=1, mass=-1),
    "second sec s": Unit(1.0, force=-0.5, length=0.5, mass=0.5),  # since N = kg·m/s²
}
_PREFIXES = {"micro": 1e-6, "milli": 1e-3, "centi": 0.01, "deci": 0.1, "deca": 10.0, "hecto": 100.0}
_PREFIXES |= {"kilo": 1e3, "mega": 1e6, "giga": 1e9}
_PREFIXED = {
    prefix + name.lower(): unit._replace(size=times * unit.size)
    for prefix, times in _PREFIXES.items()
    for names, unit in _UNITS.items()
    for name in names.split()
    if len(name) > 2
}
_BY_SYMBOL = {names.split()[0]: unit for names, unit in (_PREFIXED | _UNITS).items()}
# The shortest symbols take no plural: "ms" is no length.
_SYMBOLS = {
    name.lower() + plural: names.split()[0]
    for names in (*_PREFIXED, *_UNITS)
    for name in names.split()
    for plural in ("", "s" * (len(name) > 2))
}
_ADVISED = (*METRES, *NEWTONS, "kNm", "kPa", "MPa", "psi", "ksi", "psf", "ksf", "pcf", "plf", "klf")
# A higher power, as in "24 ft 6", is more likely a second number.
_FACTOR = re.compile(r" ?([*/.-]?) ?([^\W\d]+|['\"°]) ?(?:(?:\^|\*\*)? ?((?<=[*^ ])-\d|[1-4]))?")
# So is a bare 1, as in "24 ft 1", except in a divisor: "kN/m1" is a load per running metre.
_SECOND_NUMBER = re.compile(r"[^/]*(?<![-^* ]) ?1|.*-0")


def _factors(text: str) -> list[tuple[str, int]]:
    """Return the symbol and the power of each unit in a product."""
    found, rest = [], text
    while rest:
        if not (factor := _FACTOR.match(rest)) or _SECOND_NUMBER.fullmatch(factor[0]):
            raise ValueError(
                f"has the unit {shown(text)}: write it as in kN*m/m or lbf/ft2, "
                'and feet and inches as in "24 ft 1 in"'
            )
        if (symbol := _SYMBOLS.get(factor[2].lower())) is None:
            advice = suggestion(factor[2], [*_ADVISED, "deg", "rad"])
            raise ValueError(f"has the unknown unit {shown(factor[2])}: {advice}")
        found.append((symbol, int(factor[3] or 1) * (-1 if factor[1] == "/" else 1)))
        rest = rest[factor.end() :]
    return found


@lru_cache(256)
def spelled(text: str) -> str:
    """Return a unit in symbols and without spaces, so that "KN / meter^2" is "kN/m2"."""
    return "".join(
        ("/" if power < 0 else "*") + symbol + (str(abs(power)) if abs(power) != 1 else "")
        for symbol, power in _factors(text)
    ).removeprefix("*")


@lru_cache(256)
def unit_of(text: str) -> Unit:
    """Return the size and the dimension of a product of units."""
    factors = [(_BY_SYMBOL[symbol], power) for symbol, power in _factors(text)]
    return Unit(
        math.prod(unit.size**power for unit, power in factors),
        force=sum(unit.force * power for unit, power in factors),
        length=sum(unit.length * power for unit, power in factors),
        mass=sum(unit.mass * power for unit, power in factors),
        angle=sum(unit.angle * power for unit, power in factors),
    )
