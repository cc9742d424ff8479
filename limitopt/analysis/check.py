"""`check`: read a model as the solver would, without solving it."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import shapely

from limitopt.base.errors import InputError
from limitopt.geometry.review import plan_warnings
from limitopt.mesh.start import starting_meshes
from limitopt.mesh.tagging import MeshedSlab
from limitopt.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Checked:
    """A model that can be solved, as limitopt understood it."""

    model: Model
    _slab: MeshedSlab = field(repr=False)

    @property
    def elements(self) -> int:
        """The triangles of the starting mesh."""
        return len(self._slab.mesh)

    @property
    def area(self) -> float:
        """Without openings, the footprints of rigid columns, and overhangs that are left out."""
        plan = self._slab.plan
        return float(shapely.area(plan.faces).sum()) * plan.scale.length**2

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        return plan_warnings(self._slab.plan)

    def to_dict(self) -> dict[str, Any]:
        from limitopt.output.summary import assumptions

        return {
            "title": self.model.title,
            "units": self.model.units.model_dump(),
            "area": self.area,
            "elements": self.elements,
            "supports": [support.label for support in self._slab.plan.supports],
            "assumptions": assumptions(self._slab.plan),
            "warnings": list(self.warnings),
        }

    def summary(self) -> str:
        from limitopt.output.summary import check_summary

        return check_summary(self)

    def plot(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """Draw the slab, its supports and its loads; as PNG, SVG or PDF if given a path."""
        from limitopt.output.plot.model import plot_model

        return plot_model(self._slab.plan, path)


def require_model(caller: str, model: object) -> None:
    if not isinstance(model, Model):
        raise InputError(f"{caller} takes a Model: read a file with limitopt.load(path) first")


def check(model: Model) -> Checked:
    """Raise the InputError that `solve` would, if any."""
    require_model("check", model)
    return Checked(model, next(iter(starting_meshes(model).values())))
