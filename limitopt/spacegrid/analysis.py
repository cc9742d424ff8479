"""From a roof to its truss and plate results."""

import os
from typing import TYPE_CHECKING

import numpy as np

from limitopt.base.errors import InputError
from limitopt.base.text import place
from limitopt.spacegrid.cautions import cautions
from limitopt.spacegrid.continuum import plate_response
from limitopt.spacegrid.elastic import ElasticSolver
from limitopt.spacegrid.framework import Framework, build
from limitopt.spacegrid.layouts import homogenise
from limitopt.spacegrid.plastic import find_collapse, safe_factor
from limitopt.spacegrid.response import response
from limitopt.spacegrid.roof import GROUPS, TRIANGULAR_LAYOUTS, Grid, Roof
from limitopt.spacegrid.roof_result import BarForces
from limitopt.spacegrid.truss import Truss, assemble

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result(BarForces):
    """A roof by four models, all sampled at the same nodes and bars."""

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw plans of the bar forces and of the collapse mechanism; save them if given a path."""
        from limitopt.spacegrid.picture import draw

        return draw(self, path)


def _mechanism_warning(grid: Grid, frame: Framework, truss: Truss, solver: ElasticSolver) -> str:
    """Describe the truss's mechanisms; if the loads drive one, there is no answer to give."""
    count = solver.mechanisms.shape[1]
    motion = np.linalg.norm(truss.in_space(solver.mechanisms[:, 0]), axis=1)
    x, y, _ = frame.nodes[np.argmax(motion > 0.999 * motion.max())]
    fact = (
        f"the truss is a mechanism: it can move in {count} {'way' if count == 1 else 'ways'} "
        f"without straining a bar, as at {place(x, y)}"
    )
    cure = "support it more firmly"
    if grid.layout == "diagonal-on-square" and not grid.edge_bars:
        cure = "set edge_bars = true, or use diaphragm supports"
    if solver.driving_part(truss.loads) > 1e-8:
        raise InputError(f"{fact}, and the loads drive it: {cure}")
    return f"{fact}. The results hold only for these loads, which do not drive it: {cure}"


def solve(roof: Roof, *, collapse: bool = True) -> Result:
    """Analyse the roof as three plates and, where the layout has one, as the real truss.

    The truss's plastic collapse is found too if the bars have strengths, unless `collapse` is
    false. Raises InputError if the loads drive a mechanism.
    """
    grid = roof.grid
    frame = build(grid)
    elastic = first_yield = plastic = None
    mechanisms, warnings = 0, []
    has_strengths = roof.bars.top.tension is not None
    if grid.layout not in TRIANGULAR_LAYOUTS:
        truss = assemble(roof, frame)
        solver = ElasticSolver(truss.B, frame.per_bar(roof, "EA") / frame.lengths)
        if mechanisms := solver.mechanisms.shape[1]:
            warnings.append(_mechanism_warning(grid, frame, truss, solver))
        movements, forces = solver.solve(truss.loads)
        elastic = response(-truss.in_space(movements)[:, 2], forces, frame.groups)
        if has_strengths:
            strengths = frame.per_bar(roof, "tension"), frame.per_bar(roof, "compression")
            first_yield = safe_factor(forces, *strengths)
            plastic = find_collapse(truss, solver, *strengths) if collapse else None
    elif has_strengths:
        warnings.append(f"the strengths are not used: {grid.layout} has no truss to collapse")

    lattice = homogenise(roof, sum(grid.radii) / 2 if grid.radii else None)
    plate = plate_response(roof, frame, "plate")
    coupled = plate if lattice.is_proportional else plate_response(roof, frame, "coupled")
    return Result(
        roof=roof,
        lattice=lattice,
        nodes=frame.nodes,
        bars=frame.bars,
        groups=np.array(GROUPS)[frame.groups],
        truss=elastic,
        plate=plate,
        kirchhoff=plate_response(roof, frame, "kirchhoff"),
        coupled=coupled,
        mechanisms=mechanisms,
        first_yield=first_yield,
        plastic=plastic,
        warnings=(*warnings, *cautions(grid, lattice, elastic, plate, coupled)),
    )
