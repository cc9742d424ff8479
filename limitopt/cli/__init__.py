"""The `limitopt` command: arguments in, one library call, text out.

Command modules import the library inside their functions, so that `--help` stays quick.
"""

import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from limitopt.base.errors import InputError, LimitoptError

_INTERRUPTED = 130


def run(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    # Imported here, where `main` catches Ctrl-C.
    from limitopt.cli.commands import app
    from limitopt.cli.common import BAD_INPUT, FAILURE, encoding_warnings, tell

    try:
        with encoding_warnings():
            app(arguments, prog_name="limitopt")
    except SystemExit as stop:
        return int(stop.code or 0)
    except (LimitoptError, OSError) as error:
        tell(f"error: {error}")
        return BAD_INPUT if isinstance(error, InputError) else FAILURE
    except MemoryError:
        tell("error: out of memory: simplify the model or set a lower limit")
        return FAILURE
    return 0


def _exit(status: int) -> NoReturn:
    """End the process with this status, without waiting for a solver that was left behind."""
    from limitopt.bounds.threads import still_running

    if still_running():
        for stream in filter(None, (sys.stdout, sys.stderr)):
            with suppress(OSError):
                stream.flush()
        # Every file is closed by now, and the interpreter cannot shut down safely around a solver.
        os._exit(status)
    sys.exit(status)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A redirected stream on Windows has a code page without the signs of units.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        _exit(run())
    except KeyboardInterrupt:
        _exit(_INTERRUPTED)
