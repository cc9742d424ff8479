"""Families of bars, smeared into the stiffness of a sandwich plate; equations (4.3)–(5.2)."""

from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from limitopt.base.arrays import Floats
from limitopt.base.schema import Item, Number, Point, Positive, words


class Chords(Item):
    """Parallel bars of the "top" or "bottom" layer, at `angle` degrees anticlockwise from x.

    `spacing` is the plan area per unit length of bar: for continuous bars, their distance apart.
    """

    layer: Annotated[str, words("top", "bottom")]
    EA: Positive
    angle: Number
    spacing: Positive

    @property
    def direction(self) -> Floats:
        angle = np.radians(self.angle)
        return np.array([np.cos(angle), np.sin(angle), 0.0])


class Diagonals(Item):
    """Parallel diagonals, one to each plan `area`; `run` is (x, y) from the foot to the head."""

    EA: Positive
    run: Point
    area: Positive


class Lattice(Item):
    """Two chord layers, `depth` apart, and the diagonals between them.

    The stiffnesses are arrays indexed by x = 0 and y = 1: `bending[0, 0, 1, 1]` is Dxxyy.
    """

    depth: Positive
    chords: tuple[Chords, ...]
    diagonals: tuple[Diagonals, ...]

    @model_validator(mode="after")
    def _is_a_sandwich(self) -> Self:
        if {family.layer for family in self.chords} != {"top", "bottom"} or not self.diagonals:
            raise ValueError("a lattice needs top chords, bottom chords and diagonals")
        return self

    def _membrane(self, layer: str) -> Floats:
        families = [family for family in self.chords if family.layer == layer]
        R = [family.EA / family.spacing for family in families]
        T = np.array([family.direction[:2] for family in families])
        return np.asarray(np.einsum("f,fa,fb,fc,fd->abcd", R, T, T, T, T))

    @property
    def top(self) -> Floats:
        """A⁺, the top layer's membrane stiffness, (2, 2, 2, 2)."""
        return self._membrane("top")

    @property
    def bottom(self) -> Floats:
        """A⁻, the bottom layer's membrane stiffness, (2, 2, 2, 2)."""
        return self._membrane("bottom")

    @property
    def layer_ratio(self) -> float:
        """λ, the top layer's sum of EA/spacing over the bottom layer's."""
        return float(np.einsum("aabb", self.top) / np.einsum("aabb", self.bottom))

    @property
    def levers(self) -> tuple[float, float]:
        """h⁺ and h⁻, the distances from the neutral plane to the top and to the bottom."""
        ratio = self.layer_ratio
        return self.depth / (1 + ratio), self.depth * ratio / (1 + ratio)

    @property
    def bending(self) -> Floats:
        """D, the bending stiffness about the neutral plane, (2, 2, 2, 2)."""
        above, below = self.levers
        return above**2 * self.top + below**2 * self.bottom

    @property
    def shear(self) -> Floats:
        """C, the transverse shear stiffness, (2, 2)."""
        runs = np.array([family.run for family in self.diagonals])
        lengths = np.hypot(np.hypot(*runs.T), self.depth)
        density = np.array([family.EA / family.area for family in self.diagonals])
        weights = density * (self.depth / lengths) ** 2 / lengths
        return np.asarray(np.einsum("f,fa,fb->ab", weights, runs, runs))

    @property
    def is_proportional(self) -> bool:
        """Whether A⁺ = λA⁻. Only then is there a neutral plane, as Gierliński's model assumes."""
        mismatch = self.top - self.layer_ratio * self.bottom
        return bool(np.abs(mismatch).max() <= 1e-9 * np.abs(self.top).max())
