"""A dense set of positions on a route, among which the worst is sought without a grid."""

from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from limitopt.analysis.sweep.routes import Position
from limitopt.analysis.sweep.travel import Travel, extreme_points
from limitopt.base.arrays import Bools, Floats, Ints


class Stands:
    """Holds positions about `spacing` apart, and those where a load just touches the slab's edge.

    They are known by their indices. `places` (N, k) has their coordinates on the route: the
    distance along a path, or x and y.
    """

    def __init__(self, travel: Travel) -> None:
        self.travel, self._slab = travel, travel.reach
        shapely.prepare(self._slab)
        arms = np.vstack([extreme_points(load) for load in travel.loads]) - travel.middle
        self.spacing = travel.route.fine_spacing(travel.slab)
        self.positions = travel.route.dense(travel.slab, np.unique(arms, axis=0), self.spacing)
        self.places = np.array([travel.route.place(each) for each in self.positions])
        self._middles = np.array([each[:2] for each in self.positions])
        self._turns = np.exp(1j * np.array([each.heading for each in self.positions]))

    @cached_property
    def tree(self) -> KDTree:
        """Return a tree for finding the nearest of `places`."""
        return KDTree(self.places)

    def nearest(self, position: Position, shift: Floats | float = 0.0) -> int:
        """Return the stand nearest to this position, once that is shifted along the route."""
        return int(self.tree.query(np.add(self.travel.route.place(position), shift))[1])

    def carried(self, points: Floats, stands: Ints | slice = slice(None)) -> Floats:
        """Return where each stand puts these points (n, 2) of the group, as (stands, n, 2)."""
        turned = np.outer(self._turns[stands], (points - self.travel.middle) @ [1, 1j])
        return np.asarray(self._middles[stands, None] + np.stack([turned.real, turned.imag], -1))

    def is_on_slab(self, points: Floats) -> Bools:
        return np.asarray(shapely.intersects_xy(self._slab, points[..., 0], points[..., 1]))
