"""Snap polylines together, and cut them wherever they touch or cross.

Shapely's snap rounding would move every point onto a grid and so kink straight edges. Here a
point moves only to meet a point or line that was given before it.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree

from limitopt.base.arrays import Floats, Ints, cross, dot, norm
from limitopt.base.errors import InputError
from limitopt.base.graphs import connected_groups
from limitopt.base.limits import MAX_TRIANGLES, too_many_triangles

_MAX_PAIRS = 30_000_000
_MAX_PASSES = 30
_CHUNK = 128


def foot(points: Floats, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """Return each segment's nearest point, as a share of the way along it and as coordinates."""
    along = ends - starts
    share = np.clip(dot(points - starts, along) / dot(along, along), 0.0, 1.0)
    return share, starts + share[..., None] * along


def nearby_pairs(queries: Floats, segments: Floats, reach: float) -> Iterator[tuple[Ints, Ints]]:
    """Yield index pairs, in batches, of queries (n, k, 2) and segments with boxes within reach."""
    tree = shapely.STRtree(np.asarray(shapely.linestrings(segments)))
    low, high = queries.min(axis=1) - reach, queries.max(axis=1) + reach
    boxes = np.asarray(shapely.box(low[:, 0], low[:, 1], high[:, 0], high[:, 1]))
    step, count = max(_CHUNK, 2_000_000 // len(segments)), 0
    for start in range(0, len(boxes), step):
        query, segment = tree.query(boxes[start : start + step])
        count += len(query)
        if count > _MAX_PAIRS:
            raise too_many_triangles()
        yield query + start, segment


def points_on_segments(points: Floats, segments: Floats, reach: float) -> tuple[Ints, Ints]:
    """Return every pair of a point and a segment (n, 2, 2) that are within reach of each other."""
    found = []
    for point, segment in nearby_pairs(points[:, None], segments, reach):
        _, nearest = foot(points[point], segments[segment, 0], segments[segment, 1])
        found.append(np.stack([point, segment])[:, norm(nearest - points[point]) <= reach])
    point, segment = np.concatenate(found, axis=1)
    return point, segment


def _representatives(points: Floats, reach: float) -> Ints:
    """Return for each point the index of the first point of its cluster."""
    # Rounding first keeps thousands of copies of one point from making millions of pairs.
    _, first, cell = np.unique(
        np.round(points / (reach / 8)), axis=0, return_index=True, return_inverse=True
    )
    pairs = KDTree(points[first]).query_pairs(reach, output_type="ndarray")
    cluster = connected_groups(len(first), *pairs.T)
    leader = np.full(len(first), len(points))
    np.minimum.at(leader, cluster, first)
    return leader[cluster[cell.ravel()]]


def _crossings(segments: Floats) -> Floats:
    found, count = [], 0
    for one, other in nearby_pairs(segments, segments, 0.0):
        (a, b), (c, d) = (segments[index[one < other]].swapaxes(0, 1) for index in (one, other))
        at_c, at_d = cross(b - a, c - a), cross(b - a, d - a)
        at_a, at_b = cross(d - c, a - c), cross(d - c, b - c)
        # No end is near another segment by now, so a value this small means "in line".
        hit = (at_c * at_d < 0) & (at_a * at_b < 0) & (np.abs(at_a - at_b) > 1e-12 * norm(d - c))
        found.append(a[hit] + (at_a[hit] / (at_a - at_b)[hit])[:, None] * (b - a)[hit])
        count += len(found[-1])
        if 2 * count > MAX_TRIANGLES:
            raise too_many_triangles()
    return np.concatenate(found)


def node(lines: Sequence[Floats], reach: float) -> tuple[Floats, list[Ints]]:
    """Return points, and each line as a chain of them, so that chains meet only at points.

    A line may be a single point. Earlier lines keep their place.
    """
    points = np.concatenate(lines)
    owner = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    chain: Ints = np.arange(len(points))
    for attempt in range(_MAX_PASSES):
        # Points further apart than √2·reach cannot each lie on the line through two others.
        chain = _representatives(points, 1.5 * reach)[chain]
        keep = np.append(True, (np.diff(chain) != 0) | (np.diff(owner) != 0))
        used, chain = np.unique(chain[keep], return_inverse=True)
        points, owner = points[used], owner[keep]
        links = np.flatnonzero(np.diff(owner) == 0)
        if not len(links):
            raise InputError("has only lines that are shorter than snap: make snap smaller")
        ends = np.column_stack([chain[links], chain[links + 1]])
        point, link = points_on_segments(points, points[ends], reach)
        apart = (ends[link] != point[:, None]).all(axis=1)
        point, link = point[apart], link[apart]
        if len(point):
            share, nearest = foot(points[point], points[ends[link, 0]], points[ends[link, 1]])
            if attempt == 0:
                later = np.flatnonzero(point > ends[link].max(axis=1))
                later = later[np.argsort(-link[later], kind="stable")]
                points[point[later]] = nearest[later]
            order = np.lexsort((share, link))
            at = links[link[order]] + 1
            chain, owner = np.insert(chain, at, point[order]), np.insert(owner, at, owner[at])
            continue
        crossings = _crossings(points[np.unique(np.sort(ends, axis=1), axis=0)])
        if not len(crossings):
            chains: list[Ints] = np.split(chain, np.flatnonzero(np.diff(owner)) + 1)
            return points, chains[: len(lines)]
        # Each crossing is a line of one point; the next pass cuts the lines there.
        chain = np.append(chain, len(points) + np.arange(len(crossings)))
        owner = np.append(owner, owner[-1] + 1 + np.arange(len(crossings)))
        points = np.vstack([points, crossings])
    raise InputError(
        "has lines that nearly coincide and cannot be snapped: join or part them, "
        "or give a snap that is well above their gap"
    )
