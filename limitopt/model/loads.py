"""Loads, and their combinations."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import PlainValidator, model_validator

from limitopt.base import quantities
from limitopt.base.quantities import Dimension, check_dimension, read_measure
from limitopt.base.schema import DECIMAL_COMMA, Item, Number, words
from limitopt.model.measures import AS_GIVEN, Angle, Force, Point, Sides
from limitopt.model.shapes import Line, Patch, check_one_of

_PLACES = {
    "area": ("outline", "circle"),
    "line": ("line",),
    "point": ("at",),
    "moment": ("line", "at"),
}


def _one_or_two(value: Any) -> float | str | tuple[float | str, ...]:
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable) or _is_scalar(value):
        return read_measure(value)
    ends = tuple(map(read_measure, value))
    if len(ends) != 2:
        raise ValueError(f"has {len(ends)} numbers: give one, or two, and {DECIMAL_COMMA}")
    return ends


def _is_scalar(value: object) -> bool:
    return getattr(value, "ndim", None) == 0


class Load(Patch):
    """A downward pressure, line load or force, or a moment.

    The collapse factor multiplies the scaled ones. With two values, the load varies linearly
    along its line, or over its area from one point of `between` to the other. In the short
    form it may be given by its whole `force`, over a rectangle of `size` centred `at` a point,
    or be the slab's self-weight.
    """

    name: str = ""
    kind: Annotated[
        Literal["area", "line", "point", "moment", "self-weight"],
        words(
            "area",
            "line",
            "point",
            "moment",
            "self-weight",
            patch="area",
            uniform="area",
            selfweight="self-weight",
        ),
    ]
    line: Line | None = None
    at: Point | None = None
    size: Sides | None = None
    value: Annotated[float | tuple[float, float], PlainValidator(_one_or_two), AS_GIVEN] | None = (
        None
    )
    force: Force | None = None
    between: Line | None = None
    angle: Angle | None = None
    scaled: bool = True
    case: str | None = None
    pattern: bool = False

    @property
    def ends(self) -> tuple[float, float]:
        """Its first and its last value."""
        if self.value is None:
            raise ValueError("a load in the short form has no value: use model.expanded()")
        return self.value if isinstance(self.value, tuple) else (self.value, self.value)

    @property
    def peak(self) -> float:
        """The value of the greatest size."""
        return max(self.ends, key=abs)

    def times(self, factor: float) -> Self:
        first, last = (factor * each for each in self.ends)
        return self.replace(value=(first, last) if isinstance(self.value, tuple) else first)

    @property
    def dimension(self) -> Dimension:
        """That of its value."""
        if self.kind == "moment":
            return quantities.MOMENT if self.at else quantities.MOMENT_PER_WIDTH
        others = {"line": quantities.LINE_LOAD, "point": quantities.FORCE}
        return others.get(self.kind, quantities.PRESSURE)

    @model_validator(mode="after")
    def _has_one_amount(self) -> Self:
        if self.kind == "self-weight":
            for key, value in self:
                if key not in ("name", "kind", "scaled", "case", "pattern") and value not in (
                    None,
                    (),
                ):
                    raise ValueError(f"is the self-weight, which takes no '{key}': remove it")
        elif self.force is not None:
            check_one_of(self, "value", "force")
            if self.kind == "moment" or not (self.outline or self.circle or self.line or self.at):
                raise ValueError(
                    "has a 'force', which needs an area, line or point load with coordinates of "
                    "its own: add them, or give a 'value'"
                )
        elif self.value is None:
            raise ValueError("value is missing: add it")
        else:
            for end in self.ends:
                try:
                    check_dimension(end, self.dimension)
                except ValueError as error:
                    raise ValueError(f"value {error}") from None
        return self

    @model_validator(mode="after")
    def _place_suits_kind(self) -> Self:
        if self.size is not None:
            if self.kind != "area" or self.at is None or 0 in self.size:
                raise ValueError("has a 'size', which needs kind 'area', 'at' and sides above zero")
            check_one_of(self, "at", "outline", "circle", "line", "group")
            return self
        if self.kind == "self-weight":
            return self
        own = _PLACES[self.kind]
        for kind, keys in _PLACES.items():
            for key in keys:
                if key not in own and getattr(self, key) is not None:
                    advice = ": add a 'size' for a patch" * (self.kind == "area" and key == "at")
                    raise ValueError(
                        f"is of kind '{self.kind}', but '{key}' belongs to '{kind}'{advice}"
                    )
        check_one_of(self, *own, "group", required=self.kind != "area")
        turns_zone = self.kind == "moment" and self.at is not None
        if turns_zone and self.angle is None:
            raise ValueError("needs 'angle': the direction in which the moment presses down")
        if self.angle is not None and not turns_zone:
            raise ValueError("has an 'angle', which only a moment with 'at' takes, or a 'size'")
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
