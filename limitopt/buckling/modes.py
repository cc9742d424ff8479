"""Axisymmetric buckling modes: Bessel functions, zone by zone."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from limitopt.base.arrays import Floats
from limitopt.base.errors import InputError

J0_ZERO, J1_ZERO = (float(special.jn_zeros(order, 1)[0]) for order in (0, 1))

ZoneState = Literal["active", "mixed", "elastic"]


class Cylinder(NamedTuple):
    """The cylinder functions Z_k(x) = c1 J_k(x) + c2 Y_k(x)."""

    c1: float = 1.0
    c2: float = 0.0

    def z0(self, x: float) -> float:
        return float(self.c1 * special.j0(x) + (self.c2 * special.y0(x) if self.c2 else 0))

    def z1(self, x: float) -> float:
        return float(self.c1 * special.j1(x) + (self.c2 * special.y1(x) if self.c2 else 0))

    def drop(self, start: float, end: float) -> float:
        """The integral of Z_1 from `start` to `end`."""
        if end < 1e-3 and not self.c2:  # J0 is too close to 1 to subtract
            return self.c1 * ((end**2 - start**2) / 4 - (end**4 - start**4) / 64)
        return self.z0(start) - self.z0(end)

    def across(self, inner: float, outer: float) -> "Cylinder":
        """Continue the rotation and its slope where the argument jumps, equation (4.15)."""
        rotation, slope = outer * self.z1(inner), inner * self.z0(inner)
        return Cylinder(
            float(np.pi / 2 * (rotation * special.y0(outer) - slope * special.y1(outer))),
            float(np.pi / 2 * (slope * special.j1(outer) - rotation * special.j0(outer))),
        )


@dataclass(frozen=True)
class Zone:
    """A ring between two fractions of the radius.

    Both faces go on loading in an "active" zone; one unloads in a "mixed" zone. The rotation at a
    fraction ρ of the radius is c1 J1(wavenumber ρ) + c2 Y1(wavenumber ρ).
    """

    state: ZoneState
    inner: float
    outer: float
    wavenumber: float
    c1: float = 1.0
    c2: float = 0.0


@dataclass(frozen=True)
class Mode:
    """The buckled shape, with its zones from the centre outwards."""

    zones: tuple[Zone, ...]

    def deflection(self, fractions: ArrayLike) -> Floats:
        """The deflection at these fractions of the radius: 1 at the centre, 0 at the edge."""
        radii = np.asarray(fractions, dtype=float)
        if not ((radii >= 0) & (radii <= 1)).all():
            raise InputError("fractions of the radius must lie between 0 and 1")
        heights = np.vectorize(self._height, otypes=[float])(radii)
        return np.asarray(heights / self._height(0.0))

    def _height(self, radius: float) -> float:
        height = 0.0
        for zone in self.zones:
            if radius < zone.outer:
                k = max(zone.wavenumber, 1e-9)  # the shape tends to a paraboloid as k → 0
                start = max(radius, zone.inner)
                height += Cylinder(zone.c1, zone.c2).drop(k * start, k * zone.outer) / k
        return height
