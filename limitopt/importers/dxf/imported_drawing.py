"""An imported model, with placeholders for what a drawing does not hold."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from limitopt.base.document import Units
from limitopt.base.text import printable
from limitopt.base.writing import check_writable, write_text
from limitopt.importers.dxf.log import Read, Skipped, warning_lines
from limitopt.model import Model
from limitopt.model.files import toml_text

_UNIT_LOAD = {"name": "PLACEHOLDER: replace with the real loads", "kind": "area", "value": 1}
_HEADING = """\
# Imported from a drawing, which holds no capacities and no loads. Before solving:
#   1. Replace each "design" by a capacity, in {units.moment_per_width} ({units.moment} for a rib).
#   2. Replace the PLACEHOLDER load at the end. Pressures are in {units.pressure}.

"""


def with_placeholders(
    title: str, units: Units, parts: dict[str, Any], capacity: str | float = "design"
) -> Model:
    """Capacities are left as "design", which cannot be solved as if they were known."""
    unknown = {
        "slab": parts["slab"] | {"capacity": {"m": capacity, "m_top": capacity}},
        "ribs": [rib | {"sagging": capacity, "hogging": capacity} for rib in parts["ribs"]],
        "loads": [_UNIT_LOAD],
    }
    return Model.from_dict({"title": printable(title), "units": units} | parts | unknown)


def _as_written(value: Any) -> Any:
    if value == {"design": True}:
        return "design"
    if isinstance(value, dict):
        return {key: _as_written(entry) for key, entry in value.items()}
    return list(map(_as_written, value)) if isinstance(value, list) else value


def _columns(rows: tuple[Read, ...] | tuple[Skipped, ...]) -> list[str]:
    cells = [(layer, f"{number} {entity}", outcome) for layer, entity, outcome, number in rows]
    first, second, _ = (max(map(len, column)) for column in zip(*cells, strict=True))
    return [f"  {layer:{first}}  {what:{second}}  {outcome}" for layer, what, outcome in cells]


@dataclass(frozen=True)
class ImportedDrawing:
    """The model's capacities are all "design", and its one load is a named placeholder."""

    model: Model
    drawing_units: str
    read: tuple[Read, ...]
    skipped: tuple[Skipped, ...]
    warnings: tuple[str, ...]

    def _model_keys(self) -> dict[str, Any]:
        heading = {"format": self.model.format, "units": dict(self.model.units)}
        return dict(_as_written(self.model.to_dict() | heading))

    def toml(self) -> str:
        """The text of the model file."""
        return _HEADING.format(units=self.model.units) + toml_text(self._model_keys())

    def save(self, path: str | os.PathLike[str]) -> None:
        check_writable(path, [".toml"])
        write_text(path, self.toml())

    def summary(self) -> str:
        model = self.model
        counts = [(len(getattr(model, f"{k}s")), k) for k in ("opening", "wall", "column", "rib")]
        circle = model.slab.circle
        x, y = [2 * circle.radius] * 2 if circle else np.ptp(model.slab.outline or (), axis=0)
        lines = [
            f"Drawn in {self.drawing_units}; the model is in {model.units.length} and "
            f"{model.units.force}.",
            f"A slab of {x:g} × {y:g} {model.units.length} with "
            + ", ".join(f"{n} {kind}{'s' * (n != 1)}" for n, kind in counts)
            + ".",
            "Read:",
            *_columns(self.read),
            *(["Skipped:", *_columns(self.skipped)] if self.skipped else ["Nothing was skipped."]),
            *warning_lines(self.warnings),
            "The capacities and the load are placeholders: replace them before solving.",
        ]
        return printable("\n".join(lines))

    def to_dict(self) -> dict[str, Any]:
        return {
            "model": self._model_keys(),
            "drawing_units": self.drawing_units,
            "read": [entry._asdict() for entry in self.read],
            "skipped": [entry._asdict() for entry in self.skipped],
            "warnings": list(self.warnings),
        }
