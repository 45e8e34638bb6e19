"""What the commands print. Text from a workbook stays text: no escape codes, no markup, no formulas."""

import csv
import io
import json
import re
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from ..model.audit import verdict
from ..model.findings import count, listed, shade
from ..model.report import NO_COPY, Report, Written
from ..model.rounding import show

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_COLOURS = {
    "errors": "red",
    "error": "red",
    "failed": "red",
    "warnings": "yellow",
    "warning": "yellow",
    "clean": "green",
}
_MOST_FINDINGS, _MOST_REMARKS = 10, 3


def say(text: str = "", colour: str | None = None, err: bool = False) -> None:
    click.secho(_CONTROL.sub("\ufffd", text), fg=_COLOURS.get(colour or ""), err=err)


def complain(text: str) -> None:
    say(text, "error", err=True)


def say_json(data: Any) -> None:
    click.echo(json.dumps(data, allow_nan=False))


def _wrapped(text: str, indent: str = "  ") -> str:
    width = max(shutil.get_terminal_size((120, 24)).columns, 60) - 1
    return textwrap.fill(
        text, width, initial_indent=indent, subsequent_indent=indent + "    ", max_lines=2, placeholder=" …"
    )


def summary(report: Report) -> None:
    """The worst findings, on one screen."""
    say(f"{report.file}: {report.verdict}", report.status)
    if report.tables:
        tables = [f"{t['kind']} on {t['sheet']} ({count(t['rows'], 'case')})" for t in report.tables]
        say(_wrapped(f"Tables: {listed(tables, 4)}"))
    _findings(report)
    if report.output:
        say(f"Wrote {report.output}")


def without_a_table(report: Report) -> None:
    """What the general checks found in a workbook that does not count as audited."""
    if report.findings or report.coverage["by_consistency"]:
        say(f"{report.file}: general checks only. {verdict(report.findings, report.coverage)}")
        _findings(report)
        say("  Add --any to count these checks as an audit, and to write the annotated copy.")


def _findings(report: Report) -> None:
    serious = [finding for finding in report.findings if finding.severity != "info"]
    for finding in serious[:_MOST_FINDINGS]:
        tag = shade(finding)
        more = f" +{len(finding.cells) - 1}" * (len(finding.cells) > 1)
        say(_wrapped(f"{tag:7} {finding.sheet}!{finding.cells[0]}{more}: {finding.message}"), tag)
    for remark in report.remarks[:_MOST_REMARKS]:
        say(_wrapped(f"note    {remark}"))
    hidden = (
        max(len(serious) - _MOST_FINDINGS, 0),
        max(len(report.remarks) - _MOST_REMARKS, 0),
        len(report.findings) - len(serious),
    )
    parts = [count(n, noun) for n, noun in zip(hidden, ("more finding", "more note", "info finding"), strict=True) if n]
    if parts:
        say(f"  Not shown: {listed(parts)}; see {'the Findings sheet or ' * bool(report.output)}--format json.")


def one_line(report: Report) -> None:
    say(report.problem or f"{report.file}: {report.verdict}", report.status)
    if report.problem and report.errors:
        say(f"  The general checks found {count(len(report.errors), 'error')} in it; add --any to have them marked.")
    if report.remarks and report.remarks[0].startswith(NO_COPY):
        complain(report.remarks[0])


def table(found: dict[str, Any]) -> None:
    say(f"{found['kind']} on {found['sheet']}!{found['range']}: {count(len(found['rows']), 'case')}")
    columns = [
        {"cell": c["cell"], "read as": c["column"], "unit": c["unit"], "header": c["header"], "known by": c["known_by"]}
        for c in found["columns"]
    ]
    for rows in (columns, found["rows"]):
        grid(rows)
        say()


def wrote(written: Written) -> None:
    if written.cells:
        say(f"Added {count(len(written.cells), 'case')}, at {listed(written.cells, 6)}.")
    for remark in written.remarks:
        say(f"note: {remark}")
    say(f"Wrote {written.path}")


def fixed(written: Written) -> None:
    summary, *notes, verdict = written.remarks
    say(summary)
    if written.cells:
        say(_wrapped(f"Corrected: {listed(written.cells, 6)}."))
    for note in notes:
        say(_wrapped(note))
    say(verdict)
    say(f"Wrote {written.path}")


def solver_progress(done: int, total: int, words: str) -> None:
    """One line that is written over, and wiped at the end."""
    if sys.stderr.isatty():
        width = shutil.get_terminal_size().columns - 1
        line = f"{words}: {done:,} of {total:,} done" if done < total else ""
        click.echo(f"\r{line[:width]:{width}}\r", nl=False, err=True)


@contextmanager
def progress_bar() -> Iterator[Callable[[int], None]]:
    """Yields a function to call, with the number of files, as each one is finished."""
    if not sys.stderr.isatty():
        yield lambda total: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        task = bar.add_task("Auditing", total=None)
        yield lambda total: bar.update(task, total=total, advance=1)


def grid(rows: list[dict[str, Any]]) -> None:
    """Columns padded to line up; the last is left as it is."""
    keys = list(dict.fromkeys(key for row in rows for key in row))
    lines = [
        keys,
        *([" ".join(show(row.get(key) if row.get(key) is not None else "").split()) for key in keys] for row in rows),
    ]
    widths = [max(len(line[n]) for line in lines) for n in range(len(keys))]
    for line in lines:
        say("  " + "  ".join(text.ljust(width) for text, width in zip(line, widths, strict=True)).rstrip())


def say_csv(rows: list[dict[str, Any]]) -> None:
    def safe(value: Any) -> str:
        if not isinstance(value, str):
            return "" if value is None else f"{value:.15g}"
        return "'" * (value[:1] in ("=", "+", "-", "@")) + _CONTROL.sub(" ", value)  # or Excel would run it

    buffer = io.StringIO()
    writer = csv.DictWriter(buffer, list(dict.fromkeys(key for row in rows for key in row)), lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: safe(value) for key, value in row.items()} for row in rows)
    text = buffer.getvalue()
    # Without a byte order mark Excel takes UTF-8 for the local code page. Plain ASCII needs none.
    click.echo(text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace"), nl=False)
