"""A simply supported rectangular sandwich plate by Navier's double series.

Inside this file v and the load are positive upwards, as in the paper.
"""

from collections.abc import Sequence

import numpy as np

from limitopt.base.arrays import Floats, pairing
from limitopt.spacegrid.lattice import Lattice
from limitopt.spacegrid.roof import Patch, clipped

_CHUNK = 1024


def _solved(matrices: Floats, vectors: Floats) -> Floats:
    """Cramer's rule for many 2 × 2 systems, scaled so that no determinant overflows."""
    scale = np.abs(matrices[..., :1, 0]) + np.abs(matrices[..., 1:, 1])
    (a, b), (c, d) = np.moveaxis(matrices / scale[..., None], (-2, -1), (0, 1))
    x, y = np.moveaxis(vectors / scale, -1, 0)
    return np.asarray(np.stack([d * x - b * y, a * y - c * x], -1) / (a * d - b * c)[..., None])


def _applied(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray(np.einsum("...ab,...b->...a", matrices, vectors))


class NavierSeries:
    """The amplitudes of v, of the shear strain and of both layers' horizontal movement."""

    def __init__(
        self,
        lattice: Lattice,
        size: tuple[float, float],
        load: float,
        patches: Sequence[Patch],
        model: str,
        terms: tuple[int, int],
    ) -> None:
        self._lattice, self._size = lattice, size
        step = 1 if patches else 2  # a uniform load has odd harmonics only
        self._alpha, self._beta = (
            np.arange(1, most + 1, step) * np.pi / side
            for most, side in zip(terms, size, strict=True)
        )
        self._solve(self._load_amplitudes(load, patches), model)

    def _load_amplitudes(self, load: float, patches: Sequence[Patch]) -> Floats:
        boxes = np.array([(0, 0, *self._size), *(clipped(each, self._size) for each in patches)])
        along_x, along_y = (
            (np.cos(np.outer(k, boxes[:, axis])) - np.cos(np.outer(k, boxes[:, axis + 2])))
            * (2 / (k * self._size[axis]))[:, None]
            for axis, k in enumerate((self._alpha, self._beta))
        )
        values = np.array([load, *(each.value for each in patches)])
        return np.asarray(-(along_x * values) @ along_y.T)

    def _solve(self, f: Floats, model: str) -> None:
        lattice, C = self._lattice, self._lattice.shear
        g = np.stack(np.meshgrid(self._alpha, self._beta, indexing="ij"), axis=-1)

        def wave_stiffness(tensor: Floats) -> Floats:
            products = g[..., :, None] * g[..., None, :]
            return np.tensordot(products, tensor, axes=([-2, -1], [1, 3]))

        if model == "coupled":
            top, bottom = wave_stiffness(lattice.top), wave_stiffness(lattice.bottom)
            # The layers' movements per unit rotation, when their membrane forces balance.
            above, below = (
                lattice.depth * _solved((top + bottom)[..., None, :, :], other.mT).mT
                for other in (bottom, top)
            )
            k = lattice.depth * top @ above
        else:
            above, below = (lever * np.eye(2) for lever in lattice.levers)
            k = wave_stiffness(lattice.bending)
        rotation = -g if model == "kirchhoff" else -_solved(k + C, g @ C)  # per unit v
        shear = -_applied(k, rotation)
        self._v = f / (g * shear).sum(axis=-1)
        rotation = rotation * self._v[..., None]
        self._gamma = _solved(C, shear * self._v[..., None])
        self._movement = {"top": _applied(above, rotation), "bottom": -_applied(below, rotation)}

    def _sum(self, amplitudes: Floats, shapes: str, points: Floats) -> Floats:
        """The series at the points; `shapes` is "s" or "c", for sine or cosine, along x and y."""
        along_x, along_y = (np.sin if shape == "s" else np.cos for shape in shapes)
        values = np.empty(len(points))
        for start in range(0, len(points), _CHUNK):
            chunk = points[start : start + _CHUNK]
            # Points of a grid share few coordinates, so the series is summed once for each.
            (x, i), (y, j) = (np.unique(each, return_inverse=True) for each in chunk.T)
            factors = [along_x(np.outer(x, self._alpha)), along_y(np.outer(self._beta, y))]
            table = np.linalg.multi_dot([factors[0], amplitudes, factors[1]])
            values[start : start + _CHUNK] = table[i, j]
        return values

    def strains(self, group: str, ends: Floats) -> Floats:
        """The strains of this group's bars, whose ends are (bars, 2, 3)."""
        spans = ends[:, 1] - ends[:, 0]
        directions = spans / np.linalg.norm(spans, axis=1, keepdims=True)
        return self.strains_at(group, directions, ends[..., :2].mean(axis=1))

    def strains_at(self, group: str, directions: Floats, points: Floats) -> Floats:
        """The strain of a bar of this group and unit direction (points, 3) at each point."""
        if group == "diagonal":
            gamma_x = self._sum(self._gamma[..., 0], "cs", points)
            gamma_y = self._sum(self._gamma[..., 1], "sc", points)
            return directions[:, 2] * (directions[:, 0] * gamma_x + directions[:, 1] * gamma_y)
        alpha, beta = self._alpha[:, None], self._beta
        ux, uy = np.moveaxis(self._movement[group], -1, 0)
        tensor = [
            self._sum(-alpha * ux, "ss", points),
            self._sum(-beta * uy, "ss", points),
            self._sum((beta * ux + alpha * uy) / 2, "cc", points),
        ]
        return np.asarray((pairing(directions, directions) * np.transpose(tensor)).sum(axis=1))

    def deflection(self, points: Floats) -> Floats:
        """The downward deflection at plan points."""
        return -self._sum(self._v, "ss", points)
