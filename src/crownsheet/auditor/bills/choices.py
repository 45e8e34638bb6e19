"""A quantity or a rate is the estimator's to choose. Typed among formulas it is worth a look, but is not wrong."""

from dataclasses import replace

from ...model.bill_lines import BILL
from ...model.findings import Finding
from ...model.table import Field, Table
from ...workbook.cell import Cell
from ...workbook.formulas.graph import Graph
from ..repeats import cells_of_finding


def with_choices_allowed(findings: list[Finding], tables: list[Table], graph: Graph) -> list[Finding]:
    """`findings` are those of the general checks. The same holds for a figure that a rate is built up from."""
    bills = [table for table in tables if table.kind.name == BILL]
    typed = [finding for finding in findings if finding.code == "typed-over" and finding.severity == "error"]
    if not bills or not typed:
        return findings
    chosen = _cells([table.get(name) for table in bills for name in ("quantity", "rate")], graph)
    worked_out = _cells([table.get(table.kind.ledger) for table in tables if table.kind.ledger], graph)

    def is_a_choice(finding: Finding) -> bool:
        cells = cells_of_finding(finding, graph)
        return worked_out.isdisjoint(cells) and not chosen.isdisjoint([*cells, *graph.followers(cells)])

    return [replace(f, severity="warning") if f in typed and is_a_choice(f) else f for f in findings]


def _cells(fields: list[Field | None], graph: Graph) -> set[Cell]:
    found: set[Cell] = set()
    for f in fields:
        if f and f.sheet:
            sheet = graph.book.sheet(f.sheet)
            found.update(Cell(sheet, at) for at in sheet.cells.find(f.rows, f.cols).tolist() if at >= 0)
    return found
