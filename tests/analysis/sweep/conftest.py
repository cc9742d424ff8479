import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import limitopt
from limitopt.analysis.sweep.job import Job


@pytest.fixture
def strip():
    """A span of 4 by 1 with mx = 2 and a pressure of 1: its collapse factor is mx/2."""
    slab = {
        "outline": [[0, 0], [4, 0], [4, 1], [0, 1]],
        "edges": ["free", "simple", "free", "simple"],
        "capacity": {"mx": 2, "my": 0},
    }
    return limitopt.Model(slab=slab, loads=[{"kind": "area", "value": 1, "name": "snow"}])


class Counting(ThreadPoolExecutor):
    """Counts the rows that are solved."""

    submitted = 0

    def submit(self, function, task):
        self.submitted += isinstance(task, Job)
        return super().submit(function, task)


@pytest.fixture
def threads():
    with Counting(1) as executor:
        yield executor


@pytest.fixture
def sweep(threads):
    """A rough sweep in this process, which spares starting workers."""

    def call(*arguments, **options):
        return limitopt.sweep(*arguments, **{"gap": 0.2, "executor": threads} | options)

    return call


@pytest.fixture
def until():
    def wait(condition):
        deadline = time.monotonic() + 300
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.01)

    return wait
