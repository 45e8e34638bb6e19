"""One worker process: how it is started, spoken to and stopped, and the loop that runs in it."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from .messages import Answer, Progress, Question, Task


class WorkerStopped(Exception):
    """It was cancelled, or the system ended it."""


class Worker:
    def __init__(self, kinds: Sequence[str]):
        # Spawn, as on Windows, so that every platform runs the same way.
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_work, args=(theirs, list(kinds)), daemon=True)
        self._process.start()
        theirs.close()
        self._turn = threading.Lock()

    def ask(self, message: Task | Question, on_progress: Callable[[Progress], None] = lambda _: None) -> Answer:
        with self._turn:
            try:
                self._pipe.send(message)
                while isinstance(reply := self._pipe.recv(), Progress):
                    on_progress(reply)
            except (EOFError, OSError):
                raise WorkerStopped from None
        return reply

    def is_alive(self) -> bool:
        return self._process.is_alive()

    def stop(self) -> None:
        """It holds nothing but memory, so it may be ended at any moment."""
        self._process.kill()
        self._process.join()


def _work(pipe: Any, kinds: list[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    from .work.desk import Desk

    desk = Desk(kinds, on_progress=pipe.send)
    with suppress(EOFError, OSError):
        while True:
            pipe.send(desk.answer(pipe.recv()))


def _end_with_the_server() -> None:
    """Even in the middle of a job, and even if the server was killed."""
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)
