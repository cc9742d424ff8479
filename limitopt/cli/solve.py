"""`limitopt solve`, `check` and `verify`."""

import time
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from limitopt.base.errors import InputError, naming
from limitopt.base.time_shares import TimeShares
from limitopt.cli.common import (
    TOO_WIDE,
    AsJson,
    Gap,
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
    present_expansion,
    show,
    without_none,
)

if TYPE_CHECKING:
    from limitopt.analysis.result import Result

ReportFile = Annotated[
    Path | None, typer.Option(metavar="FILE.html", help="Write a report that prints well.")
]
Panels = Annotated[
    str | None,
    typer.Option(metavar="LIST", help="What --plot draws, as in mechanism,mesh,mx,convergence."),
]
VtuFile = Annotated[
    Path | None, typer.Option(metavar="FILE.vtu", help="Write the fields for ParaView.")
]


def _chosen_panels(panels: str | None, plot: Path | None) -> list[str] | None:
    """Return the panels' names, or raise InputError before anything is solved."""
    from limitopt.output.panel_names import read_panels

    if panels is not None and plot is None:
        raise InputError("--panels chooses what --plot draws: give --plot FILE too")
    return None if panels is None else read_panels(panels)


def _write(
    result: "Result",
    plot: Path | None,
    panels: list[str] | None,
    report: Path | None,
    vtu: Path | None,
) -> None:
    if report:
        result.report(report, solve=False)
    if vtu:
        result.vtu(vtu)
    if plot:
        result.plot(plot, solve=False, panels=panels)


def solve(
    file: ModelFile,
    gap: Gap = "1%",
    method: Annotated[
        str,
        typer.Option(metavar="NAME", help="bracket; rigid finds yield lines; pattern takes yours."),
    ] = "bracket",
    time_limit: TimeLimit = None,
    max_elements: MaxElements = None,
    until_decided: Annotated[
        bool,
        typer.Option("--until-decided", help="Stop once the bracket lies wholly above or below 1."),
    ] = False,
    applied: Annotated[
        bool,
        typer.Option(
            "--applied",
            help="Also find the reactions and moments under the loads as applied. "
            "--plot and --report imply it.",
        ),
    ] = False,
    as_json: AsJson = False,
    plot: PlotFile = None,
    panels: Panels = None,
    report: ReportFile = None,
    vtu: VtuFile = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE.npz", help="Keep the fields, for `verify`.")
    ] = None,
    solver: SolverName = None,
    upper_degree: Annotated[
        int | None, typer.Option(metavar="P", help="Degree of the mechanism, from 1.")
    ] = None,
    lower_degree: Annotated[
        int | None, typer.Option(metavar="P", help="Degree of the moment field, from 2.")
    ] = None,
    start_elements: StartElements = None,
    move_nodes: Annotated[
        bool, typer.Option("--move-nodes/--fixed-nodes", help="Let the nodes find the hinges.")
    ] = True,
    quiet: Quiet = False,
) -> None:
    """Bracket a slab's collapse load between verified bounds."""
    started = time.monotonic()
    import limitopt
    from limitopt.adaptive.method import Method
    from limitopt.adaptive.options import Options
    from limitopt.cli.progress import describe, status_line
    from limitopt.output.panel_names import WITHOUT_MOMENTS

    options: dict[str, Any] = without_none(
        gap=parse_gap(gap),
        method=method.lower(),
        max_elements=max_elements,
        start_elements=start_elements,
        solver=solver,
        upper_degree=upper_degree,
        lower_degree=lower_degree,
        move_nodes=move_nodes,
        until_decided=until_decided or None,
    )
    has_moments = Method.named(method.lower()).has_lower_bound
    limit = Options(**without_none(time_limit=time_limit)).time_limit
    if applied and not has_moments:
        raise InputError("only the bracket finds moments: leave out --applied, or the method")
    chosen = _chosen_panels(panels, plot)
    if not has_moments and {*(chosen or ())} - {*WITHOUT_MOMENTS}:
        raise InputError(
            f"this method has no moments, so its panels are {', '.join(WITHOUT_MOMENTS)}"
        )
    model = limitopt.load(file)
    check_outputs(file, picture=plot, html=report, vtu=vtu, npz=save)
    with naming(file), status_line("meshing", quiet=quiet) as update:
        has_state = bool(applied or plot or report) and has_moments
        has_lines = bool(report or (save and (applied or plot)))
        shares = TimeShares(started, limit, has_state, has_lines, has_pictures=bool(plot or report))
        result = limitopt.solve(
            model,
            time_limit=shares.for_bounds,
            progress=lambda latest: update(describe(latest)),
            **options,
        )
        if result.stopped_by != "interrupted":
            if has_state:
                update("finding the state under the applied loads")
                result = result.with_applied(time_limit=shares.for_state, solver=solver)
            if has_lines:
                update("finding straight yield lines")
                result = result.with_yield_lines(time_limit=shares.for_lines, solver=solver)
    result = replace(result, model_file=file.name)
    present(result, as_json=as_json)
    if save:
        result.save(save)
    _write(result, plot, chosen, report, vtu)
    if not (result.converged or (until_decided and result.adequate is not None)):
        raise typer.Exit(TOO_WIDE)


def check(
    file: ModelFile,
    as_json: AsJson = False,
    plot: PlotFile = None,
    expand: Annotated[
        bool, typer.Option("--expand", help="Print the model in the long form, not the summary.")
    ] = False,
) -> None:
    """Read, validate and draw a model without solving it."""
    import limitopt

    model = limitopt.load(file)
    check_outputs(file, picture=plot)
    with naming(file):
        checked = limitopt.check(model)
    (present_expansion if expand else present)(checked, as_json=as_json)
    if plot:
        checked.plot(plot)


def verify(
    file: Annotated[Path, typer.Argument(metavar="FILE.npz", help="From `solve --save`.")],
    as_json: AsJson = False,
    plot: PlotFile = None,
    panels: Panels = None,
    report: ReportFile = None,
    vtu: VtuFile = None,
) -> None:
    """Recheck a saved result's bounds from its fields, with no solver."""
    import limitopt

    check_outputs(file, picture=plot, html=report, vtu=vtu)
    chosen = _chosen_panels(panels, plot)
    result = limitopt.verify(file)
    if not as_json:
        show("Verified: the bounds follow from the saved fields.\n")
    present(result, as_json=as_json)
    _write(result, plot, chosen, report, vtu)
