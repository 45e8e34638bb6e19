"""One server and one browser for all these tests. Nothing is sent anywhere but to that server."""

import os
from pathlib import Path
from typing import NamedTuple

import pytest
from browsing import CHROMIUM, chromium, served
from support import lacking

# A firm's kinds are loaded for each job, so this file can hold a job up. It also makes any temporary file fail.
KINDS = """
import os, pathlib, tempfile, time
from crownsheet.declare import Column, Kind

tempfile.tempdir = os.path.join(os.getcwd(), "absent")
hold = pathlib.Path(__file__).with_name("hold")
while hold.exists():
    hold.with_name("heartbeat").write_text(str(time.time()))
    time.sleep(0.02)

RAFT = Kind("raft", "Our own rafts", [
    Column("name", "Raft", label=True),
    Column("raft_side", "Raft side", "m"),
    Column("raft_area", "Raft area", "m²", equation=lambda raft_side: raft_side**2),
], example=[{"name": "R1", "raft_side": 3}])
"""


class Server(NamedTuple):
    address: str
    folder: Path  # where it runs
    hold: Path  # while this file exists, no job ends
    heartbeat: Path  # a job that is held up keeps writing this


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    home, folder = tmp_path_factory.mktemp("kinds"), tmp_path_factory.mktemp("server")
    (home / "kinds.py").write_text(KINDS, encoding="utf-8")
    temporary = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(folder))
    with served("--kinds", home / "kinds.py", cwd=folder, env=os.environ | temporary) as (_, address):
        yield Server(address, folder, home / "hold", home / "heartbeat")


@pytest.fixture(scope="module")
def tab():
    """One for all, since a new window costs more than most of the tests."""
    if not CHROMIUM:
        lacking("chromium")
    with chromium() as page:
        page.on("dialog", lambda dialog: dialog.accept())  # "Leave this page?"
        yield page


@pytest.fixture
def page(tab, server):
    """After each test: no script failed, nothing was asked of another address, and the server wrote no file."""
    failures, requests = [], []
    listeners = {"pageerror": lambda error: failures.append(error), "request": lambda sent: requests.append(sent.url)}
    for event, listener in listeners.items():
        tab.on(event, listener)
    tab.goto(server.address)
    tab.locator("#drop-zone").wait_for()  # the script has started
    yield tab
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert not failures
    assert all(url.startswith((server.address, "blob:", "file:")) for url in requests)
    assert not list(server.folder.iterdir())
