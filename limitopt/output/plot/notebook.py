"""A picture and its summary, as a notebook shows them."""

from html import escape

from matplotlib.figure import Figure

from limitopt.base.text import printable
from limitopt.output.plot.canvas import data_address


def preformatted(text: str) -> str:
    """Return the text, escaped, as an HTML <pre> block."""
    # Notebooks do not typeset what stands in <pre>, so dollar signs stay as they are.
    return f"<pre>{escape(printable(text))}</pre>"


def as_html(figure: Figure, summary: str, warnings: tuple[str, ...]) -> str:
    """Return the figure above the summary and the warnings, as HTML for a notebook."""
    image = f'<img src="{data_address(figure, 90)}" alt="the slab" style="max-width: 100%">'
    return image + preformatted("\n".join([summary, *(f"warning: {each}" for each in warnings)]))
