"""What passes between the server and a worker process. Plain data, which loads none of the engine."""

from dataclasses import dataclass, field
from typing import Any, TypeAlias

Json: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Task:
    """A verb to run. `files` has a name and a content for each role, such as "workbook" or "mapping"."""

    verb: str
    options: Json
    files: dict[str, tuple[str, bytes]] = field(repr=False)


@dataclass(frozen=True)
class Question:
    """About the audit that the worker made last."""

    topic: str
    options: Json


@dataclass(frozen=True)
class Progress:
    words: str
    done: int = 0
    total: int = 0  # 0 where the work cannot be counted


@dataclass(frozen=True)
class Answer:
    result: Json = field(default_factory=dict)
    problem: str | None = None  # the sentence that the command line would print
    download: bytes | None = field(default=None, repr=False)
