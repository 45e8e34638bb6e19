"""A formula multiplied out into terms, each with the unit that its cells' stated units make."""

from collections.abc import Callable
from typing import NamedTuple

from ...model.evaluate import evaluate
from ...model.expr import Expr
from ...workbook.cell import Cell, cell_at
from ...workbook.formulas.gathering import ROUNDERS
from ...workbook.formulas.graph import Block, cells_of
from ...workbook.grid import Sheet
from ..unit_spelling import Unit, unit_spelled
from .stated_units import StatedUnits

_MOST_TERMS = 16
_HIGHEST_POWER = 9  # as in 10^9
_DIMENSIONLESS = ("SIN", "COS", "TAN", "ATAN", "ASIN", "ACOS", "EXP", "LN", "LOG10", "LOG", "RADIANS", "DEGREES", "PI")


class Term(NamedTuple):
    """A product, one of those that a formula adds up."""

    unit: Unit = Unit()
    numbers: tuple[float, ...] = ()  # those typed in the formula, each raised to its power
    unnamed: tuple[float, ...] = ()  # likewise, of cells that have no unit beside them
    cells: tuple[tuple[Cell, str], ...] = ()  # the others, each with its unit as it is written

    def times(self, other: "Term", power: float = 1) -> "Term":
        return Term(
            self.unit.times(other.unit, power),
            self.numbers + tuple(number**power for number in other.numbers),
            self.unnamed + tuple(number**power for number in other.unnamed),
            self.cells + other.cells,
        )


class NotArithmetic(Exception):
    """A look-up, a text or the like: no unit can be followed through it."""


class UnitsOfFormula:
    def __init__(self, block: Block, cell: Cell, stated: Callable[[Sheet], StatedUnits]):
        self.cell, self.stated = cell, stated
        sheet, row, col = cell.sheet, cell.row, cell.col
        self.is_filled_down = any(cell_at(sheet, row + step, col).shape == block.shape for step in (-1, 1))
        self.is_filled_across = any(cell_at(sheet, row, col + step).shape == block.shape for step in (-1, 1))

    def unit_of(self, cell: Cell) -> str:
        """As it is written. In a table it is in the heading of a column, or of a row if the cases lie side by side."""
        units, is_own_sheet = self.stated(cell.sheet), cell.sheet is self.cell.sheet
        if self.is_filled_across and is_own_sheet and cell.col == self.cell.col:
            return "" if self.is_filled_down else units.of_row(cell)
        if self.is_filled_down and is_own_sheet and cell.row == self.cell.row:
            return units.of_column(cell) or (units.beside(cell) if units.has_one_after(cell) else "")
        return units.beside(cell) or (units.of_column(cell) if units.is_among_figures(cell) else "")

    def terms(self, node: Expr) -> list[Term]:
        """MIN, MAX and IF count as sums, since what they choose among must be of one sort too."""
        op, args = node.op, node.args
        if op == "num":
            return [Term(numbers=(abs(node.value),) if abs(node.value) != 1 else ())] if node.value else []
        if op == "ref":
            return [self._of_cell(cell) for cell in cells_of(node.value, self.cell)[:_MOST_TERMS] if cell.number]
        if op in _DIMENSIONLESS:
            return [Term()]
        if op in ("+", "-", "SUM", "MIN", "MAX", "AVERAGE", "IF"):
            return [term for arg in args[op == "IF" :] if arg.op != "text" for term in self.terms(arg)]
        if op in ("neg", "ABS", *ROUNDERS) and args:
            return self.terms(args[0])
        if op == "*":
            found = [one.times(other) for one in self.terms(args[0]) for other in self.terms(args[1])]
            return found[:_MOST_TERMS]
        if op == "/":
            return [term.times(self._whole(args[1]), -1) for term in self.terms(args[0])]
        if op == "SQRT" and args:
            return [Term().times(self._whole(args[0]), 0.5)]
        if op == "^" and not args[1].leaves("ref") and abs(power := float(evaluate(args[1], {}))) <= _HIGHEST_POWER:
            return [Term().times(self._whole(args[0]), power)]
        raise NotArithmetic

    def _whole(self, node: Expr) -> Term:
        """A divisor, or what is raised to a power: its terms must be in one unit."""
        terms = self.terms(node)
        if not terms or len({(term.unit, term.numbers) for term in terms}) > 1:
            raise NotArithmetic
        return terms[0]

    def _of_cell(self, cell: Cell) -> Term:
        written = self.unit_of(cell)
        unit = unit_spelled(written)
        return Term(unit, cells=((cell, written),)) if unit else Term(unnamed=(abs(cell.number),))
