"""From triangles and their sides to outlines and polylines."""

import itertools
import math
from collections import defaultdict

import numpy as np
import shapely

from limitopt.base.arrays import Bools, Floats, Ints, cross, dot, norm

# Lines that meet at a junction continue each other if they turn by less than this.
_STRAIGHT_ON = math.cos(math.radians(30))


def sides_of(triangles: Ints) -> Ints:
    """(3t, 2): each triangle's sides in turn, in its own direction."""
    return triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)


def directed_keys(sides: Ints) -> Ints:
    return sides[:, 0].astype(np.int64) << 32 | sides[:, 1]


def side_keys(sides: Ints) -> Ints:
    """One number for a side, whichever way it runs."""
    return directed_keys(np.sort(sides, axis=1))


def ring_sides(ring: Ints) -> Ints:
    return np.column_stack([ring, np.roll(ring, -1)])


def boundary_of(triangles: Ints) -> Ints:
    """The sides that belong to one triangle only, with the material on their left."""
    sides = sides_of(triangles)
    _, first, uses = np.unique(side_keys(sides), return_index=True, return_counts=True)
    return np.asarray(sides[first[uses == 1]])


def pieces_within(nodes: Floats, boundary: Ints) -> list[list[Ints]]:
    """Each piece as rings of nodes: its anticlockwise outline, then its clockwise holes.

    Rings start at their lowest-numbered node, and are sorted by it.
    """
    used = np.unique(boundary)
    numbers = dict(zip(map(tuple, nodes[used].tolist()), used.tolist(), strict=True))
    forwards = set(map(tuple, boundary.tolist()))

    def numbered(ring: shapely.LinearRing) -> Ints:
        found = np.array([numbers[x, y] for x, y in shapely.get_coordinates(ring)[:-1].tolist()])
        return np.roll(found, -found.argmin())

    faces = shapely.get_parts(shapely.polygonize(np.asarray(shapely.linestrings(nodes[boundary]))))
    pieces = []
    for face in shapely.orient_polygons(faces):
        outline = numbered(face.exterior)
        if tuple(outline[:2].tolist()) in forwards:  # otherwise the face is a hole
            pieces.append([outline, *sorted(map(numbered, face.interiors), key=min)])
    return sorted(pieces, key=lambda rings: rings[0][:2].tolist())


def _offsets(points: Floats, start: Floats, end: Floats) -> Floats:
    """Distances from the segment between start and end."""
    chord, reach = end - start, points - start
    share = np.clip(dot(reach, chord) / np.maximum(dot(chord, chord), np.finfo(float).tiny), 0, 1)
    return norm(reach - share[..., None] * chord)


def turning_points(line: Floats, tolerance: float, fixed: Bools | None = None) -> Bools:
    """The points needed to follow a polyline within the tolerance: its ends, kinks and `fixed`."""
    keep = np.ones(len(line), dtype=bool)
    keep[1:-1] = _offsets(line[1:-1], line[:-2], line[2:]) > tolerance
    if fixed is not None:
        keep |= fixed
    # A gentle curve has no kink at any one point, so long runs are split at their worst.
    kept = np.flatnonzero(keep).tolist()
    runs = [(start, end) for start, end in itertools.pairwise(kept) if end - start > 2]
    while runs:
        start, end = runs.pop()
        offsets = _offsets(line[start + 1 : end], line[start], line[end])
        if offsets.max(initial=0) > tolerance:
            worst = start + 1 + int(offsets.argmax())
            keep[worst] = True
            runs += [(start, worst), (worst, end)]
    return keep


def ring_corners(ring: Floats, tolerance: float, fixed: Bools) -> Ints:
    """The places in a closed ring that are corners or `fixed`, in order."""
    kinks = _offsets(ring, np.roll(ring, 1, axis=0), np.roll(ring, -1, axis=0))
    start = int(np.argmax(fixed | (kinks > tolerance)))
    order = (start + np.arange(len(ring) + 1)) % len(ring)
    return np.sort(order[turning_points(ring[order], tolerance, fixed[order])][:-1])


def _continuations(nodes: Floats, segments: Ints, round_corners: bool) -> dict[int, int]:
    """Pair the ends that continue each other. Ends 2i and 2i + 1 are those of segment i."""
    away = (nodes[segments[:, ::-1]] - nodes[segments]).reshape(-1, 2)
    away /= norm(away)[:, None]
    meeting = defaultdict(list)
    for end, node in enumerate(segments.ravel().tolist()):
        meeting[node].append(end)
    partner: dict[int, int] = {}
    for ends in meeting.values():
        if len(ends) == 2 and round_corners:
            partner[ends[0]], partner[ends[1]] = ends[1], ends[0]
            continue
        straightness = -away[ends] @ away[ends].T
        pairs = np.argwhere(np.triu(straightness > _STRAIGHT_ON))
        for i, j in pairs[np.argsort(-straightness[tuple(pairs.T)], kind="stable")].tolist():
            if ends[i] not in partner and ends[j] not in partner:
                partner[ends[i]], partner[ends[j]] = ends[j], ends[i]
    return partner


def polylines(
    nodes: Floats, segments: Ints, tolerance: float, *, round_corners: bool = True
) -> list[Floats]:
    """Chain segments, straight through junctions, and drop the points where nothing turns.

    A rib takes no moment at its ends and kinks, so one cut in two would lose its strength there.
    """
    segments = np.unique(np.sort(segments, axis=1), axis=0)
    partner = _continuations(nodes, segments, round_corners)
    node_at = segments.ravel().tolist()
    all_ends = np.argsort(segments.ravel(), kind="stable").tolist()
    visited = set()
    lines = []
    # Whatever is left when the loose ends have been followed is a closed loop.
    for start in [end for end in all_ends if end not in partner] + all_ends:
        chain, end = [node_at[start]], start
        while end >= 0 and end // 2 not in visited:
            visited.add(end // 2)
            chain.append(node_at[end ^ 1])
            end = partner.get(end ^ 1, -1)
        if len(chain) == 1:
            continue
        line = nodes[chain]
        if start in partner:
            corners = ring_corners(line[:-1], tolerance, np.zeros(len(line) - 1, dtype=bool))
            lines.append(line[np.append(corners, corners[0])])
        else:
            lines.append(line[turning_points(line, tolerance)])
    return lines


def doubled_areas(corners: Floats) -> Floats:
    """Positive for anticlockwise triangles, given as (..., 3, 2)."""
    first = corners[..., 0, :]
    return cross(corners[..., 1, :] - first, corners[..., 2, :] - first)
