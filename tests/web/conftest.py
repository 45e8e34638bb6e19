"""One server and one browser for all these tests. Nothing is sent anywhere but to that server."""

import os
from pathlib import Path
from typing import NamedTuple

import pytest
from browsing import CHROMIUM, chromium, new_page, served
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
def browser():
    if not CHROMIUM:
        lacking("chromium")
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser, server):
    """After each test: no script failed, nothing was asked of another address, and the server wrote no file."""
    page, failures, requests = new_page(browser), [], []
    page.on("pageerror", lambda error: failures.append(error))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(server.address)
    yield page
    page.close()
    assert not failures
    assert all(url.startswith((server.address, "blob:", "file:")) for url in requests)
    assert not list(server.folder.iterdir())
