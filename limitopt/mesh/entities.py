"""Arrays over the triangles, edges and vertices of a mesh."""

from typing import NamedTuple

import numpy as np

from limitopt.base.arrays import Floats, Ints
from limitopt.geometry.support_kinds import GREATEST, LEAST


class RibPieces(NamedTuple):
    """Holds the mesh edges under ribs, in order along each straight run."""

    rib: Ints  # (R,)
    edge: Ints  # (R,)
    ends: Ints  # (R, 2) vertices, in the run's direction
    # (J, 2) the piece before and after each place where a rib can hinge; −1 is a clamped end.
    joints: Ints


class ByEntity(NamedTuple):
    """Holds one array each for the triangles, the edges and the vertices."""

    triangles: Floats
    edges: Floats
    vertices: Floats


class Loads(NamedTuple):
    """Holds the loads at the corners of each entity, between which they are linear.

    The last axis is UNSCALED and SCALED.
    """

    triangles: Floats  # (T, 3, 2) pressures
    edges: Floats  # (E, 2, 2) line loads
    vertices: Floats  # (V, 1, 2) forces
    couples: Floats  # (E, 2, 2) sagging moments along the boundary


def unresisted(loads: Floats, limits: Floats) -> Floats:
    """Return the sizes of the loads (n, corners, 2), or zero where a support stops the motion."""
    can_move = np.isfinite(limits)[:, None, None]
    return np.abs(loads) * np.where(loads > 0, can_move[..., GREATEST], can_move[..., LEAST])


def unlimited(limits: Floats) -> Floats:
    """Return the limits that are infinite, with zero in place of the others."""
    # Only a support without a limit can concentrate its reaction on a line or at a point.
    return np.where(np.isinf(limits), limits, 0.0)
