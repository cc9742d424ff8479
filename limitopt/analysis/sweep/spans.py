"""The spans that a route crosses, and the positions in them from which a search starts."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from limitopt.analysis.sweep.routes import Position
from limitopt.analysis.sweep.stands import Stands
from limitopt.analysis.sweep.travel import extreme_points, middle_of
from limitopt.base.arrays import Bools, Floats, Ints, norm
from limitopt.geometry.layout import lay_out
from limitopt.geometry.plan import Plan
from limitopt.geometry.support_kinds import GREATEST, HELD, Support
from limitopt.model import Load
from limitopt.model.shapes import SNAP

# A start stands for at least this share of the greatest clearance around it.
_LEAST_REACH = 1 / 3
# Stands within this many spacings are neighbours.
_NEIGHBOURS = 1.5
# The steps miss a span if none comes within this share of its reach from its middle.
_NEAR = 0.75


def _lines(plan: Plan, segments: Ints | Bools) -> BaseGeometry:
    ends = plan.scale.to_model(plan.points[plan.segments[segments]])
    return shapely.MultiLineString(list(ends))


def _shape(plan: Plan, index: int, support: Support) -> BaseGeometry:
    """Return the point, lines or area on which an edge, a wall or a column holds the slab."""
    if support.point is not None:
        return shapely.Point(plan.scale.to_model(plan.points[support.point]))
    if support.uniform:
        footprint = shapely.union_all(plan.regions[plan.region_support == index])
        return shapely.transform(footprint, lambda at: plan.scale.to_model(at).astype(float))
    return _lines(plan, support.segments)


class Spans:
    """Finds the spans as peaks of clearance, which is a point's distance from the supports."""

    def __init__(self, stands: Stands) -> None:
        self.stands, travel = stands, stands.travel
        self._tolerance = SNAP * travel.size
        bare = travel.long_form.replace(loads=[Load(kind="area", value=1)], combinations=[])
        plan = lay_out(bare)
        shapes = [(s, _shape(plan, i, s)) for i, s in enumerate(plan.supports) if s.dimension < 2]
        shapes = [(support, shape) for support, shape in shapes if not shape.is_empty]
        self._yielding = [shape for s, shape in shapes if np.isfinite(s.limits[GREATEST])]
        self._supports = self._union([shape for _, shape in shapes])
        # A support that lifts off or yields may not divide a span; a rib or a zone's rim may.
        self._dividers = [
            self._supports,
            self._union([shape for support, shape in shapes if support.hold == HELD]),
            self._union([self._supports, _lines(plan, ~plan.is_boundary)]),
        ]
        self._pairs = stands.tree.query_pairs(_NEIGHBOURS * stands.spacing, output_type="ndarray")

    def _union(self, shapes: list[BaseGeometry]) -> BaseGeometry:
        # On soil alone, the ends of the slab are what sinks most easily.
        union = shapely.union_all(shapes or [self.stands.travel.slab.centroid])
        shapely.prepare(union)
        return union

    @cached_property
    def least_reach(self) -> float:
        """Return the distance within which two positions are taken for one place."""
        slab = self.stands.travel.slab
        axes = np.linspace(slab.bounds[:2], slab.bounds[2:], 47).T
        points = np.stack(np.meshgrid(*axes), -1).reshape(-1, 2)
        points = np.vstack([points[self.stands.is_on_slab(points)], shapely.get_coordinates(slab)])
        greatest = shapely.distance(self._supports, shapely.points(points)).max()
        return max(_LEAST_REACH * float(greatest), 2 * self.stands.spacing)

    @cached_property
    def _tracks(self) -> list[Floats]:
        """Return where each stand puts the middle of each load, and the ends of a long one."""
        travel = self.stands.travel
        chosen = [middle_of(load) for load in travel.loads]
        for point in np.vstack([travel.middle, *map(extreme_points, travel.loads)]):
            if norm(np.array(chosen) - point).min() > 1.5 * self.least_reach:
                chosen.append(point)
        return list(self.stands.carried(np.unique(chosen, axis=0)).swapaxes(0, 1))

    def _is_divided(self, dividers: BaseGeometry, starts: Floats, ends: Floats) -> Bools:
        lines = shapely.linestrings(np.stack(np.broadcast_arrays(starts, ends), axis=1))
        return np.asarray(shapely.intersects(dividers, lines), dtype=bool)

    def _peaks(
        self, dividers: BaseGeometry, track: Floats, among: Bools
    ) -> Iterator[tuple[int, float]]:
        """Yield the stands at which a point's clearance peaks, each with the reach of its span."""
        clearance = np.zeros(len(track))
        clearance[among] = shapely.distance(dividers, shapely.points(track[among]))
        level = np.round(clearance / self._tolerance)
        pairs = np.vstack([self._pairs, self._pairs[:, ::-1]])
        low, high = pairs[(level[pairs[:, 0]] > 0) & (np.diff(level[pairs])[:, 0] > 0)].T
        is_near = norm(track[low] - track[high]) > clearance[low] + clearance[high]
        is_near[is_near] = self._is_divided(dividers, track[low[is_near]], track[high[is_near]])
        left = np.setdiff1d(np.flatnonzero(level), low[~is_near])
        left = left[np.argsort(-level[left], kind="stable")]
        # Along a one-way span the clearance has a level ridge, of which a few points will do.
        while len(left):
            peak, left = left[0], left[1:]
            reach = max(clearance[peak], self.least_reach)
            yield int(peak), reach
            is_covered = norm(self.stands.places[left] - self.stands.places[peak]) < reach
            nearby = track[left[is_covered]]
            is_covered[is_covered] = ~self._is_divided(dividers, track[peak], nearby)
            left = left[~is_covered]

    def _in_spans(self, track: Floats) -> Iterator[int]:
        """Yield the stands that put a point in the middle of a span, or of an edge of one."""
        stands, is_on = self.stands, self.stands.is_on_slab(track)
        rim = stands.travel.slab.boundary
        on_rim = shapely.dwithin(rim, shapely.points(track), self._tolerance)
        on_rim |= stands.travel.route.is_on_rim(stands.places)
        for dividers in dict.fromkeys(self._dividers):
            for among in (is_on & on_rim, is_on):
                yield from (peak for peak, _ in self._peaks(dividers, track, among))

    def _at_weak_spots(self, track: Floats) -> Iterator[int]:
        """Yield the stands that put a point on a yielding support, or on a load that stays."""
        travel = self.stands.travel
        staying = [load for load in travel.long_form.loads if load not in travel.loads]
        spots = [shapely.Point(middle_of(load)) for load in staying if len(extreme_points(load))]
        for spot in (*spots, *self._yielding):
            distances = shapely.distance(spot, shapely.points(track))
            if distances.min() < self.least_reach:
                yield int(distances.argmin())

    def starts(self) -> list[Position]:
        """Return a position for each load in each span, edge, zone and weak spot of the route."""
        found = [
            stand
            for track in self._tracks
            for stand in (*self._in_spans(track), *self._at_weak_spots(track))
        ]
        return [self.stands.positions[stand] for stand in sorted(set(found))]

    def missed_by_steps(self) -> Position | None:
        """Return a position in the middle of a span that no step comes near, if there is one."""
        stands, route = self.stands, self.stands.travel.route
        steps = np.array([route.place(each) for each in route.positions])
        for track in self._tracks:
            for peak, reach in self._peaks(self._supports, track, stands.is_on_slab(track)):
                if norm(steps - stands.places[peak]).min() > _NEAR * reach:
                    return stands.positions[peak]
        return None
