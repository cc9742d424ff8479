"""An axisymmetric ring of radial and hoop bars as a sandwich plate, equations (7.1)–(7.9).

Both layers have the same pattern, so they are proportional and nothing couples. With v and the
load f upwards, d = ρ D_r and D_θ constant, the rotation obeys d ψ″ − D_θ ψ/ρ = ρQ = c − fρ²/2.
Here radii are in units of the outer one and f = d = 1; `_unit` restores the rotation's size.
"""

import numpy as np
from scipy import special
from scipy.integrate import quad_vec

from limitopt.base.arrays import Floats
from limitopt.spacegrid.layouts import homogenise
from limitopt.spacegrid.roof import Roof


class RingPlate:
    """The closed-form solution for a uniform load; `kirchhoff` leaves out the shear deflection."""

    def __init__(self, roof: Roof, *, kirchhoff: bool) -> None:
        assert roof.grid.radii is not None
        inner, self._outer = roof.grid.radii
        self._roof, self._kirchhoff, self._inner = roof, kirchhoff, inner / self._outer
        lattice = homogenise(roof, self._outer)
        self._levers = dict(zip(("top", "bottom"), lattice.levers * np.array([1, -1]), strict=True))
        self._D_r = float(lattice.bending[0, 0, 0, 0])
        self._hoop = float(lattice.bending[1, 1, 1, 1]) / self._D_r
        self._unit = -roof.grid.load * self._outer**3 / self._D_r

        # Every quantity is a row that acts on (a1, a2, c, v at the inner edge, 1).
        conditions = []
        for edge, radius in zip(roof.grid.ring_edges, (self._inner, 1.0), strict=True):
            rho = np.array([radius])
            conditions += [
                self._shear(rho) if edge == "free" else self._lift(rho),
                self._rotation(rho)[0 if edge == "clamped" else 1],
            ]
        rows = np.concatenate(conditions)
        self._constants = np.append(np.linalg.solve(rows[:, :4], -rows[:, 4]), 1)

    def _rotation(self, rho: Floats) -> tuple[Floats, Floats]:
        """ψ and ψ′. Each Bessel function is scaled by its size at the edge where it is largest."""
        q = self._hoop
        z = 2 * np.sqrt(q * rho)
        grows, decays = np.exp(z - 2 * np.sqrt(q)), np.exp(2 * np.sqrt(q * self._inner) - z)
        zero = np.zeros_like(rho)
        b3 = 1 / (2 * q)
        b2 = 6 * b3 / q
        b1 = 2 * b2 / q
        value = [
            np.sqrt(rho) * special.i1e(z) * grows,
            np.sqrt(rho) * special.k1e(z) * decays,
            -rho / q,
            zero,
            b1 * rho + b2 * rho**2 + b3 * rho**3,
        ]
        slope = [
            np.sqrt(q) * special.i0e(z) * grows,
            -np.sqrt(q) * special.k0e(z) * decays,
            zero - 1 / q,
            zero,
            b1 + 2 * b2 * rho + 3 * b3 * rho**2,
        ]
        return np.stack(value, axis=-1), np.stack(slope, axis=-1)

    def _shear(self, rho: Floats) -> Floats:
        """The shear strain Q/C, where C = Δρ H² EA/(ρ Δθ l³) for diagonals of length l."""
        grid = self._roof.grid
        width, angle = grid.pitch
        length = np.sqrt(grid.depth**2 + width**2 / 4 + (rho * self._outer * angle) ** 2 / 4)
        rho_over_C = angle * length * (length / grid.depth) ** 2 / width
        scale = rho_over_C * (self._D_r / self._roof.bars.diagonal.EA / self._outer)
        strain = np.zeros((len(rho), 5))
        strain[:, 2], strain[:, 4] = scale, -scale * rho**2 / 2
        return strain

    def _lift(self, rho: Floats) -> Floats:
        """v = ∫(Q/C − ψ) dρ, from the inner edge."""
        span = rho - self._inner

        def slope(part: float) -> Floats:
            at = self._inner + part * span
            shear = 0.0 if self._kirchhoff else self._shear(at)
            return (shear - self._rotation(at)[0]) * span[:, None]

        lift = np.asarray(quad_vec(slope, 0, 1, epsrel=1e-13, limit=50)[0])
        lift[:, 3] = 1
        return lift

    def deflection(self, points: Floats) -> Floats:
        """The downward deflection at plan points."""
        radii, index = np.unique(
            np.round(np.hypot(*points.T) / self._outer, 13), return_inverse=True
        )
        return np.asarray(-self._unit * self._outer * (self._lift(radii) @ self._constants)[index])

    def strains(self, group: str, ends: Floats) -> Floats:
        """The strains of this group's bars, whose ends are (bars, 2, 3)."""
        radii = np.hypot(ends[..., 0], ends[..., 1])
        rho = radii.mean(axis=1) / self._outer
        spans = ends[:, 1] - ends[:, 0]
        lengths = np.linalg.norm(spans, axis=1)
        radial = (radii[:, 1] - radii[:, 0]) / lengths
        if group == "diagonal":
            strains = spans[:, 2] / lengths * radial * (self._shear(rho) @ self._constants)
            return np.asarray(self._unit * strains)
        value, slope = (rows @ self._constants for rows in self._rotation(rho))
        curvature = radial**2 * slope + (1 - radial**2) * value / rho
        return np.asarray(self._unit * self._levers[group] / self._outer * curvature)
