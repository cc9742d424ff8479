"""`limitopt grid` and `limitopt buckle`: the two plate theories beside that of slabs."""

from pathlib import Path
from typing import Annotated

import typer

from limitopt.base.errors import naming
from limitopt.cli.common import AsJson, PlotFile, check_outputs, present, tell

_QUICK_MODULES = 1500


def grid(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A roof file, TOML or JSON.")],
    as_json: AsJson = False,
    plot: PlotFile = None,
    csv: Annotated[
        Path | None, typer.Option("--csv", metavar="FILE.csv", help="Write every bar's force.")
    ] = None,
    no_collapse: Annotated[
        bool, typer.Option("--no-collapse", help="Skip the plastic analysis, the slow part.")
    ] = False,
) -> None:
    """Analyse a space-grid roof as a plate and as a truss."""
    from limitopt import spacegrid

    check_outputs(file, picture=plot, csv=csv)
    roof = spacegrid.load(file)
    is_large = roof.grid.modules[0] * roof.grid.modules[1] > _QUICK_MODULES
    if is_large and roof.bars.top.tension is not None and not no_collapse:
        tell("the plastic analysis of so large a truss takes a while; --no-collapse skips it")
    with naming(file):
        result = spacegrid.solve(roof, collapse=not no_collapse)
    present(result, as_json=as_json)
    if csv is not None:
        result.write_csv(csv)
    if plot is not None:
        result.plot(plot)


def buckle(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A plate file, TOML or JSON.")],
    as_json: AsJson = False,
    plot: PlotFile = None,
) -> None:
    """Find the plastic buckling load of a circular sandwich plate."""
    from limitopt import buckling

    check_outputs(file, picture=plot)
    with naming(file):
        result = buckling.solve(buckling.load(file))
    present(result, as_json=as_json)
    if plot is not None:
        result.plot(plot)
