"""explain: one cell, worked step by step."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..auditor.flags import said
from ..engineering.registry import KindSource
from ..model.address import address, position
from ..model.audit import Audit
from ..model.coverage import Checked
from ..model.errors import CrownsheetError, NoTableError
from ..model.findings import listed
from ..model.kind import STATUS
from ..model.printing import credit
from ..model.recomputed import Recomputed, Solved, Step, Verdict
from ..model.rounding import show
from ..workbook.cell import cell_at
from ..workbook.formulas.graph import Graph
from ..workbook.grid import Book, Sheet
from .explain_formula import formula_lines, title
from .opening import Context, Opened, PathLike, about, name_of

_ABOUT_THE_STATUS = (
    "As a formula, it holds the inputs that the case was solved for, and shows when one of them changes."
)
_HOW_CHECKED = {
    Checked.FOR_CONSISTENCY: "It was checked for consistency only: no method of ours says what it should be.",
    Checked.NOT_AT_ALL: "It was not checked.",
}


def explain(file: PathLike, cell: str, *, mapping: PathLike | None = None, kinds: Iterable[KindSource] = ()) -> str:
    """One cell, such as "Sheet1!Z18": worked from the raw inputs in a known table, and else from what it reads."""
    context = Context.of(mapping, kinds)
    with about(name_of(file)):
        opened = Opened(file, context)
        _parsed(cell, opened.book)  # a mistyped cell is refused before the audit, which may be long
        return explained(opened, opened.audit(), cell)


def explained(opened: Opened, result: Audit, cell: str) -> str:
    sheets, row, col = _parsed(cell, opened.book)
    graph = Graph(opened.calc)
    by_method = {sheet: lines for sheet in sheets if (lines := _by_method(result, graph, sheet, row, col))}
    found = by_method or {sheet: lines for sheet in sheets if (lines := _by_formula(result, graph, sheet, row, col))}
    if len(found) > 1:
        raise CrownsheetError(f"{cell} is on several sheets; write it as Sheet!{address(row, col)}")
    if not found:
        error = CrownsheetError if opened.tables else NoTableError
        raise error(f"{cell} has no formula, and is not an input or a result of a recognised table")
    ((sheet, (heading, *working)),) = found.items()
    lines = [f"{sheet.name}!{address(row, col)}: {heading}"]
    if formula := cell_at(sheet, row, col).formula:
        lines.append(f"Its formula: {formula}")
    findings = _findings_at(result, sheet.name, address(row, col))
    return "\n".join([*lines, *working, "", "Findings" if findings else "No finding at this cell.", *findings])


def _by_method(result: Audit, graph: Graph, sheet: Sheet, row: int, col: int) -> list[str]:
    """A heading and the working, if the cell is an input or a result of a known table."""
    if lines := _status_lines(result, sheet, row, col):
        return lines
    for recomputed, step, case in _in_tables(result, sheet, row, col):
        lines = [f"{step.field.title}, for {recomputed.table.case_name(case)}", *_working(recomputed, step, case)]
        cell = cell_at(sheet, row, col)
        if cell.formula and result.states[sheet.name][cell.at] != Checked.BY_METHOD:
            lines += _by_formula(result, graph, sheet, row, col)[1:]
        return lines
    return []


def _status_lines(result: Audit, sheet: Sheet, row: int, col: int) -> list[str]:
    for table in (recomputed.table for recomputed in result.tables):
        for f in (f for f in table.all(STATUS.name) if f.sheet == sheet.name):
            for case in np.flatnonzero((f.rows == row) & (f.cols == col)).tolist():
                heading = f"{f.title}, for {table.case_name(case)}"
                return [heading, _ABOUT_THE_STATUS, f"Stored in {f.cell(case)}: {f.texts[case] or 'blank'}"]
    return []


def _by_formula(result: Audit, graph: Graph, sheet: Sheet, row: int, col: int) -> list[str]:
    """A heading and the working, if the cell has a formula or a finding, or stands for a calculation."""
    cell = cell_at(sheet, row, col)
    state = Checked(result.states[sheet.name][cell.at]) if sheet.name in result.states else Checked.NOT_COMPUTED
    if not state and not _findings_at(result, sheet.name, address(row, col)):
        return []
    lines = formula_lines(graph, cell) if cell.formula else [f"It holds {said(cell.value)}, and no formula."]
    if state in _HOW_CHECKED:
        lines.append(_HOW_CHECKED[state])
    return [title(cell) or "no label", *lines]


def _parsed(cell: str, book: Book) -> tuple[list[Sheet], int, int]:
    """The sheets that may be meant, the row and the column."""
    name, _, spot = cell.rpartition("!")
    name = name[1:-1].replace("''", "'") if name.startswith("'") else name
    try:
        row, col = position(spot)
    except ValueError:
        raise CrownsheetError(f"{cell!r} is not a cell; write it as Sheet!Z18") from None
    sheet = book.find_sheet(name)
    if name and not sheet:
        raise CrownsheetError(f"there is no sheet {name!r}; it has {listed([s.name for s in book.sheets])}")
    return [sheet] if sheet else book.sheets, row, col


def _in_tables(result: Audit, sheet: Sheet, row: int, col: int) -> Iterator[tuple[Recomputed, Step, int]]:
    for recomputed in result.tables:
        for step in recomputed.steps.values():
            if step.field.sheet == sheet.name:
                for case in np.flatnonzero((step.field.rows == row) & (step.field.cols == col)).tolist():
                    yield recomputed, step, case


def _findings_at(result: Audit, sheet: str, cell: str) -> list[str]:
    lines = []
    for finding in result.findings:
        if finding.sheet == sheet and cell in finding.cells:
            fix = f" To correct: {finding.fix}" if finding.fix and finding.cells[0] == cell else ""
            lines.append(f"  {finding.severity} {finding.code}: {finding.message}{fix}")
    return lines


def _source(step: Step) -> str:
    if step.is_copy:
        return "conversion"
    return f"{step.variant.name}: {credit(step.variant)}" if step.variant else step.field.column.source or "as declared"


def _solved_lines(worked: Recomputed, step: Solved, case: int) -> list[str]:
    f, solution, due = step.field, step.solutions[case], float(step.from_stored_inputs[case])
    if not solution:
        lines = ["It was not solved, since the cell has no figure or an input is lacking."]
    elif why := solution.why_not(f.column.name):
        lines = [f"It has no number, since {why}."]
    elif np.isnan(due):
        lines = ["It has no number, since the case does not give the input that asks for it."]
    else:
        lines = [*solution.worked(worked.table.system), *(f"Caution: {text}." for text in solution.cautions)]
        lines.append(f"Solved: {step.said(float(f'{due:.4g}'))}, with a tolerance of {100 * step.tolerance:g}%.")
    if f.sheet:
        lines.append(f"Stored in {f.cell(case)}: {step.said(f.stored(case))}.")
    return [f"  {line}" for line in lines]


def _working(worked: Recomputed, target: Step, case: int) -> list[str]:
    def is_given(step: Step) -> bool:
        return step.method is None or step.verdict[case] == Verdict.GIVEN

    needed = {target}
    for step in reversed(worked.steps.values()):
        if step in needed and not is_given(step):
            needed.update(worked.sources(step))
    steps = [step for step in worked.steps.values() if step in needed]
    full = {key: step.from_raw_inputs for key, step in worked.steps.items()} | {
        name: worked.as_stored[name]
        for name in (*worked.table.kind.coefficients, *worked.methods.coefficients)
        if name in worked.as_stored
    }
    lines = ["", "Inputs"]
    for step in filter(is_given, steps):
        f = step.field
        where, value = (
            (f.cell(case), f.stored(case)) if f.sheet else ("not in this table", float(step.from_raw_inputs[case]))
        )
        symbol = f" {f.column.symbol}" * (f.column.symbol not in ("", f.column.title))
        default = float(step.from_raw_inputs[case])
        taken = f", taken as {step.said(default)}" if value is None and not np.isnan(default) else ""
        lines.append(f"  {f.column.title}{symbol} = {step.said(value)}{taken}   ({where})")
    for step in (step for step in steps if not is_given(step)):
        f = step.field
        lines += ["", f"{f.title}   [{_source(step)}]"]
        if isinstance(step, Solved):
            lines += _solved_lines(worked, step, case)
            continue
        lines += [f"  {worked.equation(step, case)}", f"  {worked.working(step, case, full)}"]
        if f.sheet:
            due = f"; from the stored cells before it, {step.said(float(step.should_be[case]))} ({step.rounding})"
            lines.append(
                f"  Stored in {f.cell(case)}: {step.said(f.stored(case))}{due * bool(step.available[case])}; "
                f"at full precision, {show(f.plain(step.from_raw_inputs[case]))}."
            )
    return lines
