"""What the method checker knows of a column and of a table. Only the `Recomputed` part leaves the auditor."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...model.evaluate import evaluate
from ...model.expr import Expr
from ...model.recomputed import Recomputed, Step, Values
from .formulas.column import ColumnFormulas


class JudgedColumn(NamedTuple):
    """A step, and the values that it passes on to later steps: its own, and any unrounded forms of it."""

    step: Step
    as_stored: Values
    corrected: Values
    formulas: ColumnFormulas | None  # None if the sheet lacks the column, or formulas are not looked at
    remarks: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class JudgedTable(Recomputed):
    """The columns judged so far, or all of them. It holds three versions of every value:

    - `as_stored`, what the sheet has. A cell is judged against these, so that a fault shows at its root only.
    - `corrected`, what the sheet would have with every fault put right. These show which cells a fault has moved.
    - `from_raw_inputs`, with no rounding. These show what rounding costs, and serve the design checks.
    """

    corrected: Values
    from_raw_inputs: Values
    formulas: dict[str, ColumnFormulas]  # by key
    in_doubt: dict[str, np.ndarray]  # by key, where a cell is not to be judged: see doubts.py

    def with_column(self, column: JudgedColumn) -> "JudgedTable":
        """The first copy of a column to be added is its main one."""
        step, name = column.step, column.step.field.column.name
        return replace(
            self,
            steps=self.steps | {step.key: step},
            main=self.main if name in self.main else self.main | {name: step},
            as_stored=self.as_stored | column.as_stored,
            corrected=self.corrected | column.corrected,
            from_raw_inputs=self.from_raw_inputs | {step.key: step.from_raw_inputs},
            formulas=self.formulas | {step.key: column.formulas} if column.formulas else self.formulas,
            remarks=self.remarks + column.remarks,
        )

    def evaluate(self, expr: Expr, values: Values) -> np.ndarray:
        """A number for each case."""
        return np.broadcast_to(evaluate(expr, values), self.table.size)

    def finished(self, more_remarks: list[str], totals_checked: int = 0) -> Recomputed:
        return Recomputed(
            table=self.table,
            steps=self.steps,
            main=self.main,
            as_stored=self.as_stored,
            constants=self.constants,
            methods=self.methods,
            remarks=(*self.remarks, *more_remarks),
            totals_checked=totals_checked,
        )
