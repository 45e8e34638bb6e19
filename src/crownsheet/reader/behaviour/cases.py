"""From the sampled case to all the others. A formula that was filled down or across carries the answer."""

from collections import Counter

import numpy as np

from ...workbook.cell import Cell, cell_at
from ...workbook.formulas.graph import Graph
from ...workbook.grid import BLANK, NUMBER, TEXT
from .figures import Figure, Shift
from .from_formulas import is_link

_WIDEST_SEARCH = 200_000  # places at which a case without the usual formulas is looked for


def shifts_of_cases(results: list[Figure], inputs: list[Figure], graph: Graph) -> list[Shift]:
    """In reading order. `results` and `inputs` are the named figures."""
    figures = results + inputs
    down, across = any(f.moves.down for f in results), any(f.moves.across for f in results)
    filled = [figure for figure in results if figure.moves == (down, across) and figure.cell.shape >= 0]
    votes: Counter[Shift] = Counter()
    for figure in filled:
        block = graph.blocks[figure.cell.sheet.name, figure.cell.shape]
        rows, cols = (block.rows - figure.cell.row).tolist(), (block.cols - figure.cell.col).tolist()
        places = map(Shift, rows, cols)
        votes.update(shift for shift in places if (down or not shift.rows) and (across or not shift.cols))
    shifts = {shift for shift, number in votes.items() if number > len(filled) / 2} | {Shift(0, 0)}
    shifts |= _with_the_same_inputs(shifts, results, inputs, graph)
    return sorted(shift for shift in shifts if _stands_apart(shift, figures) and _is_filled_in(shift, inputs))


def _with_the_same_inputs(shifts: set[Shift], results: list[Figure], inputs: list[Figure], graph: Graph) -> set[Shift]:
    """Among the cases or next to them, those whose results are typed over or otherwise worked."""
    moving = [figure for figure in inputs if any(figure.moves)]
    axes = [set(along) for along in zip(*shifts, strict=True)]
    reach = [range(min(along) - 1, max(along) + 2) if len(along) > 1 else [0] for along in axes]
    if not moving or len(reach[0]) * len(reach[1]) > _WIDEST_SEARCH:
        return set()

    def is_a_case(shift: Shift) -> bool:
        for figure in moving + results:
            cell = cell_at(figure.cell.sheet, *figure.place(shift))
            if cell.holds != NUMBER or (figure in moving and not _is_entered_alike(cell, figure.cell, graph)):
                return False
        return True

    places = (Shift(rows, cols) for rows in reach[0] for cols in reach[1])
    found = {shift for shift in places if shift not in shifts and is_a_case(shift)}
    if _is_a_repeated_form(shifts, moving + results):
        # Any step down such a sheet lands on numbers, so the words beside them must be the same too.
        return {shift for shift in found if all(_has_the_same_label(figure, shift) for figure in moving + results)}
    return found


def _is_entered_alike(cell: Cell, model: Cell, graph: Graph) -> bool:
    """Both typed, or both by one formula, or each a link of its own. Not so the mean at the foot of a column."""
    trees = [block.tree if (block := graph.block(own)) else None for own in (cell, model)]
    return cell.shape == model.shape or all(tree is not None and is_link(tree) for tree in trees)


def _is_a_repeated_form(shifts: set[Shift], figures: list[Figure]) -> bool:
    """Whether each case takes several rows of a sheet, with the next case under it."""
    sheet = figures[-1].cell.sheet
    rows = {figure.cell.row for figure in figures if figure.moves.down and figure.cell.sheet is sheet}
    starts = sorted(shift.rows for shift in shifts)
    return len(rows) > 1 and not any(shift.cols for shift in shifts) and bool((np.diff(starts) > 1).all())


def _has_the_same_label(figure: Figure, shift: Shift) -> bool:
    sheet, (row, col) = figure.cell.sheet, figure.place(shift)

    def words(row: int) -> list[str]:
        index = sheet.cells.within(row, 0, row, col - 1)
        return [sheet.book.strings[n] for n in sheet.cells.text[index[sheet.cells.holds[index] == TEXT]].tolist()]

    return words(row) == words(figure.cell.row)


def _stands_apart(shift: Shift, figures: list[Figure]) -> bool:
    """Two steps of one form may have formulas of one shape, and that makes no second case."""
    if shift == (0, 0):
        return True
    own = {(figure.cell.sheet, figure.cell.row, figure.cell.col) for figure in figures}
    moved = [figure for figure in figures if figure.place(shift) != figure.place(Shift(0, 0))]
    places = [(figure.cell.sheet, *figure.place(shift)) for figure in moved]
    return own.isdisjoint(places) and all(min(place[1:]) > 0 for place in places)


def _is_filled_in(shift: Shift, inputs: list[Figure]) -> bool:
    """Formulas are often filled down past the last case."""
    typed = [figure for figure in inputs if any(figure.moves) and figure.cell.shape < 0]
    holds = [figure.cell.sheet.cells.holds[figure.cell.sheet.cells.find(*figure.place(shift))] for figure in typed]
    return not typed or bool((np.array(holds) != BLANK).any())
