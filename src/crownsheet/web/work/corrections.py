"""What `fix` would do, asked before anything is accepted."""

from ...model.audit import Audit
from ...model.rounding import show
from ...verbs.opening import Opened
from ...workbook.edit.cells import Entry
from ...writer.annotate.responses import Choice, choices_for, read_earlier
from ...writer.change.corrections import Chooser
from ...writer.marks import own_sheets
from ..messages import Json
from .findings import finding_id

_ALL_FIGURES = 15


class Corrections:
    def __init__(self, opened: Opened, audit: Audit):
        self._opened, self._audit = opened, audit
        self._offers: dict[int, dict[str, Json]] = {}  # by finding, and then by cell

    def accepted_on_sheet(self) -> list[str]:
        """An annotated copy may come back with Yes under Accept."""
        sheet, findings = own_sheets(self._opened.book).get("findings"), self._audit.findings
        choices = choices_for(findings, read_earlier(sheet)[0])[0] if sheet else {}
        return [finding_id(findings[number]) for number, choice in choices.items() if choice is Choice.YES]

    def sure(self) -> list[str]:
        """The errors that `fix --all` would correct in every cell."""
        chooser = Chooser(self._audit, self._opened.calc, {}, take_errors=True)
        offered = {id(correction.finding) for correction in chooser.corrections.values()}
        offered -= {id(skipped.finding) for skipped in chooser.skipped}
        return [finding_id(finding) for finding in self._audit.findings if id(finding) in offered]

    def offer(self, number: int, cell: str) -> Json:
        """What would be written in one cell of a finding, or why nothing would."""
        if number not in self._offers:
            self._offers[number] = self._offers_for(number)
        offers = self._offers[number]
        return {"can_be_accepted": any("correction" in offer for offer in offers.values()), **offers.get(cell, {})}

    def _offers_for(self, number: int) -> dict[str, Json]:
        finding = self._audit.findings[number]
        if not finding.fix and not finding._fixes:
            return {}
        chooser = Chooser(self._audit, self._opened.calc, {number: Choice.YES}, take_errors=False)
        skipped = [item for item in chooser.skipped if item.finding is finding]
        offers = {place.address: {"why_not": item.reason} for item in skipped for place in item.places}
        return offers | {place.address: {"correction": _said(c.entry)} for place, c in chooser.corrections.items()}


def _said(entry: Entry | None) -> str:
    if entry is None:
        return "The same formula, calculated afresh"
    if entry.formula:
        return f"={entry.formula}"
    return "Blank" if entry.value is None else show(entry.value, _ALL_FIGURES)
