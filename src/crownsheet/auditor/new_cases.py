"""A list of new cases, checked before anything is written: every problem at once, with its row and column."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..model.address import letters
from ..model.cases import Cases
from ..model.errors import CrownsheetError
from ..model.findings import count, listed
from ..model.kind import GROUP, STATUS
from ..model.recomputed import Recomputed, Result, Step, Verdict
from ..model.settings import Settings
from ..model.table import Field, State, Table, squeeze
from ..model.units import ratio
from .method.blanks import begun, blanks_in_new_cases
from .method.findings.inputs import problem
from .method.links import borrow
from .method.recompute import recompute

_EVERY_CASE = -1  # so that a problem of the whole table is listed first


class _Problem(NamedTuple):
    case: int
    text: str


def refuse(problems: list[str]) -> None:
    if problems:
        raise CrownsheetError(
            f"{count(len(problems), 'problem')} in the cases, so nothing was written:\n  " + "\n  ".join(problems)
        )


def check_cases(
    table: Table,
    wanted: Collection[str],
    settings: Settings,
    others: list[Recomputed],
    preset: dict[str, float] | None = None,
) -> tuple[Cases, list[str]]:
    """The cases and their problems. `wanted` are the results that each must yield.

    Blank inputs are taken from `others` where the kind links to them, and then from `preset`.
    """
    offered = {name: lent.from_raw_inputs for name, lent in borrow(table, others).items()}
    offered |= {name: np.full(table.size, value) for name, value in (preset or {}).items()}
    recomputed = recompute(_inputs_only(table, offered), settings, borrowed={}, tools=None)
    blanks = _blanks_in_bill(recomputed) if table.kind.ledger else blanks_in_new_cases(recomputed, wanted)
    problems = [found for step in recomputed.steps.values() for found in _problems(table, step, blanks, bool(others))]
    return _as_cases(recomputed), [found.text for found in sorted(problems, key=lambda found: found.case)]


def _inputs_only(table: Table, offered: dict[str, np.ndarray]) -> Table:
    """A copy, with blanks filled from what is offered. Of its results, only those that may be typed are kept."""
    copy = replace(table, fields=[replace(f) for f in table.fields if not f.column.computed or f.column.typed])
    for name, values in offered.items():
        column, f = table.kind.by_name.get(name), copy.get(name)
        if column and f:
            filled = (f.state == State.BLANK) & ~np.isnan(values)
            f.values = np.where(filled, values * ratio(column.unit, f.unit), f.values)
            f.state = np.where(filled, State.NUMBER, f.state)
        elif column:
            copy.fields.append(Field.of(column, column.unit, values))
    copy.assign_keys()
    return copy


def _blanks_in_bill(recomputed: Recomputed) -> dict[Step, np.ndarray]:
    """A line of a bill may have neither quantity nor rate, as a total has. One without the other is a blank."""
    blanks = blanks_in_new_cases(recomputed, wanted=())
    amount = recomputed.main[recomputed.table.kind.ledger or ""]
    if isinstance(amount, Result):
        for source in recomputed.sources(amount):
            blanks[source] = begun(recomputed, amount.method) & ~source.available & ~source.has(Verdict.BAD)
    return blanks


def _problems(table: Table, step: Step, blanks: dict[Step, np.ndarray], has_lenders: bool) -> Iterator[_Problem]:
    f = step.field
    unusable = step.has(Verdict.BAD, Verdict.BROKEN)
    if isinstance(step, Result):  # what it holds does not matter where it can be worked out
        unusable &= ~step.available
    for case in np.flatnonzero(unusable).tolist():
        yield _Problem(case, f"{_spot(table, f, case)}: {problem(step, case)}.")

    blank = np.flatnonzero(blanks[step] & ~unusable).tolist() if step in blanks else []
    ending = "."
    if has_lenders and any(f.column.name in link.take for link in table.kind.links):
        ending = f", and no other table has this {listed(table.kind.links[0].on).replace('_', ' ')}."
    if blank and len(blank) == table.size and not step.on_sheet:
        yield _Problem(_EVERY_CASE, f"There is no column for {f.column.spoken} ({f.column.name}){ending}")
    else:
        for case in blank:
            yield _Problem(case, f"{_spot(table, f, case)}: {f.column.title} is blank{ending}")


def _as_cases(recomputed: Recomputed) -> Cases:
    table, values = recomputed.table, {}
    for name, step in recomputed.main.items():
        f = step.field
        if isinstance(step, Result) or f.column.optional:
            kept = np.where(step.has(Verdict.GIVEN), step.from_raw_inputs, np.nan)  # only what was typed
        else:
            kept = step.from_raw_inputs  # with its default, if it has one
        values[name] = kept * ratio(f.unit, f.column.unit)
    labels = {f.column.name: f.texts.tolist() for f in reversed(table.fields) if f.column.label}  # the first copy wins
    labels.pop(STATUS.name, None)  # it speaks of an earlier solution
    places = [_line(table, n) for n in range(table.size)]
    return Cases(table.kind, table.sections.tolist(), labels, values, places, methods=recomputed.methods)


def _line(table: Table, case: int) -> str:
    line = int(table.lines[case])
    return f"row {line}" if table.layout in ("rows", "pages") else f"column {letters(line)}"


def _spot(table: Table, f: Field, case: int) -> str:
    cell = f" ({f.cell(case)})" if f.sheet else ""
    return f"{_line(table, case)}, column {f.header or f.column.name}{cell}"


def clashes(cases: Cases, target: Recomputed, replacing: bool) -> list[str]:
    """Cases that the table has already, or that it has no place for."""
    table, problems = target.table, []
    inputs = [s for s in target.main.values() if s.on_sheet and (not isinstance(s, Result) or s.field.column.typed)]
    labels = [f for f in table.fields if f.column.label and f is table.get(f.column.name)]
    labels = [f for f in labels if f.column.name not in (GROUP.name, STATUS.name)]
    has_sections = replacing or any(table.sections[-1:])
    may_repeat = replacing and table.kind.ledger  # a new bill may have "Subtotal" many times

    seen = {} if replacing else _cases_held(table, labels, inputs, cases)
    for case, place in enumerate(cases.places):
        texts = [cases.sections[case] if has_sections else "", *(cases.label(f.column.name, case) for f in labels)]
        numbers = [cases.value(step.field.column.name, case, step.field.unit) for step in inputs]
        signature = _signature(table, texts, numbers)
        if signature in seen and not may_repeat:
            problems.append(f"{place}: this case is {seen[signature]}.")
        seen.setdefault(signature, f"also in {place}")
        for step, number in zip(inputs, numbers, strict=True):
            f = step.field
            if f.constant and table.size and isinstance(number, float) and not np.isclose(number, f.values[0]):
                held = f"{step.said(float(f.values[0]))} for every case, in {f.cell(0)}"
                problems.append(f"{place}, column {f.column.name}: the table has {held}.")
    return problems


def _cases_held(table: Table, labels: list[Field], inputs: list[Step], new: Cases) -> dict[tuple, str]:
    """Where each case of the table stands, by its signature. Only namesakes of new cases are looked at, for speed."""
    new_names = {tuple(squeeze(new.label(f.column.name, case)) for f in labels) for case in range(len(new))}
    held = {}
    for case in range(table.size):
        texts = [f.texts[case] for f in labels]
        if tuple(map(squeeze, texts)) in new_names:
            signature = _signature(table, [table.sections[case], *texts], [_typed(step, case) for step in inputs])
            held[signature] = f"already in {table.sheet}, {_line(table, case)}"
    return held


def _typed(step: Step, case: int) -> float | str | None:
    f = step.field
    return f.plain(f.values[case]) if step.verdict[case] == Verdict.GIVEN and f.state[case] == State.NUMBER else None


def _signature(table: Table, texts: list[str], numbers: list[float | str | None]) -> tuple:
    """What makes two cases the same: their labels and, to seven figures, their inputs."""
    if table.layout == "blocks":  # such a table has one place for each pair of labels
        return tuple(map(squeeze, texts))
    return *map(squeeze, texts), *(f"{number:.7g}" if isinstance(number, float) else number for number in numbers)
