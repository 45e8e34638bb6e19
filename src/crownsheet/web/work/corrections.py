"""What `fix` would do, asked before anything is accepted."""

from dataclasses import replace

from ...model.audit import Audit
from ...model.findings import Finding
from ...model.rounding import show
from ...verbs.opening import Opened
from ...workbook.edit.cells import Entry
from ...writer.annotate.responses import Choice, choices_for, read_earlier
from ...writer.change.corrections import Chooser
from ...writer.marks import own_sheets
from ..messages import Json
from .findings import finding_id

_ALL_FIGURES = 15
_CELLS_TRIED = 50  # of a finding: all ten thousand of a column would take seconds


def accepted_on_sheet(opened: Opened, audit: Audit) -> list[str]:
    """An annotated copy may come back with Yes under Accept."""
    sheet = own_sheets(opened.book).get("findings")
    choices = choices_for(audit.findings, read_earlier(sheet)[0])[0] if sheet else {}
    return [finding_id(audit.findings[number]) for number, choice in choices.items() if choice is Choice.YES]


def sure_errors(opened: Opened, audit: Audit) -> list[str]:
    """Those that `fix --all` would correct in every cell."""
    chooser = Chooser(audit, opened.calc, {}, take_errors=True)
    offered = {id(correction.finding) for correction in chooser.corrections.values()}
    offered -= {id(skipped.finding) for skipped in chooser.skipped}
    return [finding_id(finding) for finding in audit.findings if id(finding) in offered]


def offer(opened: Opened, audit: Audit, finding: Finding, cell: str) -> Json:
    """What would be written in one cell of a finding, or why nothing would."""
    if not finding.fix and not finding._fixes:
        return {"can_be_accepted": False}
    sample = replace(finding, cells=tuple(dict.fromkeys((*finding.cells[:_CELLS_TRIED], cell))))
    chooser = Chooser(replace(audit, findings=[sample]), opened.calc, {0: Choice.YES}, take_errors=False)
    corrections = {place.address: _said(correction.entry) for place, correction in chooser.corrections.items()}
    reasons = {place.address: skipped.reason for skipped in chooser.skipped for place in skipped.places}
    return {
        "can_be_accepted": bool(corrections) or len(finding.cells) > _CELLS_TRIED,
        "correction": corrections.get(cell),
        "why_not": reasons.get(cell),
    }


def _said(entry: Entry | None) -> str:
    if entry is None:
        return "The same formula, calculated afresh"
    if entry.formula:
        return f"={entry.formula}"
    return "Blank" if entry.value is None else show(entry.value, _ALL_FIGURES)
