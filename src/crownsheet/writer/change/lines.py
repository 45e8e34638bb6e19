"""New cases for a table that gives each a row, or a column."""

import numpy as np

from ...model.address import Box, address, letters
from ...model.bill_lines import ITEM, role
from ...model.cases import Cases
from ...model.errors import CrownsheetError
from ...model.findings import listed
from ...model.kind import STATUS
from ...model.recomputed import Recomputed, Verdict
from ...model.table import Table
from ...workbook.cell import Cell
from ...workbook.edit.cells import Entry
from ...workbook.edit.editor import Editor
from ...workbook.edit.row_looks import RowLooks, UsualStyles
from ...workbook.edit.shift import Shift
from ...workbook.edit.styles import Look, Styles
from ...workbook.formulas.calc import Calculator
from ...workbook.formulas.graph import Graph
from ...workbook.formulas.structured import ExcelTable, excel_tables
from ...workbook.grid import Sheet
from .edit import Edit
from .newcase import Typist
from .placement import heading_at, plan_lines
from .running import Chain

_MOST_NOTES = 10  # of a solver's, among the remarks
_EXAMPLES = 60  # rows that are enough to show a column's usual style


def as_lines(editor: Editor, worked: Recomputed, sheet: Sheet, cases: Cases, replacing: bool) -> Edit:
    return _Lines(editor, worked, sheet, cases, replacing).write()


class _Lines:
    def __init__(self, editor: Editor, worked: Recomputed, sheet: Sheet, cases: Cases, replacing: bool):
        self.editor, self.worked, self.sheet, self.replacing = editor, worked, sheet, replacing
        self.table = table = worked.table
        self.upright, self.items = table.layout == "rows", _items(worked)
        self.fields = [f for f in table.fields if f.sheet and not f.constant]
        self.plan = plan_lines(table, cases, self.items, replacing)
        self.lines = self.plan.lines()
        self.beside = _tables_beside(table, sheet) if self.upright else []
        self.plan.shift.bystanders = [other.area for other in self.beside]
        self.edit = Edit(self.plan.shift if self.upright else Shift(sheet.name, []))
        self.styles = UsualStyles(editor)
        self.typist = Typist(worked, sheet, cases, self.edit.shift, self.styles)
        top, left, bottom, right = table.area
        self.slots = range(left, right + 1) if self.upright else range(top, bottom + 1)
        self.arrays = self._arrays()
        theirs = {col for other in self.beside for col in range(other.area[1], other.area[3] + 1)}
        self.untouched = theirs | set(self.arrays)
        self.helpers = {slot: cell for slot, cell in self.typist.helpers().items() if slot not in self.untouched}
        self.grains = {key: float(s.rounding.step(1.0)) if table.size else np.inf for key, s in worked.steps.items()}

    def _arrays(self) -> dict[int, Box]:
        """By slot, the array formulas that fill cells of the cases."""
        found: dict[int, Box] = {}
        for area in self.sheet.spills:
            top, left, bottom, right = area if self.upright else (area[1], area[0], area[3], area[2])
            if ((top <= self.table.lines) & (self.table.lines <= bottom)).any():
                found |= dict.fromkeys(range(left, right + 1), area)
        return found

    def write(self) -> Edit:
        edit, shift = self.edit, self.edit.shift
        reused = {shift.row(line) for line in self.plan.reused}
        cleared = [shift.row(line) for line in self.plan.cleared]
        edit.remarks += self._about_solved_results()
        if not self.upright:
            self._refuse_columns_in_the_way(reused)
        self._refuse_arrays_left_over()
        for line in (*reused, *cleared):
            for slot in (slot for slot in self.slots if slot not in self.untouched):
                edit.set(self.typist.spot(line, slot), Entry())
        for line, (content, like, section) in self.lines.items():
            if isinstance(content, str):
                self._heading(line, content, like)
            elif content is not None:
                self._case(line, content, section)
        if self.upright:
            edit.hidden = cleared
            self._give_looks()
            self._join_chains()
            edit.remarks += [
                f"The Excel table {other.name} is beside the cases, and has empty rows where theirs were inserted."
                for other in self.beside
                if shift.splits(other.area[0], other.area[2])
            ]
        return edit

    def _about_solved_results(self) -> list[str]:
        cases, table = self.typist.cases, self.table
        if not any(f.column.solver for f in self.fields):
            return []
        remarks = [
            f"{place}: {note}" for case, place in enumerate(cases.places) for note in self.typist.solver_notes(case)
        ]
        remarks = remarks[:_MOST_NOTES] + [f"There are {len(remarks) - _MOST_NOTES:,} more such notes."] * (
            len(remarks) > _MOST_NOTES
        )
        if table.get(STATUS.name):
            undrawn = "No figures were drawn for the new cases; `crownsheet build` draws them."
            return [*remarks, undrawn] if self.typist.has_pictures else remarks
        return [
            *remarks,
            f"{table.sheet}: the solved results are values, and nothing there will show if their inputs change.",
        ]

    def _refuse_columns_in_the_way(self, reused: set[int]) -> None:
        """Columns are not inserted: the cases go in the empty ones to the right."""
        for line in self.lines:
            is_new = line not in reused or any(i.after < line for i in self.plan.shift.insertions)
            if is_new and len(self.sheet.cells.within(self.slots[0], line, self.slots[-1], line)):
                raise CrownsheetError(
                    f"the table on {self.sheet.name} runs sideways, and column {letters(line)} is in the way of a "
                    "new case"
                )

    def _refuse_arrays_left_over(self) -> None:
        for area in (self.arrays[f.slot] for f in self.fields if f.slot in self.arrays):
            first, last = (area[0], area[2]) if self.upright else (area[1], area[3])
            if any(first <= line <= last for line in self.plan.cleared):
                raise CrownsheetError(
                    f"the array formula in {self.sheet.name}!{address(*area[:2])} would go on calculating the old "
                    "cases that are left over; delete those from the template first"
                )

    def _heading(self, line: int, text: str, like: int) -> None:
        if heading := heading_at(self.table, like):
            self.edit.set(self.typist.spot(line, heading.col), Entry(text))
        else:
            bold = Styles(self.editor).cell(Look(bold=True, wrap=False))
            self.edit.set(self.typist.spot(line, self.slots[0]), Entry(text, style=bold))

    def _case(self, line: int, case: int, section: str) -> None:
        edit, typist = self.edit, self.typist
        for slot, source in self.helpers.items():
            spot = typist.spot(line, slot)
            edit.set(spot, typist.filled_down(source, *spot))
        for slot, entry in typist.extras(case).items():
            if slot not in self.helpers and slot not in self.untouched:
                edit.set(typist.spot(line, slot), entry)
        for f in self.fields:
            spot = typist.spot(line, f.slot)
            entry = typist.entry(f, case, *spot, section)
            spills = f.slot in self.arrays and f.column.computed
            if spills:
                edit.spilled.append(spot)
            elif f.slot not in self.helpers or entry.value is not None:
                edit.set(spot, entry)
            if (entry.formula or spills) and not (f.column.choices or f.column.label):
                edit.due[spot] = float(typist.values[f.key][case]) / f.cell_scale, self.grains[f.key]
        edit.new.append(typist.spot(line, self.slots[0] if self.upright else min(f.slot for f in self.fields)))

    def _give_looks(self) -> None:
        """A case looks as the others usually do. In a blank template, and for a heading, there is one row to go by."""
        table, shift = self.table, self.edit.shift
        own = {shift.row(old): old for old in self.plan.reused}
        everywhere = _spread_out(table.lines[self.items].tolist())
        sections = {line.section for line in self.lines.values()}
        examples = {name: _spread_out(table.lines[self.items & (table.sections == name)].tolist()) for name in sections}
        wanted = {*own.values(), *everywhere, *(line.like for line in self.lines.values())}.union(*examples.values())
        looks = RowLooks(self.editor, self.sheet.name, wanted, self.styles)
        for line, (content, like, section) in self.lines.items():
            if isinstance(content, int) and everywhere:
                self.edit.looks[line] = looks.usual(examples[section] or everywhere, everywhere)
            else:
                self.edit.looks[line] = looks.usual([own.get(line, like) if isinstance(content, int) else like])

    def _join_chains(self) -> None:
        old = self.table.lines[self.items].tolist()
        new = [line for line, (content, _, _) in self.lines.items() if isinstance(content, int)]
        chain = Chain(self.sheet, self.edit.shift, old, [] if self.replacing else old, new)
        usual = [*self.helpers.values(), *filter(None, self.typist.formulas.values())]
        for cell in (cell for cell in usual if cell.col not in self.untouched and chain.runs_through(cell)):
            for line, entry in chain.links(cell).items():
                self.edit.set((line, cell.col), entry)
            if chain.lines[-1] != self.edit.shift.row(old[-1]):
                self._name_readers_of(Cell(self.sheet, int(self.sheet.cells.find(old[-1], cell.col))))

    def _name_readers_of(self, last: Cell) -> None:
        """A closing figure that reads the last of a running column may be meant to follow it, or to stay."""
        graph, shift = Graph(Calculator(self.sheet.book)), self.edit.shift
        readers = [
            f"{cell.sheet.name}!{address(shift.row(cell.row) if cell.sheet is self.sheet else cell.row, cell.col)}"
            for cell in graph.readers(last)
            if (cell.sheet is not self.sheet or cell.row not in self.table.lines) and len(graph.reads(cell)) == 1
        ]
        if readers:
            self.edit.remarks.append(
                f"{self.sheet.name}!{address(shift.row(last.row), last.col)} is no longer the last of its running "
                f"column, and is still read by {listed(readers)}."
            )


def _items(worked: Recomputed) -> np.ndarray:
    """The table's lines that are cases proper, and not totals."""
    table = worked.table
    if not table.kind.ledger:
        return np.ones(table.size, bool)
    computed = worked.main[table.kind.ledger].verdict != Verdict.GIVEN
    return computed if computed.any() else np.array([role(name) == ITEM for name in table.names], bool)


def _tables_beside(table: Table, sheet: Sheet) -> list[ExcelTable]:
    slots = [f.slot for f in table.fields if f.sheet == sheet.name and not f.constant]
    return [
        other
        for other in excel_tables(sheet.book).values()
        if other.sheet == sheet.name
        and not any(other.area[1] <= slot <= other.area[3] for slot in slots)
        and other.area[0] <= table.area[2]
        and table.area[0] <= other.area[2]
    ]


def _spread_out(rows: list[int]) -> list[int]:
    return rows[:: len(rows) // _EXAMPLES + 1]
