"""Time, triangles and peak memory to a given gap, and the yield lines beside the bracket.

    python -m benchmarks.speed [--beside PYTHON] [NAME or MODEL.toml ...]

Each run has a fresh process, and is timed after the imports. `--beside` names the interpreter of
another environment, whose limitopt is given the same models.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import limitopt
from benchmarks.floors import realistic_floor
from benchmarks.hard_slabs import HARD_SLABS, large_floor, slab

# The solver is tuned on floors 1 to 6, 100 to 105 and 200 to 203, and on none of these.
FLOOR_SEEDS = range(300, 306)
EIGHTH = slab(["clamped", "symmetry", "symmetry"], outline=[(0, 0), (0.5, 0), (0.5, 0.5)])
CASES = [
    *((name, each.model, 0.01) for name, each in HARD_SLABS.items()),
    ("clamped square", slab("clamped"), 0.001),
    ("eighth of it", EIGHTH, 1e-5),
    *((f"floor {seed}", realistic_floor(seed), 0.01) for seed in FLOOR_SEEDS),
    ("260 columns", large_floor(), 0.01),
]
_SCRIPT = """
import json, resource, sys, time
import limitopt
solve, model = limitopt.solve, limitopt.load(sys.argv[1])
start = time.perf_counter()
found = solve(model, float(sys.argv[2]), method=sys.argv[3])
seconds, unit = time.perf_counter() - start, 2**20 if sys.platform == "darwin" else 2**10
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
lines = len(found.pattern.lines) if found.pattern else 0
print(json.dumps([seconds, peak, found.elements, found.gap, found.upper, lines]))
"""


class Run(NamedTuple):
    seconds: float
    megabytes: float
    elements: int
    gap: float | None
    upper: float
    lines: int

    def __str__(self) -> str:
        return (
            f"{self.gap:.4%} | {self.elements:,} | {self.seconds:.1f} s | {self.megabytes:.0f} MB"
        )


def measure(python: str, model: limitopt.Model, gap: float, method: str = "bracket") -> Run:
    with tempfile.TemporaryDirectory() as folder:
        model.save(path := Path(folder, "model.json"))
        command = [python, "-c", _SCRIPT, str(path), str(gap), method]
        done = subprocess.run(command, check=True, capture_output=True, cwd=folder)
    return Run(*json.loads(done.stdout))


def help_seconds() -> float:
    times = []
    for _ in range(9):
        start = time.perf_counter()
        subprocess.run(
            [sys.executable, "-m", "limitopt", "--help"], check=True, capture_output=True
        )
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", help="model files, or parts of the cases' names")
    parser.add_argument("--beside", metavar="PYTHON")
    parser.add_argument("--rigid", action="store_true", help="also time the rigid method")
    options = parser.parse_args()
    cases = [each for each in CASES if any(part in each[0] for part in options.names or [""])]
    cases += [(Path(n).stem, limitopt.load(n), 0.01) for n in options.names if n.endswith(".toml")]
    print("| Slab | Gap asked | Gap | Triangles | Time | Memory |")
    for name, model, gap in cases:
        run = measure(sys.executable, model, gap)
        cells = [name, f"{100 * gap:g}%", str(run)]
        if options.rigid and run.upper > 0:
            rigid = measure(sys.executable, model, gap, "rigid")
            above = rigid.upper / run.upper - 1
            cells.append(f"yield lines {above:+.2%}, {rigid.lines} lines, {rigid.seconds:.1f} s")
        if options.beside:
            other = measure(options.beside, model, gap)
            cells.append(f"beside: {other} | {other.seconds / run.seconds:.1f}×")
        print("|", " | ".join(cells), "|", flush=True)
    print(f"\n`limitopt --help`: {help_seconds():.2f} s")


if __name__ == "__main__":
    main()
