"""Long work: on every core or on the caller's executor, with progress."""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import partial
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .workers import Worker

_WORTH_A_WORKER = 0.5  # seconds: one takes about this long to start, so shorter work is done without
_MOST_WORKERS = 31  # each holds about 100 MB

T = TypeVar("T")
Job = Callable[[], T]
Progress = Callable[[int, int, str], None]


@dataclass
class _Tally:
    done: int = 0
    total: int = 0


@dataclass(frozen=True)
class _Way:
    progress: Progress | None = None
    executor: "Executor | None" = None
    alone: bool = False  # this is one of several workers already
    tally: _Tally | None = None  # of the work that this is a part of


_WAY: ContextVar[_Way | None] = ContextVar("way", default=None)


@contextmanager
def _working(way: _Way) -> Iterator[None]:
    token = _WAY.set(way)
    try:
        yield
    finally:
        _WAY.reset(token)


@contextmanager
def solving(*, progress: Progress | None = None, executor: "Executor | None" = None) -> Iterator[None]:
    """Within this block, solvers run on `executor` if there is one, and tell `progress(done, total, words)`.

    `progress` is called in this thread, and whatever it raises stops the work. `total` may grow on the way.
    """
    with _working(_Way(progress, executor)):
        yield


def run_all(jobs: Sequence[Job[T]], words: str) -> list[T]:
    """The jobs' results, in order. A job may call this too."""
    way = _WAY.get() or _Way(alone=_is_in_a_pool())
    tally = way.tally or _Tally()
    tally.total += len(jobs)
    results: dict[int, T] = {}

    def tell() -> None:
        if way.progress and jobs:
            way.progress(tally.done, tally.total, words)

    def record(number: int, result: T) -> None:
        results[number] = result
        tally.done += 1
        tell()

    tell()
    with _working(replace(way, tally=tally)):
        if way.executor:
            _on_executor(way.executor, jobs, record)
        else:
            _on_cores(jobs, record, helpers=0 if way.alone else min(cores(), len(jobs), _MOST_WORKERS + 1) - 1)
    return [results[number] for number in range(len(jobs))]


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _is_in_a_pool() -> bool:
    multiprocessing = sys.modules.get("multiprocessing")
    return bool(multiprocessing and multiprocessing.parent_process())


def _alone(job: Job[T]) -> T:
    with _working(_Way(alone=True)):
        return job()


def _on_executor(executor: "Executor", jobs: Sequence[Job[T]], record: Callable[[int, T], None]) -> None:
    from concurrent.futures import as_completed

    futures = {executor.submit(_alone, job): number for number, job in enumerate(jobs)}
    try:
        for future in as_completed(futures):
            record(futures[future], future.result())
    finally:
        for future in futures:
            future.cancel()


def _on_cores(jobs: Sequence[Job[T]], record: Callable[[int, T], None], helpers: int) -> None:
    """This thread works through the jobs, and so does each helper once the work has proved long."""
    crew = _Crew(jobs)
    for _ in range(0 if getattr(sys, "frozen", False) else helpers):  # a frozen program has no Python to start
        threading.Thread(target=crew.help, daemon=True).start()
    try:
        for _ in jobs:
            number = crew.take() if crew.returned.empty() else None
            number, *results = crew.returned.get() if number is None else (number,)
            record(number, results[0] if results else jobs[number]())
    finally:
        crew.dismiss()


class _Crew:
    """Threads that each hand jobs to a worker."""

    def __init__(self, jobs: Sequence[Job[Any]]) -> None:
        self._jobs, self._waiting = jobs, deque(range(len(jobs)))
        self._dismissed = threading.Event()
        self._workers: list[Worker] = []
        # A job's number and result. One that a worker could not do comes back as its number alone, to be done here:
        # so a firm's function that no other process can import still works, and an error is raised where it is seen.
        self.returned: SimpleQueue[tuple[Any, ...]] = SimpleQueue()

    def take(self) -> int | None:
        try:
            return self._waiting.popleft()
        except IndexError:
            return None

    def help(self) -> None:
        if self._dismissed.wait(_WORTH_A_WORKER) or not self._waiting:
            return
        from .workers import Worker

        with suppress(OSError), Worker() as worker:  # if none can be started, the rest is done here
            self._workers.append(worker)
            while (number := self.take()) is not None:
                try:
                    self.returned.put((number, worker.run(partial(_alone, self._jobs[number]))))
                except Exception:
                    self.returned.put((number,))
                    return

    def dismiss(self) -> None:
        self._waiting.clear()
        self._dismissed.set()
        for worker in self._workers:
            worker.kill()
