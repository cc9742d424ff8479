"""Capacities as the user gives them."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, model_validator

from limitopt.base.document import Units
from limitopt.base.errors import InputError
from limitopt.base.schema import Item, NotNegative, Number, Positive, not_negative, number, words
from limitopt.model.section import Length, Plate, Section, Stress


class Designed(Item):
    """A capacity left to `limitopt design`.

    Capacities that give the same name as `design` share one unknown; each is `ratio` times it.
    `min` and `max` limit this capacity, and `weight` prices its steel.
    """

    design: Literal[True] | str
    ratio: Positive = 1.0
    min: NotNegative = 0.0
    max: NotNegative | None = None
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
        if self.max is not None and self.max < self.min:
            raise ValueError(f"has min = {self.min:g} above max = {self.max:g}")
        return self


def _strength(value: Any) -> float | Section | Designed:
    if isinstance(value, Section | Designed):
        return value
    if isinstance(value, str) and value.strip().lower() == "design":
        return Designed(design=True)
    if isinstance(value, Mapping):
        if {str(key).lower() for key in value} & set(Designed.model_fields):
            return Designed.from_dict(value)
        return Section.from_dict(value)
    return not_negative(number(value))


def _rib_strength(value: Any) -> float | Designed:
    strength = _strength(value)
    if isinstance(strength, Section):
        raise ValueError("must be a moment: a section gives a capacity per unit width")
    return strength


Strength = Annotated[float | Section | Designed, BeforeValidator(_strength)]
RibStrength = Annotated[float | Designed, BeforeValidator(_rib_strength)]


def moment_of(strength: float | Section | Plate | Designed, units: Units) -> float:
    if isinstance(strength, Designed):
        raise InputError(
            'has capacities given as "design": run `limitopt design` on it, or give numbers'
        )
    return strength.moment(units) if isinstance(strength, Section | Plate) else strength


class Bars(Item):
    """Steel running at `angle` degrees anticlockwise from x: `m` at the bottom, `m_top` on top."""

    angle: Number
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
    angle: Number = 0.0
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
