"""Long work on other cores, or on the caller's executor."""

import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from crownsheet.model import jobs
from crownsheet.model.jobs import run_all, solving


@pytest.fixture(autouse=True)
def eager_helper(monkeypatch):
    monkeypatch.setattr(jobs, "cores", lambda: 2)
    monkeypatch.setattr(jobs, "_WORTH_A_WORKER", 0.05)


def while_this_thread_waits(job):
    """The second job is left to the helper: the first does not end until that has been taken."""
    taken = threading.Event()

    class Watched(partial):
        def __reduce__(self):
            taken.set()
            return partial, (job,)

    return run_all([partial(taken.wait, 60), Watched(job)], "")[1]


def test_a_second_process_takes_a_share():
    assert while_this_thread_waits(os.getpid) != os.getpid()


def test_what_cannot_be_sent_is_done_here():
    assert while_this_thread_waits(lambda: os.getpid()) == os.getpid()


def test_an_error_in_a_worker_is_raised_here():
    with pytest.raises(ValueError, match="ten"):
        while_this_thread_waits(partial(int, "ten"))


def test_a_script_needs_no_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(
        "import functools, os, time\n"
        "from crownsheet.model import jobs\n"
        "jobs.cores = lambda: 2\n"
        "print('once')\n"
        "print(jobs.run_all([functools.partial(time.sleep, 1), os.getpid], '')[1] != os.getpid())\n"
    )
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["once", "True"], "")


def test_progress_counts_the_jobs_within_jobs():
    heard = []
    with solving(progress=lambda *said: heard.append(said)):
        assert run_all([lambda: run_all([int, float], "inner")], "outer") == [[0, 0.0]]
    assert heard == [(0, 1, "outer"), (0, 3, "inner"), (1, 3, "inner"), (2, 3, "inner"), (3, 3, "outer")]


def test_progress_can_stop_the_work():
    def stop(done, *_):
        if done:
            raise KeyboardInterrupt

    with solving(progress=stop), pytest.raises(KeyboardInterrupt):
        run_all([partial(time.sleep, 0.2), *[partial(time.sleep, 3600)] * 2], "")


def test_the_callers_executor_runs_every_job():
    with ThreadPoolExecutor(2, "theirs") as executor, solving(executor=executor):
        names = run_all([lambda: threading.current_thread().name] * 3, "")
    assert all(name.startswith("theirs") for name in names)
