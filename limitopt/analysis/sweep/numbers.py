"""Name a model's numbers, as in `slab.capacity.mx` or `columns.2.at.x`, and set them."""

import copy
import re
from collections.abc import Iterable, Mapping
from typing import Any

from limitopt.base.errors import InputError
from limitopt.base.schema import shown, suggestion
from limitopt.model import Model

Place = tuple[str | int, ...]
# The number in "12 mm" or "#5".
_NUMBER = re.compile(r"^[-+.\de]+(?= \S+$)|(?<=^#)\d+$")
_NOT_NUMBERS = ("format", "title", "units", "name", "case", "group", "mesh", "design", "mark")


def _is_number(value: object) -> bool:
    return isinstance(value, float) or (isinstance(value, str) and bool(_NUMBER.search(value)))


def _children(node: Any, word: str) -> list[str | int]:
    """Return the keys or indices of `node` that one word of a name stands for."""
    folded = word.strip().casefold()
    if isinstance(node, dict):
        found: list[str | int] = [key for key in node if key.casefold() == folded]
        if not found:
            raise InputError(f"there is no {shown(word)}: {suggestion(word, node)}")
        return found
    if not isinstance(node, list) or not node:
        raise InputError(f"the model has nothing there in which to find {shown(word)}")
    if folded == "*":
        return list(range(len(node)))
    if folded in ("x", "y") and len(node) == 2 and _is_number(node[0]):
        return ["xy".index(folded)]
    if folded.isdecimal() and 1 <= int(folded) <= len(node):
        return [int(folded) - 1]
    names = [each.get("name", "") if isinstance(each, dict) else "" for each in node]
    found = [index for index, name in enumerate(names) if name and name.casefold() == folded]
    if not found:
        others = "".join(f", {shown(name)}" for name in dict.fromkeys(names) if name)
        raise InputError(f"there is no {shown(word)}: choose 1 to {len(node)}{others} or *")
    return found


def _at(data: Any, place: Place) -> Any:
    for key in place:
        data = data[key]
    return data


def _places(data: Any, name: str) -> list[Place]:
    places: list[Place] = [()]
    for word in name.split("."):
        places = [(*place, key) for place in places for key in _children(_at(data, place), word)]
    for place in places:
        value = _at(data, place)
        if isinstance(value, dict | list):
            keys = list(value) if isinstance(value, dict) else ["1", "2"]
            raise InputError(f"it holds more than one number: name one, as in {name}.{keys[0]}")
        is_text = isinstance(value, str) and not _is_number(value)
        if is_text or isinstance(value, bool) or place[-1] in _NOT_NUMBERS:
            raise InputError("it is not a number: to vary it, sweep a function from Python")
    return places


def _in_place_of(old: object, new: object) -> object:
    """Return the new value, in the unit of the old one if it is a bare number."""
    if not isinstance(old, str) or (isinstance(new, str) and not re.fullmatch(r"[-+.\de]+", new)):
        return new
    text = str(new).removesuffix(".0")
    return _NUMBER.sub(lambda _: text, old)


class Numbers:
    """Holds a model with some of its numbers named. A name may join several with "+"."""

    def __init__(self, model: Model, names: Iterable[str]) -> None:
        self.data = model.model_dump(mode="json")
        self.places: dict[str, list[Place]] = {}
        owners: dict[Place, str] = {}
        for name in names:
            try:
                places = [p for part in name.split("+") for p in _places(self.data, part.strip())]
            except InputError as error:
                raise InputError(f"cannot vary {shown(name)}: {error}") from None
            for place in places:
                if owners.setdefault(place, name) != name:
                    raise InputError(f"'{owners[place]}' and '{name}' vary one number: keep one")
            self.places[name] = places

    def model(self, values: Mapping[str, object]) -> Model:
        """Return the model with these values in place of the named numbers."""
        data = copy.deepcopy(self.data)
        for name, value in values.items():
            for *parents, key in self.places[name]:
                holder = _at(data, tuple(parents))
                holder[key] = _in_place_of(holder[key], value)
        return Model.from_dict(data)
