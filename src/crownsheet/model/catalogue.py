"""A published list of products, such as steel sections, that equations can look things up in."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .expr import Expr
from .functions import Value, call


class Catalogue(Sequence[str]):
    """Entry names in order of preference, each with numeric properties. Loaded on first use."""

    def __init__(self, name: str, title: str, units: dict[str, str], load: Callable[[], dict[str, list[float]]]):
        self.name, self.title, self.units, self._load = name, title, units, load

    @cached_property
    def _entries(self) -> tuple[list[str], np.ndarray]:
        entries = self._load()
        return list(entries), np.array(list(entries.values()))

    def __getitem__(self, index: Any) -> Any:
        return self._entries[0][index]

    def __len__(self) -> int:
        return len(self._entries[0])

    def __bool__(self) -> bool:
        return True

    def values(self, name: str) -> np.ndarray:
        return self._entries[1][:, list(self.units).index(name)]

    def every(self, name: str, like: Value) -> Value:
        """A property of all entries at once, for use inside `first`."""
        return Expr("item", value=(self, name)) if isinstance(like, Expr) else self.values(name)[:, None]

    def lookup(self, entry: Value, name: str) -> Value:
        return call("pick", self.every(name, entry), entry)

    def first(self, test: Value) -> Value:
        """The first entry that passes `test`, or NA."""
        return call("first", test)
