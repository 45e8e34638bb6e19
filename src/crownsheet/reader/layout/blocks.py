"""Sheets with parameters down and a few named cases across, in a block for each place.

Shaft 1          Best   Expected   Worst        <- a caption, and the line of case names
RQD (%)          80     60         40           <- labels, then a value for each case
Jn               6      9          12
"""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from ...model.table import squeeze
from .view import View

_FEWEST_CASES = 2  # on a line of case names
_TABLE_NAME = re.compile(r"table\b", re.I)


class BlockLine(NamedTuple):
    labels: list[int]  # the cells of words to the left of the cases
    has_figures: bool  # under the cases


class Panel(NamedTuple):
    """A line of case names and all that is under it, down to the next such line: one block, or several."""

    view: View
    lines: range
    case_cells: dict[int, int]  # by column, the cell that names its case

    def caption_above(self) -> list[int]:
        """A lone cell on the line above, unless it names the whole table."""
        cells = self.view.cells(self.lines.start - 1) if self.lines.start else []
        return cells if len(cells) == 1 and not _TABLE_NAME.match(self.view.text(cells[0])) else []

    def block_lines(self) -> Iterator[BlockLine]:
        view, left = self.view, min(self.case_cells)
        for line in self.lines:
            yield BlockLine(
                labels=[cell for cell in view.words(line) if view.col[cell] < left],
                has_figures=any(view.col[cell] in self.case_cells for cell in view.figures(line)),
            )


def find_panels(view: View, case_names: Collection[str]) -> list[Panel]:
    wanted = {squeeze(name) for name in case_names}
    texts = view.sheet.cells.text[view.index[view.is_word]]
    names_a_case = np.zeros(len(view.index), bool)
    names_a_case[view.is_word] = view.sheet.book.map_strings(texts, lambda text: squeeze(text) in wanted, bool)
    starts = np.flatnonzero(view.count_by_line(names_a_case) >= _FEWEST_CASES).tolist()
    return [
        Panel(view, range(start, end), {int(view.col[cell]): cell for cell in view.cells(start) if names_a_case[cell]})
        for start, end in zip(starts, [*starts[1:], view.line_count], strict=False)
    ]
