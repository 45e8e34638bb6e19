"""A calculation sheet that writes each equation beside its figure: a figure that is not what its equation gives.

Such notes are loose about units, caps and brackets. So a figure is doubted only on a sheet whose other equations
are seen to hold, and only where no change of unit explains it.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ...model.address import MAX_COL
from ...model.evaluate import evaluate
from ...model.expr import Expr
from ...model.rounding import show
from ...workbook.cell import Cell, cell_at
from ...workbook.grid import BLANK, NUMBER, TEXT, Sheet
from ..flags import Flag, said
from ..labels import named
from ..typed_figures import is_rounding_of
from ..unit_spelling import is_a_conversion, unit_spelled
from .equation_text import bare, parse_equation
from .stated_units import StatedUnits
from .survey import Survey

_SYMBOL = re.compile(r"[^\W\d]\w{0,5}(?:[,;.]\w{1,4})?")
_HAS_ARITHMETIC = re.compile(r"[\w)\]²³] ?[-−+*·×/^] ?[\w(\[√]|√|\w[²³]")
_LONGEST_EQUATION = 80  # characters
_MOST_LINES = 400  # a longer sheet is a list, and no form
_FEWEST_BORNE_OUT = 2  # other equations of the sheet
_ABOUT = 0.02  # as a share: a note may shorten its constants, and typed inputs are rounded
_CHOICES = {"IF", "MIN", "MAX", "CEILING", "FLOOR", "MROUND", "ROUNDUP", "ROUNDDOWN", "INT"}


class _Line(NamedTuple):
    before: list[str]  # the texts on each side of its figures
    after: list[str]
    figures: list[Cell]  # one for each case

    @property
    def symbol(self) -> str | None:
        starts = [bare(text.partition("=")[0]) for text in self.before]
        return next((s for n, s in reversed(list(enumerate(starts))) if self._is_symbol(s, n)), None)

    def _is_symbol(self, text: str, place: int) -> bool:
        is_unit = place == len(self.before) - 1 and place > 1 and "=" not in self.before[place] and unit_spelled(text)
        return bool(_SYMBOL.fullmatch(text)) and not is_unit


class _Trial(NamedTuple):
    cell: Cell
    text: str
    expr: Expr
    inputs: dict[str, Cell]


def written_equations(survey: Survey) -> Iterator[Flag]:
    for sheet in survey.sheets:
        trials = list(_trials(_lines(sheet)))
        if len({trial.text for trial in trials}) <= _FEWEST_BORNE_OUT:
            continue
        units = StatedUnits(sheet)
        holding, failing = list[_Trial](), list[_Trial]()
        for trial in trials:
            (holding if _holds(trial, units) else failing).append(trial)
        if len({trial.text for trial in holding}) >= max(_FEWEST_BORNE_OUT, len({trial.text for trial in failing})):
            survey.confirmed.update(trial.cell for trial in holding if trial.cell.shape < 0)
            yield from (_flag(trial, units) for trial in failing if _is_comparable(survey, trial))


def _lines(sheet: Sheet) -> list[_Line]:
    cells = sheet.cells
    rows = np.flatnonzero(np.bincount(cells.row[cells.holds == NUMBER]))
    texts = set(cells.text[cells.holds == TEXT].tolist()) if len(rows) <= _MOST_LINES else ()
    if sum(bool(_HAS_ARITHMETIC.search(sheet.book.strings[text])) for text in texts) <= _FEWEST_BORNE_OUT:
        return []
    lines = []
    for row in rows.tolist():
        own = [Cell(sheet, at) for at in cells.each_within(row, 1, row, MAX_COL) if cells.plain.holds[at] != BLANK]
        before = list(takewhile(lambda cell: cell.holds == TEXT, own))
        figures = list(takewhile(lambda cell: cell.holds == NUMBER, own[len(before) :]))
        after = takewhile(lambda cell: cell.holds == TEXT, own[len(before) + len(figures) :])
        if figures:
            lines.append(_Line([str(c.value) for c in before], [str(c.value) for c in after], figures))
    return lines


def _trials(lines: list[_Line]) -> Iterator[_Trial]:
    symbols = [line.symbol for line in lines]
    uses = Counter(symbols)
    by_symbol = {symbol: line for symbol, line in zip(symbols, lines, strict=True) if symbol and uses[symbol] == 1}
    for line in lines if by_symbol else ():
        pieces = [piece.strip() for text in (*line.before, *line.after) for piece in text.split("=")]
        pieces = [own for own in pieces if len(own) <= _LONGEST_EQUATION and _HAS_ARITHMETIC.search(own)]
        parsed = ((own, parse_equation(own, by_symbol)) for own in pieces if not unit_spelled(own))
        text, expr = next(((own, expr) for own, expr in parsed if expr is not None), ("", None))
        if expr is None or not expr.leaves("var") or line.symbol in expr.leaves("var"):
            continue
        for cell in line.figures:
            inputs = {name: _of_case(by_symbol[name], cell) for name in expr.leaves("var")}
            if all(source.holds == NUMBER for source in inputs.values()):
                yield _Trial(cell, text, expr, inputs)


def _of_case(line: _Line, cell: Cell) -> Cell:
    first = line.figures[0]
    return first if len(line.figures) == 1 else cell_at(cell.sheet, first.row, cell.col)


def _values(trial: _Trial, units: StatedUnits) -> list[float]:
    """With each figure as it stands; and worked in metres and kilonewtons, if units are stated."""

    def size(cell: Cell) -> float:
        unit = unit_spelled(units.beside(cell) or units.of_row(cell))
        return unit.size if unit else 1.0

    as_written = evaluate(trial.expr, {name: cell.number for name, cell in trial.inputs.items()})
    converted = evaluate(trial.expr, {name: cell.number * size(cell) for name, cell in trial.inputs.items()})
    return [float(as_written), float(converted) / size(trial.cell)]


def _holds(trial: _Trial, units: StatedUnits) -> bool:
    stored = trial.cell.number
    for due in _values(trial, units):
        if not math.isfinite(due) or is_rounding_of(trial.cell, due, _ABOUT * abs(due)):
            return True
        if due * stored > 0 and is_a_conversion(stored / due):
            return True
    return False


def _is_comparable(survey: Survey, trial: _Trial) -> bool:
    """A formula must be about the note's own figures, with no cap or choice that the note leaves unsaid."""
    block = survey.graph.block(trial.cell)
    if block is None:
        return survey.suspects.isdisjoint(trial.inputs.values())
    if block.tree is None or {node.op for node in block.tree.walk()} & _CHOICES - {n.op for n in trial.expr.walk()}:
        return False
    read, meant = set(block.reads_from(trial.cell)), set(trial.inputs.values())
    return len(read - meant) <= 1 and len(meant - read) <= 1 and bool(read & meant)


def _flag(trial: _Trial, units: StatedUnits) -> Flag:
    cell = trial.cell
    due = min(_values(trial, units), key=lambda value: abs(value - cell.number))
    message = (
        f'{named(cell)} is {said(cell.value)}, but the equation written beside it, "{trial.text}", gives '
        f"{show(due, 4)}. One of the two is wrong."
    )
    return Flag(cell, "note-mismatch", "warning", message, "not the equation written beside it", due, group=trial.text)
