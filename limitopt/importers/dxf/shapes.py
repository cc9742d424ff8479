"""A drawing's geometry in plan, free of ezdxf.

Curves are held as many short chords, so that two drawn along each other can be matched wherever
they start. They are thinned out at the end.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import shapely

from limitopt.base.arrays import Bools, Floats, cross, dot, norm
from limitopt.base.errors import InputError
from limitopt.base.schema import shown
from limitopt.base.text import place
from limitopt.importers.meshes.tracing import turning_points

FINE_STEP, COARSE_STEP = math.radians(0.25), math.radians(5)
_MAX_CONTACTS = 200_000


@dataclass(frozen=True, eq=False)
class Shape:
    """One entity, in the model's units. A closed one repeats its first point."""

    layer: str
    entity: str
    role: str
    points: Floats  # (n, 2)
    is_on_curve: Bools  # the points inside arcs, as opposed to those that were drawn
    circle: tuple[Floats, float] | None = None  # its centre and radius

    def fault(self, cause: str, near: Floats, advice: str) -> InputError:
        return InputError(f"layer {shown(self.layer)} {cause} near {place(*near)}: {advice}")


class Precision:
    """The slab's size, the widest gap to close, and which points only approximate a curve."""

    def __init__(
        self, shapes: list[Shape], size: float, tolerance: float, max_thickness: float
    ) -> None:
        self.size, self.tolerance = size, tolerance
        self.max_thickness = max_thickness  # of a wall or beam that is drawn by its faces
        self.digits = 9 - math.ceil(math.log10(size))
        smooth = np.vstack([shape.points[shape.is_on_curve] for shape in shapes])
        drawn = np.vstack([shape.points[~shape.is_on_curve] for shape in shapes])
        self._smooth = np.setdiff1d(smooth @ [1, 1j], drawn @ [1, 1j])

    def is_on_curve(self, points: Floats) -> Bools:
        """By position, which survives whatever shapely does to a line."""
        if not len(self._smooth):
            return np.zeros(len(points), dtype=bool)
        keys = points @ [1, 1j]
        return np.asarray(self._smooth.take(self._smooth.searchsorted(keys), mode="clip") == keys)

    def rounded(self, values: Floats) -> Floats:
        """Without the noise that scaling and turning leave in the last digits."""
        return np.round(values, self.digits) + 0.0

    def chord_ends(self, line: Floats, is_fixed: Bools) -> Bools:
        """The fixed points, the ends, and enough others to follow the arcs between them."""
        keep = is_fixed.copy()
        keep[[0, -1]] = True
        for start, end in itertools.pairwise(np.flatnonzero(keep)):
            if end - start < 2:
                continue
            steps = np.diff(line[start : end + 1], axis=0)
            turns = np.abs(np.arctan2(cross(steps[:-1], steps[1:]), dot(steps[:-1], steps[1:])))
            turned, total = np.cumsum(turns), turns.sum() + turns[-1]
            # A chord strays from its arc by length × angle / 8: keep that to 1/1000 of the size.
            chords = max(
                total / COARSE_STEP, math.sqrt(125 * total * norm(steps).sum() / self.size)
            )
            targets = np.linspace(0, total, math.ceil(chords - 0.1) + 1)[1:-1]
            nearest = np.interp(targets, turned, np.arange(start + 1, end))
            keep[np.rint(nearest).astype(int)] = True
        # Where the curvature varies, equal turns alone would leave the flat parts too coarse.
        return turning_points(line, self.size / 800, keep)


def noded(lines: list[shapely.LineString], shape: Shape) -> list[shapely.LineString]:
    """The lines without repeats, and cut wherever they meet."""
    points, owner = shapely.get_coordinates(lines, return_index=True)
    ends = np.stack([points[:-1], points[1:]], axis=1)[owner[:-1] == owner[1:]]
    segments = np.asarray(shapely.linestrings(ends))
    tree, contacts = shapely.STRtree(segments), 0
    for batch in np.array_split(segments, len(segments) // 200 + 1):
        # Each segment touches itself and its neighbours.
        contacts += tree.query(batch, "intersects").shape[1] - 3 * len(batch)
        if contacts > _MAX_CONTACTS:
            raise InputError(
                f"layer {shown(shape.layer)} has lines that meet over the limit of "
                f"{_MAX_CONTACTS:,} times: remove its hatching"
            )
    return lines_in(shapely.union_all(lines))


def lines_in(geometry: shapely.Geometry) -> list[shapely.LineString]:
    parts = shapely.get_parts(geometry)
    return [part for part in parts if isinstance(part, shapely.LineString) and part.length > 0]
