"""What the commands share: exit statuses, options and the two output streams."""

import json
import os
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Protocol, TextIO

import typer

from limitopt.base.errors import InputError, LimitoptError
from limitopt.base.gaps import read_gap
from limitopt.base.text import printable
from limitopt.base.writing import PICTURE_SUFFIXES, check_writable

if TYPE_CHECKING:
    from limitopt.results.checked import CheckedModel

FAILURE, BAD_INPUT, TOO_WIDE = 1, 2, 3

ModelFile = Annotated[Path, typer.Argument(metavar="MODEL", help="A model file, TOML or JSON.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of text.")]
PlotFile = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Draw a picture: PNG, SVG or PDF.")
]
Gap = Annotated[
    str, typer.Option("--gap", metavar="GAP", help="The widest (upper - lower) / upper to accept.")
]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Stop after this long.  [default: 300]")
]
MaxElements = Annotated[
    int | None,
    typer.Option(metavar="N", help="Refine up to this many triangles.  [default: 30000]"),
]
StartElements = Annotated[
    int | None, typer.Option(metavar="N", help="About how many triangles to start from.")
]
SolverName = Annotated[
    str | None, typer.Option(metavar="NAME", help="Any cvxpy solver.  [default: clarabel]")
]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress.")]


class Presentable(Protocol):
    def summary(self) -> str: ...
    def to_dict(self) -> dict[str, Any]: ...


def _print(text: str, stream: TextIO) -> None:
    """A reader that has left, as `head` does, must not stop a run from writing its files."""
    try:
        print(text, file=stream, flush=True)
    except OSError as error:
        # Python flushes again on its way out, which would fail aloud.
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        if not isinstance(error, BrokenPipeError):
            raise LimitoptError(f"the output was not written: {error.strerror}") from None


def show(text: str) -> None:
    """Results go to standard output."""
    _print(printable(text), sys.stdout)


def show_json(data: Mapping[str, object]) -> None:
    _print(json.dumps(data, indent=2, allow_nan=False), sys.stdout)


def tell(text: str) -> None:
    """Progress, warnings and errors go to standard error."""
    _print(printable(text), sys.stderr)


@contextmanager
def encoding_warnings() -> Iterator[None]:
    """Show a reader's guess at an encoding like any other warning of the command."""
    usual = warnings.showwarning

    def show_warning(message: Warning | str, category: type[Warning], *rest: Any) -> None:
        if category is UnicodeWarning:
            tell(f"warning: {message}")
        else:
            usual(message, category, *rest)

    with warnings.catch_warnings(action="always", category=UnicodeWarning):
        warnings.showwarning = show_warning  # type: ignore[assignment]
        yield


def present(outcome: Presentable, *, as_json: bool) -> None:
    """Print an outcome's warnings, if it has any, and then the outcome."""
    for warning in getattr(outcome, "warnings", ()):
        tell(f"warning: {warning}")
    if as_json:
        show_json(outcome.to_dict())
    else:
        show(outcome.summary())


def present_expansion(checked: "CheckedModel", *, as_json: bool) -> None:
    """Print a model's warnings, and then its long form as a model file."""
    for warning in checked.warnings:
        tell(f"warning: {warning}")
    model = checked.model.expanded()
    if as_json:
        show_json({"format": model.format, **model.to_dict()})
    else:
        show(model.to_toml().rstrip("\n"))


def without_none(**options: Any) -> dict[str, Any]:
    """Options that were left out keep the library's defaults."""
    return {name: value for name, value in options.items() if value is not None}


def check_outputs(source: Path, **outputs: Path | None) -> None:
    """Refuse, before a long run, any output that could not be written.

    Each keyword is the suffix that its file must have, or `picture`.
    """
    for kind, path in outputs.items():
        if path is not None:
            if path.resolve() == source.resolve():
                raise InputError(f"{path}: is the input file: choose another name")
            check_writable(path, PICTURE_SUFFIXES if kind == "picture" else (f".{kind}",))


def parse_gap(text: str) -> float:
    return read_gap(text, "--gap")
