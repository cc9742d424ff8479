"""What the user asks of a run, and its clock."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Integral, Real
from typing import TypeVar, get_args

from limitopt.adaptive.proof import Proof
from limitopt.adaptive.rounds import Method, Round, Stop
from limitopt.base.errors import InputError
from limitopt.base.schema import suggestion
from limitopt.bounds.solver import Solver
from limitopt.bounds.threads import awaited, in_thread
from limitopt.mesh.fields import MAX_DEGREE
from limitopt.mesh.mirroring import Mirror

DEFAULT_GAP = 0.01
DEFAULT_TIME_LIMIT = 300.0
DEFAULT_MAX_ELEMENTS = 30_000
# Lower bounds are held a millionth inside the capacities, so the gap cannot close much further.
LEAST_GAP = 1e-5

T = TypeVar("T")


def check_whole(name: str, value: object, least: int, most: float = float("inf")) -> None:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        reach = f"from {least} to {most}" if most < float("inf") else f"of at least {least}"
        raise InputError(f"{name} must be a whole number {reach}, not {value!r}")


def check_method(method: object) -> None:
    if method not in (methods := get_args(Method)):
        raise InputError(f"there is no method '{method}': {suggestion(str(method), methods)}")


@dataclass(frozen=True)
class Settings:
    gap: float = DEFAULT_GAP
    time_limit: float = DEFAULT_TIME_LIMIT
    max_elements: int = DEFAULT_MAX_ELEMENTS
    solver_name: str = Solver.name
    upper_degree: int | None = None
    lower_degree: int | None = None
    move_nodes: bool = True
    parallel: bool = True
    progress: Callable[[Round], None] | None = None
    until_decided: bool = False
    stage: str = ""
    start_elements: int | None = None  # None if the first mesh is given, and may not be made anew
    mirrors: tuple[Mirror, ...] = ()  # from the whole slab to the part that is being solved
    started: float = field(default_factory=time.monotonic)
    cancelled: threading.Event = field(default_factory=threading.Event)

    def __post_init__(self) -> None:
        if not (isinstance(self.gap, Real) and LEAST_GAP <= self.gap < 1):
            raise InputError(
                f"the gap must be a share from {LEAST_GAP:g} (0.001%) to below 1 (100%), "
                f"not {self.gap!r}"
            )
        if not (isinstance(self.time_limit, Real) and self.time_limit > 0):
            raise InputError(f"the time limit must be above 0 seconds, not {self.time_limit!r}")
        check_whole("the element limit", self.max_elements, 1)
        if self.upper_degree is not None:
            check_whole("the upper degree", self.upper_degree, 1, MAX_DEGREE)
        if self.lower_degree is not None:
            check_whole("the lower degree", self.lower_degree, 2, MAX_DEGREE)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    @property
    def deadline(self) -> float:
        return self.started + self.time_limit

    def solver(self, accuracy: float, feasibility: float, *, careful: bool = False) -> Solver:
        return Solver(
            self.solver_name, accuracy, feasibility, careful, self.deadline, self.cancelled
        )

    def results_of(self, jobs: Sequence[Callable[[], T]]) -> list[T | None]:
        """Two at a time, if `parallel`. None for a job that outlasts the end of the run."""
        if not self.parallel or len(jobs) == 1:
            return [job() for job in jobs]
        turns = threading.Semaphore(2)

        def in_turn(job: Callable[[], T]) -> T:
            with turns:
                return job()

        running = [in_thread(partial(in_turn, job)) for job in jobs]
        return [awaited(each, self.cancelled, self.deadline) for each in running]

    @contextmanager
    def meanwhile(self, job: Callable[["Settings"], None]) -> Iterator[None]:
        """Do this job beside the block, if `parallel`, and otherwise before it."""
        quiet = replace(self, progress=None)
        if not self.parallel:
            job(quiet)
            yield
            return
        running = in_thread(partial(job, quiet))
        yield
        awaited(running, self.cancelled, self.deadline)

    def for_share(self, share: float) -> "Settings":
        """Return these settings with only a share of the time that is left."""
        now = min(self.seconds, self.time_limit)
        return replace(self, time_limit=now + share * (self.time_limit - now))

    def halt(self) -> Stop | None:
        """Why the run must end now, if it must."""
        if self.cancelled.is_set():
            return "interrupted"
        return "time limit" if self.seconds > self.time_limit else None

    def recorded(self, proof: Proof, elements: int, lower: float | None) -> Proof:
        """The proof with one more round in its history, of which the user is told."""
        if proof.upper is None:
            return proof
        whole, copies = proof.mirrored(self.mirrors), 2 ** len(self.mirrors)
        lower = lower and min(lower, whole.high)
        latest = Round(copies * elements, lower, whole.high, self.seconds, self.stage)
        if self.progress is not None:
            self.progress(latest)
        return replace(proof, history=(*proof.history, latest))
