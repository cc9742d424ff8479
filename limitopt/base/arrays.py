"""Array types, and plane-vector helpers that act on the last axis."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def cross(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def dot(a: Floats, b: Floats) -> Floats:
    return np.asarray((a * b).sum(axis=-1))


def norm(a: Floats) -> Floats:
    return np.sqrt(dot(a, a))


def turn_right(a: Floats) -> Floats:
    """A quarter turn clockwise: from an anticlockwise side to its outward normal."""
    return np.stack([a[..., 1], -a[..., 0]], axis=-1)


def pairing(a: Floats, b: Floats) -> Floats:
    """The weights that give aᵀMb from a symmetric tensor stored as (xx, yy, xy)."""
    ax, ay, bx, by = a[..., 0], a[..., 1], b[..., 0], b[..., 1]
    return np.stack([ax * bx, ay * by, ax * by + ay * bx], axis=-1)
