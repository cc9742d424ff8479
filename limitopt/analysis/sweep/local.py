"""Worker processes on this machine.

`multiprocessing` would import the user's script again in each worker, which needs a `__main__`
guard. Its pool and that of `loky` lose every case when one worker dies, and loky's workers outlive
a sweep that is killed. These workers start from their own module and stand alone.
"""

import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from limitopt.analysis.sweep.tasks import Answer, Task
from limitopt.results.sweep_rows import Outcome

_ATTEMPTS = 2
_THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL", "RAYON")


def usable_cores() -> int:
    """Return how many cores this process may use, allowing for a container's quota."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    # A container may see more cores than it is allowed to use.
    with suppress(OSError, ValueError), open("/sys/fs/cgroup/cpu.max") as file:
        quota, period = map(int, file.read().split())
        cores = min(cores, max(round(quota / period), 1))
    return cores


def _start() -> subprocess.Popen[bytes]:
    environment = {f"{name}_NUM_THREADS": "1" for name in _THREAD_LIMITS}
    environment["PYTHONPATH"] = os.pathsep.join(os.path.abspath(each) for each in sys.path)
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "limitopt.analysis.sweep.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | environment,
        # Ctrl-C is for the sweep, which then ends its workers.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    for pipe in (process.stdin, process.stdout):
        with suppress(OSError):
            assert pipe is not None
            pipe.close()
    process.wait()


class LocalWorkers:
    """Runs tasks in worker processes, each started on demand and fed by its own thread."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count, thread_name_prefix="limitopt-sweep")
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._lock, self._closed = threading.Lock(), False

    def submit(self, job: Task) -> Future[Answer]:
        """Queue a task for a worker, and return its future answer."""
        return self._threads.submit(self._solve, job)

    def _solve(self, job: Task) -> Answer:
        thread, status = threading.get_ident(), None
        for _ in range(_ATTEMPTS):
            with self._lock:
                if self._closed:
                    break
                if thread not in self._processes:
                    self._processes[thread] = _start()
                process = self._processes[thread]
            assert process.stdin is not None and process.stdout is not None
            try:
                pickle.dump(job, process.stdin)
                process.stdin.flush()
                answer: Answer = pickle.load(process.stdout)
                return answer
            except (OSError, EOFError, pickle.UnpicklingError):
                with self._lock:
                    del self._processes[thread]
                _end(process)
                status = process.returncode
        return Outcome(
            note=f"{_ATTEMPTS} workers died on this case (status {status}), perhaps out of memory"
        )

    def close(self) -> None:
        """End the worker processes, abandoning any cases that they are solving."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._closed = True
            for process in self._processes.values():
                process.kill()
        self._threads.shutdown()
        for process in self._processes.values():
            _end(process)
