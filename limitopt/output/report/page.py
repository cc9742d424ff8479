"""A self-contained page for a checker to read, print and sign, and the parts it is made of."""

import datetime
import textwrap
from collections.abc import Iterable, Sequence
from importlib.resources import files
from typing import NamedTuple

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from limitopt.base.text import printable
from limitopt.base.version import __version__
from limitopt.model import Model
from limitopt.output.plot.canvas import data_address

# About the width of the printed page in inches, so that type in the pictures keeps its size.
WIDTH = 7.2
_DPI = 160


class Answer(NamedTuple):
    """Holds the framed verdict: a headline, and the sentences under it."""

    lines: Sequence[str]
    is_favourable: bool


class Table(NamedTuple):
    """Holds a table of the report, whose columns from `numbers_from` on are numbers."""

    caption: str
    heading: Sequence[str]
    rows: Sequence[Sequence[str]]
    numbers_from: int  # the first column that is aligned right
    totals: int = 0  # how many of the last rows are sums


class Picture(NamedTuple):
    """Holds a figure of the report, with what it shows and a note."""

    figure: Figure
    what: str
    note: str = ""


class Bullets(NamedTuple):
    items: Sequence[str]


# A string is a paragraph.
Block = str | Answer | Table | Picture | Bullets


class Chapter(NamedTuple):
    """Holds one chapter of the report. It is left out if it has no blocks."""

    key: str
    title: str
    blocks: Sequence[Block]


def _css_string(text: str) -> Markup:
    """Return a user's text as a CSS string, with everything escaped that could end it."""
    plain = printable(textwrap.shorten(text, 70, placeholder=" …") if " " in text else text[:70])
    escaped = (c if c.isalnum() or c in " .,-_" else f"\\{ord(c):06x} " for c in plain)
    return Markup(f'"{"".join(escaped)}"')


def page(model: Model, subject: str, chapters: Iterable[Chapter], model_file: str = "") -> str:
    """Return the HTML page of the non-empty chapters, with a running header and lines to sign."""
    templates = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    templates.filters |= {
        "css": _css_string,
        "kind": lambda block: type(block).__name__,
        "address": lambda figure: data_address(figure, _DPI),
    }
    source = files("limitopt.output.report").joinpath("page.html").read_text(encoding="utf-8")
    text = templates.from_string(source).render(
        title=model.title or subject,
        subject=subject,
        width=WIDTH,
        job=model.job,
        notes=model.notes,
        units=model.units,
        model_file=model_file,
        date=datetime.date.today().isoformat(),
        version=__version__,
        chapters=[each for each in chapters if each.blocks],
    )
    # The pictures' lines are long, and have nothing to replace.
    return "\n".join(line if line.isprintable() else printable(line) for line in text.split("\n"))
