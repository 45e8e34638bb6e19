"""When an error's correction is not sure enough to be made without a person's acceptance."""

import math
from functools import cache, cached_property

from ...model.audit import Audit
from ...model.findings import Finding
from ...model.recomputed import FAULTS, Step, is_judged
from ...workbook.cell import Cell
from ...workbook.edit.cells import Entry
from ...workbook.formulas.calc import Calculator
from ...workbook.formulas.equivalence import constant_ratio
from ...workbook.formulas.gathering import core
from ...workbook.formulas.graph import Graph
from ...workbook.formulas.library import overlap
from ...workbook.grid import ERROR
from ...workbook.references import Shape
from .places import Known, Place, place_of, places_of
from .respelling import tree_of

_UNIT_FACTORS = (100, 1000, 1_000_000)


class Doubts:
    """An audit that has misread a table gives false errors. Correcting those unasked would destroy right work."""

    def __init__(self, audit: Audit, calc: Calculator):
        self.audit, self.calc, self.graph = audit, calc, Graph(calc)
        self._by_formula: dict[tuple[int, int, Shape], str | None] = {}
        self._faults = cache(_faults)

    def about(self, finding: Finding, cell: Cell, known: Known | None, entry: Entry) -> str | None:
        if finding.code == "stale-value":  # a solved case, whose own live cell says that it is out of date
            return None
        if suspect := self._behind_odd_formulas.get(cell):
            return f"The fault may lie in {suspect}, which it rests on. Accept the correction of one of them."
        faults, judged = self._faults(known.step) if known else (0, 0)
        is_throughout = faults > 1 and 2 * faults > judged
        if cell.shape < 0 or entry.formula is None:
            is_explained = finding.cause and 2 * len(finding.cells) > judged and not (known and known.step.is_copy)
            if is_throughout and not is_explained:
                return "Most of its column differs, and no one slip explains that. It may follow another rule."
            return None
        offered = Shape.of(entry.formula, cell.row, cell.col)
        if (like := (id(finding), cell.shape, offered)) not in self._by_formula:
            self._by_formula[like] = self._about_formula(finding, cell, offered, is_throughout)
        return self._by_formula[like]

    def _about_formula(self, finding: Finding, cell: Cell, offered: Shape, is_throughout: bool) -> str | None:
        shape = cell.sheet.book.shapes[cell.shape]
        own, right = self.calc.tree(cell.sheet, cell.shape), tree_of(offered, cell)
        if cell.holds == ERROR and right is not None and right.op == "ref":
            return "It linked to a cell that has gone. The cell that now stands there may be something else."
        if own is None or right is None or cell.holds == ERROR:
            return None
        factor = constant_ratio(own, right, cell) or 1
        if any(math.isclose(factor, unit) or math.isclose(1 / factor, unit) for unit in _UNIT_FACTORS):
            return "Its formula differs only by a power of ten, which may be meant, as for a rate per 100."
        unrounded = (self.calc.value_of(core(tree), cell) for tree in (own, right))
        is_a_stray = len(finding.cells) == 1 and offered in self._shapes
        if factor == 1 and not is_a_stray and math.isclose(*unrounded, rel_tol=1e-9):
            return "Its formula differs only in its rounding, which may be meant."
        read, due = ({ref.box(cell.row, cell.col) for ref in tree.leaves("ref")} for tree in (own, right))
        if is_throughout and read - due:
            return "Most of its column reads cells that the correction would not. The table may have been misread."
        is_alike = shape.pieces == offered.pieces and [r.form for r in shape.refs] == [r.form for r in offered.refs]
        if read and not is_alike and not any(overlap(first, second) for first in read for second in due):
            return "The correction reads none of the cells that its formula does. The table may have been misread."
        return None

    @cached_property
    def _shapes(self) -> set[Shape]:
        return set(self.calc.book.shapes)

    @cached_property
    def _behind_odd_formulas(self) -> dict[Cell, Place]:
        """A helper cell that breaks its pattern may be the root of an error that shows further on."""
        found: dict[Cell, Place] = {}
        for finding in self.audit.findings:
            if finding.code == "odd-formula" and finding.stored != finding.expected:
                for cell in (place.cell(self.calc.book) for place in places_of(finding)):
                    found |= dict.fromkeys(self.graph.followers([cell]), place_of(cell))
        return found


def _faults(step: Step) -> tuple[int, int]:
    """How many cells of a column are at fault, of how many that were judged."""
    return int(step.has(*FAULTS).sum()), int(is_judged(step.verdict).sum())
