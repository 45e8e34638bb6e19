"""One line of a bill, and what is made of it."""

import math
import re
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from ...model.bill_lines import says_carried
from ...model.table import State, Table
from ...workbook.cell import Cell, cell_at
from ...workbook.grid import NUMBER, TEXT, Sheet
from ..labels import is_worded, says_total
from ..typed_figures import rounding_of_lines

_DEDUCTION = re.compile(r"deduct|\bless\b|\bomi(t|ssion)|credit|rebate|discount|\(-\)|salvage|saving", re.IGNORECASE)
_BROUGHT = re.compile(r"\bbrought (forward|down|over)|\bb\W?/\W?f\b|\bbf\b|\bübertrag|\breport\b", re.IGNORECASE)
_SHORTEST_NAME, _LONGEST_QUOTE = 4, 60


class Pricing(NamedTuple):
    """The further columns that a bill's amounts are worked from, beside its quantity and its rate."""

    rates: tuple[int, ...] = ()  # added to the rate, as labour is to material
    factors: tuple[int, ...] = ()  # such as days


@dataclass(frozen=True, eq=False)
class Line:
    table: Table
    case: int
    sheet: Sheet
    pricing: Pricing = field(default_factory=Pricing)

    @cached_property
    def cell(self) -> Cell:
        """Its amount; on a measurement sheet, its quantity."""
        return self.cell_of(self.table.kind.ledger or "")

    @property
    def row(self) -> int:
        return int(self.table.lines[self.case])

    @property
    def address(self) -> str:
        """Of the amount, even where that is blank."""
        f = self.table.get(self.table.kind.ledger or "")
        assert f
        return f.cell(self.case)

    @cached_property
    def value(self) -> float | None:
        return self.figure(self.table.kind.ledger or "")

    @property
    def is_typed(self) -> bool:
        return self.cell.shape < 0

    def cell_of(self, name: str) -> Cell:
        f = self.table.get(name)
        return cell_at(self.sheet, f.rows[self.case], f.cols[self.case]) if f and f.sheet else Cell(self.sheet, -1)

    def figure(self, name: str) -> float | None:
        f = self.table.get(name)
        return float(f.values[self.case]) if f and f.state[self.case] == State.NUMBER else None

    @cached_property
    def further_rates(self) -> list[Cell]:
        return [cell for col in self.pricing.rates if (cell := cell_at(self.sheet, self.row, col)).number]

    @cached_property
    def further_factors(self) -> list[Cell]:
        return [cell for col in self.pricing.factors if (cell := cell_at(self.sheet, self.row, col)).number]

    @cached_property
    def rate(self) -> float | None:
        """For one of its quantity, with any further rates and factors in it."""
        own = self.figure("rate")
        if own is None and not self.further_rates:
            return None
        added = (own or 0) + sum(cell.number for cell in self.further_rates)
        return added * math.prod(cell.number for cell in self.further_factors)

    @cached_property
    def beside(self) -> list[Cell]:
        """The other cells of its row."""
        if self.table.layout != "rows":
            return []
        index = self.sheet.cells.within(self.row, 1, self.row, max(self.table.area[3], self.cell.col))
        return [Cell(self.sheet, at) for at in index.tolist() if at != self.cell.at]

    @cached_property
    def figures_beside(self) -> list[Cell]:
        return [cell for cell in self.beside if cell.holds == NUMBER and cell.number]

    @cached_property
    def words(self) -> list[str]:
        """Every text in its row: "Total" or "@ 5%" may stand in any column."""
        texts = [" ".join(str(cell.value).split()) for cell in self.beside if cell.holds == TEXT]
        return list(dict.fromkeys(filter(None, [self.description, *texts])))

    @property
    def description(self) -> str:
        return str(self.table.labels(self.table.kind.naming.name)[self.case])

    @property
    def section(self) -> str:
        return str(self.table.sections[self.case])

    @cached_property
    def says_total(self) -> bool:
        is_a_unit = ("sum", "p sum", "pc sum")
        return any(says_total(text) or says_carried(text) for text in self.words if text.casefold() not in is_a_unit)

    @cached_property
    def is_deduction(self) -> bool:
        return any(map(_DEDUCTION.search, self.words))

    @cached_property
    def half_digit(self) -> float:
        """How far the amount may be from the unrounded figure behind it."""
        return rounding_of_lines([self.cell])

    @property
    def is_brought_forward(self) -> bool:
        return any(map(_BROUGHT.search, self.words))

    @property
    def is_named(self) -> bool:
        """A row of bare figures may be a working beside the bill, and no line of it."""
        return any(map(is_worded, self.words))

    @property
    def name(self) -> str:
        text = self.description
        if len(text) < _SHORTEST_NAME:  # "a." is only its number
            text = max(self.words, key=len, default=text)
        if len(text) > _LONGEST_QUOTE:
            text = text[: _LONGEST_QUOTE - 1].rstrip() + "…"
        return f'"{text}"' if text else f"The line in {self.address}"


class Role(Enum):
    ITEM = auto()  # quantity × rate, or a measurement
    LUMP_SUM = auto()  # a figure with nothing to work it from
    PERCENTAGE = auto()
    TOTAL = auto()
    RESTATED = auto()  # an earlier figure again: rounded, brought forward, in other units, or per metre
    NOTHING = auto()  # it has no amount


@dataclass(frozen=True)
class Problem:
    code: str
    severity: str
    words: str  # what follows "is 120 and should be 100"; or, where nothing is due, the whole sentence
    cause: str | None = None
    fix: str | None = None
    shared: bool = False  # the lines with this cause are one finding


@dataclass(frozen=True)
class Judgement:
    role: Role
    due: float | None = None  # None where it was not checked
    parts: tuple[tuple[Cell, float], ...] = ()  # the other lines that it takes in, each with its factor
    problem: Problem | None = None
    is_special: bool = False  # it is right by a rule of bills, and the general checks would take it for a slip
