"""One model's deflections and bar forces."""

from dataclasses import dataclass

import numpy as np

from limitopt.base.arrays import Floats, Ints
from limitopt.spacegrid.framework import BOTTOM, DIAGONAL, TOP


@dataclass(frozen=True, eq=False)
class Response:
    """`deflections` (nodes,) are downwards and `forces` (bars,) are tensions.

    `deflection` is the one of greatest size; the other numbers are each group's extreme forces.
    """

    deflections: Floats
    forces: Floats
    deflection: float
    top_min: float
    top_max: float
    bottom_min: float
    bottom_max: float
    diagonal_min: float
    diagonal_max: float

    def to_dict(self) -> dict[str, float]:
        """The extreme values."""
        return {name: value for name, value in vars(self).items() if isinstance(value, float)}


def response(deflections: Floats, forces: Floats, groups: Ints) -> Response:
    # What is left of a zero after rounding would print as a force.
    forces = np.where(np.abs(forces) < 1e-11 * np.abs(forces).max(), 0.0, forces)
    extremes = [
        float(extreme(forces[groups == group]))
        for group in (TOP, BOTTOM, DIAGONAL)
        for extreme in (np.min, np.max)
    ]
    largest = float(deflections[np.abs(deflections).argmax()])
    return Response(deflections, forces, largest, *extremes)
