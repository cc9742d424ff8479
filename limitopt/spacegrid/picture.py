"""Plans of the bar forces and of the collapse mechanism."""

import os

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure

from limitopt.base.arrays import Bools, Floats
from limitopt.base.text import figure as number
from limitopt.base.text import rounded_down
from limitopt.base.writing import PICTURE_SUFFIXES, check_writable
from limitopt.output.plot.canvas import HOGGING, SAGGING, finish, literal, new_figure
from limitopt.spacegrid.plastic import yielding
from limitopt.spacegrid.roof import GROUPS
from limitopt.spacegrid.roof_result import BarForces

_COLOURS = LinearSegmentedColormap.from_list("force", [HOGGING, "#dcdcdc", SAGGING])
_TITLES = ("Top chords", "Bottom chords", "Diagonals")


def _draw_bars(
    axes: Axes, result: BarForces, chosen: Bools, values: Floats, largest: float
) -> LineCollection:
    """Colour and width both follow the value, so that the plan also reads in grey."""
    order = np.flatnonzero(chosen)[np.argsort(np.abs(values[chosen]))]
    thickest = min(3.0, 110 / np.sqrt(len(result.bars)))
    lines = LineCollection(
        list(result.nodes[result.bars[order], :2]),
        array=values[order],
        cmap=_COLOURS,
        norm=Normalize(-largest, largest),
        linewidths=thickest * (0.25 + 0.75 * np.abs(values[order]) / largest),
    )
    axes.add_collection(lines)
    axes.update_datalim(result.nodes[:, :2])
    axes.autoscale_view()
    axes.set_aspect("equal")
    axes.tick_params(labelsize="small")
    axes.set_xlabel(f"x, {result.roof.units.length}", fontsize="small")
    return lines


def draw(result: BarForces, path: str | os.PathLike[str] | None) -> Figure:
    if path is not None:
        check_writable(path, PICTURE_SUFFIXES)
    units, (width, height) = result.roof.units, result.roof.grid.size
    count = 4 if result.plastic else 3
    figure = new_figure(2.9 * count + 0.8, 1.3 + 2.5 * float(np.clip(height / width, 0.5, 2)))
    panels = figure.subplots(1, count, sharey=True)
    panels[0].set_ylabel(f"y, {units.length}", fontsize="small")

    forces = (result.truss or result.coupled).forces
    for axes, group, title in zip(panels[:3], GROUPS, _TITLES, strict=True):
        chosen = result.groups == group
        lines = _draw_bars(axes, result, chosen, forces, np.abs(forces).max() or 1.0)
        low, high = number(forces[chosen].min(), 3), number(forces[chosen].max(), 3)
        axes.set_title(f"{title}\n{low} to {high} {units.force}", fontsize="medium")
    model = "truss" if result.truss else "coupled model"
    figure.colorbar(lines, ax=panels[:3], pad=0.02, label=f"tension by the {model}, {units.force}")

    if result.plastic:
        rates = result.plastic.elongations
        shown = np.sign(rates) * np.sqrt(np.abs(rates / np.abs(rates).max()))
        _draw_bars(
            panels[3], result, np.full(len(rates), True), shown * yielding(result.plastic), 1
        )
        factor = rounded_down(result.plastic.lower, 4)
        panels[3].set_title(f"Collapse at {factor} × load\nred bars stretch, blue shorten", size=10)
    if result.roof.title:
        figure.suptitle(literal(result.roof.title))
    return finish(figure, path)
