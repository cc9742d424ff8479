"""Pattern loading: small floors against all their arrangements, and the time on a real floor.

python -m benchmarks.patterns floors [FIRST [COUNT]]
python -m benchmarks.patterns office
"""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

import limitopt
from benchmarks.patterned_floors import least_upper_bound, small_floor

GAP = 0.03
OFFICE = Path(__file__).parent / "data" / "office.toml"


def floors(first: int = 100, count: int = 50) -> None:
    """Print each floor's bounds beside the least upper bound of all its arrangements."""
    rows = []
    for seed in range(first, first + count):
        floor = small_floor(seed)
        result = limitopt.solve(floor.patterned, GAP, parallel=False)
        least = least_upper_bound(floor, result.upper, GAP) if result.upper else 0.0
        lower, every = result.lower or 0.0, result.lower_every_arrangement or 0.0
        rows.append((every, lower, result.upper, least, result.converged))
        print(
            f"{seed}: every {every:.4f}, tried {lower:.4f} to {result.upper:.4f}, "
            f"least of all {least:.4f}, {len(result.arrangements)} tried, {result.seconds:.0f} s",
            flush=True,
        )
    every, lower, upper, least, converged = np.array([row for row in rows if row[2] > 0]).T
    print(f"{len(least)} of {count} floors have some strength; {converged.sum():g} reach the gap")
    print(f"the proof exceeds the least upper bound on {(every > least).sum()}")
    print(f"an arrangement fails below the lower bound on {(least < lower).sum()}")
    print(f"the upper bound is at most {(upper / least - 1).max():.1%} above the least of all")
    shares = np.percentile(every / least, [0, 10, 50, 90])
    print(f"the proof over that bound: least, 10%, median and 90%: {shares.round(2).tolist()}")


def office() -> None:
    """Print what the whole command finds for the office floor, and its seconds."""
    for options in (["--until-decided"], ["--time-limit", "30"], []):
        command = [sys.executable, "-m", "limitopt", "solve", str(OFFICE), "--json", *options]
        started = time.monotonic()
        found = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
        print(
            f"{' '.join(options) or 'default':16} {time.monotonic() - started:5.1f} s, "
            f"{found['lower']:.4f} to {found['upper']:.4f}, gap {found['gap']:.1%}, "
            f"every arrangement {found['lower_every_arrangement']}, adequate {found['adequate']}",
            flush=True,
        )


if __name__ == "__main__":
    {"floors": floors, "office": office}[sys.argv[1]](*map(int, sys.argv[2:]))
