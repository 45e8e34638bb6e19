"""What every general check is given."""

from collections.abc import Iterable, Iterator

from ...workbook.cell import Cell
from ...workbook.formulas.afresh import Afresh, Recalculation
from ...workbook.formulas.graph import Block, Graph, Marks
from ...workbook.grid import Sheet
from .bill_cells import BillCells, is_marked
from .runs import Run, Runs


class Survey:
    def __init__(self, graph: Graph, sheets: list[Sheet], settled: Marks, suspects: Iterable[Cell], bills: BillCells):
        self.graph, self.calc, self.sheets, self.bills = graph, graph.calc, sheets, bills
        self.recalculation = Recalculation(graph)
        self.settled = settled  # the cells that a method, or an earlier check, has had its say about
        self.confirmed: set[Cell] = set()  # typed results that were found right, and need no finding
        self.suspects: set[Cell] = set(suspects)  # the cells that a method, or an earlier check, has found fault with
        self._runs: dict[tuple[Sheet, bool], Runs] = {}
        self._afresh: dict[Block, Afresh] = {}

    def is_open(self, cell: Cell) -> bool:
        return not self.settled[cell.sheet.name].item(cell.at)

    def settle(self, cells: Iterable[Cell]) -> None:
        """No later check is to look at these cells."""
        for cell in cells:
            self.settled[cell.sheet.name][cell.at] = True

    def blocks(self) -> list[Block]:
        return [block for block in self.graph.blocks.values() if block.sheet in self.sheets]

    def afresh(self, block: Block) -> Afresh:
        """For the cells of a block that were open when it was first asked for."""
        if block not in self._afresh:
            index = block.index[~self.settled[block.sheet.name][block.index]]
            self._afresh[block] = self.recalculation.of(block, index)
        return self._afresh[block]

    def runs(self, sheet: Sheet, down: bool) -> Runs:
        if (sheet, down) not in self._runs:
            self._runs[sheet, down] = Runs(sheet, down)
        return self._runs[sheet, down]

    def run_of(self, cell: Cell, down: bool) -> tuple[Run, int]:
        return self.runs(cell.sheet, down).of(cell)

    def mixed_runs(self) -> Iterator[Run]:
        """Columns first, since a table more often has a case to a row."""
        for sheet in self.sheets:
            if (sheet.cells.shape >= 0).any():
                for down in (True, False):
                    yield from self.runs(sheet, down).mixed()

    def series(self) -> Iterator[Run]:
        """The mixed runs along which one formula may be filled."""
        return (run for run in self.mixed_runs() if run.down or not is_marked(self.bills.lines, run.cell(0)))
