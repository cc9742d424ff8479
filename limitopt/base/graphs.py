"""Find which items are joined to one another."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from limitopt.base.arrays import Ints


def connected_groups(count: int, one: Ints, other: Ints) -> Ints:
    """Return a group's number, from 0, for each of `count` items, given the pairs that join."""
    graph = coo_array((np.ones(len(one)), (one, other)), shape=(count, count))
    return connected_components(graph, directed=False)[1]
