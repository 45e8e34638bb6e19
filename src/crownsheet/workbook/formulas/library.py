"""The general formula engine, for what our own evaluator leaves. It takes seconds to start, so it starts late."""

import re
from functools import cached_property
from typing import Any

import numpy as np

from ...model.address import MAX_COL, MAX_ROW, Box, address
from ..grid import ERRORS, PENDING, Book, ErrorValue, Scalar, Sheet
from ..references import Shape
from .resolve import resolved, target, targets, words_in
from .stored_values import as_values, is_a_subtotal
from .structured import ExcelTable, excel_tables, spelled_out

_WHOLE_SPILL = re.compile(r"_xlfn\.ANCHORARRAY\(([^()]+)\)", re.IGNORECASE)  # how a file spells A1#


class Undecided(Exception):
    """The formula cannot be evaluated; the message says why."""


class Library:
    def __init__(self, book: Book):
        self.book = book
        self._has_formulas = False  # in the engine, where they would be worked afresh and not taken as stored
        self._frozen: set[tuple[str, Box]] = set()  # areas in which no formula is left
        self._values: dict[str, np.ndarray] = {}  # by sheet name, the cells that the engine has been given as values

    @cached_property
    def tables(self) -> dict[str, ExcelTable]:
        return excel_tables(self.book)

    @cached_property
    def _engine(self) -> tuple[Any, dict[str, int]] | None:
        try:
            from ..convert import as_package
            from .compiled import started_engine

            loaded = (None if self._has_formulas else as_values(self.book)) or self.book
            self._has_formulas = loaded is self.book
            engine = started_engine().Workbook.load(as_package(loaded).to_bytes())
            return engine, _sheet_numbers(loaded, engine)
        except Exception:  # it may lack memory, or a build for this machine, or reject the file
            return None

    def evaluate(self, sheet: Sheet, row: int, col: int, formula: str) -> Scalar:
        """What the formula gives at a cell, from the stored results of the cells that it reads."""
        return self.grid(sheet, row, col, formula)[0][0]

    def grid(self, sheet: Sheet, row: int, col: int, formula: str, spills: bool = False) -> list[list[Scalar]]:
        """One that `spills` is worked clear of the sheet's cells, or the engine may find its own results in the way."""
        if is_a_subtotal(formula):
            self._keep_formulas()
        if not self._engine:
            raise Undecided("the formula engine could not load this workbook")
        engine, index = self._engine
        try:
            formula = self._plain(sheet, row, col, formula)
            if self._has_formulas:
                self._freeze_precedents(sheet, row, col, formula)
            if spills and not self._minds_its_column(row, col, formula):
                col = min(int(sheet.cells.col.max()) + 1, MAX_COL)
            values = engine.evaluate_formula_array(index[sheet.name], row - 1, col - 1, formula)
        except Exception as error:
            raise Undecided(f"the formula engine failed on it ({error})") from None
        return [[_scalar(value) for value in line] for line in values] or [[None]]

    def freeze_all(self) -> None:
        """For a formula such as OFFSET, whose references do not show what it reads."""
        self._keep_formulas()  # or a subtotal might load them later, and find nothing frozen
        if self._engine:
            for sheet in self.book.sheets:
                self._freeze(sheet, (1, 1, MAX_ROW, MAX_COL))

    def _keep_formulas(self) -> None:
        """An engine that was started on stored values alone is loaded again, and whole."""
        if not self._has_formulas:
            self._has_formulas = True
            vars(self).pop("_engine", None)

    def _minds_its_column(self, row: int, col: int, formula: str) -> bool:
        """A name may be relative to the cell that uses it, and so may COLUMN() and the @ operator."""
        words = words_in(Shape.of(formula, row, col).code)
        names = (text for (_, name), text in self.book.names.items() if name in words)
        is_relative = any(not ref.left.fixed for text in names for ref in Shape.of(text).refs)
        return is_relative or bool(words & {"column", "indirect", "_xlfn.single"})

    def _plain(self, sheet: Sheet, row: int, col: int, formula: str) -> str:
        """With plain ranges for tables and spills. The engine misreads the first, and loses the second when frozen."""

        def spill(match: re.Match[str]) -> str:
            refs = Shape.of(match[1], row, col).refs
            if len(refs) != 1 or not (home := target(refs[0], sheet)):
                return match[0]
            first = refs[0].box(row, col)[:2]
            last = next((area[2:] for area in home.spills if area[:2] == first), first)
            return f"{refs[0].prefix}{address(*first)}:{address(*last)}"

        if self.tables:
            formula = spelled_out(Shape.of(formula, row, col), self.tables).at(row, col)
        return _WHOLE_SPILL.sub(spill, formula)

    def _freeze_precedents(self, sheet: Sheet, row: int, col: int, formula: str) -> None:
        shape = Shape.of(formula, row, col)
        tree = resolved(shape, sheet)
        for ref in shape.refs if tree is None else tree.leaves("ref"):
            for other in targets(ref, sheet):
                self._freeze(other, ref.box(row, col))

    def _freeze(self, sheet: Sheet, area: Box) -> None:
        """Turn formulas into values; the engine would otherwise work them out afresh."""
        if (sheet.name, area) in self._frozen:
            return
        assert self._engine
        engine, numbers = self._engine
        cells = sheet.cells
        found = cells.within(*area)
        parts = [found[cells.shape[found] >= 0]]
        parts += [cells.within(*spill) for spill in sheet.spills if overlap(spill, area)]
        found = np.unique(np.concatenate(parts))
        known = cells.holds[found] != PENDING
        if known.all():
            self._frozen.add((sheet.name, area))
        given = self._values.setdefault(sheet.name, np.zeros(len(cells.row), bool))
        for i in found[known & ~given[found]].tolist():
            given[i] = True
            code = self.book.shapes[cells.shape[i]].code if cells.shape[i] >= 0 else ""
            if not is_a_subtotal(code):
                _set_value(engine, (numbers[sheet.name], int(cells.row[i]) - 1, int(cells.col[i]) - 1), sheet.value(i))


def _sheet_numbers(book: Book, engine: Any) -> dict[str, int]:
    """A converted file has the same sheets in the same order, perhaps under shorter names."""
    if book.package:
        return {engine.sheet_name(n): n for n in range(engine.sheet_count())}
    return {sheet.name: n for n, sheet in enumerate(book.sheets)}


def overlap(first: Box, second: Box) -> bool:
    return first[0] <= second[2] and second[0] <= first[2] and first[1] <= second[3] and second[1] <= first[3]


def _set_value(engine: Any, place: tuple[int, int, int], value: Scalar) -> None:
    if isinstance(value, ErrorValue):
        if value in ERRORS:
            engine.set_error(*place, ERRORS.index(value))
    elif isinstance(value, str):
        engine.set_text(*place, value)
    elif isinstance(value, bool):
        engine.set_bool(*place, value)
    elif value is not None:
        engine.set_number(*place, value)


def _scalar(value: Any) -> Scalar:
    if value.error_code is None:
        return 0.0 if value.to_python() is None else value.to_python()
    if value.error_code >= len(ERRORS):
        raise Undecided("the formula engine cannot evaluate it")
    return ErrorValue(ERRORS[value.error_code])
