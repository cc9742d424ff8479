"""The input files that ship with limitopt."""

import tomllib
from pathlib import Path

from limitopt.base.errors import InputError
from limitopt.base.schema import suggestion

_FOLDER = Path(__file__).parent


def names() -> list[str]:
    return sorted(file.stem for file in _FOLDER.glob("*.toml"))


def path(name: str) -> Path:
    """Where the example of this name is, for `limitopt.load` and its like."""
    stem = name.lower().removesuffix(".toml")
    if stem not in names():
        raise InputError(f"there is no example '{name}': {suggestion(name, names())}")
    return _FOLDER / f"{stem}.toml"


def text(name: str) -> str:
    return path(name).read_text(encoding="utf-8")


def title(name: str) -> str:
    return str(tomllib.loads(text(name))["title"])


def command(name: str) -> str:
    """The command that reads this example."""
    keys = tomllib.loads(text(name))
    if "slab" not in keys:
        return "buckle" if "plate" in keys else "grid"
    return "design" if "design" in str(keys["slab"]) + str(keys.get("ribs")) else "solve"
