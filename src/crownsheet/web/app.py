"""The server's addresses. docs/page.md says what they are for; they are the page's own, and no public interface."""

import io
import json
import re
import threading
from collections.abc import Sequence
from dataclasses import asdict
from importlib.resources import files
from pathlib import PurePath
from typing import IO, Any

from flask import Flask, Request, Response, abort, request
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from ..model.errors import CrownsheetError
from ..model.kind import Kind
from ..model.version import VERSION
from . import mappings
from .catalogue import catalogue
from .jobs import Job, Jobs
from .messages import Json, Question, Task
from .visitors import Visitors

MOST_UPLOAD_MB = 100
MOST_REQUEST_BYTES = (MOST_UPLOAD_MB + 1) * 10**6  # with room for what is sent beside the files
_LONGEST_POLL = 0.25  # seconds: a job's end is told at once, and its progress this often
# Python would take these from the Windows registry, where .js is often plain text, which a browser refuses to run.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


class _RequestInMemory(Request):
    max_content_length = max_form_memory_size = MOST_REQUEST_BYTES

    def _get_file_stream(self, *_: Any, **__: Any) -> IO[bytes]:
        return io.BytesIO()  # and not a temporary file


def create_app(kinds: Sequence[Kind], jobs: Jobs, visitors: Visitors, stop: threading.Event) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.request_class = _RequestInMemory
    assets = _assets()

    @app.get("/", defaults={"name": "index.html"})
    @app.get("/<path:name>")
    def asset(name: str) -> Response:
        return Response(assets.get(name) or abort(404), mimetype=_TYPES[PurePath(name).suffix])

    @app.get("/api/about")
    def about() -> Json:
        return {"version": VERSION, "most_upload_mb": MOST_UPLOAD_MB, "kinds": catalogue(kinds)}

    @app.post("/api/jobs/<verb>")
    def start_job(verb: str) -> Json:
        return {"id": jobs.start(Task(verb, _options(), _uploads())).id}

    def job_named(job_id: str) -> Job:
        return jobs.get(job_id) or abort(404, "That work was cancelled.")

    @app.get("/api/jobs/<job_id>")
    def job_state(job_id: str) -> Json:
        job = job_named(job_id)
        if not job.finished.wait(_LONGEST_POLL):
            return {"progress": asdict(job.progress)}
        return {"result": job.answer.result, "problem": job.answer.problem, "download": bool(job.answer.download)}

    @app.get("/api/jobs/<job_id>/download")
    def job_download(job_id: str) -> Response:
        return Response(job_named(job_id).answer.download or abort(404), mimetype="application/octet-stream")

    @app.delete("/api/jobs/<job_id>")
    def drop_job(job_id: str) -> Json:
        jobs.drop(job_id)
        return {}

    @app.post("/api/audits/<audit_id>/<topic>")
    def ask(audit_id: str, topic: str) -> Json:
        answer = jobs.ask(audit_id, Question(topic, _options())) or abort(410, "That audit is no longer held.")
        return abort(422, answer.problem) if answer.problem else answer.result

    @app.post("/api/mapping")
    def edit_mapping() -> Json:
        name, data = _uploads().get("mapping", ("mapping.toml", b""))
        return mappings.edited(name, data, _options(), kinds)

    @app.post("/api/pages/<page>/<any(arrive, leave):event>")
    def visit(page: str, event: str) -> Json:
        (visitors.arrive if event == "arrive" else visitors.leave)(page)
        return {}

    @app.post("/api/quit")
    def quit_server() -> Json:
        stop.set()
        return {}

    app.register_error_handler(HTTPException, _refusal)
    app.register_error_handler(CrownsheetError, lambda error: ({"problem": str(error)}, 422))
    return app


def _assets() -> dict[str, bytes]:
    """Read at the start, so that no request leads to a file being opened."""
    static = files(__package__) / "static"
    found = {f"js/{file.name}": file for file in (static / "js").iterdir()}
    found |= {file.name: file for file in (*static.iterdir(), files("crownsheet.view") / "sheet.css")}
    return {name: file.read_bytes() for name, file in found.items() if PurePath(name).suffix in _TYPES}


def _options() -> Json:
    try:
        options = json.loads(request.form.get("options", "{}"))
    except ValueError:
        options = None
    return options if isinstance(options, dict) else abort(400, "The options must be a JSON object.")


def _uploads() -> dict[str, tuple[str, bytes]]:
    """A name is only ever shown, or given to a download. It loses any folders."""
    return {
        role: (re.split(r"[/\\]", file.filename or "")[-1].lstrip(".") or role, file.read())
        for role, file in request.files.items()
    }


def _refusal(error: HTTPException) -> tuple[Json, int]:
    too_large = f"The page takes at most {MOST_UPLOAD_MB} MB at a time."
    return {"problem": too_large if isinstance(error, RequestEntityTooLarge) else error.description}, error.code or 500
