"""`limitopt design`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from limitopt.base.errors import InputError, naming
from limitopt.cli.common import (
    TOO_WIDE,
    AsJson,
    MaxElements,
    ModelFile,
    PlotFile,
    Quiet,
    TimeLimit,
    check_outputs,
    parse_gap,
    present,
    show,
    tell,
    without_none,
)

if TYPE_CHECKING:
    from limitopt.analysis.design.design_result import Design
    from limitopt.analysis.design.required import CapacityMap

# The share of the time limit that is kept for a map.
_MAP_SHARE = 0.3


def _is(path: Path | None, suffix: str) -> bool:
    return path is not None and path.suffix.lower() == suffix


def _map_within(seconds: float, result: "Design", *, quiet: bool) -> "CapacityMap | None":
    """None, with a warning, if the time limit or Ctrl-C comes first."""
    from limitopt.analysis.design.required import MapStoppedError
    from limitopt.cli.progress import status_line

    try:
        if result.stopped_by != "interrupted" and seconds > 0:
            with status_line("mapping the required capacities", quiet=quiet):
                return result.map(time_limit=seconds)
    except (MapStoppedError, KeyboardInterrupt):
        pass
    tell("warning: the run was stopped before it had a map, so none was written")
    return None


def design(
    file: ModelFile,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE.toml", help="Write the designed model, as TOML or JSON."),
    ] = None,
    gap: Annotated[
        str,
        typer.Option("--gap", metavar="GAP", help="Refine until two rounds save less than this."),
    ] = "1%",
    confirm: Annotated[
        bool,
        typer.Option(
            "--confirm/--no-confirm", help="Add steel until `solve` proves a factor of 1."
        ),
    ] = True,
    time_limit: TimeLimit = None,
    max_elements: MaxElements = None,
    as_json: AsJson = False,
    plot: PlotFile = None,
    report: Annotated[
        Path | None,
        typer.Option(metavar="FILE.html", help="Write the schedule and the reinforcement plans."),
    ] = None,
    maps: Annotated[
        list[Path] | None,
        typer.Option(
            "--map",
            metavar="FILE",
            help="The required capacities over the slab: PNG, SVG, PDF or CSV. May be repeated.",
        ),
    ] = None,
    quiet: Quiet = False,
) -> None:
    """Find the least steel for the capacities given as "design"."""
    import limitopt
    from limitopt.adaptive.options import Options
    from limitopt.adaptive.run import Run
    from limitopt.cli.progress import status_line
    from limitopt.model.capacity import is_designed

    options = without_none(gap=parse_gap(gap), max_elements=max_elements)
    model, maps = limitopt.load(file), maps or []
    clock = Run(Options(**without_none(time_limit=time_limit)))
    options["time_limit"] = clock.options.time_limit * (1 - _MAP_SHARE if maps else 1)
    check_outputs(file, picture=plot, html=report, **{"json" if _is(out, ".json") else "toml": out})
    for path in maps:
        check_outputs(file, **{"csv" if _is(path, ".csv") else "picture": path})
    if plot and plot.resolve() in [path.resolve() for path in maps]:
        raise InputError(f"{plot}: is given to both --plot and --map: choose another name")
    layers = [layer for _, capacity in model.capacities() for layer in capacity.layers()]
    with naming(file), status_line("meshing", quiet=quiet) as update:
        if maps and not any(is_designed(each.strength) for each in layers):
            raise InputError('has no map to draw: no capacity of the slab or a zone is "design"')
        result = limitopt.design(model, confirm=confirm, progress=update, **options)
    if out:
        result.model.save(out)
    present(result, as_json=as_json)
    if plot:
        result.plot(plot)
    if report:
        result.report(report, model_file=file.name)
    if maps:
        required = _map_within(clock.options.time_limit - clock.seconds, result, quiet=quiet)
        if required is None:
            raise typer.Exit(TOO_WIDE)
        for path in maps:
            (required.save if _is(path, ".csv") else required.plot)(path)
        if not as_json:
            show("\n" + required.summary())
    if not result.converged:
        raise typer.Exit(TOO_WIDE)
