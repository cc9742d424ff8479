"""Join the features into one planar graph of points, segments and the regions they enclose."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely

from limitopt.base.arrays import Floats, Ints, norm
from limitopt.base.errors import InputError
from limitopt.geometry.features import Feature
from limitopt.geometry.noding import node
from limitopt.geometry.scale import Scale
from limitopt.geometry.snapping import lines_of
from limitopt.model.shapes import SNAP


class Graph:
    """Holds the planar graph of the features and guides, in unit coordinates.

    A chain is a sequence of point indices. A feature's chains are its polyline, or each side of its
    rings.
    """

    def __init__(
        self, features: Sequence[Feature], scale: Scale, guides: Floats, snap: float
    ) -> None:
        self.snap = snap
        lines = lines_of(features, scale, snap)
        drawn = [line for feature in features for part in lines[feature] for line in part]
        self.points, chains = node([*drawn, *guides], SNAP)
        in_turn = iter(chains)
        self._parts = {f: [[next(in_turn) for _ in part] for part in lines[f]] for f in features}
        links = np.concatenate([np.column_stack([chain[:-1], chain[1:]]) for chain in chains])
        self.segments: Ints = np.unique(np.sort(links, axis=1), axis=0)
        self._segment_of = {(a, b): i for i, (a, b) in enumerate(self.segments.tolist())}
        self.regions = shapely.get_parts(
            shapely.polygonize(np.asarray(shapely.linestrings(self.points[self.segments])))
        )
        self._inner_points = shapely.STRtree(shapely.point_on_surface(self.regions))

    @cached_property
    def lengths(self) -> Floats:
        """Return the length of each segment."""
        return norm(self.points[self.segments[:, 1]] - self.points[self.segments[:, 0]])

    def chains(self, feature: Feature) -> list[Ints]:
        """Return the sides of an area's outer ring, or the one chain of a line or point."""
        return self._parts[feature][0]

    def along(self, chain: Ints) -> Ints:
        """Return the segments of a chain, in order."""
        pairs = pairwise(chain.tolist())
        return np.array([self._segment_of[min(pair), max(pair)] for pair in pairs], dtype=int)

    def inside(self, feature: Feature) -> Ints:
        """Return the regions that an area covers."""
        if feature.kind == "everywhere":
            return np.arange(len(self.regions))
        covered = []
        for sides in self._parts[feature]:
            ring = np.concatenate([side[:-1] for side in sides])
            if len(set(ring.tolist())) < 3:
                raise InputError(f"{feature.label} is too small for the slab: check its units")
            polygon = shapely.Polygon(self.points[ring])
            covered.append(self._inner_points.query(polygon, predicate="intersects"))
        return np.setdiff1d(covered[0], np.concatenate([np.zeros(0, int), *covered[1:]]))
