"""The edges, walls, columns and soil that hold a slab."""

import numpy as np

from limitopt.base.arrays import Floats, Ints, cross, dot, norm
from limitopt.geometry.domain import Domain
from limitopt.geometry.features import Feature
from limitopt.geometry.support_kinds import (
    ColumnSupport,
    EdgeSupport,
    SoilSupport,
    Support,
    WallSupport,
)
from limitopt.model import Column, Edge, Wall

# Directions closer than this, in radians, are the same.
PARALLEL = 1e-4
# However short two lines are, rounding is not taken to have turned them by more than this.
NEARLY_PARALLEL = 0.05


def side_names(feature: Feature) -> list[str]:
    """Return a name for each side of the slab or an opening. A circle's sides share one name."""
    name = "edge" if feature.role == "slab" else f"{feature.label} edge"
    count = len(feature.parts[0])
    return [name] * count if feature.is_circle else [f"{name} {i + 1}" for i in range(count)]


def _limits(support: Wall | Column, unit: float) -> tuple[float, float]:
    tension = 0.0 if support.resting else support.tension
    least = -np.inf if tension is None else -tension / unit
    return least, np.inf if support.compression is None else support.compression / unit


class Supports:
    """Collects the supports of a domain, and the moment restraint of its segments.

    `items` are the sides, walls, columns and soil in that order. Arrays cover the whole graph.
    """

    def __init__(self, domain: Domain) -> None:
        self.domain, count = domain, len(domain.graph.segments)
        self.items: list[Support] = []
        self.takes_moment = np.zeros(count, dtype=bool)
        self.is_symmetry = np.zeros(count, dtype=bool)
        self.hogging_limit = np.full(count, np.inf)
        self._add_sides()
        self._add_walls()
        self.first_column = len(self.items)
        self._add_columns()
        columns = domain.region_column
        self.of_region = np.where(columns < 0, -1, self.first_column + columns)
        self._add_soil()

    def _add_sides(self) -> None:
        domain = self.domain
        unclaimed = domain.on_rim(domain.is_slab)
        bounded = [domain.model.slab, *domain.model.openings]
        for feature, item in zip(domain.features, bounded, strict=False):
            chains = domain.graph.chains(feature)
            edges = item.edges if isinstance(item.edges, tuple) else [item.edges] * len(chains)
            sides = [domain.graph.along(chain) for chain in chains]
            if feature.is_circle:
                sides = [np.concatenate(sides)]
            for name, side, edge in zip(side_names(feature), sides, edges, strict=False):
                assert isinstance(edge, Edge)
                segments = side[unclaimed[side]]
                unclaimed[segments] = False
                if edge.kind != "free" and len(side) and not len(segments):
                    domain.warnings.append(f"{name} is {edge.kind}, but no slab is left along it")
                self._add_side(name, edge, segments)

    def _add_side(self, name: str, edge: Edge, segments: Ints) -> None:
        self.takes_moment[segments] = edge.kind in ("clamped", "symmetry")
        self.is_symmetry[segments] = edge.kind == "symmetry"
        if edge.hogging is not None:
            self.hogging_limit[segments] = edge.hogging / self.domain.scale.force
        if edge.kind not in ("free", "symmetry") and len(segments):
            limits = 0.0 if edge.kind == "resting" else -np.inf, np.inf
            self.items.append(EdgeSupport(name, limits, self.domain.kept(segments)))

    def _add_walls(self) -> None:
        domain = self.domain
        for feature, wall in zip(domain.of("wall"), domain.model.walls, strict=True):
            segments = domain.kept(domain.segments_of(feature, may_overhang=True))
            limits = _limits(wall, domain.scale.force / domain.scale.length)
            self.items.append(WallSupport(feature.label, limits, segments))

    def _add_columns(self) -> None:
        domain = self.domain
        segment, region = domain.near(domain.middles, domain.graph.regions[domain.is_rigid])
        beside = domain.region_column[domain.is_rigid][region]
        for feature, column in zip(domain.of("column"), domain.model.columns, strict=True):
            point = None
            if feature.kind == "point" and domain.point_on_concrete[at := domain.point_of(feature)]:
                point = int(domain.point_number[at])
            rim = segment[beside == feature.index]
            self.takes_moment[rim] = True
            limits = _limits(column, domain.scale.force)
            uniform = feature.kind == "area" and column.joint == "pinned"
            self.items.append(
                ColumnSupport(feature.label, limits, domain.kept(rim), point, uniform)
            )

    def _add_soil(self) -> None:
        """Add the soil. A later one overrides an earlier, and none is under a column."""
        domain, first = self.domain, len(self.items)
        for feature, soil in zip(domain.of("soil"), domain.model.soil, strict=True):
            regions = domain.regions_of(feature)
            self.of_region[regions[domain.region_column[regions] < 0]] = len(self.items)
            bearing = soil.bearing * domain.scale.length**2 / domain.scale.force
            self.items.append(SoilSupport(feature.label, (0.0, bearing), np.zeros(0, int)))
        for index, each in enumerate(self.items[first:], first):
            if index not in self.of_region:
                domain.warnings.append(
                    f"{each.label} has no effect, since later soil or columns cover all of it"
                )

    def clamps_rib(self, point: int, direction: Floats) -> bool:
        """Return whether a rib that ends at this point, in this direction, is clamped there.

        A clamped side clamps a rib that is not along it, and a line of symmetry one square to it.
        """
        graph = self.domain.graph
        fixed = self.takes_moment & self.domain.on_concrete & np.isinf(self.hogging_limit)
        near = np.flatnonzero(fixed & (graph.segments == point).any(axis=1))
        sides = graph.points[graph.segments[near, 1]] - graph.points[graph.segments[near, 0]]
        sides = sides / (graph.lengths[near, None] * norm(direction))
        # The turn that moving an end of the shorter line by `snap` would give.
        turn = graph.snap / np.minimum(graph.lengths[near], norm(direction))
        slack = np.clip(turn, PARALLEL, NEARLY_PARALLEL)
        square = np.abs(dot(sides, direction)) < slack
        across = np.abs(cross(sides, direction)) > slack
        return bool(np.where(self.is_symmetry[near], square, across).any())
