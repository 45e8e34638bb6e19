"""append."""

from collections.abc import Iterable
from pathlib import Path

from ..auditor.new_cases import check_cases, clashes, refuse
from ..engineering.registry import KindSource
from ..model.cases import Cases, place_in_sections
from ..model.errors import CrownsheetError
from ..model.findings import Finding, listed
from ..model.kind import GROUP, STATUS
from ..model.recomputed import Recomputed
from ..model.report import Written
from ..model.solving import without_solving
from ..model.table import Table, squeeze
from ..model.units import ratio
from ..workbook.edit.damage import refuse_damage
from ..writer.annotate.copy import annotate
from ..writer.change.append import add_cases, complete
from ..writer.marks import own_sheets
from .labels import keep_labels_as_typed
from .opening import Context, Opened, PathLike, Source, about, name_of, save


def append(
    file: PathLike,
    cases: Source,
    out: PathLike | None = None,
    *,
    mapping: PathLike | None = None,
    kinds: Iterable[KindSource] = (),
    force: bool = False,
) -> Written:
    """Add cases, from a file or a DataFrame, to the workbook's own table. Writes NAME.appended.xlsx by default."""
    context = Context.of(mapping, kinds)
    with about(name_of(file)):
        opened = Opened(file, context)
        opened.editor()
        opened.require_tables()
        path = opened.beside("appended") if out is None else Path(out)
        was_audited = bool(own_sheets(opened.book))
    held = {table.kind.name for table in opened.tables}
    with about(name_of(cases)):
        given = Opened(
            cases, Context([kind for kind in context.kinds if kind.name in held], context.settings), inputs_only=True
        )
        if not (tables := [table for table in given.tables if table.size]):
            raise CrownsheetError(f"no cases were found under headers that suit {listed(sorted(held))}")
    cells: list[str] = []
    remarks = list(given.book.remarks)
    for table in sorted(tables, key=lambda table: len(table.kind.links)):  # what others draw on goes first
        with about(opened.name):
            if cells:
                opened = reopened(opened)
            with without_solving():
                result = opened.recompute()
            target = _target(result.tables, table)
        with about(given.name):
            keep_labels_as_typed(given, table)
            ready = _checked(given, table, target, result.tables)
        with about(opened.name):
            opened, added, said = fill(opened, target, ready, False)
        cells += added
        remarks += table.assumptions + said + _inherited_faults(target, result.findings) + _left_out(table, target)
    editor = opened.editor()
    if was_audited:  # the earlier findings point at rows that have moved
        with about(opened.name):
            opened = reopened(opened)
            editor = annotate(opened.book, opened.audit())[0]
        remarks.append("The workbook had been audited, so its findings were brought up to date.")
    return Written(save(editor, path, force), tuple(cells), tuple(remarks))


def reopened(opened: Opened) -> Opened:
    """The workbook as its edits have left it. Any damage is refused now, or it would pass for the file's own."""
    package = opened.editor().package
    refuse_damage(package)
    return Opened(package.to_bytes(), opened.context, name=opened.name)


def fill(opened: Opened, target: Recomputed, cases: Cases, replacing: bool) -> tuple[Opened, list[str], list[str]]:
    """Returns the workbook that has the edits, the new cases' first cells, and remarks."""
    cells, remarks = add_cases(opened.editor(), opened.book, target, cases, replacing)
    if not target.table.size:
        opened, place = reopened(opened), (target.table.sheet, target.table.area[:2])
        again = next(w for w in opened.recompute().tables if (w.table.sheet, w.table.area[:2]) == place)
        remarks += complete(opened.editor(), opened.book, again)
    return opened, cells, remarks


def _target(worked: list[Recomputed], cases: Table) -> Recomputed:
    """The table of that kind; of several, the one with the cases' sections."""
    options = [w for w in worked if w.table.kind.name == cases.kind.name and not w.table.summary]
    if len(options) > 1:
        groups = set(map(squeeze, filter(None, cases.sections)))
        named = [
            w
            for w in options
            if groups
            & {squeeze(text) for text in (*set(w.table.sections), w.table.sheet, *(t.text for t in w.table.titles))}
        ]
        if len(named) != 1:
            places = listed([f"{w.table.sheet} row {w.table.area[0]}" for w in options])
            raise CrownsheetError(
                f"it has several {cases.kind.name} tables ({places}); "
                "add a group column that names a section, title or sheet of one"
            )
        options = named
        homes = {squeeze(text) for text in (named[0].table.sheet, *(t.text for t in named[0].table.titles))}
        cases.sections[
            [squeeze(section) in homes and section not in named[0].table.sections for section in cases.sections]
        ] = ""
    return options[0]


def _checked(given: Opened, table: Table, target: Recomputed, others: list[Recomputed]) -> Cases:
    own = {squeeze(text.text) for text in target.table.unread}
    shared = [text for text in table.unread if squeeze(text.text) in own]
    gaps = [
        f"{gap.cells[0]}: {gap.message}" for gap in table.gaps if gap.cells[0] not in [text.cell for text in shared]
    ]
    if table.kind.grow:
        gaps += [
            f"{f.header_cell}: the table has no place for {f.column.spoken}."
            for f in table.fields
            if f.column.name not in target.table.kind.by_name and not f.column.computed and f.column.name != "group"
        ]
    preset = {
        f.column.name: f.values[0] * ratio(f.unit, f.column.unit)
        for f in target.table.fields
        if f.constant and len(f.values)
    }
    wanted = [step.field.column.name for step in target.finals if not step.field.column.optional]
    cases, problems = check_cases(table, wanted, given.context.settings, [w for w in others if w is not target], preset)
    place_in_sections(cases, target.table)
    refuse(gaps + problems + clashes(cases, target, False))
    sheet = given.book.sheet(table.sheet)
    for text in shared:
        spots = [(line, text.col) if table.layout == "rows" else (text.row, line) for line in table.lines.tolist()]
        cases.extras[squeeze(text.text)] = [sheet.at(*spot) for spot in spots]
    return cases


def _inherited_faults(target: Recomputed, findings: list[Finding]) -> list[str]:
    return [
        f"The new rows have the firm's formula for {step.field.title}, which is not the method's"
        + (f": {finding.cause}." if finding.cause else ".")
        for step in target.results()
        for finding in findings
        if step.usual_formula is not None
        and not step.usual_formula_is_method
        and finding.code == "formula-differs"
        and finding.sheet == step.field.sheet
        and finding.column == step.field.column.name
        and finding.severity == "warning"
    ][:5]


def _left_out(table: Table, target: Recomputed) -> list[str]:
    names = [
        f.column.spoken
        for f in table.fields
        if f.sheet
        and not f.column.computed
        and f.column.name not in (GROUP.name, STATUS.name)
        and not target.table.get(f.column.name)
    ]
    return [f"The table has no column for {listed(names)}, so that was not written."] * bool(names)
