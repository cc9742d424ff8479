"""Read TOML and JSON as people save them, within stated limits."""

import codecs
import json
import os
import re
import tomllib
import warnings
from pathlib import Path
from typing import Any, TypeVar

from limitopt.base.errors import InputError, naming
from limitopt.base.schema import DECIMAL_COMMA, Item, shown

MAX_BYTES = 10_000_000
MAX_POINTS = 20_000
MAX_DEPTH = 32
# A point with all its keys takes fewer marks than this; it keeps the parser's time to seconds.
_MAX_MARKS = 25 * MAX_POINTS

_MARKED_ENCODINGS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# Its five unused bytes stay as they are, so that different names stay different.
_WINDOWS_1252 = {
    byte: bytes([byte]).decode("cp1252", errors="ignore") or chr(byte) for byte in range(128, 160)
}
_NOT_UTF8 = "is not UTF-8, so it was read as Windows-1252"
_TEXT_OR_COMMENT = re.compile(
    r'("""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+)",
    re.DOTALL,
)
_RESPELLINGS = [
    (re.compile("\u2212"), "-"),
    (re.compile("[\u00a0\u202f]"), " "),
    (re.compile(r"\btrue\b", re.IGNORECASE), "true"),
    (re.compile(r"\bfalse\b", re.IGNORECASE), "false"),
    (re.compile(r"(?<![\w.])\.(?=\d)"), "0."),
    (re.compile(r"(?<=\d)\.(?=[\s,\]}]|[eE][-+\d])"), ".0"),
]
_POINT = re.compile(r'\[\s*+[-+\d"][^\[\],]*+,[^\[\],]*+,?\s*+\]')
_JSON_COMMENT = re.compile(r"(?://|#)[^\n]*+|/\*.*?\*/", re.DOTALL)
_JSON_START = re.compile(rf"(?:\s++|(?>{_JSON_COMMENT.pattern}))*+\{{", re.DOTALL)

ItemT = TypeVar("ItemT", bound=Item)


def read_bytes(path: str | os.PathLike[str], limit: int) -> bytes:
    """A file's content, or an InputError that says why not."""
    try:
        with open(path, "rb") as file:
            content = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError("no such file: check the name and the folder") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}") from None
    if len(content) > limit:
        raise InputError(f"is over the limit of {limit / 1e6:g} MB")
    return content


def decode(content: bytes) -> tuple[str, bool]:
    """The text, and whether it was not Unicode, so that Windows-1252 had to be guessed."""
    guessed = False
    encoding = next((name for mark, name in _MARKED_ENCODINGS if content.startswith(mark)), None)
    if encoding is None and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"is damaged {encoding.upper()} text: save it as UTF-8") from None
        text = content.removeprefix(codecs.BOM_UTF8).decode("latin-1").translate(_WINDOWS_1252)
        guessed = True
    if "\0" in text:
        raise InputError("is not a text file: give a TOML or JSON file")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n"), guessed


def too_many_points() -> InputError:
    return InputError(f"is over the limit of {MAX_POINTS:,} points: simplify the geometry")


def _check_size(code: str) -> None:
    """Refuse what would keep a parser busy. `code` is the text without strings and comments."""
    if sum(map(code.count, "[{,=")) > _MAX_MARKS:
        raise too_many_points()
    depth = deepest = 0
    for bracket in re.findall(r"[\[\]{}]", code):
        depth += 1 if bracket in "[{" else -1
        deepest = max(deepest, depth)
    dotted = max(run.count(".") for run in re.split(r"[\n,=\[\]{}]+", code))
    if max(deepest, dotted) > MAX_DEPTH:
        raise InputError(f"is nested deeper than the limit of {MAX_DEPTH} levels")
    if len(_POINT.findall(code)) > MAX_POINTS:
        raise too_many_points()


def _respelled(code: str) -> str:
    for pattern, replacement in _RESPELLINGS:
        code = pattern.sub(replacement, code)
    return code


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise InputError(f"gives {shown(key)} twice: keep one")
        table[key] = value
    return table


def _syntax_error(error: ValueError, text: str, language: str, guessed: bool) -> InputError:
    message = f"is not valid {language}: {error}"
    found = re.search(r"line (\d+)", str(error))
    lines = text.split("\n")
    line = lines[min(int(found[1]), len(lines)) - 1] if found else lines[-1]
    if isinstance(error, json.JSONDecodeError) and _JSON_COMMENT.match(text, error.pos):
        message += ": JSON allows no comments, so remove this one, or write the file as TOML"
    elif re.search(r"[=:]\s*[-+]?[\d.]++,\d", line):
        message += f": {DECIMAL_COMMA}"
    elif re.search("(^|[=:,\\[{])\\s*[\u201c\u201d\u201e\u2018\u2019]", line):
        message += ': use straight quotes ("), not curly ones'
    elif re.search(r"=\s*(?!true|false)[A-Za-z]", line):
        message += ": put words in quotes"
    elif "\\" in line and not guessed:
        # In Japanese and Chinese code pages a character's second byte may be a backslash.
        message += ": write paths with / instead of \\"
    return InputError(f"{message}. The line reads {shown(line.strip())}")


def parse(text: str, *, guessed: bool = False) -> dict[str, Any]:
    """The keys of a TOML or JSON text; JSON is the one that starts with a brace, comments apart."""
    pieces = _TEXT_OR_COMMENT.split(text, maxsplit=_MAX_MARKS)
    if len(pieces) > 2 * _MAX_MARKS:
        raise too_many_points()
    _check_size('""'.join(pieces[::2]))
    pieces[::2] = _respelled("\0".join(pieces[::2]) + "\n").split("\0")
    text = "".join(pieces)
    is_json = _JSON_START.match(text) is not None
    try:
        data: dict[str, Any] = (
            json.loads(text, object_pairs_hook=_without_repeats) if is_json else tomllib.loads(text)
        )
    except InputError:
        raise
    except ValueError as error:
        raise _syntax_error(error, text, "JSON" if is_json else "TOML", guessed) from None
    if not data:
        raise InputError("is empty: `limitopt example` lists files to start from")
    return data


def parse_json(content: bytes) -> dict[str, Any]:
    """The keys of JSON that limitopt wrote itself, which may hold more points than a model."""
    try:
        data = json.loads(content)
    except (ValueError, RecursionError):
        data = None
    if not isinstance(data, dict):
        raise InputError("is damaged: its JSON cannot be read")
    return data


def _first_foreign_text(text: str) -> str | None:
    """A guessed encoding can spoil only text in quotes that is not ASCII."""
    pieces = (found[0] for found in _TEXT_OR_COMMENT.finditer(text))
    return next((each for each in pieces if each[0] != "#" and not each.isascii()), None)


def read(path: str | os.PathLike[str], kind: type[ItemT]) -> ItemT:
    """Read and check a TOML or JSON file. Every InputError names the file."""
    with naming(path):
        text, guessed = decode(read_bytes(Path(path), MAX_BYTES))
        try:
            item = kind.from_dict(parse(text, guessed=guessed))
        except InputError as error:
            if guessed and not str(error).isascii():
                raise InputError(f"{error}. The file {_NOT_UTF8}: save it as UTF-8") from None
            raise
    if guessed and (word := _first_foreign_text(text)):
        warnings.warn(
            f"{os.fspath(path)} {_NOT_UTF8}: if {word[:60]} is garbled, save the file as UTF-8",
            UnicodeWarning,
            stacklevel=3,
        )
    return item
