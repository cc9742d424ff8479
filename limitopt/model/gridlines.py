"""Gridlines, and the names of their crossings."""

from itertools import pairwise
from typing import Self

from pydantic import model_validator

from limitopt.base.schema import Item, Number


class Gridlines(Item):
    """Lines of constant `x`, named A, B, …, and of constant `y`, named 1, 2, …."""

    x: tuple[Number, ...] = ()
    y: tuple[Number, ...] = ()

    @model_validator(mode="after")
    def _are_in_order(self) -> Self:
        if not self.x and not self.y:
            raise ValueError("is empty: give 'x', 'y' or both, as in x = [0, 7.5, 15]")
        for axis, places in self:
            if any(first >= second for first, second in pairwise(places)):
                raise ValueError(f"{axis} must rise from each line to the next")
        return self
