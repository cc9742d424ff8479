"""Wide, regular fans round point forces, for a starting mesh.

The moments round a point force look the same at every radius, so long spokes suit them best.
Each fan is left out while the rest is triangulated, and put in afterwards.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from limitopt.base.arrays import Bools, Floats, Ints, norm
from limitopt.geometry.noding import points_on_segments
from limitopt.geometry.plan import ON_LINE, Plan
from limitopt.mesh.triangles import Mesh
from limitopt.model.shapes import SNAP

# With 32 spokes a fan carries 99.4% of what a true circle does. Many fans start with half as many.
_SPOKES, _FEW_FANS = 32, 4
# Beside a free edge without top steel the spokes count for more.
_DENSER_ON_BOUNDARY = 1.5
_LEAST_RADIUS = SNAP / 10


class Outline(NamedTuple):
    """The plan's lines with the fans cut out."""

    points: Floats
    edges: Ints
    on_boundary: Bools
    rims: Floats  # (n, 2, 2) the sides of the cuts
    centres: Ints  # (n,) the plan's point that each faces


def _radius(plan: Plan, apex: int, own: Ints) -> float:
    """As much as keeps the fan clear of other lines, and of other fans."""
    others = np.delete(plan.points, apex, axis=0) - plan.points[apex]
    lines = shapely.linestrings(plan.points[np.delete(plan.segments, own, axis=0)])
    clearance = np.min(shapely.distance(lines, shapely.Point(plan.points[apex])))
    return float(min(0.8 * clearance, (0.25 if len(own) else 0.4) * norm(others).min()))


def _rim(plan: Plan, apex: int, own: Ints, radius: float) -> tuple[Floats, Ints]:
    """The directions of a fan's spokes, those of `own` first; and the pair for each triangle."""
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
    """A point force with no room round it gets its fan later, by splitting."""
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
    """The mesh of the outline, with its fans."""
    if not len(outline.centres):
        return mesh
    edges = mesh.edges[mesh.is_boundary]
    edge, side = points_on_segments(mesh.points[edges].mean(axis=1), outline.rims, ON_LINE)
    centres, centre = np.unique(outline.centres[side], return_inverse=True)
    fans = np.column_stack([edges[edge, ::-1], len(mesh.points) + centre])
    return Mesh(
        np.vstack([mesh.points, outline.points[centres]]), np.vstack([mesh.triangles, fans])
    )
