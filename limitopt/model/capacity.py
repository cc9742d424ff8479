"""Capacities as the user gives them."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import PlainValidator, model_validator

from limitopt.base.document import Units
from limitopt.base.errors import InputError
from limitopt.base.quantities import (
    MOMENT,
    MOMENT_PER_WIDTH,
    Dimension,
    amount_of,
    check_dimension,
    read_measure,
)
from limitopt.base.schema import Item, Positive, not_negative, words
from limitopt.model.bars import read_shorthand
from limitopt.model.measures import AS_GIVEN, Angle, Length, Stress, has_units, measured
from limitopt.model.section import Plate, Section


def _limit(value: Any) -> float | str:
    """Its dimension depends on whether a slab or a rib is designed."""
    not_negative(amount_of(limit := read_measure(value)))
    return limit


Limit = Annotated[float, PlainValidator(_limit), AS_GIVEN]


class Designed(Item):
    """A capacity left to `limitopt design`.

    Capacities that give the same name as `design` share one unknown; each is `ratio` times it.
    `min` and `max` limit this capacity, and `weight` prices its steel.
    """

    design: Literal[True] | str
    ratio: Positive = 1.0
    min: Limit = 0.0
    max: Limit | None = None
    weight: Positive = 1.0

    @model_validator(mode="before")
    @classmethod
    def _is_named_or_true(cls, data: Any) -> Any:
        for key, value in data.items() if isinstance(data, Mapping) else ():
            if str(key).lower() == "design" and value is not True and not isinstance(value, str):
                raise ValueError('needs design = true, or a name to share, as in design = "top"')
        return data

    @model_validator(mode="after")
    def _limits_are_in_order(self) -> Self:
        if self.max is not None and not has_units((self.min, self.max)) and self.max < self.min:
            raise ValueError(f"has min = {self.min:g} above max = {self.max:g}")
        return self


def _strength(value: Any, dimension: Dimension = MOMENT_PER_WIDTH) -> Any:
    if isinstance(value, str) and value.strip().lower() == "design":
        return Designed(design=True)
    if isinstance(value, str) and {"@", "＠"} & set(value):
        value = read_shorthand(value)
    if isinstance(value, Mapping):
        keys = {str(key).lower() for key in value}
        is_moment = keys & set(Designed.model_fields) and "diameter" not in keys
        value = (Designed if is_moment else Section).from_dict(value)
    if isinstance(value, Designed):
        check_dimension(value.min, dimension)
        check_dimension(value.max, dimension)
    if isinstance(value, Section | Designed):
        return value
    return measured(value, dimension, not_negative)


def _rib_strength(value: Any) -> Any:
    strength = _strength(value, MOMENT)
    if isinstance(strength, Section):
        raise ValueError("must be a moment: a section gives a capacity per unit width")
    return strength


Strength = Annotated[
    float | Section | Designed, PlainValidator(lambda value: _strength(value)), AS_GIVEN
]
RibStrength = Annotated[float | Designed, PlainValidator(_rib_strength), AS_GIVEN]


def is_designed(strength: object) -> bool:
    """As a moment, or as the spacing of bars."""
    return isinstance(strength, Designed) or (
        isinstance(strength, Section) and strength.is_designed
    )


def moment_of(strength: float | Section | Plate | Designed, units: Units) -> float:
    if isinstance(strength, Designed) or is_designed(strength):
        raise InputError(
            'has capacities given as "design": run `limitopt design` on it, or give numbers'
        )
    return strength.moment(units) if isinstance(strength, Section | Plate) else strength


class Bars(Item):
    """Steel running at `angle` degrees anticlockwise from x: `m` at the bottom, `m_top` on top."""

    angle: Angle
    m: Strength = 0.0
    m_top: Strength = 0.0


class Layer(NamedTuple):
    """The bars of one direction on one face."""

    angle: float
    top: bool
    strength: float | Section | Plate | Designed


class Capacity(Item):
    """Moment capacities per unit width. `mx` is the sagging capacity of the bars along x."""

    criterion: Annotated[
        Literal["johansen", "von-mises", "tresca"],
        words("johansen", "von-mises", "tresca", nielsen="johansen", mises="von-mises"),
    ] = "johansen"
    m: Strength | None = None
    mx: Strength | None = None
    my: Strength | None = None
    m_top: Strength | None = None
    mx_top: Strength | None = None
    my_top: Strength | None = None
    angle: Angle = 0.0
    bars: tuple[Bars, ...] = ()
    thickness: Length | None = None
    fy: Stress | None = None

    @model_validator(mode="after")
    def _is_one_description(self) -> Self:
        given = [key for key, value in self if key.startswith("m") and value is not None]
        plate = [key for key in ("thickness", "fy") if getattr(self, key) is not None]
        if self.criterion != "johansen":
            is_complete = given + plate in (["m"], ["thickness", "fy"])
            if not is_complete or self.bars or self.angle or isinstance(self.m, Section):
                raise ValueError(
                    f"of a {self.criterion} plate takes only 'm', its plastic moment, "
                    "or else 'thickness' and 'fy'"
                )
        elif plate:
            raise ValueError(
                f"has '{plate[0]}', which is for a metal plate: "
                'add criterion = "von-mises" or "tresca"'
            )
        elif self.bars and given:
            raise ValueError(f"has both 'bars' and '{given[0]}': list all the steel in 'bars'")
        elif not self.bars and not given:
            raise ValueError("is empty: give 'm', or 'mx' and 'my', or 'bars'")
        for both, one in [("m", "mx"), ("m", "my"), ("m_top", "mx_top"), ("m_top", "my_top")]:
            if both in given and one in given:
                raise ValueError(f"has both '{both}' and '{one}': '{both}' sets both directions")
        if (self.mx is None) != (self.my is None):
            missing = "mx" if self.mx is None else "my"
            raise ValueError(f"has no '{missing}': give it, as 0 for one-way steel")
        return self

    def layers(self) -> list[Layer]:
        """Every layer of steel that is given, with `angle` applied."""
        if self.thickness is not None and self.fy is not None:
            plate = Plate(thickness=self.thickness, fy=self.fy)
            return [Layer(angle, False, plate) for angle in (0.0, 90.0)]
        found: list[tuple[float, bool, float | Section | Designed | None]] = [
            (0.0, False, self.mx if self.m is None else self.m),
            (90.0, False, self.my if self.m is None else self.m),
            (0.0, True, self.mx_top if self.m_top is None else self.m_top),
            (90.0, True, self.my_top if self.m_top is None else self.m_top),
        ]
        for bars in self.bars:
            found += [(bars.angle, False, bars.m), (bars.angle, True, bars.m_top)]
        return [Layer(self.angle + a, top, value) for a, top, value in found if value is not None]
