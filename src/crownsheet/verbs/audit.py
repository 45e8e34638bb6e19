"""audit and clean."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from ..engineering.registry import KindSource
from ..model.audit import Audit
from ..model.errors import CrownsheetError, NoTableError
from ..model.report import Report, Written
from ..model.settings import Settings
from ..writer.annotate.copy import annotate
from ..writer.annotate.responses import read_earlier
from ..writer.marks import own_sheets, remove_all_marks
from .in_memory import check_output, write_output
from .opening import Context, Opened, PathLike, Source, about, is_file, name_of, save


def audit(
    source: Source,
    out: PathLike | None = None,
    *,
    write: bool = True,
    html: PathLike | None = None,
    mapping: PathLike | None = None,
    kinds: Iterable[KindSource] = (),
    pf_target: float | None = None,
    force: bool = False,
    any_workbook: bool = False,
) -> Report:
    """Audit a workbook or a DataFrame. A file's annotated copy goes to `out`, or to NAME.audited.xlsx beside it.

    Without a table of a known kind it raises NoTableError, whose `report` has what the general checks found. With
    `any_workbook` those count as an audit.
    """
    context = Context.of(mapping, kinds, pf_target)
    with about(name_of(source)):
        opened = Opened(source, context)
        result = opened.audit()
        report = report_of(opened, result, any_workbook)
    if html is not None:
        check_output(Path(html), force)
    if write and (out is not None or is_file(source)):
        with about(opened.name):
            path = opened.beside("audited")
        if out is not None:
            path = Path(out, path.name) if Path(out).is_dir() else Path(out)
        check_output(path, force)
        with about(opened.name):
            editor, remarks = annotate(opened.book, result)
        report = replace(report, output=save(editor, path, force), remarks=(*remarks, *report.remarks))
    if html is not None:
        from ..view.excerpts import sheets_html
        from ..writer.report.page import html_report

        page = html_report(result, sheets_html(opened.book, result))
        write_output(Path(html), page.encode(errors="replace"), force)
    return report


def report_of(opened: Opened, result: Audit, any_workbook: bool) -> Report:
    """Where too little was checked to call it an audit, an error is raised that carries the report."""
    report = _report(opened, result)
    try:
        _require_something_checked(opened, result, any_workbook)
    except CrownsheetError as error:
        error.report = report
        raise
    return report


def _report(opened: Opened, result: Audit) -> Report:
    tables = tuple(
        {"kind": r.table.kind.name, "sheet": r.table.sheet, "rows": r.table.size, "cells_checked": r.checked}
        for r in result.tables
    )
    findings, remarks = tuple(result.findings), tuple(result.remarks)
    return Report(opened.name, tables, result.cells_checked, findings, remarks, result.sha256, coverage=result.coverage)


def _require_something_checked(opened: Opened, result: Audit, any_workbook: bool) -> None:
    has_errors = any(finding.severity == "error" for finding in result.findings)
    if any_workbook and (result.coverage["by_consistency"] or has_errors):
        return
    if any_workbook and not opened.tables:
        raise NoTableError("no table of a known kind was found, and no formula or total that could be checked")
    opened.require_tables()
    was_compared = any(finding.code == "other-method" for finding in result.findings)
    if not result.cells_checked and not has_errors and not was_compared:
        gaps = [f"{f.sheet}!{f.cells[0]}: {f.message}" for f in result.findings if f.code == "not-checked"]
        why = next((gap for gap in gaps if "--map" in gap), next(iter(gaps), "It has no results yet."))
        raise CrownsheetError(
            f"a {opened.tables[0].kind.name} table was found, but no result in it could be checked. {why}"
        )


def clean(file: PathLike, out: PathLike | None = None, *, force: bool = False) -> Written:
    """Remove our marks and sheets. People's own notes and edits stay. Writes NAME.clean.xlsx unless `out` is given."""
    with about(name_of(file)):
        opened = Opened(file, Context([], Settings()))
        editor, book = opened.editor(), opened.book
        ours = own_sheets(book)
        typed = sum(bool(item.response) for item in read_earlier(ours["findings"])[0]) if "findings" in ours else 0
        remarks = remove_all_marks(editor, book)
        editor.commit()
        path = opened.beside("clean") if out is None else Path(out)
    if typed:
        remarks.append(f"The responses to {typed} of the findings are not in the clean copy.")
    return Written(save(editor, path, force), remarks=tuple(remarks))
