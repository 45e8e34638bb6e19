"""Files that never touch a disk: the page gives the verbs such inputs, and takes their outputs in the same way."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from ..workbook.output import check_target, sealed, write_file
from ..workbook.package import Package


@dataclass(frozen=True)
class MemoryFile:
    """On purpose it is no PathLike, so that nothing can take its name for a place on the disk."""

    name: str
    data: bytes = field(repr=False)


_outputs: ContextVar[list[MemoryFile] | None] = ContextVar("outputs", default=None)


@contextmanager
def outputs_in_memory() -> Iterator[list[MemoryFile]]:
    """Whatever a verb saves meanwhile goes to this list."""
    outputs: list[MemoryFile] = []
    before = _outputs.set(outputs)
    try:
        yield outputs
    finally:
        _outputs.reset(before)


def check_output(path: Path, force: bool) -> None:
    if _outputs.get() is None:
        check_target(path, force)


def write_output(path: Path, content: bytes | Package, force: bool) -> None:
    outputs = _outputs.get()
    if outputs is None:
        write_file(path, content, force)
    else:
        outputs.append(MemoryFile(path.name, sealed(content)))
