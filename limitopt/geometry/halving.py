"""Cut a symmetric plan in half, with an edge of symmetry along the cut.

Whatever lies on the axis is shared, so the half has half of its load or strength.
"""

from dataclasses import replace

import numpy as np
import shapely
from scipy.sparse import csr_array, vstack

from limitopt.base.arrays import Floats, Ints, turn_right
from limitopt.geometry.plan import ON_LINE, Plan, RibRun, UnitLoads
from limitopt.geometry.support_kinds import Support, WallSupport
from limitopt.geometry.symmetry import Axis


def _rows(matrix: csr_array, places: Ints, shares: Floats, each: int) -> csr_array:
    """Return the rows of these places times their shares. Each has `each` rows; −1 gives zeros."""
    padded = csr_array(vstack([matrix, csr_array((each, matrix.shape[1]))]))
    rows = (each * places[:, None] + np.arange(each)).ravel()
    return csr_array(padded[rows].multiply(np.repeat(shares, each)[:, None]))


class _Half:
    """Holds the points, segments and regions of the half, each with its index in the whole."""

    def __init__(self, plan: Plan, axis: Axis) -> None:
        self.plan, self.axis = plan, axis
        self.side = axis.side(plan.points)
        sides = self.side[plan.segments]
        kept, cut = (sides >= 0).all(axis=1), sides.prod(axis=1) < 0
        old = np.flatnonzero(self.side >= 0)
        self.point = np.append(old, np.full(cut.sum(), -1))
        self.points = np.vstack([plan.points[old], plan.points[plan.segments[cut]].mean(axis=1)])
        self.new_point = np.where(self.side >= 0, np.cumsum(self.side >= 0) - 1, -1)
        ends = self.new_point[plan.segments]
        ends[cut] = np.where(ends[cut] < 0, len(old) + np.arange(cut.sum())[:, None], ends[cut])
        ends = ends[kept | cut]
        self.segments = np.vstack([ends, self._along_axis(ends)])
        self.segment = np.append(
            np.flatnonzero(kept | cut), np.full(len(self.segments) - len(ends), -1)
        )
        self.new_segment = np.where(kept | cut, np.cumsum(kept | cut) - 1, -1)
        self.on_axis = axis.side(self.points) == 0
        self.is_axis = np.asarray(self.on_axis[self.segments].all(axis=1))
        lines = np.asarray(shapely.linestrings(self.points[self.segments]))
        cells = shapely.get_parts(shapely.polygonize(lines))
        cell, self.region = plan.region_index.query(shapely.point_on_surface(cells), "within")
        self.regions = cells[cell]

    def _along_axis(self, present: Ints) -> Ints:
        """Return new segments for the lengths of the axis that are on concrete and have none."""
        on_axis = np.flatnonzero(self.axis.side(self.points) == 0)
        order = on_axis[np.argsort(self.points[on_axis] @ turn_right(self.axis.normal))]
        pairs = np.column_stack([order[:-1], order[1:]])
        beside = self.points[pairs].mean(axis=1) + 10 * ON_LINE * self.axis.normal
        known = set(map(frozenset, present.tolist()))
        is_new = np.array([frozenset(pair) not in known for pair in pairs.tolist()], dtype=bool)
        return np.asarray(pairs[is_new & shapely.intersects_xy(self.plan.concrete, *beside.T)])

    def supports(self) -> tuple[Support, ...]:
        """Return the half's supports, with half the limits for whatever lies on the axis.

        Each keeps its index, by which regions refer to it. Lengths along the axis are appended as
        supports of their own.
        """
        own, shared = [], []
        for index, support in enumerate(self.plan.supports):
            halved = support.limits[0] / 2, support.limits[1] / 2
            point = None if support.point is None else int(self.new_point[support.point])
            point = None if point == -1 else point
            is_shared = point is not None and self.on_axis[point]
            if support.uniform:
                under = self.plan.regions[self.plan.region_support == index]
                sides = self.axis.side(shapely.get_coordinates(under))
                is_shared = sides.min(initial=0) < 0 < sides.max(initial=0)
            segments = self.new_segment[support.segments]
            segments = segments[segments >= 0]
            on_axis = self.is_axis[segments]
            limits = halved if is_shared else support.limits
            own.append(replace(support, limits=limits, segments=segments[~on_axis], point=point))
            if on_axis.any():
                shared.append(WallSupport(support.label, halved, segments[on_axis]))
        return (*own, *shared)

    def ribs(self) -> tuple[tuple[RibRun, ...], Floats]:
        """Return the half's rib runs and capacities. A rib across the axis is clamped there."""
        runs, capacities = [], self.plan.rib_capacities.copy()
        for run in self.plan.rib_runs:
            segments = self.new_segment[run.segments]
            if not len(segments := segments[segments >= 0]):
                continue
            first, last = self.plan.points[run.points[[0, -1]]]
            points = np.unique(self.segments[segments])
            points = points[np.argsort(self.points[points] @ (last - first))]
            start, end = (self.side[run.points[[0, -1]]] < 0) | run.clamped
            runs.append(RibRun(run.rib, points, segments, (bool(start), bool(end))))
            if self.is_axis[segments].all():
                capacities[run.rib] = self.plan.rib_capacities[run.rib] / 2
        return tuple(runs), capacities

    def unit_loads(self, unit: UnitLoads) -> UnitLoads:
        """Return the half's loads, with half of those that lie on the axis.

        `direct` and `totals` stay those of the whole, as only its reactions are reported.
        """
        along = np.where(self.is_axis, 0.5, 1.0)
        return unit._replace(
            regions=_rows(unit.regions, self.region, np.ones(len(self.region)), 3),
            segments=_rows(unit.segments, self.segment, along, 3),
            points=_rows(unit.points, self.point, np.where(self.on_axis, 0.5, 1.0), 1),
            couples=_rows(unit.couples, self.segment, along, 3),
        )


def halved(plan: Plan, axis: Axis) -> Plan:
    """Return the half to which the axis's normal points. It has the whole's collapse factor."""
    half = _Half(plan, axis)
    runs, capacities = half.ribs()
    return replace(
        plan,
        points=half.points,
        segments=half.segments,
        regions=half.regions,
        is_boundary=np.append(plan.is_boundary, False)[half.segment] | half.is_axis,
        takes_moment=np.append(plan.takes_moment, False)[half.segment] | half.is_axis,
        hogging_limit=np.append(plan.hogging_limit, np.inf)[half.segment],
        region_criterion=plan.region_criterion[half.region],
        is_rigid=plan.is_rigid[half.region],
        supports=half.supports(),
        region_support=plan.region_support[half.region],
        rib_runs=runs,
        rib_capacities=capacities,
        unit_loads=half.unit_loads(plan.unit_loads),
        loads_by_bay=plan.loads_by_bay and half.unit_loads(plan.loads_by_bay),
        expected_load=plan.expected_load and plan.expected_load / 2,
    )
