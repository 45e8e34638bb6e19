"""The cells of a LiveTable that no equation gives: solved results, and each case's live status."""

from __future__ import annotations

import math
import re
from typing import TYPE_CHECKING, Any

from ...model.address import position
from ...model.kind import STATUS, Column
from ...model.solving import notes, solve_cases
from ...model.status_cell import SOLVED, Watched, status_formula, unsolved_formula, watched_columns
from ...model.units import ratio
from ..pages import RED

if TYPE_CHECKING:
    from .livetable import LiveTable

_A_VALUE = {"bg_color": "#EAF1DD"}
_OUTDATED = {"font_color": "#7F7F7F", "font_strikeout": True}
_STATUS_HEIGHT = 120  # points, in a sideways table


class SolvedCells:
    def __init__(self, table: LiveTable) -> None:
        self.table, cases = table, table.cases
        self.solved = solve_cases(table.kind, {**table.pages.constants, **cases.values}, len(cases), cases.methods)
        shown = [*table.constants, *(column for column, _ in table.slots)]
        self._watched = watched_columns(table.kind, {column.name for column in shown})

    def content(self, column: Column, case: int) -> tuple[str | None, float | str | None]:
        """A formula for the status, or a value for a result."""
        table, is_spare = self.table, case >= len(self.table.cases)
        if column is STATUS and is_spare:
            return unsolved_formula([table.cell(c.name, case) for c in self._watched if c not in table.constants]), None
        if column is STATUS:
            return status_formula(self.watched(case), notes(table.kind, self.solved.of_case(case))), None
        if is_spare:
            return None, None
        return None, "NA" if math.isnan(number := self._number(column, case)) else number

    def look(self, column: Column, value: float | str | None) -> dict[str, Any]:
        if column is STATUS:
            fitted = {"text_wrap": True, "valign": "top"} if self.table.kind.sideways else {"shrink": True}
            return {"font_size": 8, "align": "left", **fitted}
        return RED if value == "NA" and not column.optional else _A_VALUE

    def watched(self, case: int, from_elsewhere: bool = False) -> list[Watched]:
        """The cells that a case's solved results rest on, with what each holds."""
        table, found = self.table, []
        for column in self._watched:
            cell = table.ref(column.name, case) if from_elsewhere else table.cell(column.name, case)
            typed = table.typed(column, case, table.units[column.name])
            if typed is None and column.computed:
                found.append(Watched(cell, self._number(column, case), is_typed=False))
            else:
                found.append(Watched(cell, typed))
        return found

    def _number(self, column: Column, case: int) -> float:
        return float(self.solved.values[column.name][case]) * ratio(column.unit, self.table.units[column.name])

    def mark_outdated(self) -> None:
        """While a case's status does not say that it is solved, that cell is red and its results are struck out."""
        table = self.table
        status = table.cell(STATUS.name, 0)
        fixed = re.sub(r"\d+" if table.kind.sideways else "[A-Z]+", r"$\g<0>", status)
        test = f'=AND({fixed}<>"",LEFT({fixed},{len(SOLVED)})<>"{SOLVED}")'
        columns = [column for column, _ in table.slots]
        results = columns[next(n for n, c in enumerate(columns) if c.solver or c is STATUS) : -1]
        for marked, look in ((results, _OUTDATED), ([STATUS], RED)):
            if marked:
                area = f"{table.cell(marked[0].name, 0)}:{table.cell(marked[-1].name, -1)}"
                rule = {"type": "formula", "criteria": test, "format": table.pages.book.add_format(look)}
                table.page.conditional_format(area, rule)
        if table.kind.sideways:
            table.page.set_row(position(status)[0] - 1, _STATUS_HEIGHT)
