"""A process ends with its own status, though a solver is still computing."""

import pytest

NEVER_ENDS = """
import threading
from limitopt import cli
from limitopt.bounds.threads import in_thread

def run():
    in_thread(threading.Event().wait)
    print("the bounds", end="")
    {ending}

cli.run = run
cli.main()
"""

ENDS_IF_CANCELLED = """
import math, sys, threading
from limitopt.bounds.threads import awaited, in_thread

cancelled, started = threading.Event(), threading.Event()

def solver():
    started.set()
    cancelled.wait()
    print("the solver ended before the interpreter:", not sys.is_finalizing())

in_thread(lambda: awaited(in_thread(solver), cancelled, math.inf))
started.wait()
sys.exit(3)
"""


@pytest.mark.parametrize(("ending", "status"), [("return 3", 3), ("raise KeyboardInterrupt", 130)])
def test_the_command_leaves_a_solver_behind(python, monkeypatch, ending, status):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    done = python(NEVER_ENDS.format(ending=ending), timeout=120)
    assert (done.returncode, done.stdout, done.stderr) == (status, "the bounds", "")


def test_a_script_stops_its_solvers_before_it_ends(python):
    done = python(ENDS_IF_CANCELLED, timeout=120)
    assert (done.returncode, done.stderr) == (3, "")
    assert done.stdout == "the solver ended before the interpreter: True\n"
