"""`python -m benchmarks.validation`."""

import argparse
import os
import shutil
import sys
from collections.abc import Sequence
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

from benchmarks.plate_theories import Row

from . import recorded, report
from .judging import Outcome
from .rounding import span, up
from .solving import Cache, Job, jobs_of, solve_all
from .suite import PLATE_THEORIES, Entry, select
from .tables import holds

ROOT = Path(__file__).resolve().parents[2]
FAILED, UNFINISHED = 1, 3


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.validation",
        description="Compare the solver with the literature. A whole run rewrites "
        "docs/validation.md; any other writes to build/validation/partial.",
    )
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="run only the cases whose names hold a NAME")
    add("--quick", action="store_true", help="run only the subset that the tests run")
    add("--workers", type=int, default=2, metavar="N", help="processes (default: 2)")
    add("--time-limit", type=float, default=300, metavar="SECONDS", help="per solve (default: 300)")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--resume", action="store_true", help="keep the saved solves that converged")
    add("--redraw", action="store_true", help="solve no slab: report the saved solves")
    add("--from-csv", action="store_true", help="solve nothing: tabulate the CSV files in docs")
    add("--list", action="store_true", help="print the names and stop")
    return parser


def _tell(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def _solve(entries: Sequence[Entry], cache: Cache, options: argparse.Namespace) -> None:
    jobs = jobs_of(entries)
    if not options.resume:
        # Otherwise resuming this run would pick up the answers of an earlier one.
        for job in jobs:
            cache.forget(job)
    left = [job for job in jobs if not ((saved := cache.read(job)) and saved.converged)]
    names = {Job.of(each, method): each.name for each in entries[::-1] for method in each.methods}
    console = Console(stderr=True)
    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, disable=not console.is_terminal) as bar:
        done = len(jobs) - len(left)
        task = bar.add_task("solving", total=len(jobs), completed=done)
        for job in solve_all(left, cache, options.workers, options.time_limit):
            done += 1
            bar.advance(task)
            if not console.is_terminal:
                _tell(f"{done}/{len(jobs)} {names[job]}, {job.method}")


def _conclude(outcomes: Sequence[Outcome], plates: Sequence[Row], folder: Path) -> int:
    wrong = [row for row in plates if not holds(row)]
    for row in wrong:
        print(f"{row.family}, {row.name}: FAILED: {row.computed:.7g}, not {row.expected:.7g}")
    failed = sum(bool(each.failures) for each in outcomes) + len(wrong)
    print(f"{failed} of {len(outcomes) + len(plates)} rows failed. See {folder / report.PAGE}")
    return FAILED if failed else 0


def _report(
    entries: Sequence[Entry], theories: Sequence[str], cache: Cache, root: Path, *, whole: bool
) -> int:
    outcomes = [Outcome.read(entry, cache) for entry in entries]
    plates = [row for name in theories for row in PLATE_THEORIES[name]()]
    answers = [cache.read(job) for job in jobs_of(entries)]
    for each in outcomes:
        bounds = f"{span(each.lower, each.upper):>18} {up(each.rigid_upper):>8}"
        print(f"{each.entry.name:50} {each.entry.reference.load:8.5g} {bounds}  {each.verdict}")

    folder = root / "docs"
    page = (folder / report.PAGE).read_text(encoding="utf-8")
    contents = report.files(page, outcomes, plates, list(filter(None, answers)))
    if not whole or None in answers:
        folder = root / "build" / "validation" / "partial"
        shutil.rmtree(folder, ignore_errors=True)
    report.write(folder, contents)
    return _conclude(outcomes, plates, folder)


def _retabulate(folder: Path) -> int:
    outcomes, plates = recorded.read(folder)
    page = report.retabulated((folder / report.PAGE).read_text(encoding="utf-8"), outcomes, plates)
    report.write(folder, {report.PAGE: page.encode()})
    return _conclude(outcomes, plates, folder)


def main(arguments: Sequence[str] | None = None, root: Path = ROOT) -> int:
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.workers < 1 or not options.time_limit > 0:
        parser.error("--workers and --time-limit must be above 0")
    if options.from_csv:
        if options.names or options.quick:
            parser.error("--from-csv tabulates every case, so it takes no NAME and no --quick")
        try:
            return _retabulate(root / "docs")
        except (OSError, ValueError) as error:
            parser.error(str(error))
    entries, theories = select(options.names, quick=options.quick)
    names = [each.name for each in entries] + theories
    for word in options.names:
        if not any(word.lower() in name.lower() for name in names):
            parser.error(f"no case has '{word}' in its name: see --list")
    if options.list:
        print("\n".join(names))
        return 0

    cache = Cache(root / "build" / "validation" / "cache")
    whole = not options.names and not options.quick
    try:
        report.filled((root / "docs" / report.PAGE).read_text(encoding="utf-8"), {})
        cache.folder.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        parser.error(str(error))
    for folder in [cache.folder] + [root / "docs"] * whole:
        if not os.access(folder, os.W_OK):
            parser.error(f"{folder} cannot be written")
    try:
        if not options.redraw:
            _solve(entries, cache, options)
    except (KeyboardInterrupt, BrokenProcessPool) as stop:
        cause = "Interrupted" if isinstance(stop, KeyboardInterrupt) else "A worker died"
        _tell(f"{cause}. The finished solves are saved: continue with --resume.")
        return UNFINISHED
    return _report(entries, theories, cache, root, whole=whole)
