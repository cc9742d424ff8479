"""`limitopt sweep`."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

import typer

from limitopt.base.errors import InputError, naming
from limitopt.cli.common import (
    FAILURE,
    TOO_WIDE,
    AsJson,
    Gap,
    MaxElements,
    ModelFile,
    PlotFile,
    Quiet,
    check_outputs,
    parse_gap,
    present,
    tell,
    without_none,
)


def _numbers(option: str, words: list[str]) -> list[float]:
    from limitopt.base.schema import number

    try:
        return [number(word) for word in words]
    except ValueError as error:
        raise InputError(f"{option}: each value {error}") from None


def _values(option: str, text: str) -> list[float]:
    """Read "10,20,40", or "10:40:5" for first, last and step."""
    from limitopt.analysis.sweep.routes import MAX_CASES, too_many_cases

    if ":" not in text:
        return _numbers(option, text.split(","))
    parts = [Decimal(repr(value)) for value in _numbers(option, text.split(":"))]
    if len(parts) != 3 or not parts[2] or (parts[1] - parts[0]) / parts[2] < 0:
        raise InputError(f"{option}: give FIRST:LAST:STEP, with a step that leads to the last")
    first, last, step = parts
    if (last - first) / step > MAX_CASES:
        raise too_many_cases()
    if (last - first) % step:
        raise InputError(f"{option}: steps of {step} miss {last}: change one, or list the values")
    return [float(first + step * count) for count in range(int((last - first) / step) + 1)]


def _grid(options: list[str]) -> dict[str, list[float]]:
    grid = {}
    for option in options:
        name, _, values = (part.strip() for part in option.rpartition("="))
        if not name:
            raise InputError(f"--vary {option}: give NAME=VALUES, as in slab.capacity.m=20:40:5")
        if name in grid:
            raise InputError(f"--vary {name} is given twice: list all its values once")
        grid[name] = _values(f"--vary {option}", values)
    return grid


def _points(option: str, text: str | None) -> Any:
    if text is None or (option == "--area" and text.strip().lower() == "slab"):
        return text and "slab"
    pairs = [pair.split(",") for pair in re.split(r"[\s;]+", re.sub(r"\s*,\s*", ",", text.strip()))]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(
            f'{option} {text}: give points as in "0,2.5 10,2.5", with no decimal commas'
        )
    return [_numbers(f"{option} {text}", pair) for pair in pairs]


@contextmanager
def _progress_bar(*, quiet: bool) -> Iterator[Callable[[int, int], None] | None]:
    """A bar in a terminal, and a line for each case in a log."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    if quiet:
        yield None
    elif not sys.stderr.isatty():
        yield lambda done, total: tell(f"{done} of {total} cases")
    else:
        columns = (BarColumn(), MofNCompleteColumn(), "cases", TimeRemainingColumn())
        with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task("", total=None)
            yield lambda done, total: bar.update(task, completed=done, total=total)


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def sweep(
    file: ModelFile,
    vary: Annotated[
        list[str] | None,
        _option("NAME=VALUES", "As in slab.capacity.m=20:40:5 or loads.2.value=1,2,5. Repeatable."),
    ] = None,
    move: Annotated[
        list[str] | None,
        _option("LOADS", "The name, case or number of loads that move together. Repeatable."),
    ] = None,
    path: Annotated[str | None, _option("POINTS", 'Move them along "0,2 10,2".')] = None,
    area: Annotated[str | None, _option("POINTS", "Move them over an outline, or: slab.")] = None,
    step: Annotated[float | None, _option("LENGTH", "The longest step between positions.")] = None,
    turn: Annotated[bool, typer.Option("--turn", help="Turn the loads with the path.")] = False,
    refine: Annotated[
        bool, typer.Option("--refine/--no-refine", help="Search the route for the worst place.")
    ] = True,
    out: Annotated[
        Path | None,
        _option("FILE.csv", "The table, to write or resume.  [default: MODEL-sweep.csv]"),
    ] = None,
    restart: Annotated[bool, typer.Option("--restart", help="Discard the table's rows.")] = False,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Solve the table's failed cases again.")
    ] = False,
    gap: Gap = "1%",
    method: Annotated[str, _option("NAME", "bracket, or rigid for upper bounds.")] = "bracket",
    time_limit: Annotated[
        float | None, _option("SECONDS", "For each case.  [default: 300]")
    ] = None,
    max_elements: MaxElements = None,
    workers: Annotated[int | None, _option("N", "Local processes.  [default: one a core]")] = None,
    scheduler: Annotated[str | None, _option("ADDRESS", "Run on this Dask cluster.")] = None,
    as_json: AsJson = False,
    plot: PlotFile = None,
    worst: Annotated[Path | None, _option("FILE.toml", "Write the worst case as a model.")] = None,
    report: Annotated[Path | None, _option("FILE.html", "Write the worst case's report.")] = None,
    quiet: Quiet = False,
) -> None:
    """Solve a model over a grid of its numbers, or with its loads on the move."""
    import limitopt

    options = without_none(gap=parse_gap(gap), time_limit=time_limit, max_elements=max_elements)
    route = without_none(path=_points("--path", path), area=_points("--area", area), step=step)
    if move:
        try:
            options["move"] = limitopt.Move.from_dict(route | {"loads": move, "turn": turn})
        except InputError as error:
            raise InputError(f"--move {error}") from None
    elif route or turn:
        raise InputError("--path, --area, --step and --turn need --move, to name the loads")
    grid, model = _grid(vary or []), limitopt.load(file)
    out = out or file.with_name(f"{file.stem}-sweep.csv")
    check_outputs(file, csv=out, picture=plot, html=report)
    check_outputs(file, **{"json" if worst and worst.suffix.lower() == ".json" else "toml": worst})
    options |= without_none(method=method.lower(), workers=workers, scheduler=scheduler)
    with naming(file), _progress_bar(quiet=quiet) as progress:
        result = limitopt.sweep(
            model,
            grid,
            refine=refine,
            out=out,
            restart=restart,
            retry_failed=retry_failed,
            progress=progress,
            **options,
        )
    present(result, as_json=as_json)
    if not quiet:
        tell(f"The rows are in {out}")
    if result.worst and (worst_model := result.worst.model):
        if worst:
            worst_model.save(worst)
        if plot:
            result.plot(plot)
        if report:
            result.report(report, model_file=file.name)
    else:
        for each, done in [(worst, "written"), (plot, "drawn"), (report, "written")]:
            if each:
                tell(f"warning: {each} was not {done}, since no case has a result")
    if not result.converged:
        raise typer.Exit(FAILURE if result.failed else TOO_WIDE)
