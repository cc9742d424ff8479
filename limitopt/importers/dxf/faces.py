"""Find the centre lines of walls and beams that are drawn by their faces.

Parallel lines that all lie within the greatest thickness draw one member, whatever entities they
come from. That also covers finishes, a centre line between two faces, and a line drawn twice.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from limitopt.base.arrays import Bools, Floats, Ints, cross, dot, norm

PARALLEL = math.sin(math.radians(3))


class Member(NamedTuple):
    """A length of wall or beam."""

    line: Floats
    thickness: float  # zero if it was drawn as one line
    has_neighbour: bool = False  # a line beside it might be its other face


class Remainder(NamedTuple):
    """Part of a drawn line that gave no centre line."""

    member: Member
    is_face: bool  # here or elsewhere along the line


class Segments:
    """The straight segments of some polylines, in order."""

    def __init__(self, lines: list[Floats]) -> None:
        self.ends = np.concatenate([np.stack([each[:-1], each[1:]], axis=1) for each in lines])
        self.line = np.repeat(np.arange(len(lines)), [len(each) - 1 for each in lines])
        steps = self.ends[:, 1] - self.ends[:, 0]
        self.length = norm(steps)
        self.direction = steps / self.length[:, None]
        self.tree = shapely.STRtree(np.asarray(shapely.linestrings(self.ends)))


class _Piece(NamedTuple):
    """Part of a segment, along which the same lines lie beside it."""

    segment: int
    faces: tuple[int, ...]  # the member's outermost lines; none if the segment is alone
    is_first: bool  # of the member's lines, so that its centre line is taken only once
    centre: Floats  # (2, 2)
    drawn: Floats  # (2, 2)
    thickness: float
    has_neighbour: bool


def _is_end_face(lines: list[Floats], thickest: float, tolerance: float) -> Bools:
    """The short lines that close off two longer ones. They are no member's side."""
    lengths = np.array([norm(np.diff(line, axis=0)).sum() for line in lines])
    tree = KDTree(np.concatenate([line[[0, -1]] for line in lines]))
    inwards = np.concatenate([line[[1, -2]] - line[[0, -1]] for line in lines])
    found = np.zeros(len(lines), dtype=bool)
    for index in np.flatnonzero(lengths <= thickest):
        ends = lines[index][[0, -1]]
        first, last = (
            {
                bool(cross(ends[1] - ends[0], inwards[other]) > 0)
                for other in tree.query_ball_point(end, tolerance)
                if lengths[other // 2] > lengths[index] + tolerance
            }
            for end in ends
        )
        found[index] = bool(first & last)
    return found


def _same_member(offsets: Floats, thickest: float) -> Ints:
    """The lines that belong with the first, in order. Too wide a set parts at its widest gaps."""
    lines = np.argsort(offsets)
    while np.ptp(offsets[lines]) > thickest:
        gaps = np.diff(offsets[lines])
        # Equal gaps all part together, so evenly spaced ribs stay apart.
        parts = np.split(lines, np.flatnonzero(gaps > 0.95 * gaps.max()) + 1)
        lines = next(part for part in parts if 0 in part)
    return lines


def _pieces(
    segments: Segments, own: int, is_side: Bools, thickest: float, tolerance: float
) -> Iterator[_Piece]:
    ends, along, length = segments.ends[own], segments.direction[own], segments.length[own]
    near = segments.tree.query(segments.tree.geometries[own], "dwithin", 2 * thickest)
    is_parallel = np.abs(cross(along, segments.direction[near])) < PARALLEL
    near = np.append(own, near[is_parallel & is_side[near] & is_side[own] & (near != own)])

    # Each line as an offset from this segment that is linear in the distance along it.
    relative = segments.ends[near] - ends[0]
    stations, offsets = dot(relative, along), cross(along, relative)
    slope = np.diff(offsets) / np.diff(stations)
    intercept = offsets[:, :1] - slope * stations[:, :1]
    spans = np.sort(stations).clip(0, length)
    spans[0] = 0, length
    gaps = intercept + slope * spans
    is_beside = np.ptp(gaps, axis=1) <= np.abs(gaps).max(axis=1) / 4 + tolerance
    is_beside &= np.ptp(spans, axis=1) > tolerance / 1000
    is_beside[0] = True

    cuts = np.unique(spans[is_beside])
    cuts = np.append(cuts[:-1][np.diff(cuts) > tolerance / 1000], length)
    points = ends[0] + cuts[:, None] * along
    points[[0, -1]] = ends
    for index in range(len(cuts) - 1):
        span, drawn = cuts[index : index + 2], points[index : index + 2]
        here = np.flatnonzero(is_beside & (spans[:, 0] < span.mean()) & (span.mean() < spans[:, 1]))
        beside = intercept[here] + slope[here] * span
        member = _same_member(beside.mean(axis=1), thickest)
        outer = member[[0, -1]]
        yield _Piece(
            segment=own,
            faces=tuple(segments.line[near[here[outer]]]) if len(member) > 1 else (),
            is_first=own == near[here[member]].min(),
            centre=drawn + beside[outer].mean(axis=0)[:, None] * [-along[1], along[0]],
            drawn=drawn,
            thickness=float(np.ptp(beside[outer].mean(axis=1))),
            has_neighbour=len(here) > 1,
        )


def straightened(line: Floats, thickness: float, tolerance: float) -> Floats:
    """Without the kinks that rounded faces leave, at which a rib would lose its moment."""
    slack = max(tolerance, thickness / 100)
    return shapely.get_coordinates(
        shapely.LineString(line).simplify(slack, preserve_topology=False)
    )


def _as_drawn(pieces: list[_Piece]) -> Member:
    firsts = [next(group) for _, group in itertools.groupby(pieces, lambda piece: piece.segment)]
    line = np.array([*(piece.drawn[0] for piece in firsts), pieces[-1].drawn[1]])
    return Member(line, 0.0, any(piece.has_neighbour for piece in pieces))


def pair_faces(
    lines: list[Floats], thickest: float, tolerance: float
) -> tuple[list[Member], list[Remainder]]:
    """Centre lines, which stop short of their junctions, and the rest of what is drawn.

    The lines must have no sharp corners.
    """
    thickest += tolerance
    segments = Segments(lines)
    is_side = ~_is_end_face(lines, thickest, tolerance)[segments.line]
    members: list[Member] = []
    others: list[Remainder] = []
    for _, numbers in itertools.groupby(range(len(is_side)), lambda own: segments.line[own]):
        pieces = [
            p for own in numbers for p in _pieces(segments, own, is_side, thickest, tolerance)
        ]
        is_face = any(piece.faces for piece in pieces)
        for (faces, is_first), group in itertools.groupby(pieces, lambda p: (p.faces, p.is_first)):
            stretch = list(group)
            if not (faces and is_first):
                others.append(Remainder(_as_drawn(stretch), is_face))
                continue
            centre = np.array([*(piece.centre[0] for piece in stretch), stretch[-1].centre[1]])
            thickness = max(piece.thickness for piece in stretch)
            if np.ptp(centre, axis=0).max() > tolerance:
                members.append(Member(straightened(centre, thickness, tolerance), thickness))
    return members, others


def single_lines(others: list[Remainder], members: list[Member], tolerance: float) -> list[Member]:
    """The remainders that are no part of these members, and so are centre lines themselves."""
    # End faces lie within a thickness of the centre line, and the tip of a sharp corner within two.
    centres = [shapely.LineString(member.line) for member in members]
    widths = np.array([member.thickness for member in members])
    bodies = [
        shapely.union_all(shapely.buffer(centres, reach * widths + 2 * tolerance))
        for reach in (1, 2)
    ]
    shapely.prepare(bodies)
    return [
        other
        for other, is_face in others
        if not bodies[is_face].covers(shapely.LineString(other.line))
    ]
