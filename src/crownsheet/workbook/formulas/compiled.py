"""Start the general formula engine from code that an earlier run compiled. Compiling takes seconds, and loading 0.05.

The engine is WebAssembly, and wasmtime keeps the cache, keyed by its own version and by the module's content. Whatever
is in it gets run, so it is used only in a folder that no other user can write to. Without it all works, but slower.
"""

import json
import os
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType

_OTHERS_MAY_WRITE = 0o022
_STARTING = threading.Lock()


def started_engine() -> ModuleType:
    with _STARTING:
        return _start()


@cache
def _start() -> ModuleType:
    import formulon
    import wasmtime

    config = wasmtime.Config()
    with suppress(OSError, RuntimeError, wasmtime.WasmtimeError):
        if folder := private_folder():
            config.cache = str(_settings_in(folder))
    # formulon has no way to take settings: it makes a plain engine of its own, once, on its first call.
    plain, engine = wasmtime.Engine, wasmtime.Engine(config)
    wasmtime.Engine = lambda: engine  # type: ignore[assignment,misc]
    try:
        formulon.Workbook.create_default()
    finally:
        wasmtime.Engine = plain  # type: ignore[misc]
    return formulon


def private_folder() -> Path | None:
    """None if the user has turned the cache off, or if someone else could put code there."""
    if os.environ.get("CROWNSHEET_NO_CACHE"):
        return None
    if sys.platform == "win32":  # there a user's own profile is closed to other users
        folder = Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local", "crownsheet", "cache")
        folder.mkdir(parents=True, exist_ok=True)
        return folder
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "crownsheet")
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    own, above = folder.lstat(), folder.parent.stat()
    is_private = own.st_uid == os.getuid() and above.st_uid in (0, os.getuid())
    return folder if is_private and not (own.st_mode | above.st_mode) & _OTHERS_MAY_WRITE else None


def _settings_in(folder: Path) -> Path:
    path = folder / "wasmtime.toml"
    text = f"[cache]\ndirectory = {json.dumps(str(folder.resolve() / 'compiled'), ensure_ascii=False)}\n"
    if not path.exists() or path.read_text(encoding="utf-8") != text:
        path.write_text(text, encoding="utf-8")
    return path
