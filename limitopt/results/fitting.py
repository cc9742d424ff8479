"""Rates of convergence and extrapolation. Nothing here is a bound."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from limitopt.results.convergence import Bound, Series, values_of

# Triangles, and a value on that mesh.
Points = Sequence[tuple[int, float]]

# Relative errors below this are the solver's own, and say nothing about the mesh.
NOISE = 1e-5
# Bounds this close to each other have met.
_MET = 10 * NOISE
# Coarser meshes are seldom in the asymptotic range.
_FITTED_MESHES = 3
# Outside these rates a fit is a stall or a lucky mesh, not a trend.
_SLOWEST, _FASTEST = 0.25, 8.0


def convergence_rate(errors: Points) -> float | None:
    """Return the least-squares slope of log error over log h, where h is 1/√triangles.

    `errors` has pairs of a number of triangles and an error, from coarse to fine, of which the
    finest are fitted. Return None for fewer than two, for an error that is only noise, or if the
    last error did not fall.
    """
    finest = errors[-_FITTED_MESHES:]
    if len(finest) < 2 or min(error for _, error in finest) <= NOISE:
        return None
    if finest[-2][1] - finest[-1][1] <= NOISE:
        return None
    triangles, log_errors = np.log(np.array(finest)).T
    return float(np.polyfit(-triangles / 2, log_errors, 1)[0])


def limit(values: Points) -> float | None:
    """Return the limit v∞ of v = v∞ + C·h^r through the three finest meshes, or None.

    This is Richardson's extrapolation. It needs values that converge at a plausible rate.
    """
    if len(values) < 3:
        return None
    triangles, (first, second, third) = np.array(values[-3:]).T
    if (first - second) * (second - third) <= 0 or abs(second - third) <= NOISE * abs(third):
        return None
    h = np.sqrt(triangles[-1] / triangles)

    def misfit(r: float) -> float:
        return float(
            (h[0] ** r - h[1] ** r) / (h[1] ** r - 1) - (first - second) / (second - third)
        )

    if misfit(_SLOWEST) * misfit(_FASTEST) > 0:
        return None
    return float(third - (second - third) / (h[1] ** brentq(misfit, _SLOWEST, _FASTEST) - 1))


def estimate(series: Sequence[Series], lower: float | None, upper: float | None) -> float | None:
    """Return the extrapolated limit within the bounds that is nearest its finest mesh's value.

    Return the mean of the bounds if they have met, and None if no limit lies between them.
    """
    low, high = lower or 0.0, np.inf if upper is None else upper
    if low >= high * (1 - _MET):
        return (low + high) / 2
    sequences = [values_of(each, "lower") for each in series]
    # Rigid triangles on fixed nodes tend to a limit that is not the collapse load.
    sequences += [
        values_of(each, "upper")
        for each in series
        if each.upper_degree > 1 or each.refinement == "moving"
    ]
    steps = [
        (abs(found - values[-1][1]), found)
        for values in sequences
        if (found := limit(values)) is not None and low < found < high
    ]
    return min(steps)[1] if steps else None


def errors(series: Series, bound: Bound, target: float | None) -> Points:
    """Return each mesh's number of triangles, and its bound's error relative to the target."""
    if not target:
        return []
    sign = 1 if bound == "upper" else -1
    return [(elements, sign * (value / target - 1)) for elements, value in values_of(series, bound)]


def has_stalled(series: Series, bound: Bound, target: float | None) -> bool:
    """Return whether a bound not known to be exact failed to improve on the finest mesh."""
    values = values_of(series, bound)
    if len(values) < 2:
        return False
    (_, before), (_, last) = values[-2:]
    gain = before - last if bound == "upper" else last - before
    distances = [*errors(series, bound, target)[-1:], *values_of(series, "gap")[-1:]]
    return gain <= NOISE * abs(last) and all(each > _MET for _, each in distances)


def with_rates(series: Series, target: float | None) -> Series:
    """Return the series with its rates, and with the bounds that have stalled and so have none."""
    bounds: tuple[Bound, ...] = ("lower", "upper")
    stalled = tuple(bound for bound in bounds if has_stalled(series, bound, target))
    lower, upper = (
        None if b in stalled else convergence_rate(errors(series, b, target)) for b in bounds
    )
    gap = convergence_rate(values_of(series, "gap"))
    return replace(series, lower_rate=lower, upper_rate=upper, gap_rate=gap, stalled=stalled)
