"""Trace a mechanism's bending as yield lines.

A mechanism of high degree bends inside its triangles as well as on their edges, so its hinges
alone would mislead. Both are sampled as small rotations, and each line gathers the samples along
a narrow strip. A band of curvature becomes one heavy line, and a fan many light ones.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from limitopt.base.arrays import Floats, Ints, cross, dot, turn_right
from limitopt.model.criteria import principal
from limitopt.results.sampling import by_order, small_triangles
from limitopt.verification.mechanism import UpperBound
from limitopt.verification.polynomials import basis, lattice, line_basis

# A line ends where its rotation falls below this share of the heavy lines'.
_FAINTEST = 0.015
# Samples within about 25° of a line belong to it.
_ALIGNED = 0.9
_DIRECTIONS = 12


class TracedLine(NamedTuple):
    """Holds a traced yield line, in unit scale."""

    sagging: bool
    points: Floats  # (n, 2)
    weights: Floats  # (n,) its rotation, as a share of the heavy lines'


class Hinge(NamedTuple):
    """Holds a place where a rib yields, in unit scale."""

    sagging: bool
    point: Floats


class _Samples(NamedTuple):
    points: Floats  # (n, 2)
    angles: Floats  # (n,) of the axis of rotation
    amounts: Floats  # (n,) rotation × length, sagging positive


def _strip_width(bound: UpperBound) -> float:
    """Return the width of the strip that a line gathers, which is less if little slab moves."""
    w = np.abs(bound.mechanism.deflection).max(axis=1)
    moving = bound.mechanism.slab.mesh.areas[w > 0.02 * w.max()].sum()
    return float(np.clip(np.sqrt(moving) / 36, 1 / 160, 1 / 42))


def _samples_in_triangles(bound: UpperBound, spacing: float) -> Iterator[_Samples]:
    """Yield the principal curvatures as small rotations, at points about `spacing` apart."""
    mesh, degree = bound.mechanism.slab.mesh, bound.mechanism.degree
    for order, chosen in by_order(mesh, spacing, 2, 64) if degree > 1 else ():
        at = lattice(order)[small_triangles(order)].mean(axis=1)
        points = (at @ mesh.points[mesh.triangles[chosen]]).reshape(-1, 2)
        curvatures = (basis(degree - 2, at) @ bound.curvatures[chosen]).reshape(-1, 3)
        areas = np.repeat(mesh.areas[chosen] / len(at), len(at))
        angles = np.arctan2(2 * curvatures[:, 2], curvatures[:, 0] - curvatures[:, 1]) / 2
        greater, lesser = principal(curvatures)
        yield _Samples(points, angles + np.pi / 2, greater * areas)
        yield _Samples(points, angles, lesser * areas)


def _samples_on_edges(bound: UpperBound, spacing: float) -> _Samples:
    """Return the hinges as small rotations, at points about `spacing` apart."""
    mesh = bound.mechanism.slab.mesh
    counts = np.ceil(mesh.lengths / spacing).astype(int)
    edge = np.repeat(np.arange(len(counts)), counts)
    shares = (np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge] + 0.5) / counts[edge]
    start, end = mesh.points[mesh.edges[edge].T]
    rotations = dot(line_basis(bound.mechanism.degree - 1, shares), bound.rotations[edge])
    along = end - start
    return _Samples(
        start + shares[:, None] * along,
        np.arctan2(along[:, 1], along[:, 0]),
        rotations * (mesh.lengths / counts)[edge],
    )


def _merged(samples: _Samples, cell: float) -> _Samples:
    """Merge the samples into one for each square cell, direction and sign."""
    column, row = np.floor((samples.points + 1) / cell).astype(np.int64).T
    direction = np.round(samples.angles / np.pi * _DIRECTIONS).astype(np.int64) % _DIRECTIONS
    keys = ((column * 2**20 + row) * _DIRECTIONS + direction) * 2 + (samples.amounts > 0)
    group = np.unique(keys, return_inverse=True)[1]
    columns = (*samples.points.T, np.cos(2 * samples.angles), np.sin(2 * samples.angles))
    amounts = np.bincount(group, samples.amounts).astype(float)
    x, y, cos, sin = (np.bincount(group, samples.amounts * each) / amounts for each in columns)
    return _Samples(np.column_stack([x, y]), np.arctan2(sin, cos) / 2, amounts)


class _Tracer:
    """Follows samples of one sign. Each is gathered at most once."""

    def __init__(self, samples: _Samples, width: float, least: float) -> None:
        self.points, self.amounts = samples.points, np.abs(samples.amounts)
        self.axes = np.column_stack([np.cos(samples.angles), np.sin(samples.angles)])
        self.tree, self.width, self.least = KDTree(samples.points), width, least

    def _near(self, at: Floats, axis: Floats, reach: float) -> Ints:
        """Return the samples not yet gathered that lie round this point and along this axis."""
        near = np.array(self.tree.query_ball_point(at, 1.2 * self.width), dtype=int)
        offsets = self.points[near] - at
        inside = (np.abs(offsets @ axis) <= self.width / 2) & (
            np.abs(cross(offsets, axis)) <= reach * self.width
        )
        aligned = np.abs(self.axes[near] @ axis) > _ALIGNED
        return np.extract(inside & aligned & (self.amounts[near] > 0), near)

    def _gather(self, at: Floats, axis: Floats) -> tuple[Floats, Floats, float] | None:
        """Return the ends, direction and rotation of the next piece of line, or None at its end."""
        core = self._near(at, axis, 0.45)
        if self.amounts[core].sum() < self.least * self.width / 2:
            return None
        shares = self.amounts[core] / self.amounts[core].sum()
        middle = shares @ self.points[core]
        turned = (shares * np.sign(self.axes[core] @ axis)) @ self.axes[core]
        turned /= np.hypot(*turned)
        across = turn_right(axis)
        taken = np.union1d(core, self._near(at + (middle - at) @ across * across, axis, 0.8))
        rotation = float(self.amounts[taken].sum()) / self.width
        self.amounts[taken] = 0.0
        # The ends of an even strip with this spread, so that a line stops where its samples do.
        half = np.sqrt(3 * shares @ ((self.points[core] - middle) @ turned) ** 2)
        return middle + np.outer([-half, half], turned), turned, rotation

    def line_through(self, at: Floats, angle: float) -> tuple[Floats, Floats] | None:
        """Return the points of the line through `at` and its rotation at each, or None."""
        first = self._gather(at, np.array([np.cos(angle), np.sin(angle)]))
        if first is None:
            return None
        points, rotations = [first[0].mean(axis=0)], [first[2]]
        for way in (1, -1):
            ends, axis, rotation = first[0][::way], way * first[1], first[2]
            while piece := self._gather(ends[1] + self.width / 2 * axis, axis):
                ends, axis, rotation = piece
                points.append(ends.mean(axis=0))
                rotations.append(rotation)
            points, rotations = [*points, ends[1]][::-1], [*rotations, rotation][::-1]
        return np.array(points), np.array(rotations)


def _seeds_and_scale(samples: _Samples, width: float) -> tuple[_Samples, float]:
    """Return where to start lines, largest rotation first, and the rotation of a heavy line."""
    seeds = _merged(samples, width)
    order = np.argsort(-np.abs(seeds.amounts))
    amounts = np.abs(seeds.amounts[order])
    heavy = amounts[np.searchsorted(np.cumsum(amounts), 0.1 * amounts.sum())]
    order = order[amounts > _FAINTEST * heavy / 2]
    return _Samples(*(each[order] for each in seeds)), float(heavy) / width


def trace_yield_lines(bound: UpperBound) -> list[TracedLine]:
    """Return yield lines for drawing, traced from a mechanism's hinges and curvature."""
    width = _strip_width(bound)
    parts = [_samples_on_edges(bound, width / 6), *_samples_in_triangles(bound, width / 3)]
    samples = _Samples(*map(np.concatenate, zip(*parts, strict=True)))
    # A slab that tips over as a whole has nothing but the solver's noise to show.
    total = np.abs(samples.amounts).sum()
    if total < 1e-4 * np.abs(bound.mechanism.deflection).max():
        return []
    matters = np.abs(samples.amounts) > 1e-3 * total / len(samples.amounts)
    samples = _merged(_Samples(*(each[matters] for each in samples)), width / 5)
    seeds, heavy = _seeds_and_scale(samples, width)
    traced = []
    for sagging in (True, False):
        own = _Samples(*(each[(samples.amounts > 0) == sagging] for each in samples))
        tracer, starts = _Tracer(own, width, _FAINTEST * heavy), (seeds.amounts > 0) == sagging
        for at, angle in zip(seeds.points[starts], seeds.angles[starts], strict=True):
            line = tracer.line_through(at, angle)
            # What a heavier line leaves beside it makes short, faint lines.
            if line and (len(line[1]) > 4 or line[1].max() > 0.25 * heavy):
                traced.append(TracedLine(sagging, line[0], np.minimum(line[1] / heavy, 1.0)))
    return traced


def rib_hinges(bound: UpperBound) -> list[Hinge]:
    """Return the ribs' plastic hinges, with nearby kinks and curvature gathered into points."""
    slab, degree = bound.mechanism.slab, bound.mechanism.degree
    ribs, reach = slab.ribs, 2.5 * _strip_width(bound)
    before, after = ribs.joints.T
    piece = np.maximum(before, after)
    points = slab.mesh.points[ribs.ends[piece, (after < 0).astype(int)]]
    turns, owners = bound.joint_rotations.copy(), ribs.rib[piece]
    if degree > 1:
        shares = (np.arange(8) + 0.5) / 8
        inside = line_basis(1, shares) @ slab.mesh.points[ribs.ends]
        bending = bound.rib_curvatures @ line_basis(degree - 2, shares).T
        points = np.vstack([points, inside.reshape(-1, 2)])
        turns = np.append(turns, bending * slab.mesh.lengths[ribs.edge, None] / len(shares))
        owners = np.append(owners, np.repeat(ribs.rib, len(shares)))
    # The steepest slope of a mechanism is at least its deflection over the slab's size.
    least = 0.1 * max(np.abs(bound.mechanism.deflection).max(), np.abs(turns).max(initial=0))
    hinges = []
    for start in np.argsort(-np.abs(turns)):
        if abs(turns[start]) > least / 100:
            near = (owners == owners[start]) & (turns * turns[start] > 0)
            near &= np.hypot(*(points - points[start]).T) < reach
            if abs(total := turns[near].sum()) > least:
                hinges.append(Hinge(bool(total > 0), turns[near] @ points[near] / total))
            turns[near] = 0.0
    return hinges
