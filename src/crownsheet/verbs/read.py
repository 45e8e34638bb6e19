"""read and methods: what was understood, and what can be."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ..engineering.registry import KindSource, kind_named
from ..model.address import address
from ..model.errors import NoTableError
from ..model.findings import listed
from ..model.printing import equation_line
from ..model.table import Field, State, Table
from ..model.units import label
from .opening import Context, Opened, PathLike, Source, about, name_of

if TYPE_CHECKING:
    import pandas


def understood(source: Source, kind: str | None, context: Context) -> list[dict[str, Any]]:
    """Each table as plain data: its columns, its rows, and the cell of every value."""
    if kind:
        kind_named(kind, list(context.kinds))
    with about(name_of(source)):
        opened = Opened(source, context)
        if not opened.tables:  # perhaps a list of cases
            cases = Opened(source, context, inputs_only=True)
            opened.tables = [
                table for table in cases.tables if table.size and sum(not f.column.label for f in table.fields) > 2
            ]
        opened.require_tables()
        if not (tables := [table for table in opened.tables if kind in (None, table.kind.name)]):
            raise NoTableError(f"it has no {kind} table, only {listed(sorted({t.kind.name for t in opened.tables}))}")
    plain = [_plain(table) for table in tables]
    plain[0]["remarks"] = opened.book.remarks + plain[0]["remarks"]  # such as a code page that had to be guessed
    return plain


def _plain(table: Table) -> dict[str, Any]:
    def value(f: Field, case: int) -> float | str | None:
        return None if f.state[case] == State.NA and not f.column.label else f.stored(case)

    fields = [f for f in table.fields if f.column.name != "group"]
    grouped = any(table.sections)
    return {
        "kind": table.kind.name,
        "sheet": table.sheet,
        "range": f"{address(*table.area[:2])}:{address(*table.area[2:])}",
        "columns": [
            {
                "key": f.key,
                "column": f.column.name,
                "unit": label(f.unit) or None,
                "header": f.header,
                "cell": f.header_cell,
                "known_by": f.known_by.value,
            }
            for f in fields
        ],
        "rows": [
            ({"group": table.sections[n]} if grouped else {}) | {f.key: value(f, n) for f in fields}
            for n in range(table.size)
        ],
        "cells": [{f.key: f.cell(n) for f in fields if f.sheet and f.rows[n]} for n in range(table.size)],
        "remarks": table.assumptions + [f"{gap.cells[0]}: {gap.message}" for gap in table.gaps],
    }


def tidy(tables: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """All rows together. Where there are several tables, each row says which is its own."""
    return [
        ({"kind": table["kind"], "sheet": table["sheet"]} if len(tables) > 1 else {}) | row
        for table in tables
        for row in table["rows"]
    ]


def read(
    source: Source, kind: str | None = None, *, mapping: PathLike | None = None, kinds: Iterable[KindSource] = ()
) -> pandas.DataFrame:
    """The stored values, a case to a row. `attrs` has each row's "cells", and any "remarks"."""
    import pandas

    tables = understood(source, kind, Context.of(mapping, kinds))
    frame = pandas.DataFrame(tidy(tables))
    frame.attrs = {name: [item for table in tables for item in table[name]] for name in ("cells", "remarks")}
    return frame


def describe(kind: str | None, context: Context) -> list[dict[str, Any]]:
    if kind is None:
        return [{"kind": k.name, "title": k.title, "columns": len(k.columns)} for k in context.kinds]
    found = kind_named(kind, list(context.kinds))
    return [
        {
            "column": c.name,
            "role": "label" if c.label else "result" if c.computed else "input",
            "unit_si": label(c.unit_in("si")),
            "unit_us": label(c.unit_in("us")),
            "headers": "; ".join(
                dict.fromkeys(filter(None, map(str.strip, (c.title, c.symbol, *c.headers.split(";")))))
            ),
            "equation": "\n".join(equation_line(found, c, edition) for edition in c.equation_names)
            if c.computed
            else "",
        }
        for c in found.columns
    ]


def methods(kind: str | None = None, *, kinds: Iterable[KindSource] = ()) -> pandas.DataFrame:
    """The kinds of table; or one kind's columns, headers and equations."""
    import pandas

    return pandas.DataFrame(describe(kind, Context.of(None, kinds)))
