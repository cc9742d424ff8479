"""The named layouts: the bars of one repeating cell, and the plate they make."""

from math import atan2, degrees, hypot
from typing import NamedTuple

from limitopt.base.errors import InputError
from limitopt.spacegrid.lattice import Chords, Diagonals, Lattice
from limitopt.spacegrid.roof import Roof

# Positions are in sixths of a module, so that every node of every layout has whole coordinates.
SIXTHS = 6
Spot = tuple[int, int]


class Cell(NamedTuple):
    """One module's bars, each from its first spot to its second; diagonals run upwards."""

    top: list[tuple[Spot, Spot]]
    bottom: list[tuple[Spot, Spot]]
    diagonal: list[tuple[Spot, Spot]]
    stagger: int = 0  # how far along x each row of cells lies from the last


def _fan(start: Spot, *steps: Spot) -> list[tuple[Spot, Spot]]:
    return [(start, (start[0] + dx, start[1] + dy)) for dx, dy in steps]


_SQUARE = (6, 0), (0, 6)
_TRIANGLE = (6, 0), (3, 6), (-3, 6)
_CENTRE = (3, 3)
CELLS = {
    "square-on-square": Cell(
        top=_fan((0, 0), *_SQUARE),
        bottom=_fan(_CENTRE, *_SQUARE),
        diagonal=_fan(_CENTRE, (3, 3), (-3, 3), (-3, -3), (3, -3)),
    ),
    "diagonal-on-square": Cell(
        top=_fan((3, 0), (3, 3), (-3, 3)) + _fan((3, 6), (3, -3), (-3, -3)),
        bottom=_fan(_CENTRE, *_SQUARE),
        diagonal=_fan(_CENTRE, (3, 0), (0, 3), (-3, 0), (0, -3)),
    ),
    "triangle-on-triangle": Cell(
        top=_fan((0, 0), *_TRIANGLE),
        bottom=_fan((3, 2), *_TRIANGLE),
        diagonal=_fan((3, 2), (0, 4), (-3, -2), (3, -2)),
        stagger=3,
    ),
    "honeycomb-on-triangle": Cell(
        top=_fan((3, 2), (0, -4), (3, 2), (-3, 2)),
        bottom=_fan((0, 0), *_TRIANGLE),
        diagonal=_fan((0, 0), (3, 2), (0, 4), (-3, 2), (-3, -2), (0, -4), (3, -2)),
        stagger=3,
    ),
}
# A ring is square-on-square with x along the radius and y round it.
CELLS["ring"] = CELLS["square-on-square"]


def cell_lattice(roof: Roof, width: float, height: float) -> Lattice:
    """The lattice of the roof's layout for a cell of these sides."""
    cell, bars, area = CELLS[roof.grid.layout], roof.bars, width * height

    def runs(group: list[tuple[Spot, Spot]]) -> list[tuple[float, float]]:
        return [((q[0] - p[0]) * width / SIXTHS, (q[1] - p[1]) * height / SIXTHS) for p, q in group]

    # The roof is checked already, and an area may lie outside the range allowed for input.
    chords = tuple(
        Chords.model_construct(
            layer=layer, EA=bar.EA, angle=degrees(atan2(dy, dx)), spacing=area / hypot(dx, dy)
        )
        for layer, bar, group in (("top", bars.top, cell.top), ("bottom", bars.bottom, cell.bottom))
        for dx, dy in runs(group)
    )
    diagonals = tuple(
        Diagonals.model_construct(EA=bars.diagonal.EA, run=run, area=area)
        for run in runs(cell.diagonal)
    )
    return Lattice.model_construct(depth=roof.grid.depth, chords=chords, diagonals=diagonals)


def homogenise(roof: Roof, radius: float | None = None) -> Lattice:
    """The roof's families of bars and their stiffness.

    A ring's stiffness varies, so it needs a `radius`; x is then radial and y is the hoop direction.
    """
    width, height = roof.grid.pitch
    if roof.grid.radii is None:
        if radius is not None:
            raise InputError("only a ring's stiffness depends on a radius: leave it out")
        return cell_lattice(roof, width, height)
    inner, outer = roof.grid.radii
    if radius is None or not inner <= radius <= outer:
        raise InputError(f"a ring's stiffness varies: give a radius from {inner:g} to {outer:g}")
    return cell_lattice(roof, width, radius * height)
