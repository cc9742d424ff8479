"""Strength: what a section can carry, and what a curvature or a hinge dissipates.

Layers of bars follow Johansen's and Nielsen's criterion; metal plates, von Mises's or Tresca's.
Symmetric tensors are stored as (xx, yy, xy) on the last axis. Each criterion states itself twice:
as cones for the programmes, and in closed form for the checks, which thus test the cones.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from limitopt.base.arrays import Bools, Floats, pairing

# A:B is the sum of A * B * DOUBLE_TWIST.
DOUBLE_TWIST = np.array([1.0, 1.0, 2.0])
# A tensor is positive semidefinite when these three combinations lie in the cone.
SEMIDEFINITE = np.array([[1.0, 1.0, 0.0], [1.0, -1.0, 0.0], [0.0, 0.0, 2.0]])
_TRACE, _DEVIATOR = SEMIDEFINITE[0], SEMIDEFINITE[1:]
BOTTOM, TOP = 1, -1
# Shares of a section's largest capacity.
_ROUNDING, NO_STEEL, LITTLE_STEEL = 1e-14, 1e-10, 0.1

# The bars of one face: (angle in degrees, capacity) for each layer.
Layers = Sequence[tuple[float, float]]


class Cone(NamedTuple):
    """y = offset + matrix @ tensor satisfies y[0] ≥ ‖y[1:]‖. One row is a plain inequality."""

    offset: Floats  # (rows,)
    matrix: Floats  # (rows, 3)
    face: int = 0  # BOTTOM or TOP if this is the limit of that face's steel


def principal(tensor: Floats) -> tuple[Floats, Floats]:
    """The greater and the lesser principal value."""
    mean = (tensor[..., 0] + tensor[..., 1]) / 2
    radius = np.hypot((tensor[..., 0] - tensor[..., 1]) / 2, tensor[..., 2])
    return mean + radius, mean - radius


def absolute(tensor: Floats) -> Floats:
    """Return the tensor with the same principal directions, and principal values made positive."""
    greater, lesser = principal(tensor)
    mean, radius = (greater + lesser) / 2, (greater - lesser) / 2
    larger = np.maximum(np.abs(mean), radius)
    identity = np.array([1.0, 1.0, 0.0])
    deviator = tensor - mean[..., None] * identity
    share = mean / np.where(larger > 0, larger, 1.0)
    return np.asarray(larger[..., None] * identity + share[..., None] * deviator)


def steel_tensor(bars: Iterable[tuple[float, float]]) -> Floats:
    """The sum of m·d dᵀ over the layers."""
    total = np.zeros(3)
    for angle, moment in bars:
        direction = np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
        direction[np.abs(direction) < 1e-15] = 0.0  # keeps the matrices sparse
        total += moment * pairing(direction, direction) / DOUBLE_TWIST
    return total


@dataclass(frozen=True, eq=False)
class Criterion(ABC):
    """A hinge with normal n has the capacities nᵀ·sagging·n and nᵀ·hogging·n."""

    sagging: Floats
    hogging: Floats

    def steel(self, face: int) -> Floats:
        return self.sagging if face == BOTTOM else self.hogging

    @property
    def largest(self) -> float:
        return float(principal(np.stack([self.sagging, self.hogging]))[0].max())

    def lacks_steel(
        self, face: int, share: float = _ROUNDING, across: Floats | None = None
    ) -> Bools:
        """This face has no more than a share of the largest capacity.

        That is across lines with these normals (n, 2), or else in its weakest direction.
        """
        steel = self.steel(face)
        capacity = principal(steel)[1] if across is None else pairing(across, across) @ steel
        return np.asarray(capacity <= share * self.largest)

    @abstractmethod
    def with_capacities(self, change: Callable[[float], float]) -> Self:
        """The same criterion, with this function applied to each capacity that it was given."""

    @abstractmethod
    def yield_cones(self) -> list[Cone]:
        """The moments that lie in all of these are safe."""

    @abstractmethod
    def dissipation_cones(self) -> list[Cone]:
        """The dissipation of a curvature is the least d that, added to y[0], meets all of these."""

    @abstractmethod
    def excess(self, moments: Floats) -> Floats:
        """By how much, as a moment, the criterion is exceeded; negative inside it."""

    @abstractmethod
    def dissipation(self, curvatures: Floats) -> Floats:
        """The most work that a safe moment can do on each curvature."""

    def idle_moments(self) -> Floats:
        """Rows (k, 3) of combinations of the moments that must vanish."""
        return np.zeros((0, 3))


def _through_origin(*rows: Floats) -> Cone:
    matrix = np.vstack(rows)
    return Cone(np.zeros(len(matrix)), matrix)


class Johansen(Criterion):
    """Layers of bars: sagging − M and hogging + M are both positive semidefinite."""

    def __init__(self, bottom: Layers, top: Layers) -> None:
        super().__init__(steel_tensor(bottom), steel_tensor(top))
        # Skew tensors round a small capacity away beside a huge one, so the layers are kept.
        self._layers = bottom, top

    def with_capacities(self, change: Callable[[float], float]) -> Self:
        return type(self)(*([(angle, change(m)) for angle, m in face] for face in self._layers))

    def _axes(self) -> tuple[Floats, Floats]:
        """The principal values of sagging + hogging, least first, and their directions as rows."""
        xx, yy, xy = self.sagging + self.hogging
        values, vectors = np.linalg.eigh([[xx, xy], [xy, yy]])
        return np.where(values > _ROUNDING * values[1], values, 0.0), vectors.T

    def bar_direction(self) -> Floats | None:
        """The direction of steel that is one-way, or nearly so; otherwise None."""
        (least, most), (_, along) = self._axes()
        return along if least < 1e-4 * most else None

    def idle_moments(self) -> Floats:
        # Stated as equations, since a cone with no strictly feasible point is ill-conditioned.
        (least, most), (across, along) = self._axes()
        if most == 0:
            return np.eye(3)
        if least == 0:
            return np.stack([pairing(across, across), pairing(across, along)])
        return super().idle_moments()

    def yield_cones(self) -> list[Cone]:
        (least, most), (_, along) = self._axes()
        if most == 0:
            return []
        rows = SEMIDEFINITE if least else pairing(along, along)[None]
        return [Cone(rows @ self.sagging, -rows, BOTTOM), Cone(rows @ self.hogging, rows, TOP)]

    def dissipation_cones(self) -> list[Cone]:
        (least, most), (across, along) = self._axes()
        sagging, hogging = self.sagging * DOUBLE_TWIST, self.hogging * DOUBLE_TWIST
        one_sign = [_through_origin(-sagging), _through_origin(hogging)]
        if least == 0:
            return one_sign
        difference = most * pairing(along, along) - least * pairing(across, across)
        twist = np.sqrt(least * most) * pairing(across, along)
        return [*one_sign, _through_origin((hogging - sagging) / 2, difference / 2, twist)]

    def excess(self, moments: Floats) -> Floats:
        return np.maximum(
            principal(moments - self.sagging)[0], principal(-moments - self.hogging)[0]
        )

    def dissipation(self, curvatures: Floats) -> Floats:
        # Hogging everywhere, plus the positive eigenvalues of (sagging + hogging)·curvature.
        sxx, syy, sxy = self.sagging + self.hogging
        xx, yy, xy = np.moveaxis(curvatures, -1, 0)
        mean = (sxx * xx + syy * yy) / 2 + sxy * xy
        square = ((sxx * xx - syy * yy) / 2) ** 2 + (sxx * xy + sxy * yy) * (sxy * xx + syy * xy)
        radius = np.sqrt(np.maximum(square, 0.0))
        positive = np.maximum(mean + radius, 0.0) + np.maximum(mean - radius, 0.0)
        return np.asarray(positive - curvatures @ (self.hogging * DOUBLE_TWIST))


class Metal(Criterion):
    """An isotropic plate with the plastic moment `moment` in simple bending."""

    HINGE_FACTOR = 1.0

    def __init__(self, moment: float) -> None:
        hinge = self.HINGE_FACTOR * moment * _TRACE
        super().__init__(hinge, hinge)

    @property
    def moment(self) -> float:
        return float(self.sagging[0]) / self.HINGE_FACTOR

    def with_capacities(self, change: Callable[[float], float]) -> Self:
        return type(self)(change(self.moment))

    def equivalent_moment(self, moments: Floats) -> Floats:
        """Return the moment in simple bending that is as near to yield as each of these."""
        return type(self)(0.0).excess(moments)


class VonMises(Metal):
    """m1² − m1·m2 + m2² ≤ moment²."""

    HINGE_FACTOR = 2 / 3**0.5

    def yield_cones(self) -> list[Cone]:
        matrix = np.vstack([np.zeros(3), _TRACE / 2, 3**0.5 / 2 * _DEVIATOR])
        return [Cone(np.array([self.moment, 0, 0, 0]), matrix)]

    def dissipation_cones(self) -> list[Cone]:
        return [
            _through_origin(np.zeros(3), self.moment * _TRACE, self.moment / 3**0.5 * _DEVIATOR)
        ]

    def excess(self, moments: Floats) -> Floats:
        m1, m2 = principal(moments)
        return np.sqrt(m1**2 - m1 * m2 + m2**2) - self.moment

    def dissipation(self, curvatures: Floats) -> Floats:
        k1, k2 = principal(curvatures)
        return self.moment * np.sqrt(4 / 3 * (k1**2 + k1 * k2 + k2**2))


class Tresca(Metal):
    """|m1|, |m2| and |m1 − m2| are at most `moment`."""

    def yield_cones(self) -> list[Cone]:
        limit = np.array([self.moment, 0, 0])
        principals = [Cone(limit, np.vstack([sign * _TRACE, _DEVIATOR]) / 2) for sign in (1, -1)]
        return [*principals, Cone(limit, np.vstack([np.zeros(3), _DEVIATOR]))]

    def dissipation_cones(self) -> list[Cone]:
        traces = [sign * self.moment * _TRACE for sign in (1, -1)]
        return [_through_origin(trace) for trace in traces] + [
            _through_origin(trace / 2, self.moment / 2 * _DEVIATOR) for trace in traces
        ]

    def excess(self, moments: Floats) -> Floats:
        m1, m2 = principal(moments)
        return np.maximum(np.maximum(m1, -m2), m1 - m2) - self.moment

    def dissipation(self, curvatures: Floats) -> Floats:
        k1, k2 = principal(curvatures)
        return self.moment * np.maximum(np.maximum(k1, -k2), np.abs(k1 + k2))
