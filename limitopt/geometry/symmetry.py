"""Find a line about which a plan is its own mirror image: its shape, steel, supports and loads."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from limitopt.base.arrays import Floats, Ints, norm, pairing, turn_right
from limitopt.geometry.plan import ON_LINE, Plan
from limitopt.geometry.resultants import affine

# Values are alike within this share of themselves, or that share of the largest of their kind.
_ALIKE, _ROUNDING = 1e-10, 1e-14


class Axis(NamedTuple):
    """Describes the line of the points x at which normal·x = offset."""

    normal: Floats
    offset: float

    @property
    def reflection(self) -> Floats:
        """Return the matrix (2, 2) that reflects vectors in the axis."""
        return np.eye(2) - 2 * np.outer(self.normal, self.normal)

    def side(self, points: Floats) -> Ints:
        """Return 1 for points on the normal's side, −1 on the other side, and 0 on the axis."""
        distances = points @ self.normal - self.offset
        return np.where(np.abs(distances) > ON_LINE, np.sign(distances), 0).astype(int)

    def points(self, points: Floats) -> Floats:
        """Return the mirror images of points (..., 2)."""
        return points @ self.reflection + 2 * self.offset * self.normal

    def tensors(self, tensors: Floats) -> Floats:
        """Return the mirror images of tensors (..., 3)."""
        x, y = self.reflection
        return np.asarray(tensors @ np.stack([pairing(x, x), pairing(y, y), pairing(x, y)]).T)


def _alike(a: Floats, b: Floats) -> bool:
    """Return whether two arrays agree. Their last axis lists different kinds of value."""
    sizes = np.where(np.isfinite(a), np.abs(a), 0.0).reshape(-1, a.shape[-1])
    return bool(np.isclose(a, b, _ALIKE, _ROUNDING * sizes.max(axis=0, initial=0.0)).all())


def _loads_alike(plan: Plan, rows: csr_array, image: Ints, at: Floats, axis: Axis) -> bool:
    """Return whether each region or segment is loaded like its image, at its points (n, k, 2)."""
    terms = (rows @ plan.load_values).reshape(-1, 3, 2)
    return _alike(affine(at) @ terms, affine(axis.points(at)) @ terms[image])


def _points_match(plan: Plan, image: Ints) -> bool:
    limits = np.zeros((len(plan.points), 2))
    for support in plan.supports:
        if support.point is not None:
            limits[support.point] += support.limits
    values = np.hstack([plan.unit_loads.points @ plan.load_values, limits])
    return _alike(values, values[image])


def _segments_match(plan: Plan, point_image: Ints, axis: Axis) -> bool:
    number = {(a, b): s for s, (a, b) in enumerate(np.sort(plan.segments).tolist())}
    pairs = np.sort(point_image[plan.segments]).tolist()
    image = np.array([number.get((a, b), -1) for a, b in pairs])
    values = np.c_[plan.is_boundary, plan.takes_moment, plan.hogging_limit, plan.segment_limits]
    ends, unit = plan.points[plan.segments], plan.unit_loads
    return (
        bool((image >= 0).all())
        and _alike(values, values[image])
        and all(_loads_alike(plan, on, image, ends, axis) for on in (unit.segments, unit.couples))
    )


def _regions_match(plan: Plan, axis: Axis) -> bool:
    inside = shapely.get_coordinates(shapely.point_on_surface(plan.regions))
    region, image = plan.region_index.query(shapely.points(axis.points(inside)), "within")
    if not np.array_equal(region, np.arange(len(inside))):
        return False
    steel = np.array([[c.sagging, c.hogging] for c in plan.criteria])[plan.region_criterion]
    sizes = np.abs(steel).max(axis=-1, keepdims=True)
    kinds = np.array([type(each).__name__ for each in plan.criteria])[plan.region_criterion]
    under = np.c_[plan.is_rigid, plan.support_limits[plan.region_support]]
    # The regions that share one pressure must have images that do.
    is_pinned = np.array([each.uniform for each in plan.supports] + [False])[plan.region_support]
    footprint = np.where(is_pinned, plan.region_support, -1)
    pairs = np.unique(np.c_[footprint, footprint[image]], axis=0)
    return (
        bool((np.abs(axis.tensors(steel) - steel[image]) <= _ALIKE * sizes).all())
        and np.array_equal(kinds, kinds[image])
        and _alike(under, under[image])
        and np.array_equal(is_pinned, is_pinned[image])
        and len(pairs) == len(np.unique(footprint))
        and _loads_alike(plan, plan.unit_loads.regions, image, inside[:, None] + np.eye(3, 2), axis)
    )


def _ribs_match(plan: Plan, point_image: Ints, axis: Axis) -> bool:
    """Return whether the ribs are symmetric, and can be cut in two at the axis.

    Each must lie on the axis, beside it or squarely across it.
    """

    def described(numbers: Ints) -> list[tuple[object, ...]]:
        return sorted(
            (
                *sorted(zip(numbers[run.points[[0, -1]]].tolist(), run.clamped, strict=True)),
                *plan.rib_capacities[run.rib].tolist(),
            )
            for run in plan.rib_runs
        )

    on_axis = set()
    for run in plan.rib_runs:
        first, last = run.points[[0, -1]]
        sides = axis.side(plan.points[[first, last]])
        if sides.prod() < 0 and point_image[first] != last:
            return False
        on_axis.add((run.rib, not sides.any()))
    segments = [segment for run in plan.rib_runs for segment in run.segments.tolist()]
    return (
        len(on_axis) == len({run.rib for run in plan.rib_runs})
        and len(set(segments)) == len(segments)
        and described(point_image) == described(np.arange(len(point_image)))
    )


def _candidates(plan: Plan) -> list[Axis]:
    """Return the lines that could be axes of symmetry."""
    # An axis passes through the mean of the points, and swaps the furthest with one as far.
    centre = plan.points.mean(axis=0)
    spokes = plan.points - centre
    first, *others = spokes[norm(spokes) > norm(spokes).max() - ON_LINE]
    normals = np.array([turn_right(first), *(other - first for other in others)])
    normals /= norm(normals)[:, None]
    # Those along x and y come first, and exactly so, which keeps the programmes sparse.
    normals[np.abs(normals) < _ROUNDING] = 0.0
    normals = normals[np.argsort(np.abs(normals).min(axis=1), kind="stable")]
    return [Axis(normal, float(normal @ centre)) for normal in normals]


def axes_of(plan: Plan) -> Iterator[Axis]:
    """Yield each line about which the plan is its own mirror image."""
    tree = KDTree(plan.points)
    for axis in _candidates(plan):
        distances, nearest = tree.query(axis.points(plan.points))
        image = np.asarray(nearest)
        if (
            np.max(distances) < ON_LINE / 10
            and _points_match(plan, image)
            and _segments_match(plan, image, axis)
            and _regions_match(plan, axis)
            and _ribs_match(plan, image, axis)
        ):
            yield axis


def axis_of(plan: Plan) -> Axis | None:
    """Return the first of the plan's axes, if it has any."""
    return next(axes_of(plan), None)
