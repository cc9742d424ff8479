"""What every input file shares: frozen items, forgiving spelling, and errors in plain words.

A validator's message is a predicate ("must be positive"); the item's place is put in front of it.
"""

import difflib
import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails

from limitopt.base.errors import InputError

DECIMAL_COMMA = "write a decimal point, not a decimal comma, and no thousands separator"
# Products of a few such numbers neither overflow nor vanish.
SMALLEST, LARGEST = 1e-60, 1e30

# A word is taken for a misspelling of another from this similarity, or if they begin alike.
_SIMILAR, _SAME_START = 0.7, 3

_SIGNS = str.maketrans("\u2212－＋．", "--+.")
_EXPECTED = {
    "tuple_type": "must be a list, as in [a, b] or [[name]]",
    "string_type": "must be text in quotes",
    "bool_type": "must be true or false",
    "bool_parsing": "must be true or false",
    "dict_type": "must be a table, as in { key = value }",
    "model_type": "must be a table, as in { key = value }",
    "missing": "is missing: add it",
}
# What to call each level of a list, where the key's singular will not do.
_AXIS = "axis"
_LEVELS = {
    **{key: (f"{key} point", _AXIS) for key in ("outline", "line", "path", "area")},
    **{key: (f"{key} {_AXIS}",) for key in ("at", "centre", "size")},
    "holes": ("hole", "point", _AXIS),
    "patches": ("patch",),
    "radii": ("radius",),
}


def shown(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def listed(names: Iterable[str], most: int = 60) -> str:
    """The names that a file holds, for a message."""
    ordered = sorted(names)
    more = f" and {len(ordered) - most} more" if len(ordered) > most else ""
    return (", ".join(map(shown, ordered[:most])) or "none") + more


def suggestion(word: str, valid: Iterable[str]) -> str:
    """All the valid words, after the nearest one if that is close."""
    choices, typed = list(valid), _folded(word[:60])
    folded = {_folded(choice): choice for choice in choices}
    same_start = [each for each in folded if each[:_SAME_START] == typed[:_SAME_START]]
    nearest = difflib.get_close_matches(typed, folded, n=1, cutoff=_SIMILAR)
    nearest = nearest or difflib.get_close_matches(typed, same_start, n=1)
    opening = f"did you mean '{folded[nearest[0]]}'? Choose" if nearest else "choose"
    return f"{opening} from: {', '.join(choices)}"


def _folded(word: str) -> str:
    """Without letter case, the width of East Asian keyboards, or the kind of hyphen."""
    plain = unicodedata.normalize("NFKC", word).strip().lower()
    return re.sub(r"[\s_\u2010-\u2014-]+", "-", plain)


def words(*valid: str, **synonyms: str) -> BeforeValidator:
    """Accept these words and their synonyms, whatever the letter case and hyphenation."""
    known = {_folded(word): word for word in valid}
    known |= {_folded(word): meaning for word, meaning in synonyms.items()}

    def choose(value: object) -> str:
        if isinstance(value, str) and _folded(value) in known:
            return known[_folded(value)]
        raise ValueError(f"has the unknown word {shown(value)}: {suggestion(str(value), valid)}")

    return BeforeValidator(choose)


def number(value: Any) -> float:
    if isinstance(value, str):
        if re.search(r"[,，]\s*\d", value):
            raise ValueError(f"is {shown(value)}: {DECIMAL_COMMA}")
        value = value.strip().translate(_SIGNS)
    try:
        if isinstance(value, bool):
            raise TypeError
        result = float(value)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"must be a number, not {shown(value)}") from None
    if not math.isfinite(result):
        raise ValueError(f"must be a finite number, not {result}")
    if result and not SMALLEST <= abs(result) <= LARGEST:
        raise ValueError(f"is {result:g}: keep numbers between {SMALLEST:g} and {LARGEST:g}")
    return result


def positive(value: float) -> float:
    if value <= 0:
        raise ValueError(f"must be greater than zero, not {value:g}")
    return value


def not_negative(value: float) -> float:
    if value < 0:
        raise ValueError(f"must not be negative, but is {value:g}")
    return value


def _whole(value: object) -> int:
    result = number(value)
    if result != int(result) or result < 1:
        raise ValueError(f"must be a whole number from 1 up, not {shown(value)}")
    return int(result)


def _pair(value: Any) -> Any:
    if isinstance(value, str) and "," in value:
        raise ValueError(f"is {shown(value)}: write [x, y], and {DECIMAL_COMMA}")
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
        raise ValueError(f"must be two numbers, as in [1.5, 2], not {shown(value)}")
    parts = tuple(value)
    if len(parts) != 2:
        advice = DECIMAL_COMMA if len(parts) > 2 else "give both"
        raise ValueError(f"has {len(parts)} numbers, not 2: {advice}")
    return parts


Number = Annotated[float, BeforeValidator(number)]
Positive = Annotated[Number, AfterValidator(positive)]
NotNegative = Annotated[Number, AfterValidator(not_negative)]
Count = Annotated[int, BeforeValidator(_whole)]
PAIR = BeforeValidator(_pair)
Point = Annotated[tuple[Number, Number], PAIR]


def _place(location: Iterable[int | str]) -> list[str]:
    """("zones", 0, "outline", 2, 1) is zone 1 outline point 3 y."""
    place: list[str] = []
    key, depth = "", 0
    for part in location:
        if isinstance(part, str):
            key, depth = part, 0
            place.append(key)
            continue
        if key and not depth:
            place.pop()
        levels = _LEVELS.get(key, (key.removesuffix("s"),))
        level = levels[depth] if depth < len(levels) else "number"
        is_axis = level.endswith(_AXIS)
        place.append(level.removesuffix(_AXIS) + "xy"[part] if is_axis else f"{level} {part + 1}")
        depth += 1
    return place


def _explained(error: ErrorDetails) -> str:
    place = _place(error["loc"])
    if error["type"] == "value_error":
        cause = str(error["ctx"]["error"])
    else:
        cause = _EXPECTED.get(error["type"], f"is not valid: {error['msg'].lower()}")
    return " ".join([*place, cause])


class Item(BaseModel):
    """A frozen table of an input file. Keys match in any letter case; unknown keys are errors."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    def __init__(self, /, **data: Any) -> None:
        try:
            super().__init__(**data)
        except ValidationError as error:
            raise InputError(_explained(error.errors()[0])) from None

    # Nested items skip this __init__, so that only the outermost one words the error.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Build from the keys of a file. Raises InputError."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(_explained(error.errors()[0])) from None

    def to_dict(self) -> dict[str, Any]:
        """The keys of a file that reads back as this item."""
        return self.model_dump(mode="json", exclude_defaults=True)

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some keys changed."""
        return self.from_dict(dict(self) | changes)

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        known = {_folded(name): name for name in cls.model_fields}
        if "centre" in known:
            known["center"] = "centre"
        matched = {}
        for key, value in data.items():
            name = known.get(_folded(str(key)))
            if name is None:
                advice = suggestion(str(key), cls.model_fields)
                raise ValueError(f"has the unknown key {shown(key)}: {advice}")
            if name in matched:
                raise ValueError(f"gives '{name}' twice: keep one")
            matched[name] = value
        return matched
