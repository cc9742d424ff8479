"""The list of commands."""

from typing import Annotated

import typer

from limitopt.base.version import __version__
from limitopt.cli import design, example, import_drawing, plates, solve, study, sweep

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("solve")(solve.solve)
app.command("check")(solve.check)
app.command("verify")(solve.verify)
app.command("example")(example.example)
app.command("study")(study.study)
app.command("design")(design.design)
app.command("sweep")(sweep.sweep)
app.command("import")(import_drawing.import_drawing)
app.command("buckle")(plates.buckle)
app.command("grid")(plates.grid)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"limitopt {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Verified lower and upper bounds on the plastic collapse load of slabs."""
