"""Start the server, open the page, and stop."""

import errno
import logging
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable, Sequence
from contextlib import closing, suppress

import waitress

from ..engineering.registry import all_kinds
from ..model.errors import CrownsheetError
from .app import MOST_REQUEST_BYTES, create_app
from .guard import LOOPBACK, Guard
from .jobs import Jobs
from .visitors import Visitors

_THREADS = 12  # a browser makes six requests at a time
_PULSE = 0.5  # seconds; on Windows, Ctrl-C does not interrupt a wait


def serve(
    announce: Callable[[str], None],
    *,
    port: int = 0,
    kinds: Sequence[str] = (),
    without_browser: Callable[[str], None] | None = None,
    open_browser: bool = True,
    ends_with_page: bool = False,
) -> None:
    """Runs until Quit is chosen, or Ctrl-C. `announce` gets the address; so does `without_browser`, if none opens."""
    known = all_kinds(kinds)  # a firm's code is named here, at the start, and never by a request
    visitors, stop = Visitors(), threading.Event()
    with _listener(port) as listener, closing(Jobs(kinds)) as jobs, suppress(KeyboardInterrupt):
        guard = Guard(create_app(known, jobs, visitors, stop), listener.getsockname()[1])
        server = waitress.create_server(
            guard,
            sockets=[listener],
            threads=_THREADS,
            ident="crownsheet",
            max_request_body_size=MOST_REQUEST_BYTES,
            inbuf_overflow=sys.maxsize,  # past these sizes waitress would use temporary files
            outbuf_overflow=sys.maxsize,
        )
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a queue of requests is no news to the user
        threading.Thread(target=server.run, daemon=True).start()
        announce(guard.address)
        if open_browser:  # some browsers do not return until they are closed
            threading.Thread(target=_open_page, args=(guard, without_browser), daemon=True).start()
        while not stop.wait(_PULSE) and not (ends_with_page and visitors.have_gone()):
            pass
        server.task_dispatcher.shutdown(timeout=1)  # so that Quit gets its answer


def _listener(port: int) -> socket.socket:
    listener = socket.socket()
    # On Windows, another program could otherwise take over the port. Elsewhere this lets us have it again at once.
    listener.setsockopt(socket.SOL_SOCKET, getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR), 1)
    try:
        listener.bind((LOOPBACK, port))
    except OSError as error:
        listener.close()
        reason = "another program is using it" if error.errno == errno.EADDRINUSE else error.strerror
        raise CrownsheetError(f"Port {port} cannot be used: {reason}. Leave out --port to take a free one.") from None
    return listener


def _open_page(guard: Guard, without_browser: Callable[[str], None] | None) -> None:
    if not webbrowser.open(guard.address_for_one_use()) and without_browser:
        without_browser(guard.address)
