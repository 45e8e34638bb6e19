"""A sample from formulas: the cells of one case, worked again a few times with their inputs nudged.

The stored values alone would not do. Where Jw is 1, or the span equals the cover, many readings give the same number;
once each input moves on its own, only the true one does.
"""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from ...model.address import MAX_COL
from ...model.evaluate import evaluate
from ...model.expr import Expr
from ...model.table import KnownBy
from ...workbook.cell import Cell
from ...workbook.formulas.calc import AGGREGATES
from ...workbook.formulas.gathering import ROUNDERS
from ...workbook.formulas.graph import Block, Graph, Marks, cells_of
from ...workbook.formulas.resolve import is_ours
from ...workbook.grid import BLANK, NUMBER
from .figures import Budget, Figure, Moves, Sample
from .labels import Label, label_above, label_beside, label_of_lone, label_over_grid
from .ways import functions_in

TRIALS = 6
_NUDGE = 0.03  # as a share: small, so that a case stays on its own side of each IF and MAX
_FINE_NUDGE = 0.001  # for a cover of 12 m that is the difference of two levels near 700
_SLIGHTLY = 0.1  # of a nudge
_NOISE = 1e-11  # as a share
_MOST_CELLS = 150  # of one case
_ROWS_BELOW_A_FORM = 12  # in which a result may stand that no formula ties to it
_MOST_READ = 14  # references in one formula; no declared equation needs more
_WIDEST_RANGE = 6  # cells; a formula that reads more sums up cases, and is no step of one
_SAME_CONSTANT = 3e-4  # as a share
_STEPS_FOR_A_CELL = 4
_STILL = Moves(down=False, across=False)


def sample_around(anchor: Cell, graph: Graph, explained: Marks, constants: Collection[float], budget: Budget) -> Sample:
    """The case that a formula belongs to. A cell that holds one of the methods' `constants` is not nudged.

    The cells of tables that are `explained` already may serve as inputs, and are not looked into.
    """
    case = _Case(graph, anchor, explained, budget)
    case.gather()
    trials = _Trials(case, constants, _NUDGE)
    figures = trials.figures()
    if trials.has_strayed:
        figures = _Trials(case, constants, _FINE_NUDGE).figures()
    return Sample(figures, KnownBy.FORMULA)


def _extent(block: Block) -> Moves:
    """The ways in which a block's cases lie. Steps of one case may share a formula too, and make no cases."""
    rows, cols = len(set(block.rows.tolist())), len(set(block.cols.tolist()))
    anchors = {(ref.top.fixed, ref.left.fixed) for _, ref in block.reads}
    if min(rows, cols) == 2 < max(rows, cols) and not {(True, False), (False, True)} <= anchors:
        return Moves(down=rows > cols, across=cols > rows)  # as a roof's bolt length and a wall's, in each case
    if cols == 1 and (np.diff(block.rows) == 1).any() and _reads_only_its_column(block):
        return _STILL  # as the force in each strut, down a form
    return Moves(down=rows > 1, across=cols > 1)


def _reads_only_its_column(block: Block) -> bool:
    moving = [(sheet, ref) for sheet, ref in block.reads if not ref.top.fixed]
    col = int(block.cols[0])
    return bool(moving) and all(sheet is block.sheet and ref.left.at(col) == col for sheet, ref in moving)


def is_step(block: Block) -> bool:
    """Whether a formula is arithmetic on a few cells. A look-up or a total is taken as an input."""
    if block.tree is None or len(block.reads) > _MOST_READ:
        return False
    first = block.first
    for sheet, ref in block.reads:
        if ref.form != "cell":
            shapes = sheet.cells.shape[sheet.cells.within(*ref.box(first.row, first.col))]
            filled_down = shapes[shapes >= 0].tolist()
            if len(shapes) > _WIDEST_RANGE or len(set(filled_down)) < len(filled_down) - 1:
                return False
    return True


class _Case:
    """The cells of one case, each with the way that it moves from case to case."""

    def __init__(self, graph: Graph, anchor: Cell, explained: Marks, budget: Budget):
        self.graph, self.anchor, self.explained, self.budget = graph, anchor, explained, budget
        self.moves: dict[Cell, Moves] = {}
        self.blocks: set[Block | None] = set()
        self.lines: set[tuple[object, ...]] = set()  # the columns, or rows, in which the other cases have their cells
        self.axes = _extent(graph.blocks[anchor.sheet.name, anchor.shape])

    def gather(self) -> None:
        self._add(self.anchor, self.axes)
        followed: set[Cell] = set()
        while waiting := [cell for cell in self.moves if cell not in followed]:
            followed.update(waiting)
            for cell in waiting:
                for reader in self._own_readers(cell):
                    extent = _extent(self.graph.blocks[reader.sheet.name, reader.shape])
                    self._add(reader, Moves(extent.down and self.axes.down, extent.across and self.axes.across))
        self._add_neighbours()

    def is_explained(self, cell: Cell) -> bool:
        return bool(self.explained[cell.sheet.name][cell.at])

    def is_own_link(self, cell: Cell) -> bool:
        """Each case may have a link of its own, as to its borehole's sheet. The link is then the input."""
        block = self.graph.block(cell)
        is_lone_link = block is not None and block.tree is not None and is_link(block.tree) and len(block.index) == 1
        return is_lone_link and self.moves[cell] != _STILL

    def _add(self, cell: Cell, moves: Moves) -> None:
        """A cell, and all that it rests on."""
        waiting = [(cell, moves)]
        while waiting and len(self.moves) < _MOST_CELLS:
            cell, moves = waiting.pop()
            if cell in self.moves or cell.holds != NUMBER:
                continue
            self.budget.spend(_STEPS_FOR_A_CELL)
            self.moves[cell] = moves
            block = self.graph.block(cell)
            self.blocks.add(block)
            if moves.down != moves.across:
                self.lines.add((cell.sheet, "column", cell.col) if moves.down else (cell.sheet, "row", cell.row))
            if block and is_step(block) and not self.is_explained(cell) and not self.is_own_link(cell):
                for _, ref in block.reads:
                    passed_on = Moves(moves.down and not ref.top.fixed, moves.across and not ref.left.fixed)
                    waiting += [(source, passed_on) for source in cells_of(ref, cell)]

    def _own_readers(self, cell: Cell) -> list[Cell]:
        """The formulas that read a cell for this case alone."""
        if len(self.moves) >= _MOST_CELLS:
            return []
        by_block: dict[Block, list[Cell]] = {}
        for reader in self.graph.readers(cell):
            by_block.setdefault(self.graph.blocks[reader.sheet.name, reader.shape], []).append(reader)
        taken = self.blocks if self.axes != _STILL else set()
        found = [readers[0] for block, readers in by_block.items() if len(readers) == 1 and block not in taken]
        return [reader for reader in found if self._stays_in_case(reader)]

    def _stays_in_case(self, reader: Cell) -> bool:
        """Not so a summary, another station's sheet, or another row's formula that reads this row by mistake."""
        block = self.graph.blocks[reader.sheet.name, reader.shape]
        if not is_step(block) or self.is_explained(reader):
            return False
        if reader.sheet is not self.anchor.sheet and self.graph.are_copies(reader.sheet, self.anchor.sheet):
            return False
        sources = block.reads_from(reader)
        if self.axes == _STILL:
            return reader.sheet is self.anchor.sheet or len(block.index) == 1 or not self._reads_only_links(reader)
        strangers = [cell for cell in (reader, *sources) if cell not in self.moves]
        lines = [line for c in strangers for line in ((c.sheet, "column", c.col), (c.sheet, "row", c.row))]
        return self.lines.isdisjoint(lines)

    def _reads_only_links(self, reader: Cell) -> bool:
        blocks = [self.graph.block(source) for source in self.graph.reads(reader)]
        return all(block is not None and block.tree is not None and is_link(block.tree) for block in blocks)

    def _add_neighbours(self) -> None:
        """The case's other figures, which no formula ties to it. A slip may be the reason."""
        sheet = self.anchor.sheet
        own = [cell for cell, moves in self.moves.items() if cell.sheet is sheet and moves == self.axes]
        top, bottom = min(cell.row for cell in own), max(cell.row for cell in own)
        left, right = min(cell.col for cell in own), max(cell.col for cell in own)
        if self.axes == (True, True):
            return
        if self.axes.across:
            index = sheet.cells.within(1, left, bottom, right)
        elif self.axes.down:
            index = sheet.cells.within(top, 1, bottom, MAX_COL)
        else:
            index = sheet.cells.within(1, 1, bottom + _ROWS_BELOW_A_FORM, MAX_COL)
        for at in index[sheet.cells.holds[index] == NUMBER][:_MOST_CELLS].tolist():
            cell = Cell(sheet, at)
            if not self.is_explained(cell) and (cell.shape < 0 or self._stays_in_case(cell)):
                self._add(cell, self.axes)

    def label(self, cell: Cell) -> Label:
        moves, block = self.moves[cell], self.graph.blocks[self.anchor.sheet.name, self.anchor.shape]
        is_grid = self.axes == (True, True)
        if moves == (True, True) and (own := self.graph.block(cell)):
            return label_over_grid(cell, int(own.rows.min()), int(own.cols.min()))
        if is_grid and moves != _STILL:
            return label_above(cell)._replace(is_shared=True)
        if moves.down and (np.diff(block.rows) == 1).any():  # not so where a whole form is repeated further down
            return label_above(cell)
        return label_beside(cell, past_figures=True) if moves.across else label_of_lone(cell)


class _Trials:
    """Works out each cell of a case in every trial, with all rounding left out."""

    def __init__(self, case: _Case, constants: Collection[float], nudge: float):
        self.case, self.constants, self.nudge = case, np.array(list(constants)), nudge
        self.has_strayed = False  # some trial has taken a figure far from where it was
        self.found: dict[Cell, Figure] = {}
        self.begun: set[Cell] = set()
        self.cells = list(case.moves)
        # After the trials proper comes one for each cell, in which it alone is nudged, to see what it moves.
        self.size = TRIALS + len(self.cells)

    def figures(self) -> list[Figure]:
        for cell in self.case.moves:
            self._figure(cell)
        figures = list(dict.fromkeys(self.found.values()))
        for figure in figures:
            is_moved = np.abs(figure.values[TRIALS:] - figure.values[0]) > _NOISE * abs(figure.values[0])
            figure.moved_by = frozenset(self.cells[n] for n in np.flatnonzero(is_moved))
            figure.values = figure.values[:TRIALS]
        return figures

    def _figure(self, cell: Cell) -> Figure | None:
        if cell not in self.begun and cell in self.case.moves:
            self.begun.add(cell)  # which also ends a circular reference
            self.found[cell] = self._worked(cell) or self._nudged(cell)
        return self.found.get(cell)

    def _nudged(self, cell: Cell) -> Figure:
        moves, label = self.case.moves[cell], self.case.label(cell)
        is_constant = (np.abs(self.constants - abs(cell.number)) <= _SAME_CONSTANT * self.constants).any()
        if is_constant and moves == _STILL:
            return Figure(cell, moves, label, np.full(self.size, cell.number), numbers=frozenset([abs(cell.number)]))
        # Evenly spread, unrelated from cell to cell, and the same on every run.
        number, shares = self.cells.index(cell), np.zeros(self.size)
        shares[:TRIALS] = np.sin(np.arange(TRIALS) ** 2 * math.sqrt(2) * (number + 1) ** 1.5)
        shares[TRIALS + number] = _SLIGHTLY
        return Figure(cell, moves, label, cell.number * (1 + self.nudge * shares))

    def _worked(self, cell: Cell) -> Figure | None:
        """None for a typed cell, and for a formula that cannot be worked here."""
        block = self.case.graph.block(cell)
        if block is None or block.tree is None or not is_step(block):
            return None
        if self.case.is_explained(cell) or self.case.is_own_link(cell):
            return None
        read = [figure for source in block.reads_from(cell) if (figure := self._figure(source))]
        values = np.broadcast_to(self._evaluate(block.tree, cell), self.size)
        self.has_strayed |= bool((np.abs(values - values[0]) > abs(values[0]) / 2).any() and values[0])
        if not read or np.isnan(values).any():
            return None
        label = self.case.label(cell)
        if is_link(block.tree):  # it is the same figure, shown again
            read[0].label = read[0].label if read[0].label.pieces else label
            return read[0]
        numbers = {abs(number) for number in block.tree.leaves("num")}.union(*(source.numbers for source in read))
        own = functions_in(block.tree, in_branches=False)
        functions = functions_in(block.tree).union(*(source.functions for source in read))
        sources = list(dict.fromkeys([*read, *(further for source in read for further in source.sources)]))
        return Figure(cell, self.case.moves[cell], label, values, sources, frozenset(numbers), functions, own)

    def _evaluate(self, tree: Expr, cell: Cell) -> np.ndarray:
        def value_of(source: Cell) -> Any:
            if source in self.found:
                return self.found[source].values
            return {BLANK: 0.0, NUMBER: source.number}.get(source.holds, np.nan)

        def spread(arg: Expr) -> list[Expr]:
            if arg.op != "ref":
                return [arg]
            return [Expr("cell", value=source) for source in cells_of(arg.value, cell) if source.holds == NUMBER]

        def plain(node: Expr) -> Expr | None:
            if node.op in ROUNDERS and node.args:
                return node.args[0].rewrite(plain)
            if node.op in AGGREGATES and (terms := [term for arg in node.args for term in spread(arg)]):
                return Expr(node.op, tuple(term.rewrite(plain) for term in terms))
            if node.op == "ref" and node.value.form == "cell":
                return Expr("cell", value=next(iter(cells_of(node.value, cell)), Cell(cell.sheet, -1)))
            return None

        def hook(node: Expr) -> Any:
            if node.op == "cell":
                return value_of(node.value)
            if node.op in ("=", "<>") and sorted(arg.op for arg in node.args) == ["cell", "text"]:
                source, text = sorted(node.args, key=lambda arg: arg.op)
                stored = "" if source.value.holds == BLANK else str(source.value.value)
                return float((stored.casefold() == text.value.casefold()) == (node.op == "="))
            if node.op == "ISBLANK" and node.args and node.args[0].op == "cell":
                return float(node.args[0].value.holds == BLANK)
            return None if node.op in ("num", "bool") or is_ours(node) else np.nan

        return evaluate(tree.rewrite(plain), {}, hook)


def is_link(tree: Expr) -> bool:
    while tree.op in ROUNDERS and tree.args:
        tree = tree.args[0]
    return tree.op == "ref"
