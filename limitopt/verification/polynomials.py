"""Bernstein polynomials from their definition.

The programmes work on control values by index. Here every operation samples the polynomial
and interpolates, so a slip in one is not repeated in the other.
"""

from functools import cache

import numpy as np
from scipy.special import comb, factorial

from limitopt.base.arrays import Floats, Ints
from limitopt.mesh.fields import exponents
from limitopt.mesh.triangles import Mesh


def basis(degree: int, at: Floats, by: int | None = None) -> Floats:
    """Return the basis (points, n) at barycentric points, or its derivative `by` a coordinate."""
    powers = exponents(degree)
    weights = factorial(degree) / factorial(powers).prod(axis=1)
    if by is not None:
        weights = weights * powers[:, by]
        powers = np.maximum(powers - np.eye(3, dtype=int)[by], 0)
    return np.asarray(weights * (at[:, None, :] ** powers).prod(axis=-1))


def lattice(degree: int) -> Floats:
    """Return evenly spaced barycentric points (n, 3) that fix a polynomial of this degree."""
    return exponents(degree) / degree if degree else np.full((1, 3), 1 / 3)


@cache
def interpolation(degree: int) -> Floats:
    """Return the matrix from values on the lattice to control values."""
    return np.linalg.inv(basis(degree, lattice(degree)))


@cache
def elevation(degree: int, higher: int) -> Floats:
    """Return the matrix to the control values of a higher degree, which lie nearer the values."""
    low, high = exponents(degree)[None], exponents(higher)[:, None]
    return np.asarray(comb(high, low).prod(axis=-1) / comb(higher, degree))


def line_elevation(ends: Floats, degree: int) -> Floats:
    """Convert the values at the ends (n, 2) of lines to control values of this degree."""
    return np.asarray(ends[:, :1] + np.diff(ends, axis=1) * np.linspace(0, 1, degree + 1))


def mean_product(a: Floats, b: Floats, corners: int) -> Floats:
    """Return the mean product of two polynomials on each triangle (3 corners) or line (2)."""
    if not a.size or not b.size:
        return np.zeros(len(a))

    def powers(count: int) -> Ints:
        if corners == 2:
            return np.column_stack([np.arange(count)[::-1], np.arange(count)])
        return exponents(round((np.sqrt(8 * count + 1) - 3) / 2))

    def orderings(k: Ints) -> Floats:
        return np.asarray(factorial(k.sum(axis=-1)) / factorial(k).prod(axis=-1))

    of_a, of_b = powers(a.shape[1])[:, None], powers(b.shape[1])[None]
    terms = comb((of_a + of_b)[0, 0].sum() + corners - 1, corners - 1)
    table = orderings(of_a) * orderings(of_b) / orderings(of_a + of_b) / terms
    return np.asarray(((a @ table) * b).sum(axis=1))


def line_basis(degree: int, at: Floats) -> Floats:
    """Return the basis (points, degree + 1) on a line, at these shares of its length."""
    on_first_side = exponents(degree)[:, 0] == 0
    return basis(degree, np.column_stack([0 * at, 1 - at, at]))[:, on_first_side]


def _whole_numbers(table: Floats) -> Floats:
    # These tables hold whole numbers; rounding them keeps thin triangles free of noise.
    return np.round(table)


@cache
def _derivatives(degree: int) -> Floats:
    points, fit = lattice(degree - 1), interpolation(degree - 1)
    return _whole_numbers(np.stack([fit @ basis(degree, points, by) for by in range(3)]))


@cache
def _traces(degree: int) -> Floats:
    shares = np.linspace(0, 1, degree + 1)
    first = np.column_stack([0 * shares, 1 - shares, shares])
    samples = np.stack([basis(degree, np.roll(first, side, axis=1)) for side in range(3)])
    return _whole_numbers(np.linalg.inv(line_basis(degree, shares)) @ samples)


def gradient(mesh: Mesh, degree: int, field: Floats) -> Floats:
    """Return the control values (T, fewer, ..., 2) of the gradient of a field (T, n, ...)."""
    by_coordinate = np.tensordot(field, _derivatives(degree), axes=(1, 2))
    return np.asarray(np.einsum("t...km,tki->tm...i", by_coordinate, mesh.gradients))


def on_sides(degree: int, field: Floats) -> Floats:
    """Return the control values (3T, degree + 1, ...) along each side of a field (T, n, ...)."""
    values = np.moveaxis(np.tensordot(field, _traces(degree), axes=(1, 2)), (-2, -1), (1, 2))
    return values.reshape(-1, *values.shape[2:])


def on_edges(mesh: Mesh, sides: Floats) -> tuple[Floats, Floats]:
    """Return the values along each edge from its first side and from its second.

    Both run in the edge's direction. The second is zero on the boundary.
    """
    first, second = mesh.edge_sides.T
    other = sides[second, ::-1].copy()
    other[mesh.is_boundary] = 0.0
    return sides[first], other


def line_derivative(values: Floats, lengths: Floats) -> Floats:
    """Return the control values (pieces, k − 1) of d/ds, from those (pieces, k) along lines."""
    return np.asarray(np.diff(values, axis=1) * (values.shape[1] - 1) / lengths[:, None])
