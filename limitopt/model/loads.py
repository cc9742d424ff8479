"""Loads, and their combinations."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from limitopt.base.schema import Item, Number, Point, words
from limitopt.model.shapes import Line, Patch, check_one_of

_PLACES = {"area": ("outline", "circle"), "line": ("line",), "point": ("at",)}


class Load(Patch):
    """A downward pressure, line load or force. The collapse factor multiplies the scaled ones."""

    name: str = ""
    kind: Annotated[
        Literal["area", "line", "point"],
        words("area", "line", "point", patch="area", uniform="area"),
    ]
    line: Line | None = None
    at: Point | None = None
    value: Number
    scaled: bool = True
    case: str | None = None

    @model_validator(mode="after")
    def _place_suits_kind(self) -> Self:
        for kind, keys in _PLACES.items():
            for key in keys:
                if kind != self.kind and getattr(self, key) is not None:
                    raise ValueError(f"is of kind '{self.kind}', but '{key}' belongs to '{kind}'")
        check_one_of(self, *_PLACES[self.kind], "group", required=self.kind != "area")
        return self


class Combination(Item):
    """A factor for each load case that takes part."""

    name: str
    factors: dict[str, Number]

    def factor(self, case: str | None) -> float:
        """Case names match in any letter case."""
        wanted = (case or "").casefold()
        return next((f for name, f in self.factors.items() if name.casefold() == wanted), 0.0)

    @model_validator(mode="after")
    def _names_each_case_once(self) -> Self:
        if len({name.casefold() for name in self.factors}) < len(self.factors):
            raise ValueError("has two factors for one case: keep one")
        return self
