"""Live progress on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from limitopt.adaptive.rounds import Round
from limitopt.base.text import bounds_text, percent, printable
from limitopt.cli.common import tell


def describe(latest: Round) -> str:
    parts = [f"{latest.elements:,} triangles", bounds_text(latest.lower, latest.upper)]
    if latest.gap is not None:
        parts.append(f"gap {percent(latest.gap)}")
    return (f"{latest.stage}: " if latest.stage else "") + ", ".join(parts)


@contextmanager
def status_line(first: str, *, quiet: bool) -> Iterator[Callable[[str], None]]:
    """One line that is redrawn in a terminal, and a line per update in a log."""
    if quiet:
        yield lambda _: None
    elif not sys.stderr.isatty():
        yield tell
    else:
        columns = (
            SpinnerColumn(),
            TimeElapsedColumn(),
            TextColumn("{task.description}", markup=False),
        )
        with Progress(*columns, console=Console(stderr=True), transient=True) as line:
            task = line.add_task(first)
            yield lambda text: line.update(task, description=printable(text))
