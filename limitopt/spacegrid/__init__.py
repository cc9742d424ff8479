"""Double-layer space grids as sandwich plates (J. Gierliński, 1974), and as the real truss.

`solve(load(path))` compares the two for a roof. `Lattice` homogenises any families of bars, and
`RectangularPlate` solves the plate that they make.
"""

from limitopt.spacegrid.analysis import Result, solve
from limitopt.spacegrid.lattice import Chords, Diagonals, Lattice
from limitopt.spacegrid.layouts import homogenise
from limitopt.spacegrid.plastic import Collapse
from limitopt.spacegrid.rectangle import RectangularPlate
from limitopt.spacegrid.response import Response
from limitopt.spacegrid.roof import Bar, Bars, Grid, Patch, Roof, load

__all__ = [
    "Bar",
    "Bars",
    "Chords",
    "Collapse",
    "Diagonals",
    "Grid",
    "Lattice",
    "Patch",
    "RectangularPlate",
    "Response",
    "Result",
    "Roof",
    "homogenise",
    "load",
    "solve",
]
