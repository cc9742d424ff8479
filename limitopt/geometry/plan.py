"""The slab in unit scale: regions, segments and points, with their steel, support and load."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import csr_array

from limitopt.base.arrays import Bools, Floats, Ints
from limitopt.geometry.features import Feature
from limitopt.geometry.scale import Scale
from limitopt.geometry.stretch import stretch_for
from limitopt.model import Model
from limitopt.model.criteria import TOP, Criterion, principal

# Columns of a load array.
FIXED, SCALED = 0, 1
# How a place is held.
UNSUPPORTED, RESTING, HELD = 0, 1, 2
# A point this near a segment is on it; features are a million times further apart.
ON_LINE = 1e-11
_ROUNDING = 1e-15


@dataclass(frozen=True, eq=False)
class Support:
    """One side, wall or column, and the segments, point or regions of the plan that it holds."""

    label: str
    role: Literal["edge", "wall", "column"]
    hold: int
    segments: Ints
    point: int | None = None
    uniform: bool = False  # its regions share one pressure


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
    criteria: tuple[Criterion, ...]  # the slab's, then each zone's
    region_criterion: Ints
    supports: tuple[Support, ...]
    region_support: Ints  # −1 where there is none
    rib_runs: tuple[RibRun, ...]
    rib_capacities: Floats  # (ribs, 2) sagging, hogging
    # What a unit value of each load puts on each region, segment and point, and straight into each
    # rigid column.
    region_loads: csr_array
    segment_loads: csr_array
    point_loads: csr_array
    direct_loads: csr_array
    load_totals: Floats  # (loads,) the force of a unit value
    load_values: Floats  # (loads, 2) FIXED and SCALED, in the model's units
    warnings: tuple[str, ...]
    # Roughly the load on the span at collapse, if capacities differ too much to guess it from them.
    expected_load: float | None = None

    def with_loads(self, values: Floats) -> Self:
        return replace(self, load_values=values, expected_load=None)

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

    @cached_property
    def segment_hold(self) -> Ints:
        hold = np.full(len(self.segments), UNSUPPORTED)
        for support in self.supports:
            hold[support.segments] = np.maximum(hold[support.segments], support.hold)
        return hold

    @cached_property
    def singular_points(self) -> Ints:
        """The points with a concentrated force that no rib or line support spreads."""
        loaded = np.flatnonzero((self.point_loads @ np.abs(self.load_values)).any(axis=1))
        columns = [support.point for support in self.supports if support.point is not None]
        held = self.segments[self.segment_hold == HELD]
        ribs = [run.points for run in self.rib_runs if self.rib_capacities[run.rib].any()]
        spread = np.concatenate([held.ravel(), *ribs])
        return np.setdiff1d(np.union1d(loaded, np.array(columns, dtype=int)), spread)

    @cached_property
    def capacities(self) -> Floats:
        """Those of the slab in its principal directions, its ribs and its edges, except zeros."""
        most, least = principal(np.array([[each.sagging, each.hogging] for each in self.criteria]))
        one_way = least <= _ROUNDING * most
        others = [self.rib_capacities.ravel(), self.hogging_limit[np.isfinite(self.hogging_limit)]]
        values = np.concatenate([most.ravel(), least[~one_way], *others])
        return values[values > 0] if values.any() else np.ones(1)

    @property
    def least_capacity(self) -> float:
        return float(self.capacities.min())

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
