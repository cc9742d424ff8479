"""Convert between the model's units and a scale in which lengths and capacities are near one."""

from dataclasses import dataclass

import numpy as np

from limitopt.base.arrays import Floats


@dataclass(frozen=True)
class Scale:
    """Holds the origin, the unit of length and the unit of force of the unit scale.

    `force` is also the unit of a moment per width. The collapse factor needs no scaling.
    """

    centre: tuple[float, float]
    length: float
    force: float

    def to_unit(self, points: Floats) -> Floats:
        """Convert points from the model's coordinates to unit coordinates."""
        return np.asarray((points - self.centre) / self.length)

    def to_model(self, points: Floats) -> Floats:
        """Convert points from unit coordinates to the model's coordinates."""
        return np.asarray(points * self.length + self.centre)

    @property
    def moment(self) -> float:
        """Return the unit of a whole moment, such as a rib's."""
        return self.force * self.length
