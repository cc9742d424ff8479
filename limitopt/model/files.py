"""Write model files."""

import json
import os
from pathlib import Path
from typing import Any

from tomli_w import dumps as toml_dumps

from limitopt.base.document import Document
from limitopt.base.writing import write_text

_HEADING = (*Document.model_fields, "job", "notes", "snap")


def _entry(key: str, value: Any) -> str:
    # tomli-w spreads every list over many lines; it is used here for its quoting alone.
    name = toml_dumps({key: 0}).rpartition(" = ")[0]
    return f"{name} = {_inline(value)}"


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(_entry(*pair) for pair in value.items()) + " }"
    if isinstance(value, list):
        parts = [_inline(part) for part in value]
        if sum(map(len, parts)) < 70:
            return "[" + ", ".join(parts) + "]"
        return "[\n" + "".join(f"    {part},\n" for part in parts) + "]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    return toml_dumps({"v": value}).removeprefix("v = ").rstrip("\n")


def toml_text(data: dict[str, Any]) -> str:
    """The keys of a model laid out as a person would write them."""
    heading = [_entry(key, data[key]) for key in _HEADING if key in data]
    blocks = ["\n".join(heading)] if heading else []
    for key, value in data.items():
        if key not in _HEADING:
            header, tables = (
                (f"[[{key}]]", value) if isinstance(value, list) else (f"[{key}]", [value])
            )
            blocks += ["\n".join([header, *(_entry(*pair) for pair in t.items())]) for t in tables]
    return "\n\n".join(blocks) + "\n"


def write_model(data: dict[str, Any], path: str | os.PathLike[str]) -> None:
    """Write a model's keys as JSON if the name ends in .json, and as TOML otherwise."""
    if mesh := data["slab"].get("mesh"):
        try:
            mesh = os.path.relpath(mesh, Path(path).parent)
        except ValueError:  # on another drive
            mesh = os.path.abspath(mesh)
        data["slab"]["mesh"] = Path(mesh).as_posix()
    is_json = Path(path).suffix.lower() == ".json"
    write_text(path, json.dumps(data, indent=2) + "\n" if is_json else toml_text(data))
