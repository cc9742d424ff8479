"""What `limitopt grid` reports."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from limitopt.base.arrays import Floats, Ints
from limitopt.base.text import figure, rounded_down, table
from limitopt.base.writing import csv_text, write_text
from limitopt.spacegrid.lattice import Lattice
from limitopt.spacegrid.plastic import Collapse, yielding
from limitopt.spacegrid.response import Response
from limitopt.spacegrid.roof import GROUPS, Roof


@dataclass(frozen=True, eq=False)
class BarForces:
    """A roof by four models, all sampled at the same nodes and bars.

    `nodes` are (x, y, z) with z upwards; `bars` are pairs of node indices; `groups` names each
    bar's group. `truss` is None for the triangular layouts. `mechanisms` counts the truss's
    strain-free movements. `lattice` is the homogenised grid, for a ring at its mean radius.
    """

    roof: Roof
    lattice: Lattice
    nodes: Floats
    bars: Ints
    groups: NDArray[np.str_]
    truss: Response | None
    plate: Response
    kirchhoff: Response
    coupled: Response
    mechanisms: int
    first_yield: float | None
    plastic: Collapse | None
    warnings: tuple[str, ...]

    @property
    def collapse(self) -> float | None:
        """The factor on the loads at which the truss collapses: `plastic.lower`."""
        return None if self.plastic is None else self.plastic.lower

    def _models(self) -> dict[str, Response]:
        names = ("truss", "coupled", "plate", "kirchhoff")
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    def _yielding(self) -> dict[str, int] | None:
        if self.plastic is None:
            return None
        groups = self.groups[yielding(self.plastic)]
        return {group: int((groups == group).sum()) for group in GROUPS}

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        D, C = self.lattice.bending.tolist(), self.lattice.shear.tolist()
        return {
            "title": self.roof.title,
            "units": self.roof.units.model_dump(),
            "layout": self.roof.grid.layout,
            "nodes": len(self.nodes),
            "bars": len(self.bars),
            "truss": None,
            **{name: model.to_dict() for name, model in self._models().items()},
            "first_yield": self.first_yield,
            "collapse": self.collapse,
            "collapse_upper": self.plastic and self.plastic.upper,
            "yielding_bars": self._yielding(),
            "mechanisms": self.mechanisms,
            "stiffness": {
                "Dxxxx": D[0][0][0][0],
                "Dyyyy": D[1][1][1][1],
                "Dxxyy": D[0][0][1][1],
                "Cxx": C[0][0],
                "Cyy": C[1][1],
                "layer_ratio": self.lattice.layer_ratio,
                "proportional": self.lattice.is_proportional,
            },
            "warnings": list(self.warnings),
        }

    def summary(self) -> str:
        """What the command prints."""
        grid, units = self.roof.grid, self.roof.units
        if grid.radii is None:
            plan = f"{grid.size[0]:g} × {grid.size[1]:g} {units.length}, {grid.supports} supports"
        else:
            (inner, outer), (inside, outside) = grid.radii, grid.ring_edges
            plan = f"{inside} at radius {inner:g} and {outside} at {outer:g} {units.length}"
        lines = [self.roof.title] if self.roof.title else []
        lines += [
            f"{grid.layout.capitalize()}, {grid.modules[0]} × {grid.modules[1]} modules, {plan}",
            f"{len(self.nodes):,} nodes and {len(self.bars):,} bars; "
            "deflection is downwards and tension is positive",
            "",
        ]
        models = {name: model.to_dict() for name, model in self._models().items()}
        rows = [["", *models]]
        for key in models["plate"]:
            label = (
                f"{key.replace('_', ' ')}, {units.length if key == 'deflection' else units.force}"
            )
            rows.append([label, *(figure(model[key]) for model in models.values())])
        return "\n".join([*lines, table(rows), "", *self._strength()]).rstrip()

    def _strength(self) -> list[str]:
        if self.truss is None:
            return ["This layout is solved as a plate only."]
        lines = ["The truss is a mechanism, which these loads do not drive."] * bool(
            self.mechanisms
        )
        if self.first_yield is None:
            return [*lines, "Give the bars' tension and compression to find the collapse load."]
        lines.append(f"First bar yields at {rounded_down(self.first_yield)} × the load")
        if self.collapse is not None and (counts := self._yielding()):
            bars = ", ".join(f"{count:,} {group}" for group, count in counts.items() if count)
            lines.append(
                f"Plastic collapse at {rounded_down(self.collapse)} × the load "
                f"(yielding bars: {bars})"
            )
        return lines

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        """Write a row for each bar: its group, its ends and its force by each model."""
        columns = {name: model.forces for name, model in self._models().items()}
        if self.plastic is not None:
            columns["collapse_force"] = self.plastic.forces
            columns["collapse_elongation"] = self.plastic.elongations
        numbers = np.column_stack([self.nodes[self.bars].reshape(-1, 6), *columns.values()])
        labels = enumerate(self.groups.tolist(), start=1)
        rows = ([*label, *values] for label, values in zip(labels, numbers.tolist(), strict=True))
        header = ["bar", "group", "x1", "y1", "z1", "x2", "y2", "z2", *columns]
        write_text(path, csv_text([header, *rows]))
