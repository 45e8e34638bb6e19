"""Bands: runs of lines that are shaped like the header of a table."""

import re
from typing import NamedTuple

import numpy as np

from ...model.units import unit_named
from .stacks import Stack, sorted_line, stacks_of
from .view import View

TALLEST_BAND = 20  # lines; a printed table may have one word to a line
_FEWEST_WORDS = 2  # on a header's first line; one alone is a title
_WORDS_TO_A_FIGURE = 4  # a header may hold a year or a coefficient, but it is mostly words
_LINES_ABOVE = 2  # group headings over the first full line, which may be a single merged cell each
_MOST_BLANK_ROWS = 2  # inside a header
_DATA_SHARE = 0.2  # a line with figures under this share of the columns is data
_NARROW_TABLE = 4  # columns; in a wider table a section row may be indented by one column
_HEADER_TAIL = 8  # characters; a lone cell with a space further from its end than this is a phrase, not a header's tail
_FEWEST_UNITS = 2  # on a line of units, of which they make at least this share:
_UNIT_SHARE = 0.6
_FEWEST_NUMBERED = 4  # a shorter line of 1, 2, 3 may well be data
_RECENT_YEAR = re.compile(r"19[5-9]\d|20[0-4]\d")


class Band(NamedTuple):
    """Lines of a view that may be a header, and the cells that they stack over each column."""

    view: View
    top: int
    bottom: int
    stacks: list[Stack]


class BandFinder:
    """Finds bands by shape alone. Whether one is really a header is for recognition to say."""

    def __init__(self, view: View):
        self.view = view
        # A formula that shows nothing yet, as in a template, stands for a figure.
        self.figures = view.count_by_line(view.is_figure | (view.is_formula & ~view.is_word))

    def wordy_lines(self) -> list[int]:
        """The lines on which a header could begin."""
        words = self.view.count_by_line(self.view.is_word)
        return np.flatnonzero((words >= _FEWEST_WORDS) & (self.figures * _WORDS_TO_A_FIGURE <= words)).tolist()

    def run_around(self, start: int, after: int) -> list[int]:
        """The lines of words around a wordy line, down to the data. It takes in nothing at or above `after`."""
        rows = self.view.line_rows
        above = [
            line
            for line in range(start - _LINES_ABOVE, start)
            if line > after and not self.figures[line] and rows[start] - rows[line] == start - line
        ]
        return above + self._down_to_data(start)

    def bands_in(self, run: list[int]) -> list[Band]:
        """One band for each line of the run at which the header may begin. All end where the run does."""
        units = self._units_past_values(run[-1]) if self.view.turned else []
        lines = [sorted_line(self.view, line) for line in run + units]
        return [Band(self.view, run[n], run[-1], stacks_of(self.view, lines[n:])) for n in self._tops(run)]

    def _down_to_data(self, start: int) -> list[int]:
        view = self.view
        lines = [start]
        cols = set(view.col[view.cells(start)].tolist())
        for line in range(start + 1, min(start + TALLEST_BAND, view.line_count)):
            has_figures = self.figures[line] >= max(1, _DATA_SHARE * len(cols))
            if has_figures and not _figures_belong_in_header(view, line):
                break
            if view.blank_rows_above(line) > _MOST_BLANK_ROWS:
                break
            lines.append(line)
            cols.update(view.col[view.cells(line)].tolist())
        leading_cols = sorted(cols)[: 2 if len(cols) > _NARROW_TABLE else 1]
        while len(lines) > 1 and _is_section_row(view, lines[-1], leading_cols):
            lines.pop()
        return lines

    def _tops(self, run: list[int]) -> list[int]:
        """Positions in the run where the header may begin: titles and job details often sit right on top of it."""
        widths = [len(self.view.cells(line)) for line in run]
        widest = max(widths)
        tops = []
        for n, line in enumerate(run):
            keeps_a_wide_line = 2 * max(widths[n:]) >= widest
            if keeps_a_wide_line and (
                n <= widths.index(widest) or self.view.blank_rows_above(line) or widths[n - 1] == 1
            ):
                tops.append(n)
        return tops

    def _units_past_values(self, last: int) -> list[int]:
        """The line of units, if there is one, of a hand calculation: label, value, unit.

        Seen on its side, that part of the header lies past the cases.
        """
        view = self.view
        for line in range(last + 1, min(last + TALLEST_BAND, view.line_count)):
            if view.blank_rows_above(line):
                break
            if not self.figures[line]:
                words = view.words(line)
                units = sum(is_unit(view.text(cell)) for cell in words)
                follows_values = line > last + 1
                return [line] if follows_values and units >= max(_FEWEST_UNITS, _UNIT_SHARE * len(words)) else []
        return []


def is_unit(text: str) -> bool:
    return bool(unit_named(text.strip("()[]")))


def _figures_belong_in_header(view: View, line: int) -> bool:
    """Printed tables number their columns, date their methods, and give coefficients as "A =", 0.5."""
    cells = view.cells(line)
    figures = [view.text(cell) for cell in view.figures(line)]
    if len(figures) == len(cells) >= _FEWEST_NUMBERED and figures == [str(n + 1) for n in range(len(figures))]:
        return True
    if figures and all(map(_RECENT_YEAR.fullmatch, figures)):
        return True
    return any(text.endswith("=") and text != "=" for text in map(view.text, cells))


def _is_section_row(view: View, line: int, leading_cols: list[int]) -> bool:
    """Whether a line between the header and the data names the first section, and so is no part of the header."""
    cells = view.cells(line)
    if any(is_unit(view.text(cell)) for cell in cells):
        return False
    is_lone_phrase = len(cells) == 1 and " " in view.text(cells[0])[:-_HEADER_TAIL]
    return is_lone_phrase or all(view.col[cell] in leading_cols for cell in cells)
