"""The two bounds run at their own pace, and the result does not depend on it."""

import threading
import time
from contextlib import closing

import pytest

import limitopt
from benchmarks.hard_slabs import HARD_SLABS
from limitopt.adaptive.options import Options
from limitopt.adaptive.proof import Proof
from limitopt.adaptive.run import Run
from limitopt.adaptive.schedule import Schedule


class Job:
    """Stands for a step. It runs until `may_end` is set, or it is cancelled."""

    def __init__(self, cost, may_end=None):
        self.cost, self.may_end, self.ended = cost, may_end, threading.Event()

    def solve(self, best, run):
        while self.may_end and not (self.may_end.is_set() or run.cancelled.is_set()):
            time.sleep(0.01)
        self.ended.set()
        return best


def started(run, *jobs):
    schedule = Schedule(run)
    for job in jobs:
        schedule.start(job, Proof())
    return schedule


def test_the_cheaper_step_is_taken_first_even_if_it_ends_last():
    dear = Job(10)
    cheap = Job(6, may_end=dear.ended)
    with closing(started(Run(), dear, cheap)) as schedule:
        assert schedule.take()[0] is cheap
        schedule.start(later := Job(6), Proof())
        assert [schedule.take()[0] for _ in range(2)] == [dear, later]


@pytest.mark.parametrize("parallel", [True, False])
def test_a_step_that_is_not_needed_is_stopped_or_never_solved(parallel):
    run, endless = Run(Options(parallel=parallel)), Job(10, may_end=threading.Event())
    with closing(started(run, endless, Job(1))) as schedule:
        schedule.take()
    assert endless.ended.is_set() == parallel
    assert not run.cancelled.is_set()


def test_cancelling_the_run_reaches_a_running_step():
    run, endless = Run(), Job(1, may_end=threading.Event())
    schedule = started(run, endless)
    run.cancelled.set()
    schedule.take()
    assert endless.ended.is_set()


def test_one_core_gives_the_bounds_of_two():
    def rounds(parallel):
        result = limitopt.solve(HARD_SLABS["corner column, no top steel"].model, parallel=parallel)
        return [(each.elements, each.lower, each.upper) for each in result.history]

    assert len(serial := rounds(False)) > 2
    assert rounds(True) == serial
