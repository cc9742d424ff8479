"""Figures that need no screen, and the colours they share."""

import base64
import io
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from matplotlib.figure import Figure

from limitopt.base.text import printable
from limitopt.base.writing import PICTURE_SUFFIXES, check_writable, whole_file

SAGGING, HOGGING, INK, MUTED = "#c0392b", "#1f5fa8", "#222222", "#8a8a8a"


class Picture(Figure):
    """Extends a matplotlib figure to show itself in a notebook without pyplot."""

    def _repr_png_(self) -> bytes:
        return as_png(self, 110)


@contextmanager
def any_script() -> Iterator[None]:
    """Silence matplotlib's warnings of missing glyphs within the block."""
    # A title in a script that the font lacks is drawn as boxes, which is warning enough.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield


def new_figure(width: float, height: float) -> Figure:
    """Return a figure of this size in inches."""
    return Picture(figsize=(width, height), layout="constrained")


def literal(text: str) -> str:
    """Escape a user's text for a label, so that dollar signs do not start a formula."""
    return printable(text).replace("$", r"\$")


def as_png(figure: Figure, dpi: int) -> bytes:
    buffer = io.BytesIO()
    with any_script():
        figure.savefig(buffer, format="png", dpi=dpi, metadata={"Software": None})
    return buffer.getvalue()


def data_address(figure: Figure, dpi: int) -> str:
    """Return the figure as the `src` of an image, so that a page needs no other file."""
    return "data:image/png;base64," + base64.b64encode(as_png(figure, dpi)).decode()


def finish(figure: Figure, path: str | os.PathLike[str] | None) -> Figure:
    """Write the figure if there is a path, and return it."""
    if path is not None:
        check_writable(path, PICTURE_SUFFIXES)
        with whole_file(path) as scratch, any_script():
            figure.savefig(scratch, dpi=150)
    return figure
