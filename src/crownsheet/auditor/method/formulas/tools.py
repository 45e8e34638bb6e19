"""What it takes to look at one table's formulas."""

from typing import NamedTuple

import numpy as np

from ....model.methods import Methods, required_methods
from ....model.settings import Settings
from ....model.table import Field, Table
from ....workbook.formulas.afresh import Recalculation
from ....workbook.formulas.calc import Calculator
from ....workbook.formulas.graph import Graph
from .translate import Translator
from .trials import Trials


class FormulaTools(NamedTuple):
    calc: Calculator
    recalculation: Recalculation
    translator: Translator
    trials: Trials

    @classmethod
    def of(cls, table: Table, graph: Graph, settings: Settings, all_tables: list[Table]) -> "FormulaTools":
        calc = graph.calc
        trials = Trials(table, settings.constants, calc.library, required_methods(table.kind, settings))
        return cls(calc, Recalculation(graph), Translator(calc, table, all_tables), trials)

    def following(self, methods: Methods) -> "FormulaTools":
        return self._replace(trials=Trials(self.trials.table, self.trials.constants, self.calc.library, methods))

    def shapes(self, f: Field) -> np.ndarray:
        """By case, an index into Book.shapes; negative for a cell with no formula."""
        return self.calc.book.sheet(f.sheet).shapes_at(f.rows, f.cols)
