"""Describe the model's items as named lines, where the plan has them."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from limitopt.base.arrays import Floats, Ints, norm
from limitopt.base.text import place
from limitopt.geometry.features import Feature
from limitopt.geometry.plan import Plan
from limitopt.geometry.snapping import lines_of, rounding_of, snap_of
from limitopt.geometry.supports import side_names
from limitopt.model import Edge
from limitopt.model.shapes import SNAP

# Laying out moves a point by up to this much.
TOUCHING = 3 * SNAP


class Side(NamedTuple):
    """Holds one side of an area, a whole wall, rib or line load, or a point."""

    feature: Feature
    name: str
    points: Floats
    edge: Edge | None  # of the slab or an opening

    @property
    def kind(self) -> str:
        """Return the kind of edge, or else the item's role."""
        return self.edge.kind if self.edge else self.feature.role

    @property
    def shape(self) -> shapely.Geometry:
        """Return the side as a Shapely line, or as a point if it has no length."""
        if not np.ptp(self.points, axis=0).any():
            return shapely.Point(self.points[0])
        return shapely.LineString(self.points)

    @property
    def chord(self) -> Floats:
        """Return the vector from the first point to the last."""
        return np.asarray(self.points[-1] - self.points[0])


class Sides:
    """Holds the sides of all the model's items, in unit coordinates and after its `snap`."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.model = plan, plan.model
        self.snap = snap_of(plan.model, plan.scale)
        self.rounding = rounding_of(plan.model, plan.scale)
        self._lines = lines_of(plan.features, plan.scale, self.snap)
        self.all = [side for feature in plan.features for side in self._sides_of(feature)]

    def _sides_of(self, feature: Feature) -> Iterator[Side]:
        lines = [line for part in self._lines[feature] for line in part]
        if feature.role not in ("slab", "opening"):
            yield from (Side(feature, feature.label, line, None) for line in lines)
            return
        item = self.model.slab if feature.role == "slab" else self.model.openings[feature.index]
        edges = item.edges if isinstance(item.edges, tuple) else [item.edges] * len(lines)
        for name, line, edge in zip(side_names(feature), lines, edges, strict=True):
            assert isinstance(edge, Edge)
            yield Side(feature, name, line, edge)

    def of(self, *kinds: str) -> list[Side]:
        """Return the sides of these kinds."""
        return [side for side in self.all if side.kind in kinds]

    def region(self, feature: Feature) -> BaseGeometry:
        """Return the shape that an area covers, on the slab or off it."""
        area = self.plan.features[0] if feature.kind == "everywhere" else feature
        outline, *holes = (
            shapely.Polygon(np.vstack([*part, part[0][0]])).buffer(0) for part in self._lines[area]
        )
        return outline.difference(shapely.union_all(holes)) if holes else outline

    @cached_property
    def _middles(self) -> shapely.STRtree:
        plan = self.plan
        return shapely.STRtree(np.asarray(shapely.points(plan.points[plan.segments].mean(axis=1))))

    def segments_along(self, side: Side) -> Ints:
        """Return the plan's segments on a side."""
        return self._middles.query(side.shape, predicate="dwithin", distance=TOUCHING)

    def steel_beside(self, segments: Ints) -> tuple[Ints, Ints]:
        """Pair each of these segments with the criteria beside it. Rigid zones have none."""
        middles = self._middles.geometries[segments]
        which, region = self.plan.region_index.query(
            middles, predicate="dwithin", distance=SNAP / 10
        )
        bends = ~self.plan.is_rigid[region]
        return segments[which[bends]], self.plan.region_criterion[region[bends]]

    def on_slab(self, point: Floats) -> bool:
        spot = shapely.Point(point)
        return bool(
            len(self.plan.region_index.query(spot, predicate="dwithin", distance=SNAP / 10))
        )

    def directions(self, segments: Ints) -> Floats:
        """Return the unit vector along each of these segments."""
        along = np.diff(self.plan.points[self.plan.segments[segments]], axis=1)[:, 0]
        return np.asarray(along / norm(along)[:, None])

    def length_text(self, length: float) -> str:
        """Format a length in unit scale in the model's unit, to two significant figures."""
        rounded = float(f"{length * self.plan.scale.length:.2g}")
        return f"{np.format_float_positional(rounded, trim='-')} {self.model.units.length}"

    def place_text(self, point: Floats) -> str:
        """Format a point in unit scale in the model's coordinates."""
        return place(*(self.plan.scale.to_model(point).round(2) + 0.0))
