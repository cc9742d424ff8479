"""How a model and a result show themselves in a notebook."""

from html import escape

from matplotlib.figure import Figure

from limitopt.analysis.check import check
from limitopt.analysis.result import Result
from limitopt.base.errors import InputError
from limitopt.base.text import printable
from limitopt.model import Model
from limitopt.output.plot.canvas import data_address


def _text(text: str) -> str:
    # Notebooks do not typeset what stands in <pre>, so dollar signs stay as they are.
    return f"<pre>{escape(printable(text))}</pre>"


def _shown(figure: Figure, summary: str, warnings: tuple[str, ...]) -> str:
    image = f'<img src="{data_address(figure, 90)}" alt="the slab" style="max-width: 100%">'
    return image + _text("\n".join([summary, *(f"warning: {each}" for each in warnings)]))


def model_html(model: Model) -> str:
    """A model that is still being built says what it lacks, instead of raising."""
    try:
        checked = check(model)
    except InputError as error:
        return _text(f"{model.title or 'This model'} cannot be solved as it is: {error}")
    return _shown(checked.plot(), checked.summary(), checked.warnings)


def result_html(result: Result) -> str:
    return _shown(result.plot(), result.summary(), result.warnings)
