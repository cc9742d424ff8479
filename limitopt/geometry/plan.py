"""The slab in unit scale: regions, segments and points, with their steel, support and load."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import csr_array

from limitopt.base.arrays import Bools, Floats, Ints, norm
from limitopt.geometry.bays import Arrangement, Bays
from limitopt.geometry.features import Feature, Role
from limitopt.geometry.scale import Scale
from limitopt.geometry.stretch import stretch_for
from limitopt.geometry.support_kinds import HELD, SoilSupport, Support, finite_strengths, hold_of
from limitopt.model import Model
from limitopt.model.criteria import TOP, Criterion, principal

# Columns of a load array.
UNSCALED, SCALED = 0, 1
# A point this near a segment is on it; features are a million times further apart.
ON_LINE = 1e-11
_ROUNDING = 1e-15


class UnitLoads(NamedTuple):
    """What a unit peak value of each load puts on each place. There is a column for each load.

    A region or a segment has three rows: a, b and c of the intensity a + b·x + c·y.
    """

    regions: csr_array
    segments: csr_array
    points: csr_array
    couples: csr_array  # sagging moments along segments of the boundary
    direct: csr_array  # straight into each support that is a rigid column
    totals: Floats  # (loads,) the whole force

    def combined(self, weights: csr_array) -> "UnitLoads":
        """Return the loads whose columns are these weighted sums of the present columns."""
        regions, segments, points, couples, direct = (
            csr_array(rows @ weights) for rows in self[:5]
        )
        return UnitLoads(regions, segments, points, couples, direct, self.totals @ weights)


def _is_loaded(rows: csr_array) -> Bools:
    return np.asarray(abs(rows).sum(axis=1).reshape(-1, 3).any(axis=1))


class RibRun(NamedTuple):
    """A straight length of a rib. Its moment is continuous, and zero at an end that is free."""

    rib: int
    points: Ints
    segments: Ints
    clamped: tuple[bool, bool]


@dataclass(frozen=True, eq=False)
class Plan:
    model: Model  # with no mesh file and no groups
    features: tuple[Feature, ...]
    scale: Scale
    guides: Floats  # (G, 2, 2) lines that carry nothing, for the mesh to follow
    points: Floats  # (P, 2)
    segments: Ints  # (S, 2), all on concrete
    regions: NDArray[np.object_]  # (F,) polygons of concrete; rigid columns are cut out
    is_boundary: Bools  # (S,)
    takes_moment: Bools  # (S,) a clamped side or a line of symmetry
    hogging_limit: Floats  # (S,) partial fixity; infinite elsewhere
    criteria: tuple[Criterion, ...]  # the slab's, then those of the zones that have one
    region_criterion: Ints
    is_rigid: Bools  # (F,) in a rigid zone, where the criterion does not count
    supports: tuple[Support, ...]
    region_support: Ints  # −1 where there is none
    rib_runs: tuple[RibRun, ...]
    rib_capacities: Floats  # (ribs, 2) sagging, hogging
    unit_loads: UnitLoads
    load_values: Floats  # (loads, 2) UNSCALED and SCALED, in the model's units
    warnings: tuple[str, ...]
    bays: Bays | None = None  # if any load is patterned
    # With `bays`, there is a column here for each load in the first bay, then in the second, ….
    loads_by_bay: UnitLoads | None = None
    arrangement: Arrangement | None = None  # of the patterned loads; None puts them everywhere
    # Roughly the load on the span at collapse, if capacities differ too much to guess it from them.
    expected_load: float | None = None

    def features_of(self, *roles: Role) -> list[Feature]:
        """Return the items of the model that have any of these roles, in the model's order."""
        return [each for each in self.features if each.role in roles]

    def supports_of(self, kind: type[Support]) -> dict[int, Support]:
        """Return the supports of this kind, by their indices."""
        return {index: each for index, each in enumerate(self.supports) if isinstance(each, kind)}

    @cached_property
    def on_soil(self) -> Bools:
        """Return whether each region (F,) bears on soil."""
        return np.isin(self.region_support, list(self.supports_of(SoilSupport)))

    def with_loads(self, values: Floats) -> Self:
        return replace(self, load_values=values, expected_load=None)

    def with_limits(self, limits: Floats) -> Self:
        """With these intervals (supports, 2) for the reactions."""
        pairs = zip(self.supports, limits.tolist(), strict=True)
        return replace(self, supports=tuple(replace(s, limits=(a, b)) for s, (a, b) in pairs))

    def with_capacities(self, change: Callable[[float], float]) -> Self:
        """This function is applied to every capacity of the slab, its ribs and its edges."""
        each = np.vectorize(change, otypes=[float])
        limits = self.hogging_limit.copy()
        limits[np.isfinite(limits)] = each(limits[np.isfinite(limits)])
        return replace(
            self,
            criteria=tuple(criterion.with_capacities(change) for criterion in self.criteria),
            rib_capacities=each(self.rib_capacities),
            hogging_limit=limits,
        )

    def capped(self, most: float) -> Self:
        if self.capacities.max() <= most:
            return self
        return self.with_capacities(lambda capacity: min(capacity, most))

    @cached_property
    def region_index(self) -> shapely.STRtree:
        shapely.prepare(self.regions)
        return shapely.STRtree(self.regions)

    @cached_property
    def concrete(self) -> shapely.Geometry:
        return shapely.union_all(self.regions)

    @cached_property
    def lacks_top(self) -> Bools:
        """(criteria,) in some direction there is no top steel."""
        return np.array([each.lacks_steel(TOP) for each in self.criteria])

    @cached_property
    def stretch(self) -> Floats:
        """(2, 2) the map under which triangles should be well shaped."""
        steel = np.array([(c.sagging + c.hogging) / (c.largest or 1.0) for c in self.criteria])
        return stretch_for(self.concrete, shapely.area(self.regions) @ steel[self.region_criterion])

    @property
    def load_totals(self) -> Floats:
        return self.unit_loads.totals

    @cached_property
    def loaded_regions(self) -> Bools:
        return _is_loaded(self.unit_loads.regions)

    @cached_property
    def loaded_segments(self) -> Bools:
        return _is_loaded(self.unit_loads.segments) | _is_loaded(self.unit_loads.couples)

    @cached_property
    def varying_pressures(self) -> Ints:
        """The loads that act, and whose pressure is not uniform."""
        rows = self.unit_loads.regions
        slopes = abs(rows[np.arange(rows.shape[0]) % 3 > 0]).sum(axis=0)
        return np.flatnonzero((slopes > 0) & self.load_values.any(axis=1))

    @cached_property
    def support_limits(self) -> Floats:
        """(supports + 1, 2) the last is for no support, to be indexed with −1."""
        return np.array([each.limits for each in self.supports] + [(0.0, 0.0)])

    @cached_property
    def support_extents(self) -> Floats:
        """(supports,) the area or length that turns each one's limits into forces."""
        lengths = norm(self.points[self.segments[:, 1]] - self.points[self.segments[:, 0]])
        areas = np.bincount(
            self.region_support + 1, shapely.area(self.regions), len(self.supports) + 1
        )
        return np.array(
            [
                (1.0, lengths[each.segments].sum(), area)[each.dimension]
                for each, area in zip(self.supports, areas[1:], strict=True)
            ]
        )

    @cached_property
    def segment_limits(self) -> Floats:
        """(S, 2) supports in the same place add up."""
        limits = np.zeros((len(self.segments), 2))
        for support in self.supports:
            limits[support.segments] += support.limits
        return limits

    @cached_property
    def segment_hold(self) -> Ints:
        return hold_of(self.segment_limits)

    @cached_property
    def singular_points(self) -> Ints:
        """The points with a concentrated force that no rib, line support or rigid zone spreads."""
        loaded = np.flatnonzero((self.unit_loads.points @ np.abs(self.load_values)).any(axis=1))
        columns = [support.point for support in self.supports if support.point is not None]
        held = self.segments[self.segment_hold == HELD]
        ribs = [run.points for run in self.rib_runs if self.rib_capacities[run.rib].any()]
        zones = shapely.union_all(self.regions[self.is_rigid])
        on_zones = np.flatnonzero(shapely.dwithin(zones, shapely.points(self.points), ON_LINE))
        spread = np.concatenate([held.ravel(), on_zones, *ribs])
        return np.setdiff1d(np.union1d(loaded, np.array(columns, dtype=int)), spread)

    @cached_property
    def capacities(self) -> Floats:
        """Those of the slab in its principal directions, its ribs and its edges, except zeros."""
        most, least = principal(np.array([[each.sagging, each.hogging] for each in self.criteria]))
        one_way = least <= _ROUNDING * most
        others = [self.rib_capacities.ravel(), self.hogging_limit[np.isfinite(self.hogging_limit)]]
        values = np.concatenate([most.ravel(), least[~one_way], *others])
        return values[values > 0] if values.any() else np.ones(1)

    @cached_property
    def least_capacity(self) -> float:
        """The least of `capacities`, and of the whole forces at which supports yield."""
        forces = finite_strengths(self.support_limits[:-1]) * self.support_extents[:, None]
        return float(forces[forces > 0].min(initial=self.capacities.min()))

    @cached_property
    def narrowest(self) -> float:
        """The least distance from a point of the plan to another, or to a line."""
        lines = shapely.multilinestrings(self.points[self.segments])
        everything = shapely.geometrycollections(
            np.array([lines, shapely.multipoints(self.points)])
        )
        return float(shapely.minimum_clearance(everything))

    @cached_property
    def width(self) -> float:
        """That of a long strip with the slab's area and perimeter."""
        return float(2 * shapely.area(self.concrete) / shapely.length(self.concrete))
