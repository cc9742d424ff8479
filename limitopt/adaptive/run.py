"""The state of a run: its clock, its threads and its reports of progress."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

from limitopt.adaptive.options import Options
from limitopt.adaptive.proof import Proof
from limitopt.adaptive.rounds import Round, Stop
from limitopt.bounds.solver import Solver
from limitopt.bounds.threads import awaited, in_thread
from limitopt.mesh.mirroring import Mirror

T = TypeVar("T")


@dataclass(frozen=True)
class Run:
    """Holds the options of a run with its clock, its threads and its reports of progress."""

    options: Options = field(default_factory=Options)
    progress: Callable[[Round], None] | None = None
    stage: str = ""
    mirrors: tuple[Mirror, ...] = ()  # from the whole slab to the sector that is being solved
    started: float = field(default_factory=time.monotonic)
    cancelled: threading.Event = field(default_factory=threading.Event)

    def with_options(self, **changes: Any) -> "Run":
        """Return the same run, on the same clock, with these options changed."""
        return replace(self, options=replace(self.options, **changes))

    def quiet(self) -> "Run":
        """Return the same run without its reports of progress."""
        return replace(self, progress=None)

    @property
    def seconds_left(self) -> float:
        """Return the time until the limit, which is negative once that has passed."""
        return self.options.time_limit - self.seconds

    @property
    def seconds(self) -> float:
        """Return the time since the run started."""
        return time.monotonic() - self.started

    @property
    def deadline(self) -> float:
        """Return the time limit as a reading of `time.monotonic`."""
        return self.started + self.options.time_limit

    def solver(self, accuracy: float, feasibility: float, *, careful: bool = False) -> Solver:
        """Return a solver with these tolerances, which has the run's deadline and cancel event."""
        return Solver(
            self.options.solver_name, accuracy, feasibility, careful, self.deadline, self.cancelled
        )

    def results_of(self, jobs: Sequence[Callable[[], T]]) -> list[T | None]:
        """Return the jobs' results, running two at a time if `parallel`.

        A job in a thread that outlasts the end of the run gives None.
        """
        if not self.options.parallel or len(jobs) == 1:
            return [job() for job in jobs]
        turns = threading.Semaphore(2)

        def in_turn(job: Callable[[], T]) -> T:
            with turns:
                return job()

        running = [in_thread(partial(in_turn, job)) for job in jobs]
        return [awaited(each, self.cancelled, self.deadline) for each in running]

    @contextmanager
    def meanwhile(self, job: Callable[["Run"], None]) -> Iterator[None]:
        """Do this job beside the block, if `parallel`, and otherwise before it."""
        quiet = self.quiet()
        if not self.options.parallel:
            job(quiet)
            yield
            return
        running = in_thread(partial(job, quiet))
        yield
        awaited(running, self.cancelled, self.deadline)

    def for_share(self, share: float) -> "Run":
        """Return the same run with only a share of the time that is left."""
        now = min(self.seconds, self.options.time_limit)
        return self.with_options(time_limit=now + share * (self.options.time_limit - now))

    def stop_reason(self) -> Stop | None:
        """Return why the run must end now, or None if it may go on."""
        if self.cancelled.is_set():
            return "interrupted"
        return "time limit" if self.seconds_left < 0 else None

    def recorded(self, proof: Proof, elements: int, lower: float | None) -> Proof:
        """Return the proof with one more round in its history, and report that round."""
        if proof.upper_bound is None:
            return proof
        whole, copies = proof.mirrored(self.mirrors), 2 ** len(self.mirrors)
        lower = lower and min(lower, whole.upper)
        latest = Round(copies * elements, lower, whole.upper, self.seconds, self.stage)
        if self.progress is not None:
            self.progress(latest)
        return replace(proof, history=(*proof.history, latest))
