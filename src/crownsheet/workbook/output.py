"""Writing a file whole or not at all, and knowing our own untouched output when we meet it again."""

import contextlib
import errno
import hashlib
import io
import os
import zipfile
from pathlib import Path

from ..model.errors import OutputError

# A seal ends the file, as the zip comment or an HTML comment. Any other program's save drops or breaks it.
_SEAL = b"<!--crownsheet:1:%s-->"
_SEAL_SIZE = len(_SEAL % (b"0" * 32))


def _seal(body: bytes | memoryview) -> bytes:
    return _SEAL % hashlib.sha256(body).hexdigest()[:32].encode()


def sealed(data: bytes) -> bytes:
    if zipfile.is_zipfile(io.BytesIO(data)):
        data = data[:-2] + _SEAL_SIZE.to_bytes(2, "little")  # the length of the zip comment
    return data + _seal(data)


def is_own(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            file.seek(-_SEAL_SIZE, os.SEEK_END)
            if not (end := file.read()).startswith(_SEAL[:15]):
                return False
        return end == _seal(memoryview(path.read_bytes())[:-_SEAL_SIZE])
    except OSError:
        return False


def check_target(path: Path, force: bool) -> None:
    if path.is_dir():
        raise OutputError(f"{path} is a folder; give the name of a file to write")
    if not path.exists():
        return
    # On Windows the replacement itself fails. On a share or a Mac only the owner file tells.
    owners = ("~$" + path.name, "~$" + path.name[2:], f".~lock.{path.name}#")
    if any(os.path.exists(path.parent / name) for name in owners):
        raise OutputError(f"{path} is open in Excel or LibreOffice; close it, or choose another name with -o")
    if not force and not is_own(path):
        raise OutputError(f"{path} exists and may hold someone's work; choose another name with -o, or add --force")


def write_file(path: Path, data: bytes, force: bool = False) -> None:
    temporary = path.parent / f"~$crownsheet-{os.urandom(6).hex()}.tmp"
    try:
        check_target(path, force)
        with temporary.open("xb") as file:
            file.write(sealed(data))
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, path)
    except OSError as error:
        reasons: dict[int | None, str] = {
            errno.ENOSPC: "the disk is full",
            errno.ENOENT: "its folder does not exist",
            errno.EACCES: "it is open in Excel or is read-only; close it, or choose another name with -o",
        }
        reason = reasons.get(error.errno, error.strerror)
        raise OutputError(f"{path} could not be written: {reason}. No existing file was changed") from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
