"""The capacity of one layer of bars in a concrete section, and of a metal plate."""

import math
import re
from typing import Annotated, Any

from pydantic import PlainValidator

from limitopt.base.document import METRES, NEWTONS, Units
from limitopt.base.schema import Item, number, positive, shown, suggestion

PASCALS = {"MPa": 1e6, "N/mm2": 1e6, "kPa": 1e3, "psi": 6894.757293168, "ksi": 6894757.293168}
# Depth of the stress block over that of the neutral axis (EN 1992-1-1, 3.1.7).
BLOCK_DEPTH = 0.8
# Plastic analysis needs no check of rotation up to this x/d (EN 1992-1-1, 5.6.2).
DUCTILE_DEPTH = 0.25


def _quantity(units: dict[str, float]) -> PlainValidator:
    """A positive number, or text that names its own unit, as in "12 mm"."""
    known = {name.lower(): name for name in units}

    def read(value: Any) -> float | str:
        found = re.fullmatch(r"(.*[\d.])\s*([A-Za-z][A-Za-z/]+[2²]?|m)\s*", str(value)[:60])
        if not isinstance(value, str) or found is None:
            return positive(number(value))
        unit = known.get(found[2].lower().replace("²", "2"))
        if unit is None:
            raise ValueError(
                f"has the unknown unit {shown(found[2])}: {suggestion(found[2], units)}"
            )
        return f"{positive(number(found[1])):.15g} {unit}"

    return PlainValidator(read)


Length = Annotated[float | str, _quantity(METRES)]
Stress = Annotated[float | str, _quantity(PASCALS)]


def in_si(value: float | str, plain_unit: float) -> float:
    if isinstance(value, str):
        amount, unit = value.split()
        return float(amount) * (METRES | PASCALS)[unit]
    return value * plain_unit


def _check_ranges(what: str, units: Units, *sizes: tuple[str, float, float, float, str]) -> None:
    """Millimetres and megapascals typed into a file in metres and kilonewtons end here."""
    for name, value, least, most, unit in sizes:
        if not least <= value <= most:
            raise ValueError(
                f"has a {what} whose {name} is {value:g} {unit}, outside {least:g} to "
                f"{most:g}: plain numbers are in {units.length} and {units.pressure}; "
                'or name the unit, as in "12 mm" and "435 MPa"'
            )


class Plate(Item):
    """Solid metal that yields at `fy`."""

    thickness: Length
    fy: Stress

    def moment(self, units: Units) -> float:
        """The plastic moment per unit width."""
        metre, newton = METRES[units.length], NEWTONS[units.force]
        thickness, fy = in_si(self.thickness, metre), in_si(self.fy, newton / metre**2)
        _check_ranges(
            "plate",
            units,
            ("thickness", thickness * 1e3, 0.1, 500, "mm"),
            ("fy", fy / 1e6, 5, 3000, "MPa"),
        )
        return fy * thickness**2 / 4 / newton


class Section(Item):
    """Bars of `diameter` at `spacing` and effective `depth`, with design strengths `fy` and `fc`.

    Plain numbers are in the model's units. No partial factor is applied, and steel in
    compression is ignored.
    """

    diameter: Length
    spacing: Length
    depth: Length
    fy: Stress
    fc: Stress

    def _forces(self, units: Units) -> tuple[float, float, float]:
        """The bars' pull per width, the stress block's depth and the effective depth, in SI."""
        metre = METRES[units.length]
        diameter, spacing, depth = (
            in_si(size, metre) for size in (self.diameter, self.spacing, self.depth)
        )
        fy, fc = (in_si(f, NEWTONS[units.force] / metre**2) for f in (self.fy, self.fc))
        _check_ranges(
            "section",
            units,
            ("diameter", diameter * 1e3, 0.5, 100, "mm"),
            ("spacing", spacing * 1e3, diameter * 1e3, 2000, "mm"),
            ("depth", depth * 1e3, diameter * 1e3, 5000, "mm"),
            ("fy", fy / 1e6, 50, 3000, "MPa"),
            ("fc", fc / 1e6, 1, 300, "MPa"),
        )
        pull = math.pi * diameter**2 / 4 / spacing * fy
        # Past this the steel would not yield, and the formula would overstate the capacity.
        balanced = 0.0035 / (0.0035 + fy / 200e9)
        if pull / fc / BLOCK_DEPTH > balanced * depth:
            raise ValueError(
                "has a section whose concrete crushes before its steel yields, so it is not "
                "ductile: use less steel or more depth"
            )
        return pull, pull / fc, depth

    def moment(self, units: Units) -> float:
        """The moment capacity per unit width, from a rectangular stress block."""
        pull, block, depth = self._forces(units)
        return pull * (depth - block / 2) / NEWTONS[units.force]

    def neutral_axis_ratio(self, units: Units) -> float:
        _, block, depth = self._forces(units)
        return block / BLOCK_DEPTH / depth
