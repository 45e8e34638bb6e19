"""Is each stored result what the cell's own formula gives? It is not, in a workbook saved without recalculating."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ....model.table import Field
from ....workbook.formulas.afresh import Recalculation
from ....workbook.formulas.calc import Results, by_shape
from ....workbook.grid import BOOL, ERROR, NUMBER, PENDING, TEXT, Scalar, Sheet

_NOISE = 1e-9  # as a share of the value: two programs may differ by this in one formula
_SMALLEST_SCALE = 1e-3  # so that a result of zero is allowed some noise too


class StoredCheck(NamedTuple):
    confirmed: np.ndarray  # by case: our own evaluator gives the stored result
    stale: dict[int, Scalar]  # by case, where it differs: what the formula gives now, in the field's unit
    undecided: dict[str, list[int]]  # by reason, the cases whose formulas could not be worked out


def check_stored(recalculation: Recalculation, f: Field) -> StoredCheck:
    """Recalculate each formula of a column from the stored cells that it reads."""
    calc = recalculation.calc
    sheet = calc.book.sheet(f.sheet)
    index = sheet.cells.find(f.rows, f.cols)
    confirmed = np.zeros(len(index), bool)
    stale: dict[int, Scalar] = {}
    undecided: dict[str, list[int]] = defaultdict(list)
    for shape, cases in by_shape(sheet, index):
        at = index[cases]
        ours = calc.own(sheet, shape, at)
        confirmed[cases] = _reproduced(sheet, at, ours)
        # Where neither side has a number, the comparison with the method says all there is to say.
        no_number = (ours[0] == PENDING) & np.isin(sheet.cells.holds[at], (TEXT, ERROR))
        doubtful = cases[~confirmed[cases] & ~no_number]
        if not len(doubtful):
            continue
        afresh = recalculation.of(recalculation.graph.blocks[sheet.name, shape], index[doubtful])
        for case, cell in zip(doubtful.tolist(), index[doubtful].tolist(), strict=True):
            if cell in afresh.stale:
                now = afresh.stale[cell]
                stale[case] = now * f.cell_scale if isinstance(now, float) else now
        for reason, cells in afresh.undecided.items():
            undecided[reason] += doubtful[np.isin(index[doubtful], cells)].tolist()
    return StoredCheck(confirmed, stale, dict(undecided))


def _reproduced(sheet: Sheet, at: np.ndarray, ours: Results) -> np.ndarray:
    cells, (holds, number, text) = sheet.cells, ours
    same_number = np.abs(cells.number[at] - number) <= _NOISE * np.maximum(np.abs(number), _SMALLEST_SCALE)
    same_text = cells.text[at] == text
    if not same_text[holds == TEXT].all():  # a file may hold one text under two numbers
        same_text = sheet.book.map_strings(cells.text[at], str) == sheet.book.map_strings(text, str)
    return (holds == cells.holds[at]) & np.where((holds == NUMBER) | (holds == BOOL), same_number, same_text)
