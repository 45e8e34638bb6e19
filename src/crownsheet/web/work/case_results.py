"""New cases as they stand in the copy that they were appended to."""

import re
from typing import Any

import numpy as np

from ...model.address import position
from ...model.findings import Finding, shade
from ...model.report import Written
from ...model.table import Field, Table
from ...verbs.opening import Opened, about
from ...view.captions import short_header
from ...view.texts import shown_text
from ..messages import Json
from .findings import for_the_page
from .order import Order

_OF_ALL_CASES = re.compile(
    r"(?=, in [\d,]+ of [\d,]+ case).*", re.DOTALL
)  # how a check goes on, to name its first case


def results_of(order: Order, written: Written) -> Json | None:
    """The new cases, read back from the copy; and what an audit says of them."""
    name = written.cells[0].rpartition("!")[0] if written.cells else None
    spots = [position(cell.rpartition("!")[2]) for cell in written.cells]
    with about(order.outputs[-1].name):
        copy = Opened(order.outputs[-1], order.context)
        findings = [finding for finding in copy.recompute().findings if finding.severity != "info"]
    for table in (table for table in copy.tables if table.sheet == name):
        if cases := _cases_at(table, spots):
            fields = [f for f in table.fields if f.sheet and f.column.computed and not f.constant]
            rows = [_result_row(table, fields, case, copy, findings) for case in cases]
            return {"headers": list(map(short_header, fields)), "rows": rows}
    return None


def _cases_at(table: Table, spots: list[tuple[int, int]]) -> list[int]:
    """`spots` are the first cells of the cases."""
    if table.layout == "blocks":
        first = next(f for f in table.fields if not f.column.label and not f.constant)
        return [n for n, spot in enumerate(zip(first.rows.tolist(), first.cols.tolist(), strict=True)) if spot in spots]
    lines = [col if table.layout == "columns" else row for row, col in spots]
    return np.flatnonzero(np.isin(table.lines, lines)).tolist()


def _result_row(table: Table, fields: list[Field], case: int, copy: Opened, findings: list[Finding]) -> Json:
    own = {(f.sheet, f.cell(case)) for f in table.fields if f.sheet}
    flags = {
        (finding.sheet, cell): finding
        for finding in reversed(findings)
        for cell in finding.cells
        if (finding.sheet, cell) in own
    }

    def value(f: Field) -> dict[str, Any]:
        sheet, finding = copy.book.sheet(f.sheet), flags.get((f.sheet, f.cell(case)))
        text = shown_text(sheet, int(sheet.cells.find(f.rows[case], f.cols[case])))
        return {"text": text, "shade": finding and shade(finding)}

    first = next(f for f in table.fields if f.sheet and not f.constant)
    notes = [{"shade": shade(finding), "text": _about_one_case(finding, cell)} for (_, cell), finding in flags.items()]
    return {"cell": first.cell(case), "name": table.case_name(case), "values": list(map(value, fields)), "notes": notes}


def _about_one_case(finding: Finding, cell: str) -> str:
    return for_the_page(finding._notes.get(cell) or _OF_ALL_CASES.sub(".", finding.message, count=1))
