"""Bernstein polynomials on a mesh, as sparse operators on their control values.

A field of degree p is a vector of T·size(p) values, triangle by triangle.
"""

from functools import cache

import numpy as np
from scipy.sparse import csr_array
from scipy.special import factorial

from limitopt.base.arrays import Floats, Ints
from limitopt.mesh.fields import exponents
from limitopt.mesh.triangles import Mesh


def size(degree: int) -> int:
    """Return the number of control values of a polynomial of this degree on a triangle."""
    return (degree + 1) * (degree + 2) // 2


def position(powers: Ints) -> Ints:
    """Return the index in its basis of the polynomial with each set of exponents (..., 3)."""
    rest = powers[..., 1] + powers[..., 2]
    return np.asarray(rest * (rest + 1) // 2 + powers[..., 2])


@cache
def raised(degree: int) -> Ints:
    """Return the index of each exponent of the degree below, with each power in turn raised by 1.

    The shape is (size(degree − 1), 3).
    """
    return position(exponents(degree - 1)[:, None] + np.eye(3, dtype=int))


@cache
def on_sides(degree: int) -> Ints:
    """Return the control points (3, degree + 1) along each side, from its start to its end."""
    steps = np.arange(degree + 1)
    first = np.column_stack([0 * steps, degree - steps, steps])
    return position(np.stack([np.roll(first, side, axis=1) for side in range(3)]))


def _orderings(powers: Ints) -> Floats:
    return np.asarray(factorial(powers.sum(axis=-1)) / factorial(powers).prod(axis=-1))


@cache
def at_lattice(degree: int) -> Floats:
    """Return the matrix from control values to the polynomial's values at the control points."""
    powers = exponents(degree)
    return np.asarray(_orderings(powers) * ((powers[:, None] / degree) ** powers).prod(axis=-1))


@cache
def _powers(degree: int, corners: int) -> Ints:
    steps = np.arange(degree + 1)
    return exponents(degree) if corners == 3 else np.column_stack([steps[::-1], steps])


def from_linear(values: Floats, degree: int) -> Floats:
    """Convert corner values (n, corners, ...) on lines or triangles to control values.

    Degree 0 serves only for values that are constant.
    """
    if degree == 0:
        return values[:, :1]
    shares = _powers(degree, values.shape[1]) / degree
    return np.asarray(values[:, :1] + np.einsum("pk,nk...->np...", shares, values - values[:, :1]))


def linear_means(degree: int, corners: int) -> Floats:
    """Return the mean (n, corners) of each basis polynomial times each barycentric coordinate."""
    powers = _powers(degree, corners)
    return (powers + 1) / ((degree + corners) * len(powers))


@cache
def times_two_linears(degree: int) -> Floats:
    """Return the control values of g·λi·λj, for each basis polynomial g two degrees lower.

    λ are the barycentric coordinates. The shape is (size(degree − 2), 3, 3, size(degree)).
    """
    unit = np.eye(3, dtype=int)
    low = exponents(degree - 2)[:, None, None]
    high = low + unit[:, None] + unit[None, :]
    return np.eye(size(degree))[position(high)] * (_orderings(low) / _orderings(high))[..., None]


def sparse(values: Floats | float, rows: Ints, columns: Ints, shape: tuple[int, int]) -> csr_array:
    """Build a matrix from broadcastable entries. Repeats add up, and zeros are left out."""
    data, row, column = (a.ravel() for a in np.broadcast_arrays(values, rows, columns))
    keep = data != 0
    return csr_array((data[keep].astype(float), (row[keep], column[keep])), shape=shape)


def scaled_rows(weights: Floats, matrix: csr_array) -> csr_array:
    """Multiply the rows by weights, each of which serves an equal block of rows."""
    result = matrix.copy()
    per_row = np.repeat(weights, matrix.shape[0] // max(len(weights), 1))
    result.data *= np.repeat(per_row, np.diff(matrix.indptr))
    return result


def partials(mesh: Mesh, degree: int) -> tuple[csr_array, csr_array]:
    """Return the matrices of ∂/∂x and ∂/∂y, from this degree to the one below."""
    count, high, low = len(mesh), size(degree), size(degree - 1)
    rows = np.arange(count * low).reshape(count, low, 1)
    columns = high * np.arange(count)[:, None, None] + raised(degree)
    dx, dy = (
        sparse(
            degree * mesh.gradients[:, None, :, axis], rows, columns, (count * low, count * high)
        )
        for axis in (0, 1)
    )
    return dx, dy


def side_points(mesh: Mesh, degree: int) -> Ints:
    """Return the indices (3T, degree + 1) in a field of the control points along each side."""
    points = size(degree) * np.arange(len(mesh))[:, None, None] + on_sides(degree)
    return points.reshape(-1, degree + 1)


def along_edges(mesh: Mesh, degree: int) -> Ints:
    """Return the indices (3T, degree + 1) of each side's control points among all the edges'."""
    steps = np.arange(degree + 1)
    order = np.where(mesh.is_first_side[:, None], steps, steps[::-1])
    return (degree + 1) * mesh.side_edge[:, None] + order


def edge_sum(mesh: Mesh, degree: int, weights: Floats) -> csr_array:
    """Return the matrix that sums weight (3T,) times the field over the sides of each edge.

    It has a row for each control point of each edge.
    """
    shape = (len(mesh.edges) * (degree + 1), len(mesh) * size(degree))
    return sparse(weights[:, None], along_edges(mesh, degree), side_points(mesh, degree), shape)


def line_derivative(lengths: Floats, degree: int) -> csr_array:
    """Return the matrix of d/ds on separate straight pieces with degree + 1 control values each."""
    count = len(lengths)
    rows = np.arange(count * degree).reshape(count, degree, 1)
    columns = rows + np.arange(count)[:, None, None] + np.arange(2)
    values = degree / lengths[:, None, None] * np.array([-1.0, 1.0])
    return sparse(values, rows, columns, (count * degree, count * (degree + 1)))
