"""Solve seeded random slabs to a gap of 2%, and recheck each result from its saved fields.

python -m benchmarks.robustness [--first N] [--count N] [--time-limit SECONDS] [SEED ...]
"""

import argparse
import statistics
import sys
import tempfile
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import NamedTuple

import limitopt
from benchmarks.random_slabs import random_slab

GAP = 0.02
TARGET = 0.99


class Outcome(NamedTuple):
    seed: int
    verdict: str  # reached, no strength, overloaded, too wide or fault
    seconds: float
    detail: str


def attempt(seed: int, limits: dict[str, float]) -> Outcome:
    """A fault is a crash, crossed bounds, or a saved result that does not verify."""
    try:
        result = limitopt.solve(random_slab(seed), GAP, parallel=False, **limits)
        with tempfile.TemporaryDirectory() as folder:
            result.save(Path(folder, "result.npz"))
            limitopt.verify(Path(folder, "result.npz"))
    except Exception:
        return Outcome(seed, "fault", 0.0, traceback.format_exc())
    verdict = (
        "reached" if result.upper > 0 else "overloaded" if result.overloaded else "no strength"
    )
    detail = f"{result.lower:.5g} to {result.upper:.5g} on {result.elements} triangles"
    if not result.converged:
        verdict, detail = "too wide", f"{detail}, gap {result.gap:.1%}, {result.stopped_by}"
    return Outcome(seed, verdict, result.seconds, detail)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("seeds", nargs="*", type=int)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--time-limit", type=float, help="instead of the default of `solve`")
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    seeds = options.seeds or range(options.first, options.first + options.count)
    limits = {"time_limit": options.time_limit} if options.time_limit else {}
    outcomes = []
    with ProcessPoolExecutor(options.workers) as pool:
        for future in as_completed([pool.submit(attempt, seed, limits) for seed in seeds]):
            outcomes.append(each := future.result())
            print(
                f"{each.seed:5}  {each.verdict:11} {each.seconds:6.1f} s  {each.detail}", flush=True
            )
    counts = Counter(each.verdict for each in outcomes)
    share = 1 - (counts["too wide"] + counts["fault"]) / len(outcomes)
    seconds = [each.seconds for each in outcomes]
    print(", ".join(f"{count} {verdict}" for verdict, count in counts.most_common()))
    print(
        f"{share:.1%} within {GAP:.0%}; median {statistics.median(seconds):.1f} s, "
        f"longest {max(seconds):.0f} s"
    )
    return int(counts["fault"] > 0 or share < TARGET)


if __name__ == "__main__":
    sys.exit(main())
