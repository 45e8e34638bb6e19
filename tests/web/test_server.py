"""The server's guards, its start and its end. Every request goes to a server that these tests started."""

import io
import json
import socket
import subprocess
import sys
import time
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from browsing import served
from support import SAMPLES
from werkzeug.datastructures import FileStorage
from werkzeug.test import encode_multipart

from crownsheet import CrownsheetError
from crownsheet.web.server import serve
from crownsheet.web.visitors import Visitors

CASES = b"Borehole,RQD,Jn,Jr,Ja,Jw,SRF,Q\nBH-1,90,9,1.5,1,1,2.5,6\n"


def send(address, method="GET", body=None, **headers):
    parts = urlsplit(address)
    with closing(HTTPConnection(parts.netloc, timeout=60)) as connection:
        connection.request(method, parts.path, body, {name.replace("_", "-"): text for name, text in headers.items()})
        response = connection.getresponse()
        response.body = response.read()
        return response


def job(server, verb, options, **files):
    """Each file is a name and its bytes."""
    uploads = {role: FileStorage(io.BytesIO(data), name) for role, (name, data) in files.items()}
    boundary, body = encode_multipart({"options": json.dumps(options), **uploads})
    form = f'multipart/form-data; boundary="{boundary}"'
    started = json.loads(send(f"{server.address}api/jobs/{verb}", "POST", body, Content_Type=form).body)
    while "progress" in (state := json.loads(send(f"{server.address}api/jobs/{started['id']}").body)):
        pass
    return state


def test_it_listens_on_loopback_and_loads_nothing_from_elsewhere(server):
    assert urlsplit(server.address).hostname == "127.0.0.1"
    response = send(server.address)
    policy = response.headers["Content-Security-Policy"]
    assert response.status == 200 and "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy and "Access-Control-Allow-Origin" not in response.headers
    assert response.headers["Cache-Control"] == "no-store"
    assert send(server.address + "js/main.js").headers.get_content_type() == "text/javascript"


@pytest.mark.parametrize(("method", "path"), [("GET", ""), ("GET", "js/main.js"), ("POST", "api/quit")])
def test_the_token_the_host_and_the_origin_are_each_needed(server, method, path):
    site, token = server.address.rstrip("/").rsplit("/", 1)
    port = urlsplit(site).port
    refused = [send(f"{site}/{wrong}{path}", method) for wrong in ("", f"{token[:-1]}/", f"{token}x/", "%C3%A9/")]
    # These names are only ever written in a header.
    refused += [send(server.address + path, method, Host=host) for host in (f"other.invalid:{port}", "127.0.0.1:1")]
    origins = ("null", "http://other.invalid", "http://127.0.0.1:1", f"https://127.0.0.1:{port}")
    refused += [send(server.address + path, method, Origin=origin) for origin in origins]
    assert {response.status for response in refused} == {403}
    assert not any(token.encode() in response.body for response in refused)
    assert send(server.address, Host=f"localhost:{port}", Origin=f"http://localhost:{port}").status == 200


def test_an_upload_past_the_limit_is_refused_before_it_is_read(server):
    assert send(server.address + "api/jobs/audit", "POST", Content_Length=str(102 * 10**6)).status == 413


def test_an_upload_stays_in_memory(server):
    """Both waitress and Flask would put one of this size in a temporary file."""
    state = job(server, "audit", {}, workbook=("big.xlsx", b"PK\3\4" + bytes(3_000_000)))
    assert state["problem"] == "big.xlsx: the file is cut short or damaged, so it cannot be unpacked."
    assert not list(server.folder.iterdir())


def test_a_request_names_no_file_and_no_code(server, tmp_path):
    assert {send(server.address + path).status for path in ("../app.py", "js/../../app.py", "%2e%2e/app.py")} == {404}
    (code := tmp_path / "kinds.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    paths = {"kinds": [str(code)], "out": str(tmp_path / "out.xlsx"), "mapping": str(tmp_path / "absent.toml")}
    state = job(server, "submittal", paths, cases=(str(tmp_path / "cases.csv"), CASES))
    assert (state["problem"], state["result"]["name"]) == (None, "cases.submittal.xlsx")
    assert job(server, "audit", {"workbook": str(SAMPLES / "other_firm.xlsx")})["problem"].startswith("Choose a file")
    assert "There is no kind" in job(server, "template", {"kind": str(code), "units": "si"})["problem"]
    assert list(tmp_path.iterdir()) == [code]


def test_a_port_in_use_gets_a_sentence():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(CrownsheetError, match="cannot be used"):
        serve(print, port=taken.getsockname()[1], open_browser=False)


def test_quit_stops_the_server_and_its_workers():
    with served(stderr=subprocess.PIPE) as (process, address):
        assert send(address + "api/quit", "POST").status == 200
        _, said = process.communicate(timeout=60)  # a worker that lived on would hold these pipes open
        assert process.returncode == 0 and len(said.splitlines()) == 1


def test_a_double_click_needs_no_streams_and_ends_with_the_page(tmp_path):
    script = """
import os, pathlib, sys, webbrowser
from crownsheet.web import double_click, visitors
def open_page(address):
    pathlib.Path("draft").write_text(address)
    os.rename("draft", "address")
    return True
sys.stdin = sys.stdout = sys.stderr = None
webbrowser.open, visitors._TO_RETURN = open_page, 0
double_click.main()"""
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path) as process:
        try:
            while process.poll() is None and not (tmp_path / "address").exists():
                time.sleep(0.05)
            for_one_use = (tmp_path / "address").read_text()
            address = send(for_one_use).headers["Location"]
            assert (send(address).status, send(for_one_use).status) == (200, 403)
            for event in ("arrive", "leave"):
                send(f"{address}api/pages/one/{event}", "POST")
            assert process.wait(60) == 0
        finally:
            process.kill()


def test_the_server_waits_for_a_reload_a_second_tab_and_a_sleeping_one():
    now = [0.0]
    visitors = Visitors(lambda: now[0])

    def gone_after(seconds):
        now[0] += seconds
        return visitors.have_gone()

    assert not gone_after(60)
    visitors.arrive("first")
    visitors.leave("first")
    assert not gone_after(3)
    visitors.arrive("reloaded")
    visitors.arrive("second")
    visitors.leave("reloaded")
    assert not gone_after(8 * 3600)
    visitors.leave("second")
    assert gone_after(60)


def test_other_commands_do_not_load_the_page():
    script = """import sys, crownsheet.cli.commands, crownsheet.verbs.audit
print(*{"flask", "waitress", "tomlkit", "crownsheet.web", "crownsheet.view"} & set(sys.modules))"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.strip() == b""
