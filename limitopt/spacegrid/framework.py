"""The nodes and bars of a roof, made by repeating its cell over the plan."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from limitopt.base.arrays import Bools, Floats, Ints
from limitopt.spacegrid.layouts import CELLS, SIXTHS
from limitopt.spacegrid.roof import Grid, Roof

TOP, BOTTOM, DIAGONAL = range(3)


@dataclass(frozen=True, eq=False)
class Framework:
    """Pin-jointed bars. z is upwards, with the bottom layer at zero."""

    spots: Ints  # (nodes, 2), in sixths of a module
    nodes: Floats  # (nodes, 3)
    bars: Ints  # (bars, 2)
    groups: Ints  # (bars,), TOP, BOTTOM or DIAGONAL
    shares: Floats  # (bars,), the part of its group's section that each bar has

    @property
    def is_top(self) -> Bools:
        return self.nodes[:, 2] > 0

    @cached_property
    def lengths(self) -> Floats:
        return np.asarray(np.linalg.norm(np.diff(self.nodes[self.bars], axis=1)[:, 0], axis=1))

    @cached_property
    def directions(self) -> Floats:
        return np.diff(self.nodes[self.bars], axis=1)[:, 0] / self.lengths[:, None]

    def per_bar(self, roof: Roof, key: str) -> Floats:
        """Each bar's "EA", "tension" or "compression"."""
        values = np.array([getattr(bar, key) for bar in roof.bars.groups], dtype=float)
        return np.asarray(values[self.groups] * self.shares)


def _tiled(grid: Grid) -> tuple[Ints, Ints]:
    """The ends (bars, 2, 2) and groups of the bars that lie wholly on the plan."""
    cell, (columns, rows) = CELLS[grid.layout], grid.modules
    is_ring = grid.layout == "ring"
    row_numbers = np.arange(rows) if is_ring else np.arange(-1, rows + 1)
    i, j = (each.ravel() for each in np.meshgrid(np.arange(-1, columns + 2), row_numbers))
    origins = np.stack([SIXTHS * i + cell.stagger * j % SIXTHS, SIXTHS * j], axis=-1)
    pattern = np.array([*cell.top, *cell.bottom, *cell.diagonal])
    ends = (pattern[:, None] + origins[None, :, None]).reshape(-1, 2, 2)
    groups = np.repeat([TOP, BOTTOM, DIAGONAL], [len(origins) * len(each) for each in cell[:3]])
    extent = SIXTHS * np.array(grid.modules)
    if is_ring:
        ends[..., 1] %= extent[1]
    inside = ((ends >= 0) & (ends <= extent)).all(axis=(1, 2))
    return ends[inside], groups[inside]


def _edge_bars(grid: Grid) -> Ints:
    """Bars that join the top nodes along each edge of a diagonal-on-square grid."""
    sides = []
    for along, (count, across) in enumerate((grid.modules, grid.modules[::-1])):
        for offset in (0, SIXTHS * across):
            side = np.full((count - 1, 2, 2), offset)
            side[..., along] = SIXTHS * (np.arange(count - 1)[:, None] + np.array([0.5, 1.5]))
            sides.append(side)
    return np.concatenate(sides)


def build(grid: Grid) -> Framework:
    ends, groups = _tiled(grid)
    if grid.edge_bars:
        extra = _edge_bars(grid)
        ends, groups = np.concatenate([extra, ends]), np.concatenate([[TOP] * len(extra), groups])
    levels = np.array([[1, 1], [0, 0], [0, 1]])[groups]
    # One whole number for each node sorts far faster than rows of three.
    keys = (levels << 40) + (ends[..., 1] << 20) + ends[..., 0]
    _, first, bars = np.unique(keys.ravel(), return_index=True, return_inverse=True)
    spots = ends.reshape(-1, 2)[first]
    x, y = (spots / SIXTHS * grid.pitch).T
    shares = np.ones(len(groups))
    if grid.radii is not None:
        x, y = (grid.radii[0] + x) * np.cos(y), (grid.radii[0] + x) * np.sin(y)
        # The hoop on an edge stands for half a module's width, and has half the section.
        for edge in (0, SIXTHS * grid.modules[0]):
            shares[(ends[..., 0] == edge).all(axis=1)] = 0.5
    nodes = np.column_stack([x, y, grid.depth * levels.ravel()[first]])
    return Framework(spots, nodes, bars.reshape(-1, 2), groups, shares)
