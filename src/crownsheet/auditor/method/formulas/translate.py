"""A cell's formula put in the table's own terms: references become columns, and helper cells are unfolded.

=ROUND(H7*0.3048/Z7,1), with =SQRT(K7) in a helper cell Z7, becomes span × 0.3048 / √cover, rounded to 0.1.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ....model.address import address
from ....model.expr import Expr, lift, var
from ....model.printing import as_formula
from ....model.table import Field, Table, squeeze
from ....workbook.cell import Cell
from ....workbook.formulas.calc import AGGREGATES, Calculator, by_shape
from ....workbook.formulas.library import Undecided
from ....workbook.formulas.resolve import is_ours, obstacle, target
from ....workbook.grid import BLANK, NUMBER, TEXT, Sheet
from ....workbook.references import Ref

_DEEPEST = 8  # helper cells behind helper cells; the limit also ends a circular reference
_WIDEST_RANGE = 200  # cells; a larger range is no step of one case's calculation
_TESTS_OF_CONTENT = ("ISBLANK", "ISTEXT", "ISERROR", "ISERR", "ISNA")


@dataclass(frozen=True)
class OtherCase:
    """Stands for a column that a formula reads in the row of another case."""

    key: str
    cell: str = field(default="", compare=False, repr=False)  # the one that the first case reads


class LibraryCall(NamedTuple):
    """The value of a "foreign" node: a function that only the general library knows. Its args are our columns."""

    sheet: Sheet
    row: int
    col: int
    pieces: tuple[str, ...]  # the call's text, cut where each of the args goes


@dataclass(frozen=True, eq=False)
class Outsider:
    """A cell that a formula rests on, and that is none of the table's columns: a helper, or a typed number."""

    sheet: Sheet
    index: np.ndarray  # its cell in each case
    expr: Expr  # the node that stands for it in the translation

    def cell(self, nth_case: int) -> Cell:
        return Cell(self.sheet, int(self.index[nth_case]))


class Translated(NamedTuple):
    cases: np.ndarray
    expr: Expr
    draws_on_outside: bool  # on another table, or on a number that is typed beside this one
    outsiders: list[Outsider]  # each before those that it reads


class NotFollowed(NamedTuple):
    cases: np.ndarray
    reason: str


class _Owner(IntEnum):
    """Whose a cell is, if not this table's. This table's cells have their field's number, from 0 up."""

    NO_TABLE = -1
    ANOTHER_TABLE = -2


class _Cells(NamedTuple):
    """One cell for each case."""

    sheet: Sheet
    rows: np.ndarray
    cols: np.ndarray


class _CasesDiffer(Exception):
    """The cases do not all mean the same by a reference, and must be translated in smaller groups."""

    def __init__(self, meanings: np.ndarray):
        self.meanings = meanings


def _shared(meanings: np.ndarray) -> int:
    """What every case has. Raises _CasesDiffer."""
    if (meanings != meanings[0]).any():
        raise _CasesDiffer(meanings)
    return int(meanings[0])


class Translator:
    """Translates a formula once for all the cases that share it."""

    def __init__(self, calc: Calculator, table: Table, all_tables: list[Table]):
        self.calc, self.table = calc, table
        self.fields = [f for f in table.fields if f.sheet]
        self._other_tables = [other for other in all_tables if other is not table]
        self._owners: dict[str, np.ndarray] = {}

    def translate(self, f: Field, cases: np.ndarray) -> Iterator[Translated | NotFollowed]:
        sheet = self.calc.book.sheet(f.sheet)
        waiting = [(shape, cases[group]) for shape, group in by_shape(sheet, self.index(f)[cases])]
        while waiting:
            shape, group = waiting.pop()
            try:
                yield _Unfolding(self, f, group).translated(shape)
            except _CasesDiffer as differ:
                waiting += [(shape, group[differ.meanings == meaning]) for meaning in set(differ.meanings.tolist())]
            except Undecided as reason:
                yield NotFollowed(group, str(reason))

    def index(self, f: Field) -> np.ndarray:
        return self.calc.book.sheet(f.sheet).cells.find(f.rows, f.cols)

    def owners(self, sheet: Sheet) -> np.ndarray:
        """For each cell of a sheet, the number of its field in this table, or else an _Owner."""
        if sheet.name not in self._owners:
            owners = np.full(len(sheet.cells.row), _Owner.NO_TABLE, np.int16)
            for table in self._other_tables:
                if table.inferred:  # it has no area to itself, and may share its helper cells
                    for f in (f for f in table.fields if f.sheet == sheet.name):
                        owners[self.index(f)] = _Owner.ANOTHER_TABLE
                elif table.sheet == sheet.name:
                    owners[sheet.cells.within(*table.area)] = _Owner.ANOTHER_TABLE
            for number, f in enumerate(self.fields):
                if f.sheet == sheet.name:
                    owners[self.index(f)] = number
            owners[-1] = _Owner.NO_TABLE  # the last entry stands for every blank cell
            self._owners[sheet.name] = owners
        return self._owners[sheet.name]


class _Unfolding:
    """One translation in the making. Its methods raise Undecided where a formula cannot be followed."""

    def __init__(self, translator: Translator, f: Field, cases: np.ndarray):
        self.translator, self.calc, self.table = translator, translator.calc, translator.table
        self.field, self.cases = f, cases
        self.draws_on_outside = False
        self.outsiders: list[Outsider] = []

    def translated(self, shape: int) -> Translated:
        f = self.field
        at = _Cells(self.calc.book.sheet(f.sheet), f.rows[self.cases], f.cols[self.cases])
        expr = self._formula(shape, at, depth=0)
        return Translated(self.cases, expr, self.draws_on_outside, self.outsiders)

    def _formula(self, shape: int, at: _Cells, depth: int) -> Expr:
        if reason := obstacle(self.calc.book.shapes[shape], self.calc.book):
            raise Undecided(reason)
        tree = self.calc.tree(at.sheet, shape)
        if tree is None or depth > _DEEPEST:
            raise Undecided("it is too involved to follow")
        return self._expression(tree, at, depth)

    def _expression(self, expr: Expr, at: _Cells, depth: int) -> Expr:
        return expr.rewrite(lambda node: self._node(node, at, depth))

    def _node(self, node: Expr, at: _Cells, depth: int) -> Expr | None:
        """None keeps the node, and goes on to its arguments."""
        if node.op == "ref" and node.value.form == "cell":
            return self._cell(_referred_to(node.value, at), depth)
        if node.op in AGGREGATES:
            terms = [term for arg in node.args for term in self._terms(arg, at, depth)]
            numbers = tuple(term for term in terms if term.op not in ("text", "blank"))  # as SUM passes over them
            return Expr(node.op, numbers) if numbers else lift(0)
        if node.op in ("=", "<>"):
            left, right = (self._expression(arg, at, depth) for arg in node.args)
            return self._equality(node.op, left, right)
        if node.op in _TESTS_OF_CONTENT:
            # A trial has only numbers and NaN, so each of these comes down to "is not a number".
            args = tuple(self._expression(arg, at, depth) for arg in node.args)
            if node.op == "ISBLANK" and args[0].op == "text":
                return lift(0)
            return Expr("NOT", (Expr("ISNUMBER", args),))
        if node.op == "text":
            return _as_choice(node, self.field)
        if node.op in ("num", "bool") or is_ours(node):
            return None
        if node.op == "NA":
            return lift("NA")
        if node.op == "error":
            raise Undecided(f"it holds {node.value}")
        return self._library_call(node, at, depth)

    def _terms(self, arg: Expr, at: _Cells, depth: int) -> list[Expr]:
        """One argument of SUM or the like, with a range spread into its cells."""
        if arg.op != "ref" or arg.value.form == "cell":
            return [self._expression(arg, at, depth)]
        top, left, bottom, right = arg.value.box(at.rows, at.cols)
        height, width = _shared(bottom - top + 1), _shared(right - left + 1)
        if height * width > _WIDEST_RANGE:
            raise Undecided("it works on a whole range of cells")
        offsets = [(down, across) for down in range(height) for across in range(width)]
        return [self._cell(_referred_to(arg.value, at, down, across), depth) for down, across in offsets]

    def _equality(self, op: str, left: Expr, right: Expr) -> Expr:
        """A comparison with text, as in IF(C5="", ...) or IF(D5="spiral", ...), restated for numbers and NaN."""
        left_is_text, right_is_text = left.op in ("text", "blank"), right.op in ("text", "blank")
        if not left_is_text and not right_is_text:
            return Expr(op, (left, right))
        if left_is_text and right_is_text:
            equal = left.value.casefold() == right.value.casefold()
            return lift(float(equal if op == "=" else not equal))
        text, other = (left, right) if left_is_text else (right, left)
        for f in self.translator.fields:
            if other.op == "var" and other.value == f.key:
                if (choice := _as_choice(text, f)).op == "choice":
                    return Expr(op, (other, choice))
                if text.value == "" and f.column.default == 0:  # in this column, blank is 0
                    return Expr(op, (other, lift(0)))
        is_number = Expr("ISNUMBER", (other,))
        return is_number if op == "<>" else Expr("NOT", (is_number,))

    def _library_call(self, call: Expr, at: _Cells, depth: int) -> Expr:
        """As the first case writes it, with the table's own numbers left open for the trials to fill."""
        row, col = int(at.rows[0]), int(at.cols[0])
        args: list[Expr] = []
        gap = "\0"  # no formula holds this

        def written(leaf: Expr) -> str | None:
            if leaf.op == "name":
                return leaf.value
            if leaf.op != "ref":
                return None
            if leaf.value.form == "cell":
                content = self._cell(_referred_to(leaf.value, at), depth)
                if content.leaves("var"):
                    args.append(content)
                    return gap
                if content.op == "text":  # a look-up by name, which differs from case to case
                    self.draws_on_outside = True
            return leaf.value.text(row, col)

        pieces = tuple(as_formula(call, written).split(gap))
        return Expr("foreign", tuple(args), LibraryCall(at.sheet, row, col, pieces))

    def _cell(self, at: _Cells, depth: int) -> Expr:
        """What a reference means. The first of these that fits is taken."""
        # A cell of the same case.
        if own := self._own_field(at):
            if own.column.label:
                return lift(own.texts[self.cases[0]])
            return var(own.key) / own.cell_scale if own.cell_scale != 1 else var(own.key)

        # A coefficient in the header.
        cells = at.sheet.cells
        index = cells.find(at.rows, at.cols)
        for name, f in self.table.coefficients.items():
            if f.sheet == at.sheet.name and f.cols[0] == at.cols[0] and at.rows[0] in f.rows:
                _shared(index)
                return lift(self.table.kind.coefficients[name])

        owner = _shared(self.translator.owners(at.sheet)[index])
        in_this_table = self.translator.fields[owner] if owner >= 0 else None
        if in_this_table:
            _shared(self._is_own_cell(in_this_table, at))

        # A cell that one of this case's inputs merely repeats.
        if linked := self._input_linked_to(at.sheet, index[0]):
            return var(linked.key)

        # A cell of another case.
        if in_this_table:
            if in_this_table.column.label:
                return lift("label")
            return Expr("var", value=OtherCase(in_this_table.key, address(at.rows[0], at.cols[0])))

        # A helper cell with a formula of its own.
        shape = _shared(cells.shape[index])
        if shape >= 0 and owner == _Owner.NO_TABLE:
            place = len(self.outsiders)
            unfolded = self._formula(shape, at, depth + 1)
            self.outsiders.insert(place, Outsider(at.sheet, index, unfolded))
            return unfolded

        # A typed cell, or another table's: it stands as the first case's value.
        holds = _shared(cells.holds[index])
        if owner == _Owner.ANOTHER_TABLE or (holds == NUMBER and self._is_beside_each_case(at, index)):
            self.draws_on_outside = True
        if holds == NUMBER:
            self.outsiders.append(Outsider(at.sheet, index, lift(cells.number[index[0]])))
            return self.outsiders[-1].expr
        if holds == TEXT:
            return lift(str(at.sheet.value(index[0])))
        return Expr("blank" if holds == BLANK else "text", value="")

    def _own_field(self, at: _Cells) -> Field | None:
        first = self.cases[0]
        for f in self.translator.fields:
            if f.sheet == at.sheet.name and f.rows[first] == at.rows[0] and f.cols[first] == at.cols[0]:
                _shared(self._is_own_cell(f, at))
                return f
        return None

    def _is_own_cell(self, f: Field, at: _Cells) -> np.ndarray:
        return (f.rows[self.cases] == at.rows) & (f.cols[self.cases] == at.cols)

    def _is_beside_each_case(self, at: _Cells, index: np.ndarray) -> bool:
        """In a column of the firm's own, and not one constant for all."""
        if self.table.layout == "scattered":
            return bool(np.ptp(index))
        lines = at.rows if self.table.layout == "rows" else at.cols
        moves_with_the_case = len(index) == 1 or np.ptp(index) > 0
        return bool(moves_with_the_case and lines[0] == self.table.lines[self.cases[0]])

    def _input_linked_to(self, sheet: Sheet, index: int) -> Field | None:
        """For a table whose inputs are links to a data sheet, while its formulas read the data sheet directly."""
        if index < 0:
            return None
        for f in self.translator.fields:
            if f.column.computed or f.column.label:
                continue
            home, row, col = self.calc.book.sheet(f.sheet), f.rows[self.cases[0]], f.cols[self.cases[0]]
            shape = int(home.shapes_at(row, col))
            tree = self.calc.tree(home, shape) if shape >= 0 else None
            if tree is None or tree.op != "ref" or target(tree.value, home) is not sheet:
                continue
            top, left, _, _ = tree.value.box(row, col)
            if sheet.cells.find(top, left) == index:
                return f
        return None


def _referred_to(ref: Ref, at: _Cells, down: int = 0, across: int = 0) -> _Cells:
    sheet = target(ref, at.sheet)
    if sheet is None:
        raise Undecided("it refers to a sheet that cannot be read")
    return _Cells(sheet, ref.top.at(at.rows) + down, ref.left.at(at.cols) + across)


def _as_choice(text: Expr, f: Field) -> Expr:
    """Text that names one of the column's choices becomes that choice."""
    labels = [squeeze(label) for label in f.column.choices]
    if squeeze(text.value) not in labels:
        return text
    return Expr("choice", value=(labels.index(squeeze(text.value)), text.value))
