"""The two kinds of proof: a mechanism and a moment field, in the plan's unit scale.

Both are polynomials on each triangle, given by Bernstein control values in the order of
`exponents`.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from limitopt.base.arrays import Floats, Ints
from limitopt.mesh.tagging import MeshedSlab

MAX_DEGREE = 8


@cache
def exponents(degree: int) -> Ints:
    """Return the powers (n, 3) of the three barycentric coordinates in each basis polynomial."""
    powers = [
        (i, j, degree - i - j) for i in range(degree, -1, -1) for j in range(degree - i, -1, -1)
    ]
    return np.array(powers, dtype=int).reshape(-1, 3)


@dataclass(frozen=True, eq=False)
class Mechanism:
    """Holds a continuous deflection on which the scaled loads do unit work."""

    slab: MeshedSlab
    degree: int
    deflection: Floats  # (T, n)


class SumOfSquares(NamedTuple):
    """Holds a certificate: terms g·v vᵀ, semidefinite everywhere, in a face's spare capacity.

    g is a basis polynomial two degrees below the field, and v a linear vector field. They prove
    a field safe where its control values alone cannot.
    """

    triangle: Ints  # (K,)
    face: Ints  # (K,) BOTTOM or TOP
    basis: Ints  # (K,) which g
    vectors: Floats  # (K, 3, 2) v at the triangle's corners

    @classmethod
    def none(cls) -> "SumOfSquares":
        """Return the certificate that has no terms."""
        empty = np.zeros(0, dtype=int)
        return cls(empty, empty, empty, np.zeros((0, 3, 2)))


@dataclass(frozen=True, eq=False)
class MomentField:
    """Holds moments that carry the unscaled loads and `factor` times the scaled ones."""

    slab: MeshedSlab
    degree: int
    factor: float
    moments: Floats  # (T, n, 3)
    rib_moments: Floats  # (R, degree + 2) along each piece of rib
    squares: SumOfSquares

    def times(self, multiple: float) -> Self:
        """Return the field with every moment multiplied, and the factor unchanged."""
        return replace(
            self,
            moments=multiple * self.moments,
            rib_moments=multiple * self.rib_moments,
            squares=self.squares._replace(vectors=np.sqrt(multiple) * self.squares.vectors),
        )


@dataclass(frozen=True, eq=False)
class PatternedField:
    """Holds moments for every arrangement of the patterned loads at once.

    `centre` carries half of the patterned loads on every bay, and all the other loads. There is an
    influence field for each of the plan's `bay_loads`, at a factor of 1. Adding half of it puts
    that load on its bay, and subtracting half takes it off.
    """

    centre: MomentField
    influences: Floats  # (K, T, n, 3)
    rib_influences: Floats  # (K, R, degree + 2)
