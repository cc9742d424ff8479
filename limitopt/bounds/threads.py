"""Run a solve in a thread, so that Ctrl-C and the time limit are seen while it works.

Threads need no `__main__` guard, and Clarabel releases the GIL while it computes.
A thread that returns from a solver while the interpreter shuts down can corrupt it, so all are
ended before that.
"""

import atexit
import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from typing import TypeVar

# Clarabel stops within an iteration. Any other solver is left behind after this many seconds.
_GRACE_PERIOD = 3.0
_NAME = "limitopt"
_exiting = threading.Event()

T = TypeVar("T")


def in_thread(job: Callable[[], T]) -> Future[T]:
    """Start the job in a daemon thread, and return its future."""
    future: Future[T] = Future()

    def work() -> None:
        try:
            future.set_result(job())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=work, name=_NAME, daemon=True).start()
    return future


def awaited(future: Future[T], cancelled: threading.Event, deadline: float) -> T | None:
    """Wait for the job's result, or return None if the job does not stop when it should.

    It has a grace period after the deadline or a cancellation. Ctrl-C sets `cancelled`, and ends
    the wait at once if that was already set.
    """
    give_up = math.inf
    while time.monotonic() < give_up:
        try:
            # Short waits, since on Windows a long one does not see Ctrl-C.
            if wait([future], timeout=0.1).done:
                return future.result()
        except KeyboardInterrupt:
            if cancelled.is_set():
                return None
            cancelled.set()
        if _exiting.is_set():
            cancelled.set()
        if cancelled.is_set() or time.monotonic() > deadline:
            give_up = min(give_up, time.monotonic() + _GRACE_PERIOD)
    return None


def still_running() -> list[threading.Thread]:
    """Return the threads whose jobs have not ended, including those that were left behind."""
    return [each for each in threading.enumerate() if each.name == _NAME and each.is_alive()]


@atexit.register
def _end_all() -> None:
    """Cancel every solve and wait for its thread. Ctrl-C ends the wait."""
    _exiting.set()
    with suppress(KeyboardInterrupt):
        while threads := still_running():
            threads[0].join(timeout=0.1)
