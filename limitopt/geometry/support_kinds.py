"""The kinds of support, and the limits within which each can react."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from limitopt.base.arrays import Floats, Ints

# Columns of the interval in which a support's upward reaction lies.
LEAST, GREATEST = 0, 1
# The kinds of interval, from the weakest: [0, 0]; any other; [0, ∞); and (−∞, ∞).
UNSUPPORTED, YIELDING, RESTING, HELD = 0, 1, 2, 3


def hold_of(limits: Floats) -> Ints:
    """Return the kind of each interval (..., 2)."""
    least, greatest = limits[..., LEAST], limits[..., GREATEST]
    firm = np.isinf(greatest)
    kinds = [firm & np.isinf(least), firm & (least == 0), least < greatest]
    return np.select(kinds, [HELD, RESTING, YIELDING], UNSUPPORTED)


def finite_strengths(limits: Floats) -> Floats:
    """Return the resistance (..., 2) to sinking and to rising, or zero where that cannot happen."""
    return np.where(np.isinf(limits), 0.0, np.abs(limits))[..., ::-1]


@dataclass(frozen=True, eq=False)
class Support:
    """Holds the slab at some segments, a point or some regions of its plan.

    `limits` are the least and the greatest upward reaction, per length to the power `dimension`.
    """

    dimension: ClassVar[int]

    label: str
    limits: tuple[float, float]
    segments: Ints
    point: int | None = None
    uniform: bool = False  # its regions share one pressure

    @property
    def hold(self) -> int:
        """Return the kind of its limits, such as RESTING or HELD."""
        return int(hold_of(np.array(self.limits)))

    @property
    def can_yield(self) -> bool:
        """Return whether it has a strength that a mechanism could overcome."""
        return bool(finite_strengths(np.array(self.limits)).any())

    @property
    def has_line_reaction(self) -> bool:
        """Return whether its reaction is a force per length along some of the slab."""
        return self.dimension == 1 and len(self.segments) > 0

    @property
    def has_moment_reaction(self) -> bool:
        """Return whether it takes a moment from the slab about its own centre."""
        return False


class EdgeSupport(Support):
    """Holds one side of the slab or of an opening, by a force per length."""

    dimension = 1


class WallSupport(Support):
    """Holds a line anywhere under the slab, by a force per length."""

    dimension = 1


class ColumnSupport(Support):
    """Holds a point or a footprint. Its limits are on its whole force."""

    dimension = 0

    @property
    def has_moment_reaction(self) -> bool:
        """Return whether it is rigid, in which case its segments are the rim of its footprint."""
        return len(self.segments) > 0


class SoilSupport(Support):
    """Holds an area, by a pressure that cannot pull."""

    dimension = 2
