"""What is known of the formulas of one column."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ....model.expr import Expr
from ....model.rounding import Rounding
from .stored_results import StoredCheck


class Match(Enum):
    """How a formula stands to the method, rounding apart."""

    METHOD = auto()  # it is the method, however it is spelled
    WITHOUT_FLOOR = auto()  # it is the method, less a floor that a formula may leave out
    DRAWS_ON_OUTSIDE = auto()  # it takes values from outside the table, so only its result can be judged
    DIFFERENT = auto()


@dataclass(frozen=True, eq=False)
class FormulaGroup:
    """The cases of a column that share a formula, and mean the same by it."""

    cases: np.ndarray
    expr: Expr  # over the table's columns, with its rounding taken out
    match: Match
    rounding: Rounding | None  # what it does last; None if it rounds only on the way
    rounds_on_the_way: bool


@dataclass(frozen=True)
class Comparison:
    """A column's formulas against the method."""

    groups: list[FormulaGroup] = field(default_factory=list)
    undecided: dict[str, list[int]] = field(default_factory=dict)  # by reason, the cases that could not be compared
    remarks: list[str] = field(default_factory=list)

    def matching(self, *matches: Match) -> list[FormulaGroup]:
        return [group for group in self.groups if group.match in matches]


@dataclass(frozen=True)
class ColumnFormulas:
    shapes: np.ndarray  # by case, an index into Book.shapes; negative for a cell with no formula
    stored: StoredCheck
    comparison: Comparison = field(default_factory=Comparison)  # empty for a column of inputs

    @property
    def has_formula(self) -> np.ndarray:
        return self.shapes >= 0

    @property
    def undecided(self) -> dict[str, list[int]]:
        """By reason, the cases that could not be recalculated, or could not be compared with the method."""
        stored, compared = self.stored.undecided, self.comparison.undecided
        return {reason: sorted({*stored.get(reason, ()), *compared.get(reason, ())}) for reason in stored | compared}


class UsualFormula(NamedTuple):
    """The formula to offer as a correction, and to fill down into new rows."""

    shape: int | None = None
    is_method: bool = True
