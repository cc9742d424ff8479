"""The sides of the outline and the openings, split where a support starts or stops."""

from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from limitopt.base.arrays import Bools, Floats, Ints, cross, norm
from limitopt.base.schema import shown
from limitopt.base.text import place
from limitopt.importers.dxf.faces import Segments
from limitopt.importers.dxf.layers import SUPPORTS
from limitopt.importers.dxf.loops import Loop
from limitopt.importers.dxf.shape_log import ShapeLog
from limitopt.importers.dxf.shapes import Precision, Shape
from limitopt.importers.meshes.tracing import ring_corners
from limitopt.model.shapes import SNAP

_KINDS = ("free", *SUPPORTS)


def _tree_of(points: Floats) -> shapely.STRtree:
    return shapely.STRtree(np.asarray(shapely.points(points)))


def _distance_to(stations: Floats, others: Floats) -> Floats:
    """From each station to the nearest of the others."""
    return np.asarray(KDTree(others[:, None]).query(stations[:, None])[0])


def _spaced(stations: Floats, taken: Floats, gap: float) -> Floats:
    """The stations that are clear of those taken, and of each other."""
    clear = np.sort(stations[_distance_to(stations, taken) > gap])
    return clear.compress(np.diff(clear, prepend=-np.inf) > gap)


def aligned(loop: Loop, lines: list[Floats], precision: Precision) -> Loop:
    """The loop with its corners moved onto the walls and ribs that nearly pass through them.

    Moving the line instead would kink it, and a rib takes no moment at a kink.
    """
    if not lines or loop.circle is not None:
        return loop
    ring, segments = loop.ring[:-1], Segments(lines)
    corner, segment = segments.tree.query(shapely.points(ring), "dwithin", precision.tolerance)
    for index in np.unique(corner[~precision.is_on_curve(ring[corner])]):
        near = segment[corner == index]
        along = segments.direction[near]
        offsets = cross(along, segments.ends[near, 0] - ring[index])
        ring[index] += np.linalg.lstsq(along[:, ::-1] * [-1, 1], offsets, rcond=0.1)[0]
    polygon = shapely.Polygon(ring)
    return loop._replace(polygon=polygon) if polygon.is_valid else loop


class Boundary:
    """The first loop is the outline. A station is a distance along a loop."""

    def __init__(self, loops: list[Loop], supports: list[Shape], precision: Precision) -> None:
        self._loops, self._supports, self._precision = loops, supports, precision
        self._edges = shapely.STRtree([loop.polygon.exterior for loop in loops])
        points = np.vstack([loop.ring for loop in loops])
        self._corners = KDTree(points[~precision.is_on_curve(points)])
        self._lines = shapely.STRtree([shapely.LineString(shape.points) for shape in supports])
        vertices = [shape.points[~shape.is_on_curve] for shape in supports]
        self._kind_of_support = np.array([_KINDS.index(s.role) for s in supports], dtype=int)
        self._is_used = np.zeros(len(supports), dtype=bool)
        self._support_vertices = _tree_of(np.vstack([np.zeros((0, 2)), *vertices]))

    def snapped(self, points: Floats) -> Floats:
        """The points, with those that nearly touch a corner or an edge moved onto it."""
        moved, spots = points.copy(), np.asarray(shapely.points(points))
        which, edge = self._edges.query(spots, "dwithin", self._precision.tolerance)
        links = shapely.shortest_line(spots[which], self._edges.geometries[edge])
        moved[which] = shapely.get_coordinates(links)[1::2]
        gaps, corner = self._corners.query(points[which])
        is_near = gaps <= 2 * self._precision.tolerance
        moved[which[is_near]] = self._corners.data[np.asarray(corner)[is_near]]
        return moved

    def _check_supports(self, log: ShapeLog) -> None:
        """Raise InputError for a support that does not follow an edge."""
        tolerance = self._precision.tolerance
        bands = shapely.buffer(self._edges.geometries, 1.5 * tolerance)
        for shape, line, is_used in zip(
            self._supports, self._lines.geometries, self._is_used, strict=True
        ):
            band = shapely.union_all(bands[self._edges.query(line, "dwithin", 2 * tolerance)])
            rest = line.difference(band)
            if rest.is_empty and is_used:
                continue
            inside = rest.intersection(self._loops[0].polygon)
            off_edge = next(part for part in (inside, rest, line) if part.length > 0)
            near = shapely.get_coordinates(off_edge.interpolate(0.5, normalized=True))[0]
            if inside.length > 0 or not is_used:
                raise shape.fault(
                    "has a support that does not follow an edge",
                    near,
                    "move it onto the edge, or to the layer of walls or of columns",
                )
            log.warn(
                f"layer {shown(shape.layer)}: the part of a support beyond the slab "
                f"at {place(*near)} was left out"
            )

    def keys(self, vertices: Floats, log: ShapeLog) -> list[dict[str, Any]]:
        """Each loop's shape and `edges`. A curve keeps a corner at each vertex that lies on it."""
        tree = _tree_of(vertices)
        keys = [self._keys_of(loop, tree) for loop in self._loops]
        self._check_supports(log)
        return keys

    def _stations(self, edge: shapely.LinearRing, points: shapely.STRtree) -> Floats:
        near = points.geometries[points.query(edge, "dwithin", self._precision.tolerance)]
        return np.asarray(shapely.line_locate_point(edge, near))

    def _kinds(self, edge: shapely.LinearRing, cuts: Floats) -> Ints:
        """The support between each cut and the next, as an index into _KINDS."""
        samples = np.column_stack([cuts[:-1], (cuts[:-1] + cuts[1:]) / 2, cuts[1:]])
        points = shapely.line_interpolate_point(edge, samples.ravel())
        sample, support = self._lines.query(points, "dwithin", 1.5 * self._precision.tolerance)
        is_near = np.zeros((samples.size, len(_KINDS)), dtype=bool)
        kind = self._kind_of_support[support]
        is_near[sample, kind] = True
        is_along = np.asarray(is_near.reshape(len(samples), 3, -1).all(axis=1))
        for span in np.flatnonzero(is_along.sum(axis=1) > 1):
            first, second, *_ = (_KINDS[kind] for kind in np.flatnonzero(is_along[span]))
            shape = next(self._supports[i] for i in support if self._supports[i].role == first)
            near = shapely.get_coordinates(points[3 * span + 1])[0]
            raise shape.fault(f"makes an edge {first} that is also {second}", near, "keep one")
        self._is_used[support[(sample % 3 == 1) & is_along[sample // 3, kind]]] = True
        return np.asarray(is_along.argmax(axis=1))

    def _keys_of(self, loop: Loop, vertices: shapely.STRtree) -> dict[str, Any]:
        precision, edge, ring = self._precision, loop.polygon.exterior, loop.ring
        stations = np.append(0, np.cumsum(norm(np.diff(ring, axis=0))))
        is_on_curve: Bools = precision.is_on_curve(ring)
        is_on_curve[[0, -1]] = False
        met = self._stations(edge, vertices)
        fixed = stations[~is_on_curve]
        fixed = np.union1d(fixed, _spaced(met, fixed, SNAP * precision.size))
        marks = _spaced(
            self._stations(edge, self._support_vertices), fixed, 2 * precision.tolerance
        )
        cuts = np.union1d(fixed, marks)
        kinds = self._kinds(edge, cuts)
        is_uniform = not np.ptp(kinds)
        if loop.circle is not None and is_uniform and not len(met):
            centre, radius = loop.circle
            circle = {
                "centre": precision.rounded(centre).tolist(),
                "radius": round(radius, precision.digits),
            }
            return {"circle": circle, "edges": _KINDS[kinds[0]]}

        fixed = np.union1d(fixed, cuts[1:-1][np.diff(kinds) != 0])
        between = stations[is_on_curve]
        every = np.union1d(fixed, between[_distance_to(between, fixed) > precision.tolerance / 10])
        points = np.column_stack([np.interp(every, stations, axis) for axis in ring.T])
        keep = precision.chord_ends(points, np.isin(every, fixed))
        points, kinds = points[keep][:-1], kinds[cuts.searchsorted(every[keep][:-1], "right") - 1]
        corners = ring_corners(points, SNAP * precision.size / 4, kinds != np.roll(kinds, 1))
        edges = [_KINDS[kind] for kind in kinds[corners]]
        return {
            "outline": precision.rounded(points[corners]).tolist(),
            "edges": edges[0] if is_uniform else edges,
        }
