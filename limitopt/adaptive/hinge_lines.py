"""Join the hinges of a mechanism of rigid triangles into straight lines."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from limitopt.base.arrays import Floats, cross, dot, turn_right
from limitopt.base.graphs import connected_groups
from limitopt.verification.mechanism import UpperBound

# Rotations below this share of the mechanism's typical slope are not drawn.
_NEGLIGIBLE = 1e-4
# Lines are left out of the list while they hold under these shares of the work and the turning.
_MINOR = (5e-3, 2e-2)
# Hinges join into one line if their directions and rotations agree this well.
_ALIKE = 8e-3


class HingeLine(NamedTuple):
    """Holds a straight run of hinges that turn alike, in unit scale."""

    ends: Floats  # (2, 2)
    is_sagging: bool
    capacity: float
    turning: float  # length × rotation


def least_rotation(bound: UpperBound) -> float:
    """Return the rotation above which an edge counts as a hinge."""
    return _NEGLIGIBLE * float(np.abs(bound.mechanism.deflection).max())


def _without_minor(lines: list[HingeLine]) -> list[HingeLine]:
    """Return the lines without the least, which together do little of the work and the turning."""
    sizes = np.array([[each.capacity * each.turning, each.turning] for each in lines])
    shares = sizes / np.maximum(sizes.sum(axis=0), 1e-300)
    order = np.argsort(shares.max(axis=1))
    minor = order[(np.cumsum(shares[order], axis=0) < _MINOR).all(axis=1)]
    return [each for index, each in enumerate(lines) if index not in minor]


def joined_hinges(bound: UpperBound) -> list[HingeLine]:
    """Return the lines that matter in a mechanism of degree 1."""
    slab = bound.mechanism.slab
    mesh, edges = slab.mesh, np.flatnonzero(np.abs(bound.rotations[:, 0]) > least_rotation(bound))
    if not len(edges):
        return []
    turns, lengths = bound.rotations[edges, 0], mesh.lengths[edges]
    capacities = slab.hinge_capacities[edges, (turns < 0).astype(int)]
    ends = csr_array(
        (np.ones(2 * len(edges)), mesh.edges[edges].ravel(), 2 * np.arange(len(edges) + 1))
    )
    one, other = (ends @ ends.T).nonzero()
    middles = mesh.points[mesh.edges[edges]].mean(axis=1)
    tangents = turn_right(mesh.edge_normals[edges])
    # Two thin neighbours in a fan also share a point and a direction, but lie side by side.
    apart = np.abs(dot(middles[one] - middles[other], tangents[one]))
    alike = apart > 0.49 * (lengths[one] + lengths[other])
    alike &= np.abs(cross(tangents[one], tangents[other])) < _ALIKE
    for values in (turns, capacities):
        alike &= np.abs(values[one] - values[other]) <= 2 * _ALIKE * np.abs(values[one]) + 1e-12
    group, lines = connected_groups(len(edges), one[alike], other[alike]), []
    for members in (np.flatnonzero(group == index) for index in range(group.max() + 1)):
        points = mesh.points[mesh.edges[edges[members]]].reshape(-1, 2)
        reach, turned = points @ tangents[members[0]], np.abs(turns[members]) * lengths[members]
        capacity = float(np.average(capacities[members], weights=turned))
        outermost = points[[reach.argmin(), reach.argmax()]]
        lines.append(HingeLine(outermost, turns[members[0]] > 0, capacity, float(turned.sum())))
    return _without_minor(lines)
