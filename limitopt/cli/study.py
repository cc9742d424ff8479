"""`limitopt study`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from limitopt.base.errors import InputError, naming
from limitopt.base.text import bounds_text
from limitopt.cli.common import (
    TOO_WIDE,
    AsJson,
    MaxElements,
    ModelFile,
    PlotFile,
    Quiet,
    SolverName,
    StartElements,
    TimeLimit,
    check_outputs,
    parse_gap,
    present,
    without_none,
)

if TYPE_CHECKING:
    from limitopt.results.convergence import Series


def _listed(options: list[str] | None) -> list[str] | None:
    """An option may be repeated, or list its values with commas."""
    return [word.strip() for option in options for word in option.split(",")] if options else None


def _parse_degrees(text: str) -> tuple[int, int | None]:
    if not (found := re.fullmatch(r"([0-9]{1,3})(?:/([0-9]{1,3}))?", text)):
        raise InputError(f"--degrees {text}: give UPPER/LOWER as in 4/2, or UPPER alone as in 1")
    return int(found[1]), int(found[2]) if found[2] else None


def _describe(series: "Series") -> str:
    row = series.rows[-1]
    return f"{series.name}: {row.elements:,} triangles, {bounds_text(row.lower, row.upper)}"


def study(
    file: ModelFile,
    meshes: Annotated[
        list[str] | None,
        typer.Option(metavar="LIST", help="Any of unstructured (default), diagonal, crossed."),
    ] = None,
    refinements: Annotated[
        list[str] | None,
        typer.Option(metavar="LIST", help="Any of uniform (default), adaptive, moving."),
    ] = None,
    degrees: Annotated[
        list[str] | None,
        typer.Option(metavar="LIST", help="UPPER/LOWER or UPPER, as in 1,4/2.  [default: 3/2]"),
    ] = None,
    levels: Annotated[
        int | None, typer.Option(metavar="N", help="Meshes in each series.  [default: 4]")
    ] = None,
    gap: Annotated[
        str | None, typer.Option("--gap", metavar="GAP", help="Refine until this gap, as in 1%.")
    ] = None,
    up_to: Annotated[
        int | None, typer.Option(metavar="N", help="Refine every series up to this many triangles.")
    ] = None,
    exact: Annotated[
        float | None, typer.Option(metavar="FACTOR", help="Measure errors from this known value.")
    ] = None,
    combination: Annotated[
        str | None, typer.Option(metavar="NAME", help="The load combination to study.")
    ] = None,
    start_elements: StartElements = None,
    time_limit: TimeLimit = None,
    max_elements: MaxElements = None,
    solver: SolverName = None,
    as_json: AsJson = False,
    csv: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Write the table.")] = None,
    plot: PlotFile = None,
    against: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Plot against triangles (default), unknowns or time."),
    ] = None,
    plot_meshes: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw every mesh: PNG, SVG or PDF.")
    ] = None,
    quiet: Quiet = False,
) -> None:
    """Solve on ever finer meshes, and show how the bounds converge."""
    import limitopt
    from limitopt.analysis.study.choices import read_abscissa
    from limitopt.cli.progress import status_line

    pairs = _listed(degrees)
    options: dict[str, Any] = without_none(
        meshes=_listed(meshes),
        refinements=_listed(refinements),
        degrees=pairs and [_parse_degrees(pair) for pair in pairs],
        levels=levels,
        gap=None if gap is None else parse_gap(gap),
        up_to=up_to,
        exact=exact,
        combination=combination,
        start_elements=start_elements,
        time_limit=time_limit,
        max_elements=max_elements,
        solver=solver,
    )
    model = limitopt.load(file)
    check_outputs(file, picture=plot, csv=csv)
    check_outputs(file, picture=plot_meshes)
    if plot and plot_meshes and plot.resolve() == plot_meshes.resolve():
        raise InputError(f"{plot}: is given to both --plot and --plot-meshes: choose another name")
    if against is not None and plot is None:
        raise InputError("--against chooses an axis of --plot: give --plot FILE too")
    against = read_abscissa(against or "triangles")
    with naming(file), status_line("meshing", quiet=quiet) as update:
        found = limitopt.study(model, progress=lambda series: update(_describe(series)), **options)
    present(found, as_json=as_json)
    if csv:
        found.save_csv(csv)
    if plot:
        found.plot(plot, against=against)
    if plot_meshes:
        found.plot_meshes(plot_meshes)
    if found.stopped_by:
        raise typer.Exit(TOO_WIDE)
