"""`check`: read a model as the solver would, without solving it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from limitopt.base.errors import InputError
from limitopt.base.writing import FilePath
from limitopt.mesh.start import starting_meshes
from limitopt.model import Model
from limitopt.output.summary import check_summary
from limitopt.results.checked import CheckedModel

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Checked(CheckedModel):
    """Holds a model that can be solved, as limitopt understood it."""

    def summary(self) -> str:
        """Return the text that `limitopt check` prints."""
        return check_summary(self)

    def plot(self, path: FilePath | None = None) -> Figure:
        """Draw the slab, its supports and its loads; as PNG, SVG or PDF if given a path."""
        from limitopt.output.plot.model import plot_model

        return plot_model(self.plan, path)

    def _repr_html_(self) -> str:
        from limitopt.output.plot.notebook import as_html

        return as_html(self.plot(), self.summary(), self.warnings)


def require_model(caller: str, model: object) -> None:
    """Raise InputError, naming the caller, unless `model` is a Model."""
    if not isinstance(model, Model):
        raise InputError(f"{caller} takes a Model: read a file with limitopt.load(path) first")


def check(model: Model) -> Checked:
    """Lay out and mesh a model without solving it. Raise the InputError that `solve` would."""
    require_model("check", model)
    return Checked(model, next(iter(starting_meshes(model).values())))


def model_html(model: Model) -> str:
    """Return a model as HTML for a notebook, or what it lacks if it cannot be solved yet."""
    from limitopt.output.plot.notebook import preformatted

    try:
        return check(model)._repr_html_()
    except InputError as error:
        return preformatted(f"{model.title or 'This model'} cannot be solved as it is: {error}")
