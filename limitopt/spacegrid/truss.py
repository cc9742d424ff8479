"""A framework with its supports and loads: the equilibrium equations B @ forces == loads."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse

from limitopt.base.arrays import Bools, Floats
from limitopt.base.errors import InputError
from limitopt.spacegrid.framework import Framework
from limitopt.spacegrid.layouts import SIXTHS
from limitopt.spacegrid.roof import Grid, Roof, clipped


@dataclass(frozen=True, eq=False)
class Truss:
    """Each node moves along its own axes: x, y, z, or on a ring radial, hoop, z."""

    axes: Floats  # (nodes, 3, 3), one axis a row
    free: Bools  # (nodes, 3)
    B: sparse.csr_array  # (free movements, bars); its transpose gives the bars' elongations
    loads: Floats  # (free movements,)

    def in_space(self, movements: Floats) -> Floats:
        """Free movements as (nodes, 3) along x, y and z."""
        local = np.zeros(self.free.shape)
        local[self.free] = movements
        return np.asarray(np.einsum("na,nax->nx", local, self.axes))


def _axes(grid: Grid, frame: Framework) -> Floats:
    angle = frame.spots[:, 1] / SIXTHS * (grid.pitch[1] if grid.radii else 0.0)
    axes = np.tile(np.eye(3), (len(angle), 1, 1))
    axes[:, 0, 0] = axes[:, 1, 1] = np.cos(angle)
    axes[:, 0, 1], axes[:, 1, 0] = np.sin(angle), -np.sin(angle)
    return axes


def _held_on_rectangle(grid: Grid, frame: Framework) -> Bools:
    on_side = frame.spots % (SIXTHS * np.array(grid.modules)) == 0
    on_edge = on_side.any(axis=1)
    held = np.zeros((len(on_edge), 3), dtype=bool)
    held[:, 2] = on_edge
    if grid.supports == "pinned":
        held[on_edge] = True
    elif grid.supports == "diaphragm":
        held[:, :2] = on_side[:, ::-1]  # along the edge only
    else:
        # Three restraints stop the roof drifting and carry nothing. Bottom nodes come first.
        held[0, :2] = held[grid.modules[0] - 1, 1] = True
    return held


def _held_on_ring(grid: Grid, frame: Framework) -> Bools:
    held = np.zeros((len(frame.nodes), 3), dtype=bool)
    for edge, position in zip(grid.ring_edges, (0, SIXTHS * grid.modules[0]), strict=True):
        distance = np.abs(frame.spots[:, 0] - position)
        if edge != "free":
            held[distance == 0, 1:] = True
        if edge == "clamped":  # the edge's top nodes and the bottom nodes next to them
            held[distance < SIXTHS, 0] = True
    return held


def _top_loads_on_rectangle(roof: Roof, frame: Framework) -> Floats:
    """Each top node takes the load on the part of the plan that is nearest to it."""
    grid = roof.grid
    square = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]])
    diamond = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    outline = (square if grid.layout == "square-on-square" else diamond) / 2
    module = grid.pitch[0]
    tiles = np.asarray(shapely.polygons(frame.spots[frame.is_top, None] / SIXTHS + outline))
    loads = grid.load * shapely.area(tiles)
    tree = shapely.STRtree(tiles)
    for patch in roof.patches:
        box = shapely.box(*np.divide(clipped(patch, grid.size), module))
        inside = tree.query(box, predicate="contains")
        cut = np.setdiff1d(tree.query(box), inside)
        loads[inside] += patch.value * shapely.area(tiles[inside])
        loads[cut] += patch.value * shapely.area(shapely.intersection(tiles[cut], box))
    return np.asarray(loads * module**2)


def _top_loads_on_ring(grid: Grid, frame: Framework) -> Floats:
    assert grid.radii is not None
    width, angle = grid.pitch
    radius = np.hypot(*frame.nodes[frame.is_top, :2].T)
    inner, outer = (np.clip(radius + side * width / 2, *grid.radii) for side in (-1, 1))
    return np.asarray(grid.load * angle * (outer**2 - inner**2) / 2)


def assemble(roof: Roof, frame: Framework) -> Truss:
    grid = roof.grid
    axes = _axes(grid, frame)
    loads = np.zeros(frame.nodes.shape)
    if grid.radii is None:
        free = ~_held_on_rectangle(grid, frame)
        loads[frame.is_top, 2] = -_top_loads_on_rectangle(roof, frame)
    else:
        free = ~_held_on_ring(grid, frame)
        loads[frame.is_top, 2] = -_top_loads_on_ring(grid, frame)
    if not loads[free].any():
        raise InputError("the loads cancel, or stand wholly on supported nodes: move them inwards")

    cosines = np.einsum("benx,bx,e->ben", axes[frame.bars], frame.directions, [-1, 1])
    rows = 3 * frame.bars[..., None] + np.arange(3)
    columns = np.repeat(np.arange(len(frame.bars)), 6)
    shape = free.size, len(frame.bars)
    B = sparse.csr_array((cosines.ravel(), (rows.ravel(), columns)), shape=shape)
    return Truss(axes, free, B[np.flatnonzero(free)], loads[free])
