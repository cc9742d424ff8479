"""The errors that limitopt raises on purpose."""

import os
from collections.abc import Iterator
from contextlib import contextmanager


class LimitoptError(Exception):
    """The work could not be done. The command exits with status 1."""


class InputError(LimitoptError, ValueError):
    """A file, model or argument is wrong. The command exits with status 2."""


class IdleLoadsError(InputError):
    """No scaled load of this combination stands on the span."""

    def __init__(self, message: str, combination: str | None = None) -> None:
        super().__init__(message)
        self.combination = combination


class VerificationError(LimitoptError):
    """A bound does not follow from its fields."""


class NoDesignError(LimitoptError):
    """`design` has no answer. `proved` is true if a mechanism shows that none exists."""

    def __init__(self, message: str, proved: bool = False) -> None:
        super().__init__(message)
        self.proved = proved


@contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put the file's name in front of any input error raised inside."""
    prefix = f"{os.fspath(path)}: "
    try:
        yield
    except InputError as error:
        if str(error).startswith(prefix):
            raise
        raise InputError(prefix + str(error)) from None
