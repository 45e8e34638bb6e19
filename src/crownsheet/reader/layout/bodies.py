"""The body under a header: which of its lines are cases, spare lines, strays, or only words."""

import re
from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...model.rounding import middle
from .view import View

_FEWEST_ENTRIES = 3  # that make a case of a line with no figures, such as a name and two NAs
_HEADER_WORDS = 2  # another table's header has this many words where we have figures,
_HEADER_CELLS = 3  # and this many cells in all
_THIN = 0.3  # a line with under this share of a usual case's figures
_FOOT_LINES = 5  # statistics stand at the foot of a table, where even a full line may be one
_MOST_SUSPECTS = 300  # lines whose labels are read one by one, so that a long table stays quick
STATISTIC = re.compile(
    r"(max(imum)?|min(imum)?|mean|average|avg|median|(sub|grand)?.?total|sum|count|st\w* ?dev\w*)\W*", re.I
)


class Role(IntEnum):
    """All that layout is told about a column."""

    OUTSIDE = 0  # of the table
    UNKNOWN = 1
    LABEL = 2
    INPUT = 3
    RESULT = 4


class Body(NamedTuple):
    """Lines of a view, sorted by what they are."""

    view: View
    cases: np.ndarray
    spare: np.ndarray  # formulas that wait for a case
    strays: list[int]  # figures that are no case
    struck_out: list[int]  # those of the strays that were cases once
    texts: list[int]  # words only: section rows and notes


class Tally(NamedTuple):
    """Counts of cells, with one entry for each line under a header."""

    view: View
    first: int  # the line of entry 0
    filled: np.ndarray  # anywhere inside the table
    entries: np.ndarray  # under known headers, but for the formulas of results
    figures: np.ndarray  # under inputs and results
    struck_figures: np.ndarray  # those of them that are struck out
    words: np.ndarray  # typed under inputs and results
    figures_anywhere: np.ndarray
    input_formulas: np.ndarray
    result_formulas: np.ndarray

    @property
    def is_spare(self) -> np.ndarray:
        return (self.entries == 0) & (self.result_formulas > 0)

    @property
    def is_struck_out(self) -> np.ndarray:
        """Every figure of the line is, and there are several: one alone is a correction."""
        return (self.figures > 1) & (self.struck_figures == self.figures)

    @property
    def is_set_apart(self) -> np.ndarray:
        """Under a blank row, or under a title."""
        under_blank = np.diff(self.view.line_rows[self.first - 1 : self.first + len(self.filled)]) > 1
        under_title = np.append(False, self.filled == 1)[:-1]
        return under_blank | under_title

    @property
    def is_in_table(self) -> np.ndarray:
        """Above the header of some other table, of no known kind."""
        is_wordy = (self.figures_anywhere == 0) & (self.words >= _HEADER_WORDS) & (self.filled >= _HEADER_CELLS)
        return ~np.logical_or.accumulate(self.is_set_apart & is_wordy)

    def body(self, is_case: np.ndarray, is_spare: np.ndarray, strays: list[int]) -> Body:
        is_struck_out = self.is_struck_out
        is_text = self.is_in_table & (self.filled > 0) & (self.figures == 0) & ~is_case & ~is_spare
        return Body(
            self.view,
            cases=self.first + np.flatnonzero(is_case),
            spare=self.first + np.flatnonzero(is_spare),
            strays=[self.first + n for n in strays],
            struck_out=[self.first + n for n in strays if is_struck_out[n]],
            texts=(self.first + np.flatnonzero(is_text)).tolist(),
        )


def tally_lines(view: View, lines: range, roles: Mapping[int, Role]) -> Tally:
    """`roles` has an entry for each column with a header."""
    cells = slice(view.starts[lines.start], view.starts[lines.stop])
    line_starts = view.starts[lines.start : lines.stop] - cells.start

    def count(mask: np.ndarray) -> np.ndarray:
        return np.add.reduceat(mask, line_starts, dtype=np.int32) if len(mask) else np.zeros(0, int)

    role_of_col = np.full(max(int(view.col.max()), *roles) + 1, Role.OUTSIDE, np.int8)
    role_of_col[min(roles) : max(roles) + 1] = Role.UNKNOWN
    role_of_col[list(roles)] = list(roles.values())
    role = role_of_col[view.col[cells]]
    is_label, is_input, is_result = (role == wanted.value for wanted in (Role.LABEL, Role.INPUT, Role.RESULT))
    is_filled, is_figure, is_formula = view.is_filled[cells], view.is_figure[cells], view.is_formula[cells]
    return Tally(
        view,
        lines.start,
        filled=count(is_filled & (role != Role.OUTSIDE.value)),
        entries=count(is_filled & (is_label | is_input | (is_result & ~is_formula))),
        figures=count(is_figure & (is_input | is_result)),
        struck_figures=count(is_figure & view.is_struck[cells] & (is_input | is_result)),
        words=count(view.is_word[cells] & ~is_formula & (is_input | is_result)),
        figures_anywhere=count(is_figure),
        input_formulas=count(is_formula & is_input),
        result_formulas=count(is_formula & is_result),
    )


def body_of_cases(tally: Tally) -> Body:
    """The body of a list of independent cases."""
    in_table = tally.is_in_table
    is_spare = in_table & tally.is_spare
    has_no_figures_yet = (tally.entries >= _FEWEST_ENTRIES) & (tally.words == 0)
    is_case = in_table & ~is_spare & ((tally.figures > 0) | has_no_figures_yet)
    strays = _strays(tally, is_case)
    is_case[strays] = False
    return tally.body(is_case, is_spare, strays)


def _strays(tally: Tally, is_case: np.ndarray) -> list[int]:
    """Lines that pass for cases and are not: working set apart under the table, statistics, and withdrawn cases."""
    if not is_case.any():
        return []
    position = np.arange(len(is_case))
    is_thin = tally.figures < _THIN * middle(tally.figures[is_case])
    last_full = np.flatnonzero(is_case & ~is_thin)[-1]
    is_past_a_gap = np.logical_or.accumulate(tally.is_set_apart & (position > last_full))
    working = np.flatnonzero(is_case & is_thin & is_past_a_gap).tolist()

    is_short = tally.figures < tally.figures.max()
    is_suspect = is_case & (is_short | (tally.input_formulas > 0) | (position >= last_full - _FOOT_LINES))
    suspects = np.flatnonzero(is_suspect)[-_MOST_SUSPECTS:].tolist()
    statistics = [n for n in suspects if _is_statistic(tally.view, tally.first + n)]

    withdrawn = np.flatnonzero(is_case & tally.is_struck_out).tolist()
    return sorted({*working, *statistics, *withdrawn})


def _is_statistic(view: View, line: int) -> bool:
    """The line's only word is "Maximum", "Mean" or the like; or in any language, each figure sums up its column."""
    words = view.words(line)
    if len(words) == 1 and STATISTIC.fullmatch(view.text(words[0])):
        return True
    figures = [cell for cell in view.cells(line) if view.is_figure[cell]]
    return bool(figures) and all(_sums_up_its_column(view, cell) for cell in figures)


def _sums_up_its_column(view: View, cell: int) -> bool:
    if not view.is_formula[cell]:
        return False
    cells, at = view.sheet.cells, view.index[cell]
    row, col = int(cells.row[at]), int(cells.col[at])
    for ref in view.sheet.book.shapes[cells.shape[at]].refs:
        top, left, bottom, right = ref.box(row, col)
        is_along = top == bottom == row and left < right if view.turned else left == right == col and top < bottom
        if is_along and not ref.prefix:
            return True
    return False
