"""Carry the centre lines of walls and beams through the junctions where their faces stop."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from limitopt.base.arrays import Floats, cross, dot, norm
from limitopt.importers.dxf.faces import PARALLEL, Member, Segments, straightened


def _ends(members: list[Member]) -> tuple[Floats, Floats, Floats]:
    """Place, outward direction and thickness. Ends 2i and 2i + 1 are those of member i."""
    points = np.concatenate([member.line[[0, -1]] for member in members])
    outwards = points - np.concatenate([member.line[[1, -2]] for member in members])
    thickness = np.repeat([member.thickness for member in members], 2)
    return points, outwards / norm(outwards)[:, None], thickness


def _extensions(members: list[Member], others: list[Member], tolerance: float) -> Floats:
    """For each end, the distance to the furthest centre line whose member it runs into."""
    targets = members + others
    segments = Segments([target.line for target in targets])
    widths = np.array([target.thickness for target in targets])[segments.line]
    is_open = np.array([(t.line[0] != t.line[-1]).any() for t in targets])[segments.line]
    is_first = is_open & (np.diff(segments.line, prepend=-1) > 0)
    is_last = is_open & (np.diff(segments.line, append=len(targets)) > 0)

    points, outwards, thickness = _ends(members)
    end, target = segments.tree.query(
        shapely.points(points), "dwithin", 4 * widths.max() + tolerance
    )
    sine = cross(outwards[end], segments.direction[target])
    crosses = np.abs(sine) > PARALLEL
    end, target, sine = end[crosses], target[crosses], sine[crosses]

    def reach(own: Floats, other: Floats) -> Floats:
        """How far before two centre lines cross a member's faces meet those of the other."""
        exact = (other + own * np.sqrt(np.abs(1 - sine**2))) / (2 * np.abs(sine))
        return np.asarray(1.05 * np.minimum(exact, 2 * np.maximum(own, other)) + tolerance)

    apart = segments.ends[target, 0] - points[end]
    ahead = cross(apart, segments.direction[target]) / sine
    station = cross(apart, outwards[end]) / sine
    beyond = reach(widths[target], thickness[end])
    meets = (
        (ahead <= reach(thickness[end], widths[target]))
        & (station >= -np.where(is_first[target], beyond, tolerance))
        & (station <= segments.length[target] + np.where(is_last[target], beyond, tolerance))
    )
    extensions = np.zeros(len(points))
    np.maximum.at(extensions, end[meets], ahead[meets])
    return extensions


def _continuations(members: list[Member], others: list[Member], tolerance: float) -> dict[int, int]:
    """Pair the ends that face each other with only a junction between them, and so no doorway."""
    points, outwards, thickness = _ends(members)
    extensions = _extensions(members, others, tolerance)
    radius = 2 * extensions.max() + thickness.max() + 4 * tolerance
    pairs = KDTree(points).query_pairs(radius, output_type="ndarray")
    one, other = pairs.T
    gap, wider = points[other] - points[one], thickness[pairs].max(axis=1)
    is_facing = (
        (norm(outwards[one] + outwards[other]) < PARALLEL)
        & (np.abs(cross(outwards[one], gap)) <= wider / 2 + tolerance)
        & (dot(outwards[one], gap) >= -wider / 10 - tolerance)
        & (dot(outwards[one], gap) <= extensions[pairs].sum(axis=1) + wider / 10 + 2 * tolerance)
    )
    partner: dict[int, int] = {}
    for first, second in pairs[is_facing][np.argsort(norm(gap[is_facing]))].tolist():
        if first not in partner and second not in partner:
            partner[first], partner[second] = second, first
    return partner


def _chained(members: list[Member], partner: dict[int, int], tolerance: float) -> list[Member]:
    ends = range(2 * len(members))
    chains, visited = [], set()
    # Whatever is left when the free ends have been followed is a ring.
    for start in [*(end for end in ends if end not in partner), *ends]:
        parts, end = [], start
        while end >= 0 and end // 2 not in visited:
            visited.add(end // 2)
            member = members[end // 2]
            parts.append(member._replace(line=member.line[:: -1 if end % 2 else 1]))
            end = partner.get(end ^ 1, -1)
        if len(parts) == 1 and end < 0:
            chains += parts
        elif parts:
            line = np.vstack([*(part.line for part in parts), parts[0].line[: int(end >= 0)]])
            thickness = max(part.thickness for part in parts)
            line = straightened(line, thickness, tolerance)
            if line.size and np.ptp(line, axis=0).max() > tolerance:
                chains.append(Member(line, thickness, any(part.has_neighbour for part in parts)))
    return chains


def connected(members: list[Member], others: list[Member], tolerance: float) -> list[Member]:
    """Members joined end to end, and extended to those among them and `others` that they meet."""
    if members:
        members = _chained(members, _continuations(members, others, tolerance), tolerance)
    if not members:
        return []
    points, outwards, _ = _ends(members)
    points += outwards * _extensions(members, others, tolerance)[:, None]
    return [
        member._replace(line=np.vstack([first, member.line[1:-1], last]))
        for member, (first, last) in zip(members, points.reshape(-1, 2, 2), strict=True)
    ]
