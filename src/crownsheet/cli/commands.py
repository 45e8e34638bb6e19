"""The commands: each parses its options, calls one verb, and prints. Verbs are imported when they are needed."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click
from click import Choice, argument, option

from ..model.errors import CrownsheetError
from ..model.findings import count, listed
from ..model.jobs import solving
from ..model.report import Report
from ..model.version import VERSION
from . import terminal
from .paths import inputs, one_file


class _OneFile(click.Path):
    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        return one_file(Path(value))


class _Path(click.Path):
    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        return Path(os.path.expanduser(value))  # no Windows shell does this


PATH, FILE = _Path(), _OneFile()
UNITS = Choice(["us", "si"], case_sensitive=False)
file_argument = argument("file", type=FILE)
out_option = option("-o", "--out", type=PATH, help="The file to write.")
needed_out = option("-o", "--out", type=PATH, required=True, help="The file to write.")
map_option = option("--map", "mapping", type=PATH, help="A TOML file with the firm's headers, units and tolerances.")
kinds_option = option("--kinds", multiple=True, help="A Python file or module with a firm's own kinds.")
force_option = option("--force", is_flag=True, help="Replace an existing file, even one that has a lock file.")
target_option = option("--pf-target", type=float, help="The target Pf in percent; 5 unless given.")


def format_option(*more: str) -> Any:
    return option("--format", "form", type=Choice(["text", *more, "json"]), default="text")


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, message="crownsheet %(version)s")
@click.pass_context
def app(context: click.Context) -> None:
    """Audit, extend and build the Excel workbooks of crown pillar and cut-and-cover design."""
    context.with_resource(solving(progress=terminal.solver_progress))


@app.command()
@argument("paths", nargs=-1, required=True, type=PATH)
@option("-o", "--out", type=PATH, help="The annotated copy; for a folder, its index. Or a folder for both.")
@option("--no-write", is_flag=True, help="Write no workbook.")
@option("--any", "any_workbook", is_flag=True, help="Count the general checks as an audit, with no known table.")
@format_option()
@option("--html", type=PATH, help="Also write a report for a reviewer.")
@option("--fail-on", type=Choice(["error", "warning"]), default="error", help="What gives exit status 1.")
@map_option
@option("--jobs", type=click.IntRange(1), help="Processes to use; all cores unless given.")
@target_option
@kinds_option
@force_option
def audit(
    paths: Sequence[Path],
    out: Path | None,
    no_write: bool,
    form: str,
    html: Path | None,
    fail_on: str,
    jobs: int | None,
    **options: Any,
) -> None:
    """Check workbooks, or folders of them, and write copies with the discrepancies flagged."""
    from ..verbs.folder import audit_each, audit_folder
    from ..verbs.opening import Context

    Context.of(options["mapping"], options["kinds"], options["pf_target"])
    options["write"] = not no_write
    paths, passed_over = inputs(paths)
    if passed_over:
        names = listed([path.name for path in passed_over], 4)
        terminal.say(f"note: passed over {names}, as lock files or outputs of an audit.", err=True)
    folders = [path for path in paths if path.is_dir()]
    files = [path for path in paths if path not in folders]
    single = len(paths) == 1 and not folders
    if html and not single:
        raise CrownsheetError("--html reports on one workbook; give one file.")
    if out and len(paths) > 1 and (not out.is_dir() or len(folders) > 1 or len({f.stem for f in files}) < len(files)):
        raise CrownsheetError("With several inputs, -o must be an existing folder, and the inputs' names must differ.")
    reports: list[Report] = []

    def show(report: Report, total: int = 0) -> None:
        reports.append(report)
        if form == "json":
            terminal.say_json(report.to_dict())
        if report.problem and (not total or report.status == "failed"):
            if form == "text" and not total:
                terminal.without_a_table(report)
            terminal.complain(report.problem)
        elif form == "text":
            (terminal.one_line if total else terminal.summary)(report)
        if total:
            advance(total)

    try:
        for report in audit_each(
            dict.fromkeys(files, out), None, jobs or (None if len(files) > 8 else 1), html=html, **options
        ):
            show(report)
        unusable = any(report.problem for report in reports)
        for folder in folders:
            with terminal.progress_bar() as advance, solving():  # the bar of files is progress enough
                statuses = [report.status for report in audit_folder(folder, out, jobs=jobs, progress=show, **options)]
            tally = ", ".join(f"{status}: {statuses.count(status)}" for status in sorted(set(statuses)))
            terminal.say(
                f"{folder}: {count(len(statuses), 'file')} ({tally})." + " Wrote the index." * (not no_write),
                err=form == "json",
            )
            unusable |= "failed" in statuses or set(statuses) == {"no table"}
    except KeyboardInterrupt:
        terminal.complain(f"Stopped after {count(len(reports), 'file')}. Every file that was written is whole.")
        sys.exit(130)
    audited = [report for report in reports if not report.problem]
    failing = any(report.errors or (fail_on == "warning" and report.warnings) for report in audited)
    sys.exit(2 if unusable else int(failing))


@app.command()
@file_argument
@option("--kind", help="Only tables of this kind.")
@format_option("csv")
@map_option
@kinds_option
def read(file: Path, kind: str | None, form: str, **options: Any) -> None:
    """Show how each column was understood, and the cases as tidy rows."""
    from ..verbs.opening import Context
    from ..verbs.read import tidy, understood

    tables = understood(file, kind, Context.of(**options))
    if form == "json":
        terminal.say_json({"schema": 1, "file": str(file), "tables": tables})
    elif form == "csv":
        terminal.say_csv(tidy(tables))
    for table in tables:
        if form == "text":
            terminal.table(table)
        for remark in table["remarks"]:
            terminal.say(f"note: {remark}", err=form != "text")


@app.command()
@file_argument
@argument("cell")
@map_option
@kinds_option
def explain(file: Path, cell: str, **options: Any) -> None:
    """Work one cell, such as "Sheet1!Z18", from the raw inputs."""
    from ..verbs.explain import explain

    terminal.say(explain(file, cell, **options))


@app.command()
@file_argument
@argument("cases", type=FILE)
@out_option
@map_option
@kinds_option
@force_option
def append(file: Path, cases: Path, **options: Any) -> None:
    """Add new cases to the firm's own table."""
    from ..verbs.append import append

    terminal.wrote(append(file, cases, **options))


@app.command()
@file_argument
@option("--all", is_flag=True, help="Also take every error that has one sure correction.")
@out_option
@map_option
@target_option
@kinds_option
@force_option
def fix(file: Path, **options: Any) -> None:
    """Apply the corrections that are accepted on the Findings sheet, to a copy."""
    from ..verbs.fix import fix

    terminal.fixed(fix(file, **options))


@app.command()
@file_argument
@out_option
@force_option
def clean(file: Path, **options: Any) -> None:
    """Remove the audit's marks and sheets."""
    from ..verbs.audit import clean

    terminal.wrote(clean(file, **options))


@app.command()
@argument("old", type=FILE)
@argument("new", type=FILE)
@format_option()
@map_option
@kinds_option
def diff(old: Path, new: Path, form: str, **options: Any) -> None:
    """Compare two revisions, case by case."""
    from ..verbs.diff import changes
    from ..verbs.opening import Context

    found = changes(old, new, Context.of(**options))
    if form == "json":
        return terminal.say_json(
            {"schema": 1, "old": str(old), "new": str(new), "changes": [c._asdict() for c in found]}
        )
    for kind in dict.fromkeys(change.kind for change in found):
        terminal.say("\n  ".join([kind, *(str(change) for change in found if change.kind == kind)]))
    terminal.say(f"{count(len(found), 'change') if found else 'No changes'} in the recognised tables.")


@app.command()
@argument("kind")
@needed_out
@option("--units", type=UNITS, default="us")
@option("--count", "counts", multiple=True, help="Room for more, as in strut=6 or layer=5.")
@kinds_option
@force_option
def new(kind: str, counts: tuple[str, ...], **options: Any) -> None:
    """Write a template with live formulas and an example."""
    from ..verbs.build import new

    pairs = [text.partition("=")[::2] for text in counts]
    if not all(number.isdecimal() for _, number in pairs):
        raise CrownsheetError("--count takes a name and a number, as in strut=6.")
    terminal.wrote(new(kind, counts={name: int(number) for name, number in pairs}, **options))


@app.command()
@argument("cases", type=FILE)
@needed_out
@option("--template", type=PATH, help="The firm's own workbook to fill; its old cases are replaced.")
@option("--units", type=UNITS, help="Those of the cases unless given.")
@option("--project", default="", help="For the title block, like the next four.")
@option("--revision", default="")
@option("--date", default="")
@option("--prepared-by", default="")
@option("--checked-by", default="")
@target_option
@map_option
@kinds_option
@force_option
def build(cases: Path, **options: Any) -> None:
    """Write a submittal workbook from a list of cases."""
    from ..verbs.build import build

    terminal.wrote(build(cases, **options))


@app.command()
@option("--port", type=click.IntRange(0, 65535), default=0, help="A free one unless given.")
@option("--no-browser", is_flag=True, help="Only print the page's address.")
@kinds_option
def serve(port: int, no_browser: bool, kinds: tuple[str, ...]) -> None:
    """Open a page for all of this in the browser, on this machine alone."""
    from ..web.server import serve

    def announce(address: str) -> None:
        terminal.say(address)
        terminal.say("The page is at that address. To stop, choose Quit on it, or press Ctrl-C here.", err=True)

    serve(announce, port=port, kinds=kinds, open_browser=not no_browser)


@app.command()
@argument("kind", required=False)
@kinds_option
def methods(kind: str | None, kinds: tuple[str, ...]) -> None:
    """List the kinds of table, or one kind's columns and equations."""
    from ..engineering.registry import kind_named
    from ..verbs.opening import Context
    from ..verbs.read import describe

    context = Context.of(None, kinds)
    rows = describe(kind, context)
    if kind is None:
        return terminal.grid(rows)
    terminal.grid([{key: value for key, value in row.items() if key != "equation"} for row in rows])
    equations = [line for row in rows for line in row["equation"].splitlines()]
    for title, lines in (("Equations", equations), ("Limits", kind_named(kind, list(context.kinds)).limits)):
        terminal.say("\n  ".join([f"\n{title}", *lines]))
