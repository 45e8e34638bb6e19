"""What the firm would have typed for a new case: its inputs, and their formulas or rounded results."""

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np

from ...model.cases import Cases
from ...model.evaluate import evaluate
from ...model.kind import GROUP, STATUS
from ...model.recomputed import BeforeRounding, NeverRounded, Recomputed, Solved, Step, Values
from ...model.solver import Solution
from ...model.solving import Solutions, notes, numbers, solve
from ...model.status_cell import status_formula, watched_in
from ...model.table import Field, State, squeeze
from ...model.units import ratio
from ...workbook.cell import Cell, cell_at
from ...workbook.edit.cells import Entry
from ...workbook.edit.row_looks import UsualStyles
from ...workbook.edit.shift import Shift
from ...workbook.grid import NUMBER, Sheet
from ...workbook.references import Shape
from .running import ABOVE, BELOW, reads_row, relinked

_PLAIN_NUMBER = re.compile(r"(0|[1-9]\d{0,8})(\.\d{0,5}[1-9])?")  # as a number, it shows just as it was typed


def _holds_numbers(sheet: Sheet, f: Field) -> bool:
    """Whether a column of labels has them as numbers. A lookup would not find one that was text."""
    index = sheet.cells.find(f.rows, f.cols)
    index = index[index >= 0]
    is_general = all(sheet.book.format(style) == "General" for style in set(sheet.cells.style[index].tolist()))
    return is_general and 2 * int((sheet.cells.holds[index] == NUMBER).sum()) > len(index)


def _commonest(texts: Iterable[str]) -> str | None:
    return next((text or None for text, _ in Counter(texts).most_common(1)), None)


class Typist:
    def __init__(self, worked: Recomputed, sheet: Sheet, cases: Cases, shift: Shift, styles: UsualStyles):
        self.worked, self.table, self.sheet, self.cases, self.shift = worked, worked.table, sheet, cases, shift
        self._usual_styles = styles
        self._typed: dict[Field, list[float | str | None]] = {}
        self._solutions: dict[str, Solutions] = {}
        self.values = self._results()
        self._moved: dict[tuple[Cell, int], tuple[Shape, list[str] | None]] = {}
        self._styles: dict[tuple[Field, str], int | None] = {}
        self.formulas = {step.field: self._formula(step) for step in worked.steps.values() if step.field.sheet}
        self.na = _commonest(t for s in worked.results() for t in s.field.texts[s.field.state == State.NA]) or "NA"
        self._numbered = {f for f in self.table.fields if f.column.label and _holds_numbers(sheet, f)}
        self._blanks = {f: _commonest(f.texts[f.empty]) for f in self.table.fields}

    def _results(self) -> Values:
        """Every column for the new cases, by the sheet's own steps and rounding."""
        worked, size = self.worked, len(self.cases)
        values: Values = {
            name: np.full(size, worked.as_stored[name][-1])
            for name in worked.table.kind.coefficients
            if len(worked.as_stored.get(name, ()))
        }
        for step in worked.steps.values():
            f = step.field
            given = [self.cases.value(f.column.name, case, f.unit) for case in range(size)]
            self._typed[f] = given
            own = np.array(
                [f.column.choices.index(x) if isinstance(x, str) else np.nan if x is None else x for x in given], float
            )
            if step.as_practised is None or step.method is None:
                default = np.nan if f.column.default is None else f.column.default * ratio(f.column.unit, f.unit)
                values[f.key] = values[NeverRounded(f.key)] = np.where(np.isnan(own), default, own)
                continue
            if isinstance(step, Solved):
                values[f.key] = values[NeverRounded(f.key)] = step.rounding.apply(self._solved(step, values))
                continue
            exact = evaluate(step.as_practised, values)
            unrounded = evaluate(
                step.method, values | {key: values[NeverRounded(key)] for key in step.method.leaves("var")}
            )
            typed = ~np.isnan(own) & (not step.is_copy)
            values[f.key], values[BeforeRounding(f.key)], values[NeverRounded(f.key)] = (
                np.where(typed, own, x) for x in (step.rounding.apply(exact), exact, unrounded)
            )
        return values

    def _solved(self, step: Solved, values: Values) -> np.ndarray:
        column = step.field.column
        wanted = np.full(len(self.cases), bool(step.on_sheet or self.worked.is_behind_the_sheet(step)))
        solutions = solve(self.table.kind, column, self.worked.inputs_of(step.method, values), wanted)
        if step.on_sheet:
            self._solutions[column.name] = solutions
        return numbers(solutions, column.name) * ratio(column.unit, step.field.unit)

    @property
    def has_pictures(self) -> bool:
        return any(solution and solution.pictures for own in self._solutions.values() for solution in own)

    def solver_notes(self, case: int) -> list[str]:
        solutions: dict[str, Solution] = {name: s for name, own in self._solutions.items() if (s := own[case])}
        return notes(self.table.kind, solutions)

    def _status(self, case: int, line: int) -> Entry:
        watched = watched_in(self.worked, lambda f: self._as_entered(f, case), lambda f: self.spot(line, f.slot))
        return Entry(formula=status_formula(watched, self.solver_notes(case)))

    def _as_entered(self, f: Field, case: int) -> float:
        """An input that is left blank stays blank, whatever its default."""
        if f.constant:
            return f.values[0]
        return np.nan if not f.column.computed and self._typed[f][case] is None else self.values[f.key][case]

    def _formula(self, step: Step) -> Cell | None:
        """A cell that has the column's prevailing formula. In an empty table, that of its spare rows."""
        f = step.field
        if isinstance(step, Solved):
            return None
        if self.table.size:
            index = self.sheet.cells.find(f.rows, f.cols)
            usual = index[self.sheet.cells.shape[index] == step.usual_formula]
            return Cell(self.sheet, int(usual[-1])) if len(usual) else None
        if not self.table.spare or step.method is None:
            return None
        cell = cell_at(self.sheet, *self.spot(self.table.spare[0], f.slot))
        return cell if cell.shape >= 0 else None

    def spot(self, line: int, slot: int) -> tuple[int, int]:
        return (slot, line) if self.table.layout == "columns" else (line, slot)

    def filled_down(self, source: Cell, row: int, col: int) -> Entry:
        if (source, col) not in self._moved:
            shape = relinked(source, self.shift, {ABOVE: ABOVE, BELOW: BELOW})
            self._moved[source, col] = shape, shape.around_row(col)
        shape, pieces = self._moved[source, col]
        return Entry(formula=str(row).join(pieces) if pieces else shape.at(row, col), array=shape.array)

    def entry(self, f: Field, case: int, row: int, col: int, section: str = "") -> Entry:
        return self._content(f, case, row, col, section)._replace(style=self._style(f, section))

    def _content(self, f: Field, case: int, row: int, col: int, section: str) -> Entry:
        if f.column.name == STATUS.name:
            return self._status(case, col if self.table.layout == "columns" else row)
        if f.column.label:
            text = section or self.cases.sections[case] if f.column is GROUP else self.cases.label(f.column.name, case)
            return Entry(float(text) if f in self._numbered and _PLAIN_NUMBER.fullmatch(text) else text or None)
        step, value = self.worked.steps[f.key], float(self.values[f.key][case])
        typed = self._typed[f][case]
        if step.method is None or (typed is not None and not step.is_copy):
            if typed is None:  # the firm's dashes, if that is how they show a blank
                return Entry(self._blanks[f])
            return Entry(typed if isinstance(typed, str) else float(f"{typed / f.cell_scale:.12g}"))
        if value != value and self._unreachable(step, case):
            return Entry()
        if source := self.formulas[f]:
            return self.filled_down(source, row, col)
        if not self.table.size and not isinstance(step, Solved):
            return Entry()
        return Entry(self.na if value != value else f.plain(value if f.column.choices else value / f.cell_scale))

    def _unreachable(self, step: Step, case: int) -> bool:
        """A result with nothing to work it from, such as the crown elevation of a case with no elevations."""
        return step.field.column.typed and any(
            np.isnan(self.values[source.key][case]) and not source.field.column.optional
            for source in self.worked.sources(step)
        )

    def _style(self, f: Field, section: str) -> int | None:
        """A table with a row for each case has the looks of whole rows instead, its empty cells among them."""
        if self.table.layout == "rows":
            return None
        if (f, section) not in self._styles:
            index = self.sheet.cells.find(f.rows, f.cols)
            styles = self.sheet.cells.style[index[index >= 0]]
            own = styles[self.table.sections[index >= 0] == section]
            counts = Counter(own.tolist()), Counter(styles.tolist())
            self._styles[f, section] = self._usual_styles.among(*counts) if len(styles) else None
        return self._styles[f, section]

    def helpers(self) -> dict[int, Cell]:
        """By slot, the prevailing formula of each column of the table's lines that is not one of the method's."""
        table, cells = self.table, self.sheet.cells
        lines = table.lines if table.size else np.array(table.spare[:1], int)
        along, across = (cells.col, cells.row) if table.layout == "columns" else (cells.row, cells.col)
        known = [f.slot for f in table.fields if not f.column.label or f.column.name == STATUS.name]
        index = np.flatnonzero((cells.shape >= 0) & np.isin(along, lines) & ~np.isin(across, known))
        found = {}
        for slot in np.unique(across[index]).tolist():
            column = index[across[index] == slot]
            shapes = Counter(cells.shape[column[::-1]].tolist())  # of two that are as common, the later
            commonest = column[cells.shape[column] == shapes.most_common(1)[0][0]]
            # A running total has another formula wherever a section begins, so only its later cells are alike.
            refs = self.sheet.book.shapes[cells.shape[commonest[-1]]].refs
            runs = len(column) == len(lines) and any(reads_row(ref, ABOVE) for ref in refs)
            if runs or 2 * len(commonest) > len(lines):
                found[slot] = Cell(self.sheet, int(commonest[-1]))
        return found

    def extras(self, case: int) -> dict[int, Entry]:
        """By slot, the case's values for the firm's own columns."""
        return {
            header.row if self.table.layout == "columns" else header.col: Entry(self.cases.extras[key][case])
            for header in self.table.unread
            if (key := squeeze(header.text)) in self.cases.extras
        }
