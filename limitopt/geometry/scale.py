"""Lengths and capacities brought to order one, and the way back."""

from dataclasses import dataclass

import numpy as np

from limitopt.base.arrays import Floats


@dataclass(frozen=True)
class Scale:
    """`force` is also the unit of a moment per width. The collapse factor needs no scaling."""

    centre: tuple[float, float]
    length: float
    force: float

    def to_unit(self, points: Floats) -> Floats:
        return np.asarray((points - self.centre) / self.length)

    def to_model(self, points: Floats) -> Floats:
        return np.asarray(points * self.length + self.centre)

    @property
    def moment(self) -> float:
        return self.force * self.length
