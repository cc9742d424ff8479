"""Hand the jobs to local workers, a Dask cluster or any executor, and collect the outcomes."""

import logging
from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

from limitopt.analysis.sweep.local import LocalWorkers
from limitopt.analysis.sweep.tasks import Answer, Task, perform
from limitopt.base.errors import InputError, LimitoptError
from limitopt.results.sweep_rows import Outcome, explained

# The most jobs that are handed out at a time.
_WINDOW = 2000
_CONNECT_SECONDS = 10
_RESUME = "the rows that were saved are kept: run the sweep again to resume"


class Pool(NamedTuple):
    """Holds the functions that submit a task to the workers and tell whether they still run."""

    submit: Callable[[Task], Future[Answer]]
    is_alive: Callable[[], bool] = lambda: True


@contextmanager
def local_pool(workers: int) -> Iterator[Pool]:
    """Yield a pool of worker processes on this machine, and close it afterwards."""
    local = LocalWorkers(workers)
    try:
        yield Pool(local.submit)
    finally:
        local.close()


@contextmanager
def borrowed_pool(executor: Executor) -> Iterator[Pool]:
    """Yield a pool that uses the caller's executor, and leave the executor open."""
    yield Pool(lambda job: executor.submit(perform, job))


@contextmanager
def _without_dask_tracebacks() -> Iterator[None]:
    """Keep tracebacks out of the log of Dask's client within the block."""
    # The client logs its attempts to reach a lost scheduler, which the sweep reports itself.

    def is_plain(record: logging.LogRecord) -> bool:
        return not record.exc_info

    log = logging.getLogger("distributed.client")
    log.addFilter(is_plain)
    try:
        yield
    finally:
        log.removeFilter(is_plain)


@contextmanager
def dask_pool(address: str) -> Iterator[Pool]:
    """Yield a pool that uses the Dask scheduler at this address, or raise InputError."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('a scheduler needs Dask: pip install "dask[distributed]"') from None
    connect: Any = Client
    try:
        client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({explained(error)}): start one with "
            "`dask scheduler`, and give its address, as in tcp://127.0.0.1:8786"
        ) from None
    with _without_dask_tracebacks(), client:
        # A pure task that has failed would be remembered, not run again.
        executor = client.get_executor(pure=False)
        yield Pool(partial(executor.submit, perform), lambda: client.status == "running")


def outcomes(pool: Pool, jobs: Mapping[str, Task]) -> Generator[tuple[str, Answer], None, None]:
    """Yield each job's key and outcome as it ends. Raise BrokenExecutor if the pool breaks."""
    waiting, running = deque(jobs), dict[Future[Answer], str]()
    finished: SimpleQueue[Future[Answer]] = SimpleQueue()
    try:
        while waiting or running:
            if waiting and len(running) < _WINDOW and finished.empty():
                key = waiting.popleft()
                future = pool.submit(jobs[key])
                running[future] = key
                future.add_done_callback(finished.put)
                continue
            try:
                # Short waits, since on Windows a long one does not see Ctrl-C.
                future = finished.get(timeout=0.2)
            except Empty:
                if not pool.is_alive():
                    raise LimitoptError(f"the scheduler was lost; {_RESUME}") from None
                continue
            key = running.pop(future)
            if future.cancelled():
                raise LimitoptError(f"the scheduler was lost, or cancelled a case; {_RESUME}")
            error = future.exception()
            if isinstance(error, BrokenExecutor | KeyboardInterrupt):
                raise error
            yield key, future.result() if error is None else Outcome(note=explained(error))
    finally:
        for future in running:
            future.cancel()
