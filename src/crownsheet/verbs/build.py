"""new and build."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..auditor.new_cases import check_cases, clashes, refuse
from ..auditor.run import audit_tables
from ..engineering.crown_tables import CROWN_PILLAR
from ..engineering.registry import KindSource, kind_named
from ..model.case_warnings import case_warnings
from ..model.cases import Cases
from ..model.errors import CrownsheetError
from ..model.findings import count, listed
from ..model.kind import MOST_IN_SERIES
from ..model.report import Written
from ..model.solving import notes, solve_cases, without_solving
from ..model.table import squeeze
from ..workbook.edit.cells import Entry, write_cells
from ..workbook.edit.editor import Editor
from ..workbook.edit.refresh import refresh
from ..workbook.formulas.graph import Graph
from ..workbook.grid import TEXT
from ..writer.change.append import left_for_excel
from ..writer.marks import remove_all_marks
from .append import fill, reopened
from .labels import keep_labels_as_typed
from .opening import Context, Opened, PathLike, Source, about, name_of, save


def system_named(units: str) -> str:
    if units.lower() not in ("us", "si"):
        raise CrownsheetError(f"Units must be us or si, not {units!r}.")
    return units.lower()


def new(
    kind: str,
    out: PathLike,
    *,
    units: str = "us",
    counts: Mapping[str, int] | None = None,
    kinds: Iterable[KindSource] = (),
    force: bool = False,
) -> Written:
    """A template with live formulas and an example. `counts` sets how many layers or struts it has room for."""
    from ..writer.build.template import template

    found = kind_named(kind, list(Context.of(None, kinds).kinds))
    for name, number in (counts or {}).items():
        if name not in found.series or not 1 <= number <= MOST_IN_SERIES:
            counted = listed(found.series) or "nothing that is counted"
            raise CrownsheetError(f"{kind} can have 1 to {MOST_IN_SERIES} of {counted}, not {name}={number}.")
    if counts and found.grow:
        present = {
            name: sum(c.name.startswith(f"{name}_") and c.name.endswith(("thickness", "depth")) for c in found.columns)
            for name in found.series
        }
        found = found.grow(**{name: max(counts.get(name, 0), present[name]) for name in found.series})
    return Written(save(template(found, system_named(units)), Path(out), force))


def checked_cases(source: Source, context: Context) -> tuple[Cases, str, list[str]]:
    """The source's cases, checked; their system of units; and remarks."""
    with about(name_of(source)):
        given = Opened(source, context, inputs_only=True)
        given.tables = [table for table in given.tables if table.size]
        given.require_tables()
        table = max(
            given.tables, key=lambda table: (table.kind.name == CROWN_PILLAR.name, len(table.fields) * table.size)
        )
        if sum(other.kind is table.kind for other in given.tables) > 1:
            raise CrownsheetError(f"it has several {table.kind.name} tables; put the cases in one")
        lenders = [other for other in given.tables if any(other.kind.name in link.kinds for link in table.kind.links)]
        # What the method is for must be worked out; an extra that a case gives no input for shows as NA.
        wanted = [
            c.name for c in table.kind.columns if c.computed and not (c.optional or c.typed or table.kind.users(c.name))
        ]
        if table.kind is CROWN_PILLAR:
            wanted = ["failure_probability", "min_cover"]
        system = table.system
        keep_labels_as_typed(given, table)
        cases, problems = check_cases(
            table, wanted, context.settings, audit_tables(lenders, Graph(given.calc), context.settings).tables
        )
        refuse([f"{gap.cells[0]}: {gap.message}" for gap in table.gaps] + problems)
    return cases, system, given.book.remarks + table.assumptions


def build(
    cases: Source,
    out: PathLike,
    *,
    template: PathLike | None = None,
    units: str | None = None,
    project: str = "",
    revision: str = "",
    date: str = "",
    prepared_by: str = "",
    checked_by: str = "",
    mapping: PathLike | None = None,
    kinds: Iterable[KindSource] = (),
    pf_target: float | None = None,
    force: bool = False,
) -> Written:
    """A submittal workbook from cases in a file or a DataFrame, in the cases' own units unless `units` is given."""
    from ..writer.build.submittal import Memo, TitleBlock, crown_submittal, plain_submittal

    context = Context.of(mapping, kinds, pf_target)
    ready, system, remarks = checked_cases(cases, context)
    block = TitleBlock(project, revision, date, prepared_by, checked_by)
    memo = Memo(ready.in_sections()) if ready.kind is CROWN_PILLAR else None
    system, constants = system_named(units or system), context.settings.constants
    if template is not None:
        tables = [memo.q_cases, memo.cases, memo.cover_cases] if memo else [ready]
        with about(name_of(template)):
            editor, said = _fill_template(Opened(template, context), tables, ready, block.items())
        remarks += said + ["The template's own units were kept."] * bool(units)
    elif memo:
        editor = crown_submittal(memo, system, block, constants)
        remarks += ["No case is labelled Worst in a rock_case column, so there is no Table 5-1."] * (not memo.covers)
    else:
        editor = plain_submittal(ready, system, block, constants)
    return Written(save(editor, Path(out), force), remarks=(*remarks, *_warned(ready, system, constants)))


def _warned(cases: Cases, system: str, constants: Mapping[str, Any]) -> list[str]:
    solved = solve_cases(cases.kind, {**constants, **cases.values}, len(cases), cases.methods)
    by_sort = {
        "warnings": case_warnings(cases.kind, solved.values, len(cases), system),
        "solver's notes": [" ".join(notes(cases.kind, solved.of_case(case))) for case in range(len(cases))],
    }
    return [
        f"There are {sort} in {len(said):,} of {count(len(cases), 'case')}. The first: {said[0]}"
        for sort, texts in by_sort.items()
        if (said := [text for text in texts if text])
    ]


def _fill_template(
    opened: Opened, tables: list[Cases], main: Cases, title_block: dict[str, str]
) -> tuple[Editor, list[str]]:
    editor = opened.editor()
    if not any(table.kind.name == main.kind.name for table in opened.tables):
        raise CrownsheetError(f"the template has no {main.kind.name} table to fill")
    remarks = remove_all_marks(editor, opened.book)
    editor.commit()
    for cases in tables:
        opened = reopened(opened)
        with without_solving():
            tables_held = opened.recompute().tables
        targets = [w for w in tables_held if w.table.kind.name == cases.kind.name and not w.table.summary]
        if len(targets) > 1:
            raise CrownsheetError(f"the template has several {cases.kind.name} tables, and can have only one")
        for target in targets:
            cases.places = cases.places or [f"case {n + 1}" for n in range(len(cases))]
            refuse(clashes(cases, target, True))
            opened, _, said = fill(opened, target, cases, True)
            remarks += said
    opened = reopened(opened)
    editor = opened.editor()
    filled, left = _fill_title_block(opened, title_block)
    remarks += left_for_excel(left)
    kinds = {cases.kind.name for cases in tables}
    remarks += [
        f"The {t.kind.name} table on {t.sheet} was left as it was." for t in opened.tables if t.kind.name not in kinds
    ]
    missing = [name for name, value in title_block.items() if value and name not in filled]
    remarks += [f"The template has no cell labelled {listed(missing)}, so that was not written."] * bool(missing)
    return editor, [
        *remarks,
        "Titles, footnotes and chart labels are the template's own: check that they suit these cases.",
    ]


def _fill_title_block(opened: Opened, values: dict[str, str]) -> tuple[set[str], list[str]]:
    """Write each value to the right of its label. Returns the labels found, and the cells left without a result."""
    editor, filled, changed = opened.editor(), set(), {}
    wanted = {squeeze(name): name for name, value in values.items() if value}
    for sheet in opened.book.sheets:
        entries: dict[int, dict[int, Entry]] = {}
        for i in np.flatnonzero(sheet.cells.holds == TEXT).tolist() if wanted else ():
            row, col = int(sheet.cells.row[i]), int(sheet.cells.col[i])
            in_table = any(t.sheet == sheet.name and t.area[0] <= row <= t.area[2] for t in opened.tables)
            if not in_table and (name := wanted.get(squeeze(str(sheet.value(i))))):
                right = max((area[3] for area in sheet.merges if area[:2] == (row, col)), default=col)
                entries.setdefault(row, {})[right + 1] = Entry(values[name])
                filled.add(name)
        if entries:
            write_cells(editor.sheet(sheet.name), entries)
            changed[sheet.name] = [(row, col) for row, cols in entries.items() for col in cols]
    return filled, refresh(editor, changed)[1] if changed else []
