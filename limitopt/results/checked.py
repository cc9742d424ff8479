"""A model as the solver would see it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import shapely

from limitopt.geometry.assumptions import assumptions
from limitopt.geometry.plan import Plan
from limitopt.geometry.review import plan_warnings
from limitopt.mesh.tagging import MeshedSlab
from limitopt.model import Model


@dataclass(frozen=True, eq=False)
class CheckedModel:
    """Holds a model that can be solved, as limitopt understood it."""

    model: Model
    _slab: MeshedSlab = field(repr=False)

    @property
    def plan(self) -> Plan:
        """Return the slab as it was laid out."""
        return self._slab.plan

    @property
    def elements(self) -> int:
        """Return the number of triangles in the starting mesh."""
        return len(self._slab.mesh)

    @property
    def area(self) -> float:
        """Return the slab's area, less openings, rigid columns and overhangs that are left out."""
        plan = self.plan
        return float(shapely.area(plan.regions).sum()) * plan.scale.length**2

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Return warnings about parts of the model that are probably not what was meant."""
        return plan_warnings(self.plan)

    def to_dict(self) -> dict[str, Any]:
        """Return the area, the supports, the assumptions and the warnings as data for JSON."""
        return {
            "title": self.model.title,
            "units": self.model.units.model_dump(),
            "area": self.area,
            "elements": self.elements,
            "supports": [support.label for support in self.plan.supports],
            "assumptions": assumptions(self.plan),
            "warnings": list(self.warnings),
        }
