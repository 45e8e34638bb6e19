"""Jobs, and the few workers that share them. A worker keeps its last audit, and answers questions about it."""

import secrets
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from .messages import Answer, Progress, Question, Task
from .worker import Worker, WorkerStopped

_MOST_WORKERS = 3  # one for the workbook on the screen, and two for other work
_MOST_UNCOLLECTED = 20  # finished jobs, whose page may have been closed
_STOPPED = "The work stopped before it was done, perhaps for lack of memory. No file was changed."


@dataclass(eq=False)
class Job:
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    progress: Progress = Progress("Starting")
    answer: Answer = Answer()
    is_cancelled: bool = False
    finished: threading.Event = field(default_factory=threading.Event)


class Jobs:
    def __init__(self, kinds: Sequence[str]):
        self._kinds = kinds
        self._change = threading.Condition()  # it guards all that follows
        self._jobs: dict[str, Job] = {}
        self._busy: dict[Job, Worker] = {}
        # Each idle worker with the id of the audit that it holds, if any. The one used last comes last.
        self._idle: dict[Worker, str | None] = {Worker(kinds): None}
        self._on_screen: str | None = None

    def start(self, task: Task) -> Job:
        job = Job()
        with self._change:
            for old in [old for old in self._jobs.values() if old.finished.is_set()][:-_MOST_UNCOLLECTED]:
                del self._jobs[old.id]
            self._jobs[job.id] = job
        threading.Thread(target=self._run, args=(job, task), daemon=True).start()
        return job

    def get(self, job_id: str) -> Job | None:
        return self._jobs.get(job_id)

    def drop(self, job_id: str) -> None:
        """Forget a job, and cancel it if it is not finished."""
        with self._change:
            if job := self._jobs.pop(job_id, None):
                job.is_cancelled = True
                if job in self._busy:
                    self._busy[job].stop()
                self._change.notify_all()

    def ask(self, audit_id: str, question: Question) -> Answer | None:
        """None if no worker holds that audit any longer."""
        with self._change:
            worker = next((worker for worker, held in self._idle.items() if held == audit_id), None)
            if worker is None:
                return None
            self._on_screen = self._idle[worker] = self._idle.pop(worker)
        with suppress(WorkerStopped):
            answer = worker.ask(question)
            if self._idle.get(worker) == audit_id:  # a job may have taken the worker first
                return answer
        return None

    def close(self) -> None:
        with self._change:
            for job_id in list(self._jobs):
                self.drop(job_id)
            for worker in self._idle:
                worker.stop()

    def _run(self, job: Job, task: Task) -> None:
        try:
            if worker := self._worker_for(job):
                job.answer = worker.ask(task, lambda progress: setattr(job, "progress", progress))
        except (WorkerStopped, OSError):
            job.answer = Answer(problem=_STOPPED)
        finally:
            self._release(job, task)
            job.finished.set()

    def _worker_for(self, job: Job) -> Worker | None:
        with self._change:
            while not job.is_cancelled:
                if worker := self._spare_worker():
                    self._idle.pop(worker, None)
                    self._busy[job] = worker
                    return worker
                job.progress = Progress("Waiting for other work to finish")
                self._change.wait()
        return None

    def _spare_worker(self) -> Worker | None:
        """One that holds nothing; or a new one; or the one whose audit was looked at longest ago."""
        self._idle = {worker: held for worker, held in self._idle.items() if worker.is_alive()}
        if empty := [worker for worker, held in self._idle.items() if held is None]:
            return empty[0]
        if len(self._idle) + len(self._busy) < _MOST_WORKERS:
            return Worker(self._kinds)
        return next((worker for worker, held in self._idle.items() if held != self._on_screen), None)

    def _release(self, job: Job, task: Task) -> None:
        with self._change:
            if worker := self._busy.pop(job, None):
                is_audit = task.verb == "audit" and not job.answer.problem
                self._idle[worker] = job.id if is_audit else None
                if is_audit and task.options.get("to_show"):
                    self._on_screen = job.id
            self._change.notify_all()
