"""Which shapes found a place in the model."""

from collections.abc import Iterable

from limitopt.base.arrays import Floats
from limitopt.base.schema import shown
from limitopt.base.text import place
from limitopt.importers.dxf.log import ImportLog
from limitopt.importers.dxf.shapes import Shape


class ShapeLog:
    """Each shape enters the log once: as skipped if it was dropped, and otherwise as read."""

    def __init__(self, log: ImportLog) -> None:
        self._log = log
        self._dropped: dict[Shape, str] = {}

    def warn(self, text: str) -> None:
        self._log.warn(text)

    def drop(self, shapes: Iterable[Shape], reason: str, near: Floats | None = None) -> None:
        """Give `near` if the loss could change the answer, and so deserves a warning."""
        for shape in shapes:
            self._dropped[shape] = reason
            if near is not None:
                self.warn(f"layer {shown(shape.layer)}: left out at {place(*near)}: {reason}")

    def record(self, shapes: Iterable[Shape]) -> None:
        for shape in shapes:
            if shape in self._dropped:
                self._log.skip(shape.layer, shape.entity, self._dropped[shape])
            else:
                self._log.read(shape.layer, shape.entity, shape.role)
