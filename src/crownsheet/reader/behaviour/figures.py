"""What recognition works on, and what it may spend."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...model.table import KnownBy
from ...workbook.cell import Cell
from .labels import Label


class Moves(NamedTuple):
    """Whether the next case has another cell for a figure. A constant moves neither way."""

    down: bool
    across: bool


class Shift(NamedTuple):
    """From the sampled case to another."""

    rows: int
    cols: int


@dataclass(eq=False)
class Figure:
    cell: Cell
    moves: Moves
    label: Label
    values: np.ndarray  # in each trial, or in each sampled row
    sources: list[Figure] = field(default_factory=list)  # all that it rests on, or may
    numbers: frozenset[float] = frozenset()  # the constants in its formula, and in those behind it
    functions: frozenset[str] = frozenset()  # likewise
    own_functions: frozenset[str] = frozenset()  # in its formula alone
    moved_by: frozenset[Cell] = frozenset()  # the inputs whose change changes it
    last_digit: float = 0.0  # of a typed figure
    is_ignored: bool = False  # it lies under a header that the mapping file says to ignore

    def place(self, shift: Shift) -> tuple[int, int]:
        """Its row and column in another case."""
        return (
            self.cell.row + (shift.rows if self.moves.down else 0),
            self.cell.col + (shift.cols if self.moves.across else 0),
        )


class Sample(NamedTuple):
    figures: list[Figure]  # each after those that it rests on
    evidence: KnownBy
    shifts: list[Shift] | None = None  # of all the cases, where the layout alone shows them


class OutOfBudget(Exception):
    pass


class Budget:
    """Counted in work and not in time, so that a workbook reads the same on any machine."""

    def __init__(self, steps: float):
        self.left = steps

    def spend(self, steps: float) -> None:
        """A step is about one evaluation of a short equation."""
        self.left -= steps
        if self.left < 0:
            raise OutOfBudget
