"""`sweep`: solve every case that is not yet in the table."""

import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, Executor
from contextlib import AbstractContextManager, ExitStack, closing
from functools import cache, partial
from types import MappingProxyType
from typing import Any

from limitopt.adaptive.method import Method
from limitopt.adaptive.options import (
    DEFAULT_GAP,
    DEFAULT_MAX_ELEMENTS,
    DEFAULT_TIME_LIMIT,
    Options,
    check_whole,
)
from limitopt.analysis.sweep.cases import POSITION, Case, Cases, grid_of
from limitopt.analysis.sweep.dispatch import Pool, borrowed_pool, dask_pool, local_pool, outcomes
from limitopt.analysis.sweep.job import Job
from limitopt.analysis.sweep.local import usable_cores
from limitopt.analysis.sweep.refinement import SHARES, around_worst, saved_case
from limitopt.analysis.sweep.scouting import missed_spans, scouted
from limitopt.analysis.sweep.sweep_result import Sweep
from limitopt.analysis.sweep.table import Table
from limitopt.analysis.sweep.tasks import Task
from limitopt.analysis.sweep.travel import Move
from limitopt.base.errors import InputError
from limitopt.base.gaps import read_gap
from limitopt.base.text import printable
from limitopt.model import Model
from limitopt.results.sweep_rows import Outcome, Row, one_line


class _Record:
    """Keeps the outcomes so far, in memory and in the table."""

    def __init__(self, cases: Cases, progress: Callable[[int, int], None] | None) -> None:
        self.source, self.progress = cases, progress
        self.cases = {case.key: case for case in cases.all}
        self.table: Table | None = None
        self.done: dict[str, Outcome] = {}
        self.search_failures: list[str] = []

    def report(self) -> None:
        if self.progress:
            self.progress(len(self.done), len(self.cases))

    def add(self, key: str, outcome: Outcome) -> None:
        case = self.cases[key]
        note = printable(one_line("; ".join(filter(None, [outcome.note, case.note]))))
        self.done[key] = outcome._replace(note=note, combination=printable(outcome.combination))
        if self.table:
            self.table.append(case, self.done[key])
        self.report()

    def rows(self, keys: Iterable[str]) -> tuple[Row, ...]:
        finished = (self.cases[key] for key in keys if key in self.done)
        return tuple(Row(MappingProxyType(c.values), *self.done[c.key], c.build) for c in finished)

    def finish(self, workers: AbstractContextManager[Pool], *, refine: bool) -> None:
        """Solve the grid; then, to `refine`, the positions that a search finds, and around them."""
        with ExitStack() as stack:
            # Workers start only if there is something to solve.
            pool = cache(lambda: stack.enter_context(workers))

            def run(tasks: Mapping[str, Task]) -> Iterator[tuple[str, Any]]:
                if not tasks:
                    return iter(())
                return stack.enter_context(closing(outcomes(pool(), tasks)))

            # Only these guide the search, so that a resumed one takes the same course.
            visited: list[str] = []

            def visit(cases: Iterable[Case]) -> tuple[Row, ...]:
                visited.extend(self.cases.setdefault(case.key, case).key for case in cases)
                for key, outcome in run(self._missing_jobs()):
                    self.add(key, outcome)
                return self.rows(visited)

            rows = visit(self.source.all)
            if refine:
                found, self.search_failures = scouted(self.source, rows, run)
                rows = visit(found)
                for share in SHARES:
                    rows = visit(around_worst(self.source, rows, share))

    def _missing_jobs(self) -> dict[str, Job]:
        """Return the jobs of the unfinished cases, and record those with nothing to solve."""
        jobs: dict[str, Job] = {}
        for key, case in self.cases.items():
            if key in self.done:
                continue
            if isinstance(case.work, Job):
                jobs[key] = case.work
            else:
                self.add(key, case.work)
        return jobs


def _workers(
    workers: int | None, executor: Executor | None, scheduler: str | None
) -> AbstractContextManager[Pool]:
    if sum(each is not None for each in (workers, executor, scheduler)) > 1:
        raise InputError("give only one of workers, an executor and a scheduler")
    if executor is not None:
        if not callable(getattr(executor, "submit", None)):
            raise InputError("the executor must be a concurrent.futures.Executor")
        return borrowed_pool(executor)
    if scheduler is not None:
        if not isinstance(scheduler, str) or not scheduler.strip():
            raise InputError("the scheduler must be an address, as in tcp://127.0.0.1:8786")
        return dask_pool(scheduler)
    if workers is not None:
        check_whole("the number of workers", workers, 1, 1024)
    return local_pool(workers or usable_cores())


def sweep(
    model: Model | Callable[..., Model],
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    move: Move | None = None,
    refine: bool = True,
    out: str | os.PathLike[str] | None = None,
    restart: bool = False,
    retry_failed: bool = False,
    gap: float | str = DEFAULT_GAP,
    method: str = "bracket",
    time_limit: float = DEFAULT_TIME_LIMIT,
    max_elements: int = DEFAULT_MAX_ELEMENTS,
    workers: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """Solve the model for every combination of the values in `vary`, at every position of `move`.

    `vary` names numbers of the model, as in "slab.capacity.mx"; or, if `model` is a function that
    returns a model, its keyword arguments. Each row is added to the CSV file `out` as it finishes,
    and a sweep that finds its own rows there resumes, unless `restart` is set. With `refine`, the
    worst position is then sought along the whole route, wherever the steps fall.

    `gap`, `method` and the limits go to each `solve`. The cases run in `workers` local processes,
    by default one for each core; or on `executor`; or on the Dask cluster at `scheduler`.
    `progress` is called with the number of finished cases and of all. A case that fails becomes
    a row that says so. Ctrl-C returns the rows so far. Raises InputError.
    """
    started = time.monotonic()
    if not isinstance(model, Model) and not callable(model):
        raise InputError("sweep takes a Model, or a function that returns one")
    if move is not None and not isinstance(move, Move):
        raise InputError("move must be a limitopt.Move")
    method = Method.named(method).value
    gap = read_gap(gap)
    Options(gap, time_limit, max_elements)  # refuses bad limits before any case is started
    pool = _workers(workers, executor, scheduler)
    grid = grid_of({} if vary is None else vary, isinstance(model, Model), move is not None)
    if not grid and move is None:
        raise InputError("there is nothing to sweep: give numbers to vary, or loads to move")
    limits = {"gap": float(gap), "time_limit": float(time_limit), "max_elements": int(max_elements)}
    cases = Cases(model, grid, move, limits | {"method": method})

    names = [*grid, *(POSITION[: 3 if move.path else 2] if move else ())]
    record, warnings = _Record(cases, progress), []
    on_grid = dict.fromkeys(record.cases)
    table = record.table = None if out is None else Table(out, names, record.cases)
    if table:
        saved = {} if restart else table.saved(partial(saved_case, cases))
        record.done = {k: v for k, v in saved.items() if not retry_failed or v.status != "failed"}
        table.rewrite(record.done)
    resumed, interrupted = sum(key in on_grid for key in record.done), False
    searches = move is not None and refine
    try:
        record.report()
        try:
            record.finish(pool, refine=searches)
        except BrokenExecutor:
            warnings.append("the executor broke, so local workers solved the rest")
            record.finish(local_pool(usable_cores()), refine=searches)
    except KeyboardInterrupt:
        interrupted = searches
    if table:
        table.rewrite(record.done)
    if not refine:
        warnings += missed_spans(cases)
    if failures := record.search_failures:
        warnings.append(f"the search could not solve some positions: {printable(failures[0])}")
    assert cases.first_model is not None
    return Sweep(
        rows=record.rows(case.key for case in cases.all),
        refined=record.rows(key for key in record.cases if key not in on_grid),
        cases=len(on_grid),
        resumed=resumed,
        seconds=time.monotonic() - started,
        warnings=tuple(warnings),
        parameters=tuple(grid),
        model=cases.first_model,
        has_moving_loads=move is not None,
        _options=cases.options,
        interrupted=interrupted,
        search_failed=bool(failures),
    )
