"""Evaluate a field of polynomials: at samples for drawing, or at any points."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from limitopt.base.arrays import Floats, Ints
from limitopt.base.errors import InputError
from limitopt.geometry.plan import ON_LINE
from limitopt.geometry.scale import Scale
from limitopt.mesh.fields import MomentField, exponents
from limitopt.mesh.locating import touching
from limitopt.mesh.tagging import MeshedSlab
from limitopt.mesh.triangles import Mesh
from limitopt.verification.polynomials import basis, elevation, gradient, lattice

# Samples lie about this far apart, as a share of the slab's size, or closer.
_SPACING = 1 / 60
# Polynomials are evaluated at this many points at a time, to keep the memory small.
_BATCH = 20_000

Array = TypeVar("Array", bound=NDArray[Any])


@dataclass(frozen=True, eq=False)
class Elements:
    """Holds the triangles on each of which a field is a polynomial of this `degree`."""

    points: Floats = field(repr=False)  # (V, 2) in the model's coordinates
    triangles: Ints = field(repr=False)  # (T, 3) anticlockwise
    edges: Ints = field(repr=False)  # (E, 2)
    degree: int


def frozen(values: Array) -> Array:
    """Return a view of the array that cannot be written to."""
    view = values.view()
    view.flags.writeable = False
    return view


def elements_of(slab: MeshedSlab, degree: int) -> Elements:
    """Return the slab's mesh in the model's coordinates."""
    mesh, points = slab.mesh, slab.plan.scale.to_model(slab.mesh.points)
    return Elements(frozen(points), frozen(mesh.triangles), frozen(mesh.edges), degree)


@cache
def small_triangles(order: int) -> Ints:
    """Return the anticlockwise triangles (order², 3) between the points of `lattice(order)`."""
    number = np.zeros((order + 1, order + 1), dtype=int)
    number[*exponents(order)[:, :2].T] = np.arange(len(exponents(order)))
    steps = np.eye(3, dtype=int)
    upright, inverted = exponents(order - 1)[:, None], exponents(order - 2)[:, None]
    corners = np.concatenate([upright + steps, inverted + 1 - steps])
    return np.asarray(number[corners[..., 0], corners[..., 1]])


def by_order(mesh: Mesh, spacing: float, least: int, most: int) -> Iterator[tuple[int, Ints]]:
    """Yield into how many parts to cut the sides, with the triangles that need that many."""
    longest = mesh.lengths[mesh.side_edge].reshape(-1, 3).max(axis=1)
    orders = np.clip(np.ceil(longest / spacing), least, most).astype(int)
    for order in np.unique(orders).tolist():
        yield order, np.flatnonzero(orders == order)


def sampled(slab: MeshedSlab, degree: int, field: Floats) -> tuple[Floats, Ints, Floats, Ints]:
    """Return points of the model, triangles between them, values (N, k) and each point's element.

    The field is given by its control values (T, n, k).
    """
    mesh, parts, count = slab.mesh, [], 0
    for order, chosen in by_order(mesh, _SPACING, min(degree, 2), 24):
        at = lattice(order)
        firsts = count + len(at) * np.arange(len(chosen))
        points = (at @ mesh.points[mesh.triangles[chosen]]).reshape(-1, 2)
        triangles = (firsts[:, None, None] + small_triangles(order)).reshape(-1, 3)
        values = (basis(degree, at) @ field[chosen]).reshape(len(points), -1)
        parts.append((points, triangles, values, np.repeat(chosen, len(at))))
        count += len(points)
    points, triangles, values, elements = map(np.concatenate, zip(*parts, strict=True))
    return frozen(slab.plan.scale.to_model(points)), frozen(triangles), values, elements


def section_forces(field: MomentField) -> Floats:
    """Return the control values (T, n, 5) of mx, my, mxy, vx and vy, in the unit of force."""
    slab = field.slab
    slopes = gradient(slab.mesh, field.degree, field.moments[..., [[0, 2], [2, 1]]])
    shears = elevation(field.degree - 1, field.degree) @ np.einsum("tnijj->tni", slopes)
    return np.concatenate([field.moments, shears / slab.plan.scale.length], axis=-1)


def values_in(degree: int, controls: Floats, triangle: Ints, at: Floats) -> Floats:
    """Return the values (N, k) of a field (T, n, k) at barycentric points of these triangles."""
    values = np.empty((len(at), controls.shape[-1]))
    for batch in (slice(first, first + _BATCH) for first in range(0, len(at), _BATCH)):
        values[batch] = (basis(degree, at[batch])[:, None] @ controls[triangle[batch]])[:, 0]
    return values


def margin_for(scale: Scale) -> float:
    """Return how near a line a point must be to lie on it, in unit scale."""
    # Far from the origin, a point on the boundary is rounded to just outside it.
    return 2 * ON_LINE + 4 * float(np.spacing(np.abs(scale.centre).max())) / scale.length


def read_points(points: ArrayLike) -> Floats:
    """Return points as an array (..., 2), or raise InputError."""
    try:
        found = np.asarray(points)
    except ValueError:
        found = np.zeros(1)
    if found.shape == (0,):
        return np.zeros((0, 2))
    if found.shape[-1:] != (2,) or found.dtype.kind not in "fiu":
        raise InputError(
            "points must be pairs of plain numbers in the model's unit of length, as in (1, 2.5) "
            "or [(0, 0), (1, 2.5)]: an array of them has x and y along its last axis"
        )
    return found.astype(float)


class Probe(NamedTuple):
    """Holds each of some points with every triangle that it lies in or on."""

    shape: tuple[int, ...]  # of the points as they were given, without the last axis
    point: Ints  # (K,)
    triangle: Ints  # (K,)
    at: Floats  # (K, 3) barycentric

    @classmethod
    def of(cls, slab: MeshedSlab, points: ArrayLike) -> "Probe":
        """Locate points (..., 2) of the model."""
        given, scale = read_points(points), slab.plan.scale
        found = touching(slab.mesh, scale.to_unit(given.reshape(-1, 2)), margin_for(scale))
        none = np.zeros(0, dtype=int), np.zeros(0, dtype=int), np.zeros((0, 3))
        return cls(given.shape[:-1], *map(np.concatenate, zip(none, *found, strict=True)))

    def values(self, degree: int, controls: Floats) -> Floats:
        """Return the values (K, k) that each of the triangles has at its point."""
        return values_in(degree, controls, self.triangle, self.at)

    def means(self, values: Floats) -> list[Floats]:
        """Return each point's mean of every column of values (K, k), leaving out any NaN."""
        count, means = int(np.prod(self.shape)), []
        for column in values.T:
            has = ~np.isnan(column)
            sums, counts = (np.bincount(self.point[has], w, count) for w in (column[has], None))
            means.append(np.where(counts, sums / np.maximum(counts, 1), np.nan).reshape(self.shape))
        return means

    def greatest(self, values: Floats) -> Floats:
        """Return each point's greatest of these values (K,), or NaN if it has none."""
        found = np.full(int(np.prod(self.shape)), np.nan)
        np.fmax.at(found, self.point, values)
        return found.reshape(self.shape)
