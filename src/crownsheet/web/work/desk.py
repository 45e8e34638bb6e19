"""Each task or question to its answer. Whatever goes wrong becomes a sentence, and the worker goes on."""

import os
import traceback
from collections.abc import Callable

from ...model.errors import CrownsheetError
from ...model.jobs import solving
from ...verbs.in_memory import MemoryFile, outputs_in_memory
from ..messages import Answer, Progress, Question, Task
from .order import Order
from .review import TOPICS, Review
from .verbs import VERBS


class Desk:
    def __init__(self, kinds: list[str], on_progress: Callable[[Progress], None]):
        self._kinds, self._on_progress = kinds, on_progress
        self._review: Review | None = None

    def answer(self, message: Task | Question) -> Answer:
        try:
            return self._do(message) if isinstance(message, Task) else self._reply(message)
        except CrownsheetError as error:
            return Answer(problem=str(error))
        except Exception as error:
            if os.environ.get("CROWNSHEET_DEBUG"):
                traceback.print_exc()
            return Answer(problem=f"crownsheet failed ({type(error).__name__}: {error}). No file was changed.")

    def _do(self, task: Task) -> Answer:
        self._review = None
        files = {role: MemoryFile(*file) for role, file in task.files.items()}
        with outputs_in_memory() as outputs, solving(progress=self._solved):
            order = Order(files, task.options, self._kinds, outputs, lambda words: self._on_progress(Progress(words)))
            if task.verb == "audit":
                self._review = Review(order)
                return Answer(self._review.summary())
            if task.verb not in VERBS:
                raise CrownsheetError(f"There is no such work as {task.verb!r}.")
            result = VERBS[task.verb](order)
        if not outputs:
            return Answer(result)
        return Answer(result | {"name": outputs[-1].name}, download=outputs[-1].data)

    def _reply(self, question: Question) -> Answer:
        if self._review is None or question.topic not in TOPICS:
            raise CrownsheetError(f"There is no answer about {question.topic!r}.")
        return Answer(TOPICS[question.topic](self._review, **question.options))

    def _solved(self, done: int, total: int, words: str) -> None:
        self._on_progress(Progress(words, done, total))
