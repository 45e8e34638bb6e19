"""A second Python that runs jobs for this one.

It is a plain subprocess, where a multiprocessing pool would run the user's own script again on Windows unless that has
a `__main__` guard. Few of our users' scripts have.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import IO, Any

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1")


class Worker:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],  # -P: nothing is imported from the current folder
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def run(self, job: Callable[[], Any]) -> Any:
        """Raises, in one way or another, if the job cannot be sent, fails, or is stopped."""
        assert self._process.stdin and self._process.stdout
        _send(pickle.dumps(job), self._process.stdin)
        return pickle.load(self._process.stdout)

    def kill(self) -> None:
        self._process.kill()

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()
        self._process.communicate()


def _send(message: Any, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _serve() -> None:
    # The pipes are moved out of the way: a job may print, and on Windows a library that looks at standard input as it
    # loads would wait for our read to end.
    asked, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for standard in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), standard)
    jobs: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def work() -> None:
        try:
            while True:
                _send(pickle.loads(jobs.get())(), answers)
        finally:
            os._exit(1)

    threading.Thread(target=work).start()
    try:
        while True:
            jobs.put(pickle.load(asked))
    finally:  # the parent has gone, perhaps in the middle of a long job
        os._exit(0)


if __name__ == "__main__":
    _serve()
