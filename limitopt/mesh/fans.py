"""Wide, regular fans round singular vertices: point loads and point columns.

The moments round a point force look the same at every radius, so long spokes suit them best.
Each fan is left out while the rest is triangulated, and put in afterwards. Where a mesh is given,
or has no room for that, its edges are split instead, which makes poorer fans.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from limitopt.base.arrays import Bools, Floats, Ints, norm
from limitopt.base.limits import MAX_TRIANGLES
from limitopt.geometry.noding import points_on_segments
from limitopt.geometry.plan import ON_LINE, Plan
from limitopt.geometry.support_kinds import YIELDING
from limitopt.mesh.splitting import SHORTEST_EDGE, split_edges, spoke_lengths, steel_at_vertices
from limitopt.mesh.tagging import MeshedSlab
from limitopt.mesh.triangles import Mesh
from limitopt.model.shapes import SNAP

# With 32 spokes a fan carries 99.4% of what a true circle does. Many fans start with half as many.
_SPOKES, _FEW_FANS = 32, 4
# Beside a free edge without top steel the spokes count for more.
_DENSER_ON_BOUNDARY = 1.5
_LEAST_RADIUS = SNAP / 10
# The widest angle, in radians, that a starting mesh has at a point force.
_WIDEST_SPOKE = 0.4
_INNER_FAN_SHARE = 0.25


class Outline(NamedTuple):
    """Holds the plan's lines with the fans cut out."""

    points: Floats
    edges: Ints
    on_boundary: Bools
    rims: Floats  # (n, 2, 2) the sides of the cuts
    centres: Ints  # (n,) the plan's point that each faces


def _radius(plan: Plan, apex: int, own: Ints) -> float:
    """Return a radius that keeps the fan clear of other lines and of other fans."""
    others = np.delete(plan.points, apex, axis=0) - plan.points[apex]
    lines = shapely.linestrings(plan.points[np.delete(plan.segments, own, axis=0)])
    clearance = np.min(shapely.distance(lines, shapely.Point(plan.points[apex])))
    return float(min(0.8 * clearance, (0.25 if len(own) else 0.4) * norm(others).min()))


def _rim(plan: Plan, apex: int, own: Ints, radius: float) -> tuple[Floats, Ints]:
    """Return the directions of a fan's spokes, `own` first, and the pair for each triangle."""
    spokes: float = _SPOKES if len(plan.singular_points) <= _FEW_FANS else _SPOKES // 2
    if plan.is_boundary[own].any():
        spokes *= _DENSER_ON_BOUNDARY
    x, y = (plan.points[plan.segments[own].sum(axis=1) - apex] - plan.points[apex]).T
    lines = np.arctan2(y, x) if len(own) else np.zeros(1)
    order = np.argsort(lines)
    sweeps = np.diff(lines[order], append=lines.min() + 2 * np.pi)
    angles = lines.tolist()
    pairs: list[tuple[int, int]] = []
    for first, last, sweep in zip(order, np.roll(order, -1), sweeps, strict=True):
        middle = lines[first] + sweep / 2
        probe = plan.points[apex] + radius / 2 * np.array([np.cos(middle), np.sin(middle)])
        if shapely.intersects_xy(plan.concrete, *probe):
            steps = max(round(spokes * sweep / (2 * np.pi)), 1)
            pairs += pairwise([first, *range(len(angles), len(angles) + steps - 1), last])
            angles += (lines[first] + sweep * np.arange(1, steps) / steps).tolist()
    return np.c_[np.cos(angles), np.sin(angles)], np.array(pairs)


def without_fans(plan: Plan) -> Outline:
    """Return the plan's outline with a fan cut out round each singular point."""
    points, segments, rims, centres = (
        [plan.points],
        plan.segments.copy(),
        [np.zeros((0, 2), int)],
        [],
    )
    count = len(plan.points)
    for apex in plan.singular_points.tolist():
        own: Ints = np.flatnonzero((plan.segments == apex).any(axis=1))
        if (radius := _radius(plan, apex, own)) < _LEAST_RADIUS:
            # A point force with no room round it gets its fan later, by splitting.
            continue
        directions, pairs = _rim(plan, apex, own, radius)
        tips = count + np.arange(len(own))
        segments[own] = np.where(segments[own] == apex, tips[:, None], segments[own])
        points.append(plan.points[apex] + radius * directions)
        rims.append(count + pairs)
        centres += [apex] * len(pairs)
        count += len(directions)
    everything, cuts = np.vstack(points), np.vstack(rims)
    on_boundary = np.append(plan.is_boundary, np.ones(len(cuts), dtype=bool))
    return Outline(
        everything,
        np.vstack([segments, cuts]),
        on_boundary,
        everything[cuts],
        np.array(centres, int),
    )


def filled(mesh: Mesh, outline: Outline) -> Mesh:
    """Return the mesh of the outline with the triangles of its fans put back."""
    if not len(outline.centres):
        return mesh
    edges = mesh.edges[mesh.is_boundary]
    edge, side = points_on_segments(mesh.points[edges].mean(axis=1), outline.rims, ON_LINE)
    centres, centre = np.unique(outline.centres[side], return_inverse=True)
    fans = np.column_stack([edges[edge, ::-1], len(mesh.points) + centre])
    return Mesh(
        np.vstack([mesh.points, outline.points[centres]]), np.vstack([mesh.triangles, fans])
    )


def _spokes(mesh: Mesh, is_centre: Bools) -> tuple[Bools, Ints, Ints]:
    """Return the edges from these vertices that are long enough to cut, their centres and tips."""
    ends = is_centre[mesh.edges]
    spokes = ends.any(axis=1) & (mesh.lengths > 10 * SHORTEST_EDGE)
    centre, tip = np.where(ends[:, :1], mesh.edges, mesh.edges[:, ::-1])[spokes].T
    return spokes, centre, tip


def _cut_round(
    slab: MeshedSlab, spokes: Bools, centre: Ints, tip: Ints, share: float
) -> MeshedSlab:
    """Cut each centre's spokes at one radius, since a mechanism there is round."""
    points = slab.mesh.points
    lengths = spoke_lengths(steel_at_vertices(slab)[centre], points[tip] - points[centre])
    radii = np.full(len(points), np.inf)
    np.minimum.at(radii, centre, share * lengths)
    # One very short spoke must not shrink the whole fan.
    shares = np.maximum(radii[centre] / lengths, 0.1)[:, None]
    return split_edges(slab, spokes, (1 - shares) * points[centre] + shares * points[tip])[0]


def zoomed(slab: MeshedSlab, centres: Ints, count: int) -> MeshedSlab:
    """Put a small fan inside the fan at each centre, unless that exceeds `count` triangles.

    A mechanism at a column is often best as its fan shrinks to a point, and halving is too slow.
    """
    mesh = slab.mesh
    spokes, centre, tip = _spokes(mesh, np.isin(np.arange(len(mesh.points)), centres))
    if not spokes.any() or len(mesh) + 2 * spokes.sum() > count:
        return slab
    return _cut_round(slab, spokes, centre, tip, _INNER_FAN_SHARE)


def _wide_at_singular(slab: MeshedSlab) -> Bools:
    """Return whether each corner (T, 3) is at a singular vertex and too wide for a fan."""
    return slab.is_singular[slab.mesh.triangles] & (slab.stretched.angles > _WIDEST_SPOKE)


def with_fans(slab: MeshedSlab) -> MeshedSlab:
    """Return the slab with its mesh split to give many spokes at every point force."""
    # The gap cannot point to a mechanism that the mesh does not allow, and at a force on the
    # boundary that is often a tiny fan.
    wide = slab.mesh.triangles[_wide_at_singular(slab)]
    centres = np.setdiff1d(np.flatnonzero(slab.is_singular & slab.mesh.on_boundary), wide)
    for _ in range(2):
        slab = zoomed(slab, centres, MAX_TRIANGLES)
    slab = _with_spokes(slab)
    # Soil or a footprint resists a fan by its area, so a force on one also has its best fan there.
    on_soil = slab.mesh.triangles[(slab.holds[0] == YIELDING) | slab.on_pinned]
    centres = np.intersect1d(np.flatnonzero(slab.is_singular), on_soil)
    for _ in range(2):
        slab = zoomed(slab, centres, MAX_TRIANGLES)
    return slab


def _with_spokes(slab: MeshedSlab) -> MeshedSlab:
    """Split the wide angles at singular vertices."""
    # Corner forces alone carry a point force, so many triangles must meet there.
    if (joined := np.asarray(slab.is_singular[slab.mesh.edges].all(axis=1))).any():
        slab, _ = split_edges(slab, joined)
    mesh = slab.mesh
    is_centre = np.isin(np.arange(len(mesh.points)), mesh.triangles[_wide_at_singular(slab)])
    spokes, centre, tip = _spokes(mesh, is_centre)
    if not spokes.any():
        return slab
    slab = _cut_round(slab, spokes, centre, tip, 0.6)
    for _ in range(4):
        mesh = slab.mesh
        marked = np.isin(
            np.arange(len(mesh.edges)), mesh.side_edge[_wide_at_singular(slab).ravel()]
        )
        slab, _ = split_edges(slab, marked & (mesh.lengths > SHORTEST_EDGE))
    return slab
