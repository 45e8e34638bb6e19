"""One task, as a verb receives it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ...model.errors import CrownsheetError
from ...verbs.in_memory import MemoryFile
from ...verbs.opening import Context
from ..messages import Json


@dataclass(frozen=True)
class Order:
    """A verb takes each option by name. None is ever passed on unseen, since it might name a file or a module."""

    files: dict[str, MemoryFile]
    options: Json
    kinds: list[str]  # from the command line
    outputs: list[MemoryFile]
    say: Callable[[str], None]  # what is being done now

    def file(self, role: str) -> Any:
        if role not in self.files:
            raise CrownsheetError(f"Choose a file for the {role}.")
        return self.files[role]

    def text(self, name: str) -> str:
        return str(self.options.get(name) or "")

    @property
    def settings(self) -> dict[str, Any]:
        """The keywords that most verbs take."""
        return {"mapping": self.files.get("mapping"), "kinds": self.kinds}

    @property
    def context(self) -> Context:
        return Context.of(**self.settings)
