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
    """Holds what a unit peak value of each load puts on each place, in a column for each load.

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
    """Holds a straight length of a rib. Its moment is continuous, and zero at a free end."""

    rib: int
    points: Ints
    segments: Ints
    clamped: tuple[bool, bool]


@dataclass(frozen=True, eq=False)
class Plan:
    """Holds a model laid out in unit scale, as regions, segments and points."""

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
        """Return the plan with these load values (loads, 2), and no expected load."""
        return replace(self, load_values=values, expected_load=None)

    def with_limits(self, limits: Floats) -> Self:
        """Return the plan with these intervals (supports, 2) for the reactions."""
        pairs = zip(self.supports, limits.tolist(), strict=True)
        return replace(self, supports=tuple(replace(s, limits=(a, b)) for s, (a, b) in pairs))

    def with_capacities(self, change: Callable[[float], float]) -> Self:
        """Return the plan with `change` applied to every capacity of the slab, ribs and edges."""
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
        """Return the plan with every capacity capped at `most`."""
        if self.capacities.max() <= most:
            return self
        return self.with_capacities(lambda capacity: min(capacity, most))

    @cached_property
    def region_index(self) -> shapely.STRtree:
        """Return a spatial index of the regions."""
        shapely.prepare(self.regions)
        return shapely.STRtree(self.regions)

    @cached_property
    def concrete(self) -> shapely.Geometry:
        """Return the union of the regions."""
        return shapely.union_all(self.regions)

    @cached_property
    def lacks_top(self) -> Bools:
        """Return whether each criterion has no top steel in some direction."""
        return np.array([each.lacks_steel(TOP) for each in self.criteria])

    @cached_property
    def stretch(self) -> Floats:
        """Return the linear map (2, 2) under which triangles should be well shaped."""
        steel = np.array([(c.sagging + c.hogging) / (c.largest or 1.0) for c in self.criteria])
        return stretch_for(self.concrete, shapely.area(self.regions) @ steel[self.region_criterion])

    @property
    def load_totals(self) -> Floats:
        """Return the whole force of each load, for a peak value of one."""
        return self.unit_loads.totals

    @cached_property
    def loaded_regions(self) -> Bools:
        """Return which regions (F,) have a pressure from any load, whatever its value."""
        return _is_loaded(self.unit_loads.regions)

    @cached_property
    def loaded_segments(self) -> Bools:
        """Return which segments (S,) have a line load or a moment, whatever its value."""
        return _is_loaded(self.unit_loads.segments) | _is_loaded(self.unit_loads.couples)

    @cached_property
    def varying_pressures(self) -> Ints:
        """Return the indices of the loads that act and whose pressure is not uniform."""
        rows = self.unit_loads.regions
        slopes = abs(rows[np.arange(rows.shape[0]) % 3 > 0]).sum(axis=0)
        return np.flatnonzero((slopes > 0) & self.load_values.any(axis=1))

    @cached_property
    def support_limits(self) -> Floats:
        """Return the reaction limits (supports + 1, 2). The last row, −1, is for no support."""
        return np.array([each.limits for each in self.supports] + [(0.0, 0.0)])

    @cached_property
    def support_extents(self) -> Floats:
        """Return for each support the area, length or 1 that turns its limits into forces."""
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
        """Return the reaction limits (S, 2) of each segment, summed over its supports."""
        limits = np.zeros((len(self.segments), 2))
        for support in self.supports:
            limits[support.segments] += support.limits
        return limits

    @cached_property
    def segment_hold(self) -> Ints:
        """Return the kind of each segment's limits (S,), such as RESTING or HELD."""
        return hold_of(self.segment_limits)

    @cached_property
    def singular_points(self) -> Ints:
        """Return the points with a point force that no rib, held line or rigid zone spreads."""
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
        """Return the slab's principal capacities and those of ribs and edges, without zeros.

        If there are none, return a single 1.
        """
        most, least = principal(np.array([[each.sagging, each.hogging] for each in self.criteria]))
        one_way = least <= _ROUNDING * most
        others = [self.rib_capacities.ravel(), self.hogging_limit[np.isfinite(self.hogging_limit)]]
        values = np.concatenate([most.ravel(), least[~one_way], *others])
        return values[values > 0] if values.any() else np.ones(1)

    @cached_property
    def least_capacity(self) -> float:
        """Return the least of `capacities` and of the whole forces at which supports yield."""
        forces = finite_strengths(self.support_limits[:-1]) * self.support_extents[:, None]
        return float(forces[forces > 0].min(initial=self.capacities.min()))

    @cached_property
    def narrowest(self) -> float:
        """Return the least distance from a point of the plan to another point or to a line."""
        lines = shapely.multilinestrings(self.points[self.segments])
        everything = shapely.geometrycollections(
            np.array([lines, shapely.multipoints(self.points)])
        )
        return float(shapely.minimum_clearance(everything))

    @cached_property
    def width(self) -> float:
        """Return the width of a long strip with the slab's area and perimeter."""
        return float(2 * shapely.area(self.concrete) / shapely.length(self.concrete))
