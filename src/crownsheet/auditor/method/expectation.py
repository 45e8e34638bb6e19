"""What a column of results should hold, worked out before any of its cells is judged."""

from typing import NamedTuple

import numpy as np

from ...model.expr import Expr
from ...model.recomputed import Values
from ...model.rounding import Rounding
from ...model.table import Field
from .judged import JudgedTable
from .practice import Practice


class Upstream(NamedTuple):
    """The state of a result's inputs, by case."""

    available: np.ndarray  # all of them are there
    has_fault: np.ndarray  # one of them, or something further back, is at fault


class Expectation(NamedTuple):
    """The three values are not rounded, and are NaN where an input is lacking or the method gives no result."""

    field: Field
    method: Expr
    as_practised: Expr
    rounding: Rounding
    upstream: Upstream
    from_stored_inputs: np.ndarray
    from_corrected_inputs: np.ndarray
    from_raw_inputs: np.ndarray


def upstream_of(earlier: JudgedTable, method: Expr) -> Upstream:
    available = np.ones(earlier.table.size, bool)
    has_fault = np.zeros(earlier.table.size, bool)
    for source in earlier.read_by(method):
        available &= source.available
        has_fault |= source.touched_by_fault
    return Upstream(available, has_fault)


def expect(earlier: JudgedTable, f: Field, method: Expr, practice: Practice, upstream: Upstream) -> Expectation:
    def worked(expr: Expr, inputs: Values) -> np.ndarray:
        return np.where(upstream.available, earlier.evaluate(expr, inputs), np.nan)

    return Expectation(
        field=f,
        method=method,
        as_practised=practice.as_practised,
        rounding=practice.rounding,
        upstream=upstream,
        from_stored_inputs=worked(practice.as_practised, earlier.as_stored),
        from_corrected_inputs=worked(practice.as_practised, earlier.corrected),
        from_raw_inputs=worked(method, earlier.from_raw_inputs),
    )
