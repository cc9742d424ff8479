"""Time the values of a floor's fields at a million random points, and along a cut.

python -m benchmarks.points
"""

import time
from collections.abc import Callable

import numpy as np

import limitopt
from limitopt import examples


def timed(name: str, job: Callable[[], object]) -> None:
    started = time.perf_counter()
    job()
    print(f"{name}: {time.perf_counter() - started:.2f} s")


def main() -> None:
    result = limitopt.solve(limitopt.load(examples.path("flat-slab")))
    moments, mechanism = result.moments, result.mechanism
    assert moments is not None
    low, high = moments.points.min(axis=0), moments.points.max(axis=0)
    points = np.random.default_rng(0).uniform(low, high, (1_000_000, 2))
    print(f"{len(moments.mesh.triangles)} and {len(mechanism.mesh.triangles)} triangles")
    timed("moments and shear forces", lambda: moments.at(points))
    timed("the same with the utilisation", lambda: moments.at(points).utilisation)
    timed("deflection and curvatures", lambda: mechanism.at(points))
    timed("a cut from corner to corner", lambda: moments.across(low, high))


if __name__ == "__main__":
    main()
