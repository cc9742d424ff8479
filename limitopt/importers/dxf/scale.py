"""A drawing's unit of length, and the model's."""

from typing import NamedTuple

from limitopt.base.document import METRES, Units
from limitopt.base.errors import InputError
from limitopt.importers.dxf.log import ImportLog

# The codes of $INSUNITS, with exact lengths in metres; ezdxf's table is rounded.
_CODES = {
    1: ("in", METRES["in"]),
    2: ("ft", METRES["ft"]),
    4: ("mm", METRES["mm"]),
    5: ("cm", METRES["cm"]),
    6: ("m", 1.0),
    7: ("km", 1000.0),
    10: ("yd", 0.9144),
    14: ("dm", 0.1),
    21: ("US survey ft", 1200 / 3937),
}
_IMPERIAL = ("in", "ft", "yd", "US survey ft")


class Scale(NamedTuple):
    drawn_in: str
    units: Units
    factor: float  # from the drawing's lengths to the model's


def choose_scale(code: object, given: str | None, log: ImportLog) -> Scale:
    """Models are in m and kN, or in ft and kip: the units that loads are quoted in."""
    stated = _CODES.get(code) if isinstance(code, int) else None
    if given is not None:
        try:
            name = Units(length=given).length
        except InputError as error:
            raise InputError(f"--units {str(error).removeprefix('length ')}") from None
        metres = METRES[name]
        if stated and stated[0] != name:
            log.warn(f"the drawing says that it is in {stated[0]}, but was read in {name}")
    elif stated:
        name, metres = stated
    else:
        cause = "states no units" if not code else f"states unusual units (code {code})"
        raise InputError(f"{cause}: give them with --units, one of {', '.join(METRES)}")
    units = Units(length="ft", force="kip") if name in _IMPERIAL else Units()
    return Scale(name, units, metres / METRES[units.length])
