"""Run solves side by side, and take their results in an order that timing cannot change."""

import threading
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from limitopt.adaptive.proof import Proof
from limitopt.adaptive.run import Run
from limitopt.adaptive.steps import Step
from limitopt.base.errors import VerificationError
from limitopt.bounds.threads import awaited, in_thread


class _Dropped(threading.Event):
    """Signals that the solves are no longer needed, or that the run is cancelled."""

    def __init__(self, cancelled: threading.Event) -> None:
        super().__init__()
        self._cancelled = cancelled

    def is_set(self) -> bool:
        return super().is_set() or self._cancelled.is_set()


class _Solve(NamedTuple):
    due: float  # on a clock that counts the steps' costs
    step: Step
    best: Proof  # when it started
    running: Future[Proof] | None


class Schedule:
    """Runs steps in threads, and returns their results in the order of their estimated cost.

    Without `parallel`, a step is solved only when its result is due, to the same effect.
    """

    def __init__(self, run: Run) -> None:
        self._run, self._dropped = run, _Dropped(run.cancelled)
        self._now = 0.0
        self._solves: list[_Solve] = []

    @property
    def steps(self) -> list[Step]:
        """Return the steps that have been started and not yet taken."""
        return [each.step for each in self._solves]

    def start(self, step: Step, best: Proof) -> None:
        """Schedule the step's solve, given the best bounds so far."""
        own = replace(self._run, cancelled=self._dropped)
        due = self._now + step.cost
        running = in_thread(lambda: step.solve(best, own)) if own.options.parallel else None
        self._solves.append(_Solve(due, step, best, running))

    def take(self) -> tuple[Step, Proof]:
        """Wait for the step that is due first, and return it with the bounds that it found."""
        self._solves.sort(key=lambda each: each.due)
        self._now, step, best, running = self._solves.pop(0)
        run = self._run
        if running:
            return step, awaited(running, run.cancelled, run.deadline) or Proof()
        return step, Proof() if run.stop_reason() else step.solve(best, run)

    def close(self) -> None:
        """Stop what is still running."""
        self._dropped.set()
        for each in self._solves:
            if each.running:
                with suppress(MemoryError, VerificationError):
                    awaited(each.running, self._dropped, self._run.deadline)
