"""`limitopt buckle`."""

from pathlib import Path
from typing import Annotated

import typer

from limitopt.base.errors import naming
from limitopt.cli.common import AsJson, PlotFile, check_outputs, present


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
