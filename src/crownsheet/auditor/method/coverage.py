"""The outcome of checking tables, with the cells that were really compared."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.findings import Finding
from ...model.recomputed import Recomputed, is_judged
from ...model.table import Table
from ...workbook.grid import Book
from ..outcome import Outcome, joined


class Place(NamedTuple):
    sheet: str
    row: int
    col: int


def table_outcome(
    recomputed: Recomputed, findings: list[Finding], book: Book, also_compared: Sequence[Place] = ()
) -> Outcome:
    indexes: dict[str, list[np.ndarray]] = defaultdict(list)
    for step in recomputed.results():
        # A cell behind a bad input has a verdict, but there was no number to compare it with.
        f, compared = step.field, is_judged(step.verdict) & step.available
        indexes[f.sheet].append(book.sheet(f.sheet).cells.find(f.rows[compared], f.cols[compared]))
    for sheet, row, col in also_compared:
        indexes[sheet].append(book.sheet(sheet).cells.find(np.array([row]), np.array([col])))
    checked = {}
    for sheet, parts in indexes.items():
        index = np.concatenate(parts)
        checked[sheet] = index[index >= 0]  # a blank has no entry among the sheet's cells
    table = recomputed.table
    remarks = [f"{table.sheet}: {remark}" for remark in (*table.assumptions, *recomputed.remarks)]
    return Outcome(findings, remarks, checked, [recomputed])


def in_order_of(tables: list[Table], outcomes: dict[Table, Outcome]) -> Outcome:
    """All as one. The tables and remarks are in the order given, and the findings in the order of checking."""
    findings = [found for outcome in outcomes.values() for found in outcome.findings]
    return joined(outcomes[table] for table in tables)._replace(findings=_once_each(findings))


def _once_each(findings: list[Finding]) -> list[Finding]:
    """Two results may share a faulty helper cell, and two tables a faulty result."""
    errors: dict[tuple[str, tuple[str, ...]], Finding] = {}
    return [f for f in findings if f.severity != "error" or errors.setdefault((f.sheet, f.cells), f) is f]
