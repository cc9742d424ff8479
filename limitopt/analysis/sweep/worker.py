"""A local worker: jobs in on standard input, outcomes out on standard output."""

import os
import pickle
import threading
from queue import SimpleQueue
from typing import BinaryIO

from limitopt.analysis.sweep.tasks import Task, perform


def _listen(source: BinaryIO, jobs: SimpleQueue[Task]) -> None:
    try:
        while True:
            jobs.put(pickle.load(source))
    finally:
        # The sweep has ended or was killed, so nobody waits for the case in hand.
        os._exit(0)


def main() -> None:
    """Read pickled tasks from standard input, and write their answers to standard output."""
    # The pipes get private descriptors, so that nothing a library prints or reads can touch them.
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    jobs: SimpleQueue[Task] = SimpleQueue()
    threading.Thread(target=_listen, args=(source, jobs), daemon=True).start()
    while True:
        pickle.dump(perform(jobs.get()), sink)
        sink.flush()


if __name__ == "__main__":
    main()
