"""What one column of a sheet is taken to be. Every source of evidence answers in these terms."""

from typing import NamedTuple

from ...model.kind import Column
from .headers import Header


class Match(NamedTuple):
    """A declared column that fits, and how well."""

    column: Column
    score: float
    passed_over: frozenset[str] = frozenset()  # words of the header that the column does not explain


class Meaning(NamedTuple):
    header: Header
    matches: list[Match]  # none if it was not understood; several if the evidence cannot tell them apart
    ignored: bool = False  # on the word of the mapping file

    @property
    def column(self) -> Column | None:
        return self.matches[0].column if self.matches else None

    @property
    def is_label(self) -> bool:
        return bool(self.matches) and self.matches[0].column.label

    @property
    def is_quantity(self) -> bool:
        return bool(self.matches) and not self.matches[0].column.label

    @property
    def is_sure(self) -> bool:
        return len(self.matches) == 1 and not self.matches[0].passed_over
