"""Checks of arguments, which name the one at fault."""

from collections.abc import Iterable

from limitopt.base import schema
from limitopt.base.errors import InputError

# Lets a value through that misses the end of its range only by rounding, as 3 * (1 / 3) may.
SLACK = 1e-12


def _number(name: str, value: object) -> float:
    try:
        if isinstance(value, str):
            raise ValueError(f"must be a number, not {schema.shown(value)}")
        return schema.number(value)
    except ValueError as error:
        raise InputError(f"{name} {error}") from None


def require(holds: bool, message: str) -> None:
    if not holds:
        raise InputError(message)


def positive(**values: float) -> None:
    for name, value in values.items():
        require(_number(name, value) > 0, f"{name} must be greater than zero, not {value}")


def not_negative(**values: float) -> None:
    for name, value in values.items():
        require(_number(name, value) >= 0, f"{name} must not be negative, but is {value}")


def within(name: str, value: float, least: float, most: float) -> None:
    require(
        least * (1 - SLACK) <= _number(name, value) <= most * (1 + SLACK),
        f"{name} is {float(value):.6g}, but the formula holds only from {least:.6g} to {most:.6g}",
    )


def whole(name: str, value: int, least: int, most: int) -> int:
    number = _number(name, value)
    require(
        number.is_integer() and least <= number <= most,
        f"{name} must be a whole number from {least} to {most}, not {value}",
    )
    return int(number)


def pair(name: str, value: object) -> tuple[float, float]:
    parts = list(value) if isinstance(value, Iterable) else []
    require(len(parts) == 2, f"{name} must be two numbers, not {schema.shown(value)}")
    return _number(name, parts[0]), _number(name, parts[1])


def one_of(name: str, word: object, valid: Iterable[str]) -> None:
    choices = list(valid)
    if word not in choices:
        advice = schema.suggestion(str(word), choices)
        raise InputError(f"{name} has the unknown word {schema.shown(word)}: {advice}")
