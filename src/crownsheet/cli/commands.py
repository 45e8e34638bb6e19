"""The commands: each parses its options, calls one verb, and prints. Verbs are imported when they are needed."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from ..model.errors import CrownsheetError
from ..model.findings import count
from ..model.report import Report
from ..model.version import VERSION
from . import terminal

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

Format = StrEnum("Format", "text json")
TableFormat = StrEnum("TableFormat", "text csv json")
Level = StrEnum("Level", "error warning")
Units = StrEnum("Units", "us si")
Out = Annotated[Path | None, typer.Option("--out", "-o", help="The file to write.")]
NeededOut = Annotated[Path, typer.Option("--out", "-o", help="The file to write.")]
Map = Annotated[Path | None, typer.Option("--map", help="A TOML file with the firm's headers, units and tolerances.")]
Kinds = Annotated[list[str] | None, typer.Option("--kinds", help="A Python file or module with a firm's own kinds.")]
Force = Annotated[bool, typer.Option("--force", help="Replace an existing file.")]
Target = Annotated[float | None, typer.Option("--pf-target", help="The target Pf in percent; 5 unless given.")]
Text = Annotated[str, typer.Option(help="For the title block.")]


def _version(wanted: bool) -> None:
    if wanted:
        terminal.say(f"crownsheet {VERSION}")
        raise typer.Exit


@app.callback()
def _root(version: Annotated[bool, typer.Option("--version", callback=_version, is_eager=True)] = False) -> None:
    """Audit, extend and build the Excel workbooks of crown pillar and cut-and-cover design."""


@app.command()
def audit(
    paths: Annotated[list[Path], typer.Argument(help="Workbooks, or folders of them.")],
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", help="The annotated copy; for a folder, its index. Or a folder for both."),
    ] = None,
    no_write: Annotated[bool, typer.Option("--no-write", help="Write no workbook.")] = False,
    format: Format = Format.text,
    html: Annotated[Path | None, typer.Option(help="Also write a report for a reviewer.")] = None,
    fail_on: Annotated[Level, typer.Option(help="What gives exit status 1.")] = Level.error,
    mapping: Map = None,
    jobs: Annotated[int | None, typer.Option(min=1, help="Processes to use; all cores unless given.")] = None,
    pf_target: Target = None,
    kinds: Kinds = None,
    force: Force = False,
) -> None:
    """Recompute every column, and write a copy with the discrepancies flagged."""
    from ..verbs.folder import audit_each, audit_folder
    from ..verbs.opening import Context

    options: dict[str, Any] = {
        "write": not no_write,
        "mapping": mapping,
        "kinds": kinds or [],
        "pf_target": pf_target,
        "force": force,
    }
    Context.of(mapping, kinds or [], pf_target)
    folders = [path for path in paths if path.is_dir()]
    files = [path for path in dict.fromkeys(paths) if path not in folders]
    single = len(paths) == 1 and not folders
    if html and not single:
        raise CrownsheetError("--html reports on one workbook; give one file.")
    if out and len(paths) > 1 and (not out.is_dir() or len(folders) > 1 or len({f.stem for f in files}) < len(files)):
        raise CrownsheetError("With several inputs, -o must be an existing folder, and the inputs' names must differ.")
    reports: list[Report] = []

    def show(report: Report, brief: bool) -> None:
        reports.append(report)
        if format == Format.json and not (single and report.problem):
            terminal.say_json(report.to_dict())
        if report.problem and not brief:
            terminal.complain(report.problem)
        elif format == Format.text or report.status == "failed":
            (terminal.one_line if brief else terminal.summary)(report)

    try:
        for report in audit_each(
            dict.fromkeys(files, out), None, jobs or (None if len(files) > 8 else 1), html=html, **options
        ):
            show(report, False)
        unusable = any(report.problem for report in reports)
        for folder in folders:
            with terminal.progress_bar() as advance:
                found = audit_folder(
                    folder, out, jobs=jobs, progress=lambda r, n: (show(r, True), advance(n))[1], **options
                )  # noqa: B023
            statuses = [report.status for report in found]
            tally = ", ".join(f"{statuses.count(status)} {status}" for status in sorted(set(statuses)))
            terminal.say(
                f"{folder}: {count(len(found), 'file')} ({tally})." + " Wrote the index." * (not no_write),
                err=format == Format.json,
            )
            unusable |= "failed" in statuses or set(statuses) == {"no table"}
    except KeyboardInterrupt:
        terminal.complain(f"Stopped after {count(len(reports), 'file')}. Every file that was written is whole.")
        raise typer.Exit(130) from None
    failing = any(report.errors or (fail_on == Level.warning and report.warnings) for report in reports)
    raise typer.Exit(2 if unusable else int(failing))


@app.command()
def read(
    file: Path,
    kind: Annotated[str | None, typer.Option(help="Only tables of this kind.")] = None,
    format: TableFormat = TableFormat.text,
    mapping: Map = None,
    kinds: Kinds = None,
) -> None:
    """Show how each column was understood, and the cases as tidy rows."""
    from ..verbs.opening import Context
    from ..verbs.read import tidy, understood

    tables = understood(file, kind, Context.of(mapping, kinds or []))
    if format == TableFormat.json:
        terminal.say_json({"schema": 1, "file": str(file), "tables": tables})
    elif format == TableFormat.csv:
        terminal.say_csv(tidy(tables))
    for table in tables:
        if format == TableFormat.text:
            terminal.say(f"{table['kind']} on {table['sheet']}!{table['range']}: {count(len(table['rows']), 'case')}")
            terminal.grid(
                [
                    {"cell": c["cell"], "read as": c["column"], "unit": c["unit"], "header": c["header"]}
                    for c in table["columns"]
                ]
            )
            terminal.say()
            terminal.grid(table["rows"])
            terminal.say()
        for remark in table["remarks"]:
            terminal.say(f"note: {remark}", err=format != TableFormat.text)


@app.command()
def explain(
    file: Path, cell: Annotated[str, typer.Argument(help="As in Sheet!Z18.")], mapping: Map = None, kinds: Kinds = None
) -> None:
    """Work one cell from the raw inputs, step by step."""
    from ..verbs.explain import explain

    terminal.say(explain(file, cell, mapping=mapping, kinds=kinds or []))


@app.command()
def append(
    file: Path, cases: Path, out: Out = None, mapping: Map = None, kinds: Kinds = None, force: Force = False
) -> None:
    """Add new cases to the firm's own table."""
    from ..verbs.append import append

    terminal.wrote(append(file, cases, out, mapping=mapping, kinds=kinds or [], force=force))


@app.command()
def clean(file: Path, out: Out = None, force: Force = False) -> None:
    """Remove the audit's marks and sheets."""
    from ..verbs.audit import clean

    terminal.wrote(clean(file, out, force=force))


@app.command()
def diff(old: Path, new: Path, format: Format = Format.text, mapping: Map = None, kinds: Kinds = None) -> None:
    """Compare two revisions, case by case."""
    from ..verbs.diff import changes
    from ..verbs.opening import Context

    found = changes(old, new, Context.of(mapping, kinds or []))
    if format == Format.json:
        return terminal.say_json(
            {"schema": 1, "old": str(old), "new": str(new), "changes": [change._asdict() for change in found]}
        )
    for kind in dict.fromkeys(change.kind for change in found):
        terminal.say("\n  ".join([kind, *(str(change) for change in found if change.kind == kind)]))
    terminal.say(f"{count(len(found), 'change') if found else 'No changes'} in the recognised tables.")


@app.command()
def new(
    kind: str,
    out: NeededOut,
    units: Units = Units.us,
    counts: Annotated[
        list[str] | None, typer.Option("--count", help="Room for more, as in strut=6 or layer=5.")
    ] = None,
    kinds: Kinds = None,
    force: Force = False,
) -> None:
    """Write a template with live formulas and an example."""
    from ..verbs.build import new

    pairs = [text.partition("=")[::2] for text in counts or []]
    if not all(number.isdecimal() for _, number in pairs):
        raise CrownsheetError("--count takes a name and a number, as in strut=6.")
    terminal.wrote(
        new(kind, out, units=units, counts={name: int(n) for name, n in pairs}, kinds=kinds or [], force=force)
    )


@app.command()
def build(
    cases: Path,
    out: NeededOut,
    template: Annotated[
        Path | None, typer.Option(help="The firm's own workbook to fill; its old cases are replaced.")
    ] = None,
    units: Annotated[Units | None, typer.Option(help="Those of the cases unless given.")] = None,
    project: Text = "",
    revision: Text = "",
    date: Text = "",
    prepared_by: Text = "",
    checked_by: Text = "",
    pf_target: Target = None,
    mapping: Map = None,
    kinds: Kinds = None,
    force: Force = False,
) -> None:
    """Write a submittal workbook from a list of cases."""
    from ..verbs.build import build

    block: dict[str, Any] = {
        "project": project,
        "revision": revision,
        "date": date,
        "prepared_by": prepared_by,
        "checked_by": checked_by,
    }
    terminal.wrote(
        build(
            cases,
            out,
            template=template,
            units=units,
            mapping=mapping,
            kinds=kinds or [],
            pf_target=pf_target,
            force=force,
            **block,
        )
    )


@app.command()
def methods(kind: Annotated[str | None, typer.Argument()] = None, kinds: Kinds = None) -> None:
    """List the kinds of table, or one kind's columns and equations."""
    from ..engineering.registry import kind_named
    from ..verbs.opening import Context
    from ..verbs.read import describe

    context = Context.of(None, kinds or [])
    rows = describe(kind, context)
    if kind is None:
        return terminal.grid(rows)
    terminal.grid([{key: value for key, value in row.items() if key != "equation"} for row in rows])
    limits = kind_named(kind, list(context.kinds)).limits
    for title, lines in (
        ("Equations", [line for row in rows for line in row["equation"].splitlines()]),
        ("Limits", limits),
    ):
        terminal.say("\n  ".join([f"\n{title}", *lines]))
