"""A table of typed results that restates one of formulas, as a report restates its workings: a figure that differs.

Lines are paired by their names. A typed column is a copy only if nearly all of it gives the other's figures.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ...model.address import MAX_COL
from ...workbook.cell import Cell, cell_at
from ...workbook.grid import NUMBER, TEXT, Sheet
from ..flags import Flag, told_apart
from ..labels import named
from ..typed_figures import is_rounding_of, significant_digits
from .survey import Survey

CAUSE = "not the figure that it was copied from"
_FEWEST_COPIED = 4  # different figures
_TELLING_DIGITS = 10  # in all of those, since short figures agree by chance
_MOST_DIFFERING = 0.25  # as a share; with more, the column is another revision or another quantity
_MOST_NAMESAKES = 3  # a name on more lines than this, such as "Total", tells none from the rest
_LINES_SAMPLED = 12  # to find which columns may be copies
_NEARLY = 0.03  # as a share, in that sample


class _Line(NamedTuple):
    sheet: Sheet
    row: int


def pasted_copies(survey: Survey) -> Iterator[Flag]:
    for pairs in _namesakes(survey.sheets):
        for copy_col, source_col in _likely_columns(pairs):
            cells = [(cell_at(*copy, copy_col), cell_at(*source, source_col)) for copy, source in pairs]
            yield from _compared(survey, [pair for pair in cells if _could_be_a_copy(*pair)])


def _namesakes(sheets: list[Sheet]) -> list[list[tuple[_Line, _Line]]]:
    """Lines with no formula, each with a line of formulas that starts with the same words; by their two sheets."""
    lines: dict[int, list[tuple[_Line, bool]]] = defaultdict(list)
    for sheet in sheets if any((sheet.cells.shape >= 0).any() for sheet in sheets) else ():
        cells = sheet.cells
        texts = np.flatnonzero(cells.holds == TEXT)
        names = texts[np.diff(cells.row[texts], prepend=0) > 0]
        names = names[np.isin(cells.row[names], cells.row[cells.holds == NUMBER])]
        is_worked = np.isin(cells.row[names], cells.row[cells.shape >= 0]).tolist()
        for text, row, worked in zip(cells.text[names].tolist(), cells.row[names].tolist(), is_worked, strict=True):
            lines[text].append((_Line(sheet, row), worked))
    found = defaultdict(list)
    for own in (own for own in lines.values() if 1 < len(own) <= _MOST_NAMESAKES):
        for (copy, copy_is_worked), (source, source_is_worked) in permutations(own, 2):
            if source_is_worked and not copy_is_worked:
                found[copy.sheet, source.sheet].append((copy, source))
    return [pairs for pairs in found.values() if len(pairs) > _FEWEST_COPIED]


def _likely_columns(pairs: list[tuple[_Line, _Line]]) -> list[tuple[int, int]]:
    sample, votes = pairs[:: max(1, len(pairs) // _LINES_SAMPLED)], Counter[tuple[int, int]]()
    for copy, source in sample:
        (typed_cols, typed), (worked_cols, worked) = _figures(copy, worked=False), _figures(source, worked=True)
        near = np.argwhere(np.abs(typed[:, None] - worked) < _NEARLY * np.abs(worked))
        votes.update((int(typed_cols[one]), int(worked_cols[other])) for one, other in near)
    return [columns for columns, number in votes.most_common() if 2 * number > len(sample)]


def _figures(line: _Line, worked: bool) -> tuple[np.ndarray, np.ndarray]:
    cells = line.sheet.cells
    index = cells.within(line.row, 1, line.row, MAX_COL)
    index = index[(cells.holds[index] == NUMBER) & ((cells.shape[index] >= 0) == worked)]
    return cells.col[index], cells.number[index]


def _could_be_a_copy(copy: Cell, source: Cell) -> bool:
    return copy.holds == source.holds == NUMBER and source.shape >= 0


def _compared(survey: Survey, pairs: list[tuple[Cell, Cell]]) -> Iterator[Flag]:
    differing = {copy: source for copy, source in pairs if not is_rounding_of(copy, source.number)}
    faithful = [copy for copy, _ in pairs if copy not in differing]
    figures = {copy.number for copy in faithful} - {0}
    if len(figures) < _FEWEST_COPIED or sum(map(significant_digits, figures)) < _TELLING_DIGITS:
        return
    sampled = [(copy, source) for copy, source in pairs[:_LINES_SAMPLED] if copy not in differing]
    if any(survey.graph.resting_on(copy, [source]) for copy, source in sampled):
        return  # a price list that the formulas read is no copy of them
    if len(differing) > _MOST_DIFFERING * len(pairs):
        return
    survey.confirmed.update(faithful)
    for copy, source in differing.items():
        if copy.number and copy not in survey.confirmed:
            stored, theirs = told_apart(copy.value, source.value)
            place = source.address_from(copy.sheet)
            message = (
                f"{named(copy)} is typed in as {stored}, but {place} works it out as {theirs}. "
                f"{len(faithful)} other figures of its column are copies of that one."
            )
            yield Flag(copy, "table-mismatch", "warning", message, CAUSE, source.value)
