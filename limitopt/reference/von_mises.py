"""Bounds for a simply supported von Mises plate on a regular polygon in the unit circle, m = 1.

The comparison with two circles that serves the other criteria does not hold here, and the true
load nears the circle's only as 1/sides: hinges run in from the corners, at 2/√3 times m.
"""

import math
from functools import cache

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.optimize import minimize

from limitopt.base.arrays import Floats

HINGE = 2 / math.sqrt(3)


def polygon_lower(sides: int, circle_load: float) -> float:
    """The circle's moment field, cut off at the polygon, proves this load for 5 or more sides.

    That field leaves a moment of at most ε = (load/2)(1 − cos(π/sides)) on the sides. Along any
    chord the two end slopes add up to no more than the summed |curvature|, so the slope summed
    round the edge is at most ∫|χ1| + |χ2|, which is at most √3 times the dissipation. The stray
    moments therefore do no more than √3·ε of any mechanism's work.
    """
    stray = circle_load / 2 * (1 - math.cos(math.pi / sides))
    return circle_load / (1 + math.sqrt(3) * stray)


def _gauss(breaks: Floats, order: int) -> tuple[Floats, Floats]:
    nodes, weights = leggauss(order)
    half = np.diff(breaks)[:, None] / 2
    return (breaks[:-1, None] + half * (1 + nodes)).ravel(), (half * weights).ravel()


def _sector(sides: int, order: int) -> tuple[Floats, Floats]:
    """The strains (points, 3, shapes) and volumes (shapes) of deflections of half a sector.

    Its side is x = 1, and y = s·x with 0 ≤ s ≤ tan(π/sides). The strains are weighted so that
    their lengths add up to the dissipation.
    """
    spread = math.tan(math.pi / sides)
    along, along_weights = _gauss(1 - np.linspace(1, 0, 25) ** 3, order)
    across, across_weights = _gauss(np.linspace(0, spread, 3), order)
    x, s = (grid.ravel() for grid in np.meshgrid(along, across))
    area = np.outer(across_weights, along_weights).ravel() * x

    def term(p: float, q: int) -> tuple[Floats, float]:
        """The strains and volume of w = x^p·(s/spread)^q."""
        size, r = x ** (p - 2) / spread**q, p - q
        xx = size * r * (r - 1) * s**q
        xy = size * r * q * s ** (q - 1)
        yy = size * q * (q - 1) * s ** (q - 2)
        bending = np.column_stack([xx + yy / 2, yy / HINGE, xy]) * area[:, None]
        # The slope across the line of symmetry through the corner; the mirror image has the
        # other half of that hinge.
        slope = along ** (p - 1) * (q / spread - r * spread)
        hinge = np.outer(slope * along_weights, [1, 0, 0])
        return HINGE * np.vstack([bending, hinge]), spread / ((p + 2) * (q + 1))

    # Low powers shape the dish, and high ones turn its round contours into the polygon.
    powers = [4, 6, 8, *(9 + sides * share for share in (1 / 8, 1 / 4, 1 / 2, 1, 2))]
    shapes = [(0.0, 0), *((p, q) for p in powers for q in (0, 2, 4))]
    terms = [(term(p, q), term(2, q)) for p, q in shapes]  # Each difference is 0 on the side.
    strains = np.stack([high[0] - low[0] for high, low in terms], axis=-1)
    return strains, np.array([high[1] - low[1] for high, low in terms])


@cache
def polygon_upper(sides: int) -> float:
    """The work equation of the best mechanism that a search finds among those shapes."""

    def load(amounts: Floats, strains: Floats, volumes: Floats) -> tuple[float, Floats]:
        # einsum, because a threaded BLAS is several times slower on arrays this small.
        strain, volume = np.einsum("pck,k->pc", strains, amounts), volumes @ amounts
        lengths = np.linalg.norm(strain, axis=1)
        value = float(lengths.sum() / abs(volume))
        pull = np.einsum("pc,pck->k", strain / np.maximum(lengths, 1e-300)[:, None], strains)
        return value, pull / abs(volume) - value * volumes / volume

    strains, volumes = _sector(sides, 4)
    # The shapes are nearly dependent, so search over mixtures whose strains are orthonormal.
    _, sizes, axes = np.linalg.svd(strains.reshape(-1, len(volumes)), full_matrices=False)
    mixtures = axes.T / sizes
    mixed = (strains @ mixtures, volumes @ mixtures)
    start = mixed[1] / np.linalg.norm(mixed[1])
    found = minimize(load, start, args=mixed, jac=True, method="BFGS", options={"maxiter": 300})
    # A finer rule, plus its difference from the first to cover the error of quadrature.
    fine = load(mixtures @ found.x, *_sector(sides, 12))[0]
    return (fine + abs(fine - float(found.fun))) / math.cos(math.pi / sides) ** 2
