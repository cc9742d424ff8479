"""The position of the moving loads that is worst for a given mechanism."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from limitopt.analysis.sweep.stands import Stands
from limitopt.analysis.sweep.travel import loaded_area
from limitopt.base.arrays import Floats, Ints, dot, norm
from limitopt.geometry.plan import SCALED, UNSCALED
from limitopt.mesh.locating import locate
from limitopt.model import Load
from limitopt.model.shapes import SNAP
from limitopt.verification.mechanism import UpperBound
from limitopt.verification.polynomials import basis

# A position is proposed only if it lowers the mechanism's factor by this share.
_WORTH_TRYING = 5e-3
# A line is cut into at most this many pieces, and each side of a patch into this many.
_LINE_PIECES, _PATCH_PIECES = 24, 6
# This many of the positions that a rough look finds worst get a closer one.
_SHORTLIST = 100


def _trapezoids(length: float, spacing: float, most: int) -> tuple[Floats, Floats]:
    """Return shares of a length, with weights that sum to one."""
    # With forces at its very ends, a load that starts to leave the slab loses work at once.
    count = min(max(math.ceil(length / spacing / 2), 2), most)
    return np.linspace(0, 1, count + 1), np.r_[0.5, np.ones(count - 1), 0.5] / count


def _over_area(area: BaseGeometry, spacing: float) -> tuple[Floats, Floats]:
    """Return points of this area, each with its part of the whole."""
    first, second, _, last = shapely.get_coordinates(shapely.oriented_envelope(area))[:4]
    sides = np.array([second - first, last - first])
    (u, along), (v, across) = (_trapezoids(each, spacing, _PATCH_PIECES) for each in norm(sides))
    points = first + np.stack(np.meshgrid(u, v, indexing="ij"), -1).reshape(-1, 2) @ sides
    is_inside = shapely.dwithin(area, shapely.points(points), SNAP * spacing)
    if not is_inside.any():
        return shapely.get_coordinates(shapely.point_on_surface(area)), np.array([area.area])
    weights = np.outer(along, across).ravel()[is_inside]
    return points[is_inside], weights * area.area / weights.sum()


def _point_forces(load: Load, stands: Stands) -> tuple[Floats, Floats]:
    """Return points (n, 2) and forces (n,) that stand for a load. A moment is left out."""
    shares: Floats
    if load.kind == "area":
        points, sizes = _over_area(loaded_area(load, stands.travel.slab), stands.spacing)
        shares = np.zeros(len(points))
        if load.between is not None:
            start, end = np.array(load.between)
            shares = dot(points - start, end - start) / dot(end - start, end - start)
    elif load.line is not None:
        line = shapely.LineString(load.line)
        shares, weights = _trapezoids(line.length, stands.spacing, _LINE_PIECES)
        points = shapely.get_coordinates(shapely.line_interpolate_point(line, shares * line.length))
        sizes = weights * line.length
    else:
        points, sizes, shares = np.array([load.at]), np.ones(1), np.zeros(1)
    return points, sizes * np.interp(shares, [0, 1], load.ends) * (load.kind != "moment")


def _deflections(bound: UpperBound, points: Floats) -> Floats:
    """Return the work of a unit force at each of these points of the slab."""
    mechanism = bound.mechanism
    mesh, scale = mechanism.slab.mesh, mechanism.slab.plan.scale
    unit = scale.to_unit(points)
    # Rigid columns are cut out of the mesh.
    shapely.prepare(concrete := mechanism.slab.plan.concrete)
    is_meshed = shapely.dwithin(concrete, shapely.points(unit), SNAP)
    triangle, at = locate(mesh, unit[is_meshed], 2 * SNAP)
    found = np.zeros(len(points))
    found[is_meshed] = dot(basis(mechanism.degree, at.clip(0, 1)), mechanism.deflection[triangle])
    return found / scale.force


class Influence:
    """Holds the moving loads at every position, as point forces that do work on a mechanism."""

    def __init__(self, stands: Stands, loads: Sequence[Load]) -> None:
        parts = [_point_forces(load, stands) for load in loads]
        columns = np.eye(2)[[SCALED if load.scaled else UNSCALED for load in loads]]
        self._forces = np.vstack([np.outer(f, c) for (_, f), c in zip(parts, columns, strict=True)])
        self._points = stands.carried(np.vstack([points for points, _ in parts]))
        self._is_on = stands.is_on_slab(self._points)
        # For a rough look, the points in one small square share the deflection of the first.
        on_slab = self._points[self._is_on]
        squares = np.floor(on_slab / stands.spacing) @ [1, 1j]
        _, first, self._square = np.unique(squares, return_index=True, return_inverse=True)
        self._samples = on_slab[first]

    def _rough_work(self, bound: UpperBound) -> Floats:
        deflections = np.zeros(self._is_on.shape)
        deflections[self._is_on] = _deflections(bound, self._samples)[self._square]
        return np.asarray(deflections @ self._forces)

    def _work(self, bound: UpperBound, stands: Ints) -> Floats:
        is_on = self._is_on[stands]
        deflections = np.zeros(is_on.shape)
        deflections[is_on] = _deflections(bound, self._points[stands][is_on])
        return np.asarray(deflections @ self._forces)

    def worse_stand(self, bound: UpperBound, own: int) -> int | None:
        """Return the worst stand for a mechanism found at its `own`, or None if that is as bad."""
        staying = bound.work - self._work(bound, np.array([own]))[0]

        def factors(moving: Floats) -> Floats:
            fixed, scaled = (staying + moving).T
            spare, is_driven = bound.dissipation - fixed, scaled > _WORTH_TRYING
            # Unscaled loads that take all the dissipation need no scaled ones to help them.
            undriven: Floats = np.copysign(np.inf, spare)
            return np.asarray(np.divide(spare, scaled, out=undriven, where=is_driven))

        shortlist = np.argsort(factors(self._rough_work(bound)), kind="stable")[:_SHORTLIST]
        found = factors(self._work(bound, shortlist))
        is_worse = found.min() < (1 - _WORTH_TRYING) * bound.factor
        return int(shortlist[found.argmin()]) if is_worse else None
