"""Gridlines, and the names of their crossings."""

import re
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import PlainValidator, model_validator

from limitopt.base.reading import MAX_POINTS
from limitopt.base.schema import Item, shown
from limitopt.model.measures import AS_GIVEN, Coordinate, has_units

Names = str | tuple[str, ...]


def is_names(value: Any) -> bool:
    """Words such as "gridlines" or ["A1", "B2"], as opposed to coordinates."""
    parts = value if isinstance(value, list | tuple) else [value]
    words = [isinstance(each, str) and each.strip()[:1].isalpha() for each in parts]
    return bool(words) and all(words) and not {"nan", "inf"} & {each.lower() for each in parts}


def read_names(value: Any) -> Names:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, Iterable) and not isinstance(value, Mapping):
        names = tuple(value)
        if all(isinstance(each, str) for each in names):
            return tuple(each.strip() for each in names)
    raise ValueError(f'must be names, as in ["A1", "B2"], not {shown(value)}')


NameList = Annotated[Names, PlainValidator(read_names), AS_GIVEN]


def folded(name: str) -> str:
    return "".join(name.split()).casefold()


def letters(index: int) -> str:
    """Return the name of a line of constant x: A to Z, then AA, AB, …"""
    return (letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


class Gridlines(Item):
    """Lines of constant `x`, named A, B, …, and of constant `y`, named 1, 2, …."""

    x: tuple[Coordinate, ...] = ()
    y: tuple[Coordinate, ...] = ()

    @model_validator(mode="after")
    def _are_in_order(self) -> Self:
        if not self.x and not self.y:
            raise ValueError("is empty: give 'x', 'y' or both, as in x = [0, 7.5, 15]")
        for axis, places in self:
            if not has_units(places) and any(first >= second for first, second in pairwise(places)):
                raise ValueError(f"{axis} must rise from each line to the next")
        return self

    def crossings(self, names: str = "gridlines") -> dict[str, tuple[float, float]]:
        """All of them, one such as "B2", or a block such as "A1:C3"."""
        if not self.x or not self.y:
            raise ValueError("needs crossings: give both 'x' and 'y' in [gridlines]")
        if len(self.x) * len(self.y) > MAX_POINTS:
            raise ValueError(f"needs gridlines with at most {MAX_POINTS:,} crossings")
        names_x = [letters(index) for index in range(len(self.x))]
        whole = f"A1:{names_x[-1]}{len(self.y)}"
        ends = (whole if folded(names) == "gridlines" else folded(names).upper()).split(":")
        across, up = [], []
        for end in ends:
            found = re.fullmatch(r"([A-Z]+)[-/]?([1-9]\d{0,5})", end)
            if not found or found[1] not in names_x or int(found[2]) > len(self.y) or len(ends) > 2:
                raise ValueError(
                    f"names {shown(names)}, which is no crossing: give one such as "
                    f'"A1", a block such as "{whole}", or "gridlines"'
                )
            across.append(names_x.index(found[1]))
            up.append(int(found[2]) - 1)
        return {
            f"{names_x[i]}{j + 1}": (self.x[i], self.y[j])
            for i in range(min(across), max(across) + 1)
            for j in range(min(up), max(up) + 1)
        }
