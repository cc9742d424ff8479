"""Yield-line patterns that several families share, and the search for a pattern's geometry."""

import math
from collections.abc import Callable, Sequence

from scipy.optimize import minimize

from limitopt.base.arrays import Floats


def roof(a: float, b: float, mx: float, my: float) -> tuple[float, dict[str, float]]:
    """The load of a hinged rectangle that folds like a hipped roof, and the ridge's first end."""
    affine = b / a * math.sqrt(mx / my)
    if affine < 1:
        load, turned = roof(b, a, my, mx)
        return load, {"x": turned["y"], "y": turned["x"]}
    eta = 1.5 / (math.sqrt(1 + 3 * affine**2) + 1)
    return 6 * my / (eta * b) ** 2, {"x": a / 2, "y": eta * b}


def corner_fan_reaction(top: float) -> float:
    """The most that a column can give to a right-angled corner, over √(mx·my).

    A fan that shrinks onto the column sets it. From top = 1 the fan has become a straight cut.
    """
    root = math.sqrt(min(top, 1.0))
    return 2 * root + (1 + root**2) * (math.pi / 2 - 2 * math.atan(root))


def best_geometry(
    load: Callable[..., float], start: Sequence[float]
) -> tuple[float, tuple[float, ...]]:
    """The least load near `start`, and its geometry. An inadmissible geometry has load ∞.

    Every admissible geometry gives an upper bound, so a search that stops early is still safe.
    """
    scale = load(*start)

    def relative(geometry: Floats) -> float:
        return load(*map(float, geometry)) / scale

    found = minimize(
        relative,
        start,
        method="Nelder-Mead",
        options={"maxiter": 4000},
        tol=1e-8,
    )
    geometry = tuple(map(float, found.x))
    return load(*geometry), geometry
