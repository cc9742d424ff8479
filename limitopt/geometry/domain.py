"""Find the slab among a model's lines, and refuse what lies off it."""

from functools import cached_property

import numpy as np
import shapely

from limitopt.base.arrays import Bools, Floats, Ints
from limitopt.base.errors import InputError
from limitopt.base.text import place
from limitopt.geometry.features import Feature, Role
from limitopt.geometry.graph import Graph
from limitopt.geometry.plan import ON_LINE
from limitopt.geometry.scale import Scale
from limitopt.geometry.snapping import rounding_of, snap_advice, snaps_for
from limitopt.geometry.strength import ductility_warnings
from limitopt.model import Model


class Domain:
    """Marks which regions, segments and points of the graph are slab, and which are concrete.

    The concrete is the slab less its rigid columns and the regions `left_out`. Arrays cover the
    whole graph; `kept` and `point_number` renumber its concrete part.
    """

    def __init__(
        self,
        model: Model,
        features: list[Feature],
        scale: Scale,
        graph: Graph,
        left_out: Ints | None = None,
    ) -> None:
        self.model, self.features, self.scale, self.graph = model, features, scale, graph
        self.warnings = ductility_warnings(model)
        self.is_slab = self._slab_regions()
        self.on_slab, self.point_on_slab = self._touching(self.is_slab)
        self.region_column = self._footprints()
        rigid = np.array([c.joint == "rigid" and not c.resting for c in model.columns] + [False])
        self.is_rigid = rigid[self.region_column]
        self.is_concrete = self.is_slab & ~self.is_rigid
        if left_out is not None:
            self.is_concrete[left_out] = False
        if not self.is_concrete.any():
            raise InputError("has no slab left: its openings and rigid columns cover all of it")
        self.on_concrete, self.point_on_concrete = self._touching(self.is_concrete)
        self.is_boundary = self.on_rim(self.is_concrete)
        self.segment_number = np.cumsum(self.on_concrete) - 1
        self.point_number = np.cumsum(self.point_on_concrete) - 1

    def of(self, role: Role) -> list[Feature]:
        """Return the features that have this role."""
        return [feature for feature in self.features if feature.role == role]

    def near(self, points: Floats, shapes: object) -> Ints:
        """Return the index pairs (2, n) of a point and a shape that it touches."""
        tree = shapely.STRtree(np.asarray(shapely.points(points)))
        return tree.query(np.asarray(shapes), predicate="dwithin", distance=ON_LINE)[::-1]

    @cached_property
    def middles(self) -> Floats:
        """Return the midpoint of each segment of the graph."""
        return np.asarray(self.graph.points[self.graph.segments].mean(axis=1))

    def _touching(self, regions: Bools) -> tuple[Bools, Bools]:
        """Return which segments and which points lie on these regions."""
        segments, points = (
            np.isin(np.arange(len(places)), self.near(places, self.graph.regions[regions])[0])
            for places in (self.middles, self.graph.points)
        )
        return segments, points

    def beside(self, regions: Ints) -> Bools:
        """Return which segments touch these regions along their length."""
        touching = self.near(self.middles, self.graph.regions[regions])[0]
        return np.isin(np.arange(len(self.graph.segments)), touching)

    @cached_property
    def region_zone(self) -> Ints:
        """Return the last zone that covers each region, or −1 if none does."""
        zone_of = np.full(len(self.graph.regions), -1)
        for zone in self.of("zone"):
            zone_of[self.regions_of(zone)] = zone.index
        return zone_of

    @cached_property
    def in_rigid_zone(self) -> Bools:
        """Return which regions are concrete in a rigid zone."""
        rigid = np.array([zone.rigid for zone in self.model.zones] + [False])
        return np.asarray(rigid[self.region_zone] & self.is_concrete)

    def on_rim(self, regions: Bools) -> Bools:
        """Return which segments lie on the boundary of the union of these regions."""
        rim = shapely.boundary(shapely.union_all(self.graph.regions[regions]))
        return np.isin(np.arange(len(self.graph.segments)), self.near(self.middles, [rim])[0])

    def _off_slab(self, feature: Feature, point: Floats | None = None) -> InputError:
        where = feature.parts[0][0] if point is None else self.scale.to_model(point)
        return InputError(
            f"{feature.label} is off the slab, or over an opening, near {place(*where)}: "
            f"move it onto the slab{self._snap_advice(feature)}"
        )

    def _snap_advice(self, feature: Feature) -> str:
        """Return advice on `snap`, if a point or line is off the slab only by rounding."""
        if feature.kind == "area":
            return ""
        points = self.graph.points[self.graph.chains(feature)[0]]
        spots = shapely.points(np.vstack([points, (points[1:] + points[:-1]) / 2]))
        gap = np.max(shapely.distance(spots, shapely.union_all(self.graph.regions[self.is_slab])))
        if not 0 < gap <= rounding_of(self.model, self.scale):
            return ""
        return next(map(snap_advice, snaps_for(gap, self.model, self.scale)), "")

    def _slab_regions(self) -> Bools:
        within = np.isin(np.arange(len(self.graph.regions)), self.graph.inside(self.features[0]))
        is_slab = within.copy()
        for opening in self.of("opening"):
            regions = self.graph.inside(opening)
            if not within[regions].any():
                raise self._off_slab(opening)
            is_slab[regions] = False
        if not is_slab.any():
            raise InputError("has no slab left: its openings cover all of it")
        return is_slab

    def regions_of(self, feature: Feature) -> Ints:
        """Return the regions of slab that an area covers. Raises InputError if there are none."""
        regions = self.graph.inside(feature)
        if not self.is_slab[regions].any():
            raise self._off_slab(feature)
        return regions[self.is_slab[regions]]

    def point_of(self, feature: Feature) -> int:
        """Return the graph's point for a point feature. Raises InputError if off the slab."""
        point = int(self.graph.chains(feature)[0][0])
        if not self.point_on_slab[point]:
            raise self._off_slab(feature)
        return point

    def segments_of(self, feature: Feature, *, may_overhang: bool = False) -> Ints:
        """Return a line's segments in order. Raises InputError if any is off the slab.

        With `may_overhang`, a line that is only partly off the slab gets a warning instead.
        """
        segments = self.graph.along(self.graph.chains(feature)[0])
        if not len(segments):
            raise InputError(f"{feature.label} is too short for the slab: check its units")
        off = segments[~self.on_slab[segments]]
        if len(off) == len(segments) or (len(off) and not may_overhang):
            raise self._off_slab(feature, self.middles[off[0]])
        if len(off):
            advice = self._snap_advice(feature)
            self.warnings.append(
                f"{feature.label} runs off the slab; only the part under it counts"
                + (advice and f": move it onto the slab{advice}")
            )
        return segments

    def kept(self, segments: Ints) -> Ints:
        """Return the plan's numbers for those of these segments that are on concrete."""
        return self.segment_number[segments[self.on_concrete[segments]]]

    def _footprints(self) -> Ints:
        column_of = np.full(len(self.graph.regions), -1)
        columns = self.of("column")
        for feature in columns:
            if feature.kind == "area":
                regions = self.regions_of(feature)
                if (other := column_of[regions].max()) >= 0:
                    raise InputError(
                        f"{feature.label} overlaps {columns[other].label}: draw them as one"
                    )
                column_of[regions] = feature.index
        return column_of
