"""fix."""

from collections.abc import Callable, Iterable
from pathlib import Path

from ..auditor.labels import column_label, row_label
from ..engineering.registry import KindSource
from ..model.audit import Audit
from ..model.errors import CrownsheetError
from ..model.findings import Finding, is_painted, listed
from ..model.report import Written
from ..workbook.edit.cells import Entry
from ..workbook.formulas.graph import Graph
from ..writer.annotate.copy import annotate
from ..writer.annotate.responses import Choice, choices_for, read_earlier
from ..writer.change.append import left_for_excel
from ..writer.change.changes import Changes, is_final, moved_cells, moved_checks
from ..writer.change.changes_sheet import add_changes_sheet, summary
from ..writer.change.correct import correct
from ..writer.change.corrections import Chooser, Correction
from ..writer.change.dependents import Followed, follow, other_typed_results
from ..writer.change.places import Place, place_of, places_of
from ..writer.marks import own_sheets
from .append import reopened
from .opening import Context, Opened, PathLike, Source, about, name_of, save

_MOST_ROUNDS = 30  # each takes in the typed results that rest on the formulas of the one before
_MOST_SKIPS_SAID = 5


def fix(
    file: PathLike,
    out: PathLike | None = None,
    *,
    all: bool = False,
    mapping: PathLike | None = None,
    kinds: Iterable[KindSource] = (),
    pf_target: float | None = None,
    force: bool = False,
) -> Written:
    """Apply the corrections that are accepted on the Findings sheet. Writes NAME.fixed.xlsx unless `out` is given.

    With `all`, also every error that has one sure correction. The `cells` of the result are those corrected.
    """
    return fix_chosen(file, out, Context.of(mapping, kinds, pf_target), take_errors=all, force=force)


def fix_chosen(
    file: Source,
    out: PathLike | None,
    context: Context,
    *,
    take_errors: bool = False,
    is_accepted: Callable[[Finding], bool] | None = None,
    force: bool = False,
) -> Written:
    """Where `is_accepted` is given, it speaks in place of the Findings sheet."""
    with about(name_of(file)):
        opened = Opened(file, context)
        opened.editor()
        path = opened.beside("fixed") if out is None else Path(out)
        fixing = _Fixing(opened, take_errors, is_accepted)
        fixing.run()
        changes, notes = fixing.changes(), fixing.notes()
        is_audited = "findings" in own_sheets(opened.book)
        editor = annotate(fixing.now.book, fixing.latest)[0] if is_audited else fixing.now.editor()
        add_changes_sheet(editor, changes, fixing.first, fixing.latest, notes)
    skips = [f"Skipped {item.places[0]}: {item.reason}" for item in changes.skipped]
    if len(skips) > _MOST_SKIPS_SAID:
        skips[_MOST_SKIPS_SAID:] = ["The Changes sheet lists the rest of what was skipped."]
    remarks = (summary(changes), *skips, *notes, f"Audit of the corrected workbook: {fixing.latest.verdict}")
    return Written(save(editor, path, force), tuple(map(str, changes.corrected)), remarks)


class _Fixing:
    def __init__(self, opened: Opened, take_errors: bool, is_accepted: Callable[[Finding], bool] | None):
        self.opened = self.now = opened
        self.first = self.latest = opened.audit()
        self.take_errors = take_errors
        self.lapsed, self.choices = self._choices(is_accepted)
        if not self.first.coverage["by_method"] + self.first.coverage["by_consistency"] and not self.first.findings:
            raise CrownsheetError("nothing in it could be checked, so there is nothing to correct")
        self.chooser = Chooser(self.first, opened.calc, self.choices, take_errors)
        self.corrected = dict(self.chooser.corrections)
        self.retyped: set[Place] = set()
        self.left: list[str] = []
        self.followed: list[Followed] = []

    def _choices(self, is_accepted: Callable[[Finding], bool] | None) -> tuple[list[str], dict[int, Choice]]:
        """Where a finding was accepted that is no longer found; and the choices, by the number of the finding."""
        if is_accepted:
            return [], {n: Choice.YES for n, finding in enumerate(self.first.findings) if is_accepted(finding)}
        sheet = own_sheets(self.opened.book).get("findings")
        choices, lapsed = choices_for(self.first.findings, read_earlier(sheet)[0] if sheet else [])
        if not self.take_errors and not lapsed and set(choices.values()) <= {Choice.NO}:
            how = "choose Yes" if sheet else "audit it, and in the annotated copy choose Yes"
            raise CrownsheetError(
                f"no correction is accepted; {how} under Accept on the Findings sheet, or add --all to take every "
                "error that has one sure correction"
            )
        return [item.cells.get("Cell", "") for item in lapsed], choices

    def run(self) -> None:
        entries = {place: correction.entry for place, correction in self.corrected.items()}
        for _ in range(_MOST_ROUNDS):
            if not entries:
                return
            proven = {place for place in entries if place in self.corrected and _is_proven(self.corrected[place])}
            self.left += correct(self.now.editor(), self.now.book, entries, proven)
            self.now = reopened(self.now)
            self.latest = self.now.audit()
            entries = dict(self._typed_results()) or self._errors_uncovered()
        raise CrownsheetError("its typed results do not settle after the corrections, so nothing was written")

    def _typed_results(self) -> dict[Place, Entry]:
        before, now = self.opened, self.now
        self.followed = [follow(t, before.book, now.book, self.corrected, self.latest) for t in self.first.tables]
        entries = {place: entry for table in self.followed for place, entry in table.entries.items()}
        entries = entries or other_typed_results(self.first, self.latest, before.calc, now.calc, self.corrected)
        self.retyped.update(entries)
        return entries

    def _errors_uncovered(self) -> dict[Place, Entry | None]:
        """A formula whose stored result was out of date may turn out to be wrong as well."""
        afresh = {place for place, correction in self.corrected.items() if correction.entry is None}
        if not self.take_errors or not afresh:
            return {}
        offered = Chooser(self.latest, self.now.calc, {}, take_errors=True).corrections
        more = {place: offered[place] for place in afresh & offered.keys() if offered[place].entry}
        self.corrected |= more
        return {place: correction.entry for place, correction in more.items()}

    def changes(self) -> Changes:
        known, graph = self.chooser.known, Graph(self.now.calc)
        moved = {place_of(cell): cell for cell in moved_cells(self.opened.book, self.now.book)}
        finals = {place: None for place, cell in moved.items() if is_final(cell, known, graph)}
        others = [place for place in moved if place not in self.corrected]
        order = {sheet.name: number for number, sheet in enumerate(self.opened.book.sheets)}
        tables = zip(self.first.tables, self.followed, strict=False)
        return Changes(
            self.opened.book,
            self.now.book,
            known,
            labels=lambda cell: (row_label(cell), column_label(cell)),
            corrected=dict(sorted(self.corrected.items(), key=lambda item: (order[item[0].sheet], item[0]))),
            retyped=[place for place in others if place in self.retyped],
            finals=list(finals),
            followers=[place for place in others if place not in self.retyped and place not in finals],
            checks=[check for worked, now in tables for check in moved_checks(worked, now.values)],
            skipped=self.chooser.skipped,
            new_findings=self._new_findings(),
        )

    def _new_findings(self) -> list[Finding]:
        old = _flagged(self.first) - self.corrected.keys()
        return [f for f in self.latest.findings if is_painted(f) and not old.issuperset(places_of(f))]

    def notes(self) -> list[str]:
        notes = left_for_excel(list(dict.fromkeys(self.left)))
        if unknown := [str(place) for table in self.followed for place in table.unknown]:
            notes.append(f"These typed results rest on such a cell, and may be out of date: {listed(unknown)}.")
        if self.lapsed:
            notes.append(f"Accepted, but no longer found as it was, so nothing was done: {listed(self.lapsed)}.")
        return notes


def _is_proven(correction: Correction) -> bool:
    """The audit calls a result out of date only where it has shown that its own calculation can be trusted."""
    return correction.finding.code == "stale-value"


def _flagged(audit: Audit) -> set[Place]:
    return {place for finding in audit.findings if is_painted(finding) for place in places_of(finding)}
