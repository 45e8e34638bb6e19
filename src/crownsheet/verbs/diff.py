"""diff: two revisions compared by case, not by address."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..engineering.registry import KindSource
from ..model.findings import count, listed
from ..model.kind import STATUS
from ..model.recomputed import Recomputed, Step
from ..model.rounding import show
from ..model.solving import without_solving
from ..model.table import Field, State, Table
from ..model.units import label, ratio
from ..workbook.references import Ref
from .opening import Context, Opened, PathLike, about, name_of

if TYPE_CHECKING:
    import pandas


class Change(NamedTuple):
    change: str  # added, removed, label, input, formula, coefficient, result, column or note
    kind: str
    case: str = ""
    column: str = ""
    old: float | str | None = None
    new: float | str | None = None
    unit: str = ""
    cell: str = ""
    because: str = ""

    def __str__(self) -> str:
        values = (
            f"{' -> '.join('blank' if x is None else show(x, 10) for x in (self.old, self.new))} {self.unit}".rstrip()
        )
        parts = [self.case, self.column and f"{self.column} {values}"]
        return (
            f"{self.change}: "
            + ": ".join(filter(None, parts))
            + f" ({self.cell})" * bool(self.cell)
            + f", {self.because}" * bool(self.because)
        )


def changes(old: PathLike, new: PathLike, context: Context) -> list[Change]:
    sides = []
    for file in (old, new):
        with about(name_of(file)), without_solving():  # it is the stored results that are compared
            opened = Opened(file, context)
            sides.append((opened, opened.recompute().tables))
    (before, olds), (after, news) = sides
    found: list[Change] = []
    for worked in news:
        options = [other for other in olds if other.table.kind.name == worked.table.kind.name]
        names = set(worked.table.identities)
        other = max(
            options,
            key=lambda o: (len(names & set(o.table.identities)), o.table.sheet == worked.table.sheet),
            default=None,
        )
        if other is None:
            found += _whole("added", worked.table, range(worked.table.size))
        else:
            olds.remove(other)
            found += _compare(before, other, after, worked)
    return found + [change for left in olds for change in _whole("removed", left.table, range(left.table.size))]


def diff(
    old: PathLike, new: PathLike, *, mapping: PathLike | None = None, kinds: Iterable[KindSource] = ()
) -> pandas.DataFrame:
    """Cases added and removed; inputs, formulas and coefficients changed; and the results that moved."""
    import pandas

    return pandas.DataFrame(changes(old, new, Context.of(mapping, kinds)), columns=list(Change._fields))


def _whole(change: str, table: Table, cases: Iterable[int]) -> list[Change]:
    first = next(f for f in table.fields if f.sheet and not f.constant)
    return [Change(change, table.kind.name, table.case_name(n), cell=f"{first.sheet}!{first.cell(n)}") for n in cases]


def _pairs(old: Recomputed, new: Recomputed) -> list[tuple[int, int]]:
    """Same labels and inputs first, so that namesakes pair rightly; then same labels; then same inputs (renamed)."""
    names = [name for name, step in new.main.items() if step.method is None and name in old.main]

    def keys(worked: Recomputed) -> list[tuple[str, str, str]]:
        values = worked.declared()
        inputs = [" ".join(f"{values[name][n]:.7g}" for name in names) for n in range(worked.table.size)]
        return list(zip(worked.table.sections.tolist(), worked.table.names, inputs, strict=True))

    left, right, pairs = dict(enumerate(keys(old))), dict(enumerate(keys(new))), []
    for parts in ((0, 1, 2), (1, 2), (0, 1), (1,), (2,)):
        waiting = defaultdict(list)
        for case, key in left.items():
            waiting[tuple(key[p] for p in parts)].append(case)
        for case, key in list(right.items()):
            if queue := waiting.get(tuple(key[p] for p in parts)):
                pairs.append((queue.pop(0), case))
                del left[pairs[-1][0]], right[case]
    return sorted(pairs, key=lambda pair: pair[1])


def _formulas(opened: Opened, table: Table, f: Field) -> list[str]:
    """Each case's formula in column names, which stays the same when rows and columns move."""
    sheet = opened.book.sheet(f.sheet)
    shapes = sheet.shapes_at(f.rows, f.cols)
    fields = [g for g in (*table.fields, *table.coefficients.values()) if g.sheet == f.sheet]
    owners = (
        {
            (row, col): (g, n)
            for g in fields
            for n, (row, col) in enumerate(zip(g.rows.tolist(), g.cols.tolist(), strict=True))
        }
        if (shapes >= 0).any()
        else {}
    )
    texts = []
    for case, shape in enumerate(shapes.tolist()):
        row, col = int(f.rows[case]), int(f.cols[case])

        def name(ref: Ref, case: int = case, row: int = row, col: int = col) -> str:
            ends = []
            for spot in dict.fromkeys((ref.box(row, col)[:2], ref.box(row, col)[2:])):
                if ref.prefix or spot not in owners:
                    return (
                        ref.text(row, col)
                        if ref.prefix or ref.top.fixed
                        else f"[{ref.top.n:+d} rows, {ref.left.n:+d} columns]"
                    )
                g, n = owners[spot]
                ends.append((g.key or g.column.name) + f"[{n - case:+d}]" * ((g.rows[case], g.cols[case]) != spot))
            return ":".join(ends)

        texts.append("typed" if shape < 0 else "=" + opened.book.shapes[shape].write(name))
    return texts


def _compare(before: Opened, old: Recomputed, after: Opened, new: Recomputed) -> Iterator[Change]:
    kind, pairs = new.table.kind.name, _pairs(old, new)
    yield from _whole("removed", old.table, sorted(set(range(old.table.size)) - {a for a, _ in pairs}))
    yield from _whole("added", new.table, sorted(set(range(new.table.size)) - {b for _, b in pairs}))
    causes: dict[tuple[str, int], list[str]] = defaultdict(list)  # by column key and new case
    for name, f in new.table.coefficients.items():
        if (g := old.table.coefficients.get(name)) and (
            moved := [(a, b) for a, b in pairs if g.stored(a) != f.stored(b)]
        ):
            yield Change(
                "coefficient",
                kind,
                "",
                name,
                g.stored(moved[0][0]),
                f.stored(moved[0][1]),
                cell=f"{f.sheet}!{f.cell(moved[0][1])}",
            )
            for step in (
                s
                for s in new.steps.values()
                if s.method is not None and name in [c.name for c in s.method.leaves("coef")]
            ):
                for _, b in moved:
                    causes[step.key, b].append(name)
    left = [g for g in old.table.fields if g.sheet and g.column is not STATUS]
    order = {key: n for n, key in enumerate(new.steps)}
    shown = [f for f in new.table.fields if f.sheet and f.column is not STATUS]
    for f in sorted(shown, key=lambda f: order.get(f.key, -1)):
        same = [g for g in left if g.column.name == f.column.name]
        if not same or (
            f.key not in [g.key for g in same] and any(new_f.key == same[0].key for new_f in new.table.fields)
        ):
            yield Change("column", kind, f"{f.key} added", cell=f"{f.sheet}!{f.header_cell}")
            continue
        left.remove(g := next((g for g in same if g.key == f.key), same[0]))
        yield from _field(before, old, g, after, new, f, pairs, causes)
    yield from (Change("column", kind, f"{g.key} removed") for g in left)
    notes = [[text.text for text in worked.table.notes] for worked in (old, new)]
    yield from (
        Change("note", kind, f"{word} {text}")
        for word, own, other in (("removed", *notes), ("added", *notes[::-1]))
        for text in own
        if text not in other
    )


def _field(
    before: Opened,
    old: Recomputed,
    g: Field,
    after: Opened,
    new: Recomputed,
    f: Field,
    pairs: list[tuple[int, int]],
    causes: dict,
) -> Iterator[Change]:
    kind, step = new.table.kind.name, new.steps.get(f.key)
    was, now = _formulas(before, old.table, g), _formulas(after, new.table, f)
    rewritten = defaultdict(list)
    for a, b in pairs:
        if was[a] != now[b] and f.column.computed:
            rewritten[was[a], now[b]].append(b)
            causes[f.key, b].append(f"the formula for {f.column.name}")
    for (text, new_text), cases in rewritten.items():
        who = new.table.case_name(cases[0]) if len(cases) == 1 else count(len(cases), "case")
        yield Change(
            "formula", kind, who, f.key, text, new_text, cell=f"{f.sheet}!{listed([f.cell(n) for n in cases])}"
        )
    scale = ratio(g.unit, f.unit)
    for a, b in pairs[:1] if f.constant and g.constant else pairs:
        numbers = g.state[a] == f.state[b] == State.NUMBER and not f.column.label
        if (
            np.isclose(g.values[a] * scale, f.values[b], rtol=1e-9, atol=1e-12)
            if numbers
            else g.stored(a) == f.stored(b)
        ):
            continue
        typed = (
            step is None
            or step.method is None
            or not step.available[b]
            or np.isnan(step.from_stored_inputs[b])
            and f.column.typed
        )
        because = "" if typed or step is None else _because(new, step, b, causes)
        if typed or not because.startswith("because"):
            for case in [b] if not f.constant else range(new.table.size):
                causes[f.key, case].append(f.column.name)
        change = "label" if f.column.label else "input" if typed else "result"
        previous = f.plain(g.values[a] * scale) if numbers else g.stored(a)
        yield Change(
            change,
            kind,
            "" if f.constant else new.table.case_name(b),
            f.key,
            previous,
            f.stored(b),
            label(f.unit),
            f"{f.sheet}!{f.cell(b)}",
            because,
        )


def _because(worked: Recomputed, step: Step, case: int, causes: dict) -> str:
    upstream = [*worked.ancestors(step), step]
    reasons = list(dict.fromkeys(reason for other in upstream for reason in causes.get((other.key, case), ())))
    if reasons:
        return f"because of {listed(reasons)}"
    borrowed = any(
        not other.field.sheet and other.method is None and other.field.column.default is None for other in upstream
    )
    return "which draws on another table" if borrowed else "though nothing that it depends on changed"
