"""Write files whole or not at all."""

import csv
import io
import os
import secrets
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from limitopt.base.errors import InputError, LimitoptError

FilePath = str | os.PathLike[str]

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")


def _beside(path: Path) -> Path:
    # The suffix stays last, since writers choose their format by it.
    return path.with_name(f".{path.stem[:40]}.{secrets.token_hex(4)}.partial{path.suffix}")


def check_writable(path: str | os.PathLike[str], suffixes: Collection[str] = ()) -> None:
    """Raise InputError now if `path` could not be written after a long run."""
    target = Path(path)
    if suffixes and target.suffix.lower() not in suffixes:
        raise InputError(f"{target}: the name must end in {' or '.join(suffixes)}")
    try:
        if not target.parent.is_dir():
            raise InputError(f"{target}: the folder {target.parent} does not exist: create it")
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise InputError(f"{target}: is not a file that can be replaced: choose another name")
        probe = _beside(target.resolve())
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror}") from None


@contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path, which takes the place of `path` once it is safely on disk."""
    check_writable(path)
    target = Path(path).resolve()
    scratch = _beside(target)
    try:
        yield scratch
        with open(scratch, "rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            scratch.chmod(target.stat().st_mode)
        scratch.replace(target)
    except OSError as error:
        raise LimitoptError(f"{path}: was not written: {error.strerror or error}") from None
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with whole_file(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="replace", newline="")


def _cell(value: object) -> object:
    """Keep text from being run as a formula by a spreadsheet."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value
    return value


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Rows as CSV. Pass numbers as numbers, and None for an empty cell."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return buffer.getvalue()
