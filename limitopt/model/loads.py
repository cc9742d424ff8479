"""Loads, and their combinations."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from limitopt.base.schema import DECIMAL_COMMA, Item, Number, Point, number, words
from limitopt.model.shapes import Line, Patch, check_one_of

_PLACES = {
    "area": ("outline", "circle"),
    "line": ("line",),
    "point": ("at",),
    "moment": ("line", "at"),
}


def _one_or_two(value: Any) -> float | tuple[float, ...]:
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable) or _is_scalar(value):
        return number(value)
    ends = tuple(map(number, value))
    if len(ends) != 2:
        raise ValueError(f"has {len(ends)} numbers: give one, or two, and {DECIMAL_COMMA}")
    return ends


def _is_scalar(value: object) -> bool:
    return getattr(value, "ndim", None) == 0


class Load(Patch):
    """A downward pressure, line load or force, or a moment.

    The collapse factor multiplies the scaled ones. With two values, the load varies linearly
    along its line, or over its area from one point of `between` to the other.
    """

    name: str = ""
    kind: Annotated[
        Literal["area", "line", "point", "moment"],
        words("area", "line", "point", "moment", patch="area", uniform="area"),
    ]
    line: Line | None = None
    at: Point | None = None
    value: Annotated[float | tuple[float, float], BeforeValidator(_one_or_two)]
    between: Line | None = None
    angle: Number | None = None
    scaled: bool = True
    case: str | None = None
    pattern: bool = False

    @property
    def ends(self) -> tuple[float, float]:
        """Its first and its last value."""
        return self.value if isinstance(self.value, tuple) else (self.value, self.value)

    @property
    def peak(self) -> float:
        """The value of the greatest size."""
        return max(self.ends, key=abs)

    def times(self, factor: float) -> Self:
        first, last = (factor * each for each in self.ends)
        return self.replace(value=(first, last) if isinstance(self.value, tuple) else first)

    @model_validator(mode="after")
    def _place_suits_kind(self) -> Self:
        own = _PLACES[self.kind]
        for kind, keys in _PLACES.items():
            for key in keys:
                if key not in own and getattr(self, key) is not None:
                    raise ValueError(f"is of kind '{self.kind}', but '{key}' belongs to '{kind}'")
        check_one_of(self, *own, "group", required=self.kind != "area")
        turns_zone = self.kind == "moment" and self.at is not None
        if turns_zone and self.angle is None:
            raise ValueError("needs 'angle': the direction in which the moment presses down")
        if self.angle is not None and not turns_zone:
            raise ValueError("has an 'angle', which only a moment with 'at' takes")
        return self

    @model_validator(mode="after")
    def _varies_in_a_known_direction(self) -> Self:
        varies = isinstance(self.value, tuple)
        if self.between is not None:
            if self.kind != "area" or not varies:
                raise ValueError("has 'between', which only an area load with two values takes")
            if len(self.between) != 2:
                raise ValueError(f"has {len(self.between)} points in 'between': give two")
        elif varies and self.kind == "area":
            raise ValueError(
                "has two values, so it needs 'between': the two points at which they hold; "
                f"or give one value, and {DECIMAL_COMMA}"
            )
        elif varies and self.line is None:
            raise ValueError(f"has two values but no 'line' to vary along: {DECIMAL_COMMA}")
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
