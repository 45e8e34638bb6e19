"""`crownsheet-page`, which opens the page by a double click. On Windows it has no console, and so no streams."""

import os
import sys

from ..model.errors import CrownsheetError


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # a pool of threads only slows each worker's start
    try:
        from .server import serve

        serve(
            announce=lambda address: print(address, flush=True),  # with no stream, print does nothing
            without_browser=lambda address: _tell(f"No browser could be started. Open this address in one:\n{address}"),
            ends_with_page=True,
        )
    except Exception as error:  # nobody would see a traceback
        _tell(str(error) if isinstance(error, CrownsheetError) else f"crownsheet could not start ({error!r}).")
        sys.exit(2)


def _tell(text: str) -> None:
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, text, "crownsheet", 0)
    else:
        print(text, file=sys.stderr)
