"""Pattern loading: small floors against all their arrangements, and the time on a real floor.

python -m benchmarks.patterns floors [FIRST [COUNT]]
python -m benchmarks.patterns office
"""

import json
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import limitopt
from benchmarks.patterned_floors import least_bounds, small_floor

GAP = 0.03
OFFICE = Path(__file__).parent / "data" / "office.toml"


def _compared(seed: int) -> tuple[float, ...] | None:
    """Print and return one floor's bounds beside the least ones of all its arrangements."""
    floor = small_floor(seed)
    result = limitopt.solve(floor.patterned, GAP, parallel=False)
    if result.upper == 0:
        return None
    every, wanted = result.lower_every_arrangement or 0.0, (1 - GAP) * result.upper
    lower, upper = least_bounds(floor, max(wanted, every), GAP / 2)
    print(
        f"{seed}: proof {every:.4f}; {len(result.arrangements)} tried, {result.lower:.4f} to "
        f"{result.upper:.4f} in {result.seconds:.0f} s; all, {lower:.4f} to {upper:.4f}",
        flush=True,
    )
    return every, wanted, lower, min(upper, result.upper), result.converged


def floors(first: int = 100, count: int = 50) -> None:
    """Print how the search and the proof compare with solving every arrangement."""
    with ProcessPoolExecutor(2) as pool:
        rows = list(filter(None, pool.map(_compared, range(first, first + count))))
    every, wanted, lower, upper, converged = np.transpose(rows)
    print(f"{count - len(rows)} floors have no strength; {converged.sum():g} others reach the gap")
    print(f"every arrangement is shown to be within the gap on {(lower >= wanted).sum()}")
    print(f"an arrangement is shown to be worse than that on {(upper < wanted).sum()}")
    print(f"the proof exceeds the least upper bound on {(every > upper).sum()}")
    shares = np.percentile(every / upper, [0, 10, 50, 90])
    print(f"the proof over that bound: least, 10%, median and 90%: {shares.round(2).tolist()}")


def office() -> None:
    """Print what the whole command finds for the office floor, and its seconds."""
    for options in (["--until-decided"], ["--time-limit", "30"], ["--time-limit", "45"], []):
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
