"""What could not be checked, or was assumed, because the table lacks a column."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....model.findings import Finding, count, listed
from ....model.recomputed import Recomputed, Result, Step, Verdict, is_judged
from ....model.table import State, Table

_MOST_NAMED = 12


def lacking_column_findings(recomputed: Recomputed, blanks: dict[Step, np.ndarray]) -> Iterator[Finding]:
    """One finding for each lack, at the headers of the results that it leaves unchecked."""
    by_lack: dict[tuple[str, ...], list[Step]] = defaultdict(list)
    for step in recomputed.results():
        if lacking := _lacking(recomputed, step, blanks):
            by_lack[tuple(other.field.column.spoken for other in lacking)].append(step)
    for names, steps in by_lack.items():
        first = steps[0].field
        headers = tuple(step.field.header_cell for step in steps if step.field.sheet == first.sheet)
        titles = listed([step.field.title for step in steps])
        message = f"{titles} could not be checked: the table gives no {listed(names)}."
        yield Finding("not-checked", "warning", first.sheet, headers, message, first.column.name)


def _lacking(recomputed: Recomputed, step: Result, blanks: dict[Step, np.ndarray]) -> list[Step]:
    """The absent columns for want of which some numbers of this result went unchecked."""
    unchecked = step.has(Verdict.UNCHECKED) & (step.field.state == State.NUMBER)
    unchecked &= np.isnan(step.from_stored_inputs)  # else it lacks nothing, and was set aside as worked in another way
    unchecked &= np.isnan(step.from_stored_inputs)  # a cell that is in doubt lacks nothing
    absent = [a for a in recomputed.ancestors(step) if not a.on_sheet and (unchecked & ~a.available).any()]
    inputs = [a for a in absent if not isinstance(a, Result)]
    if needed := [a for a in inputs if blanks[a].any()]:
        return needed
    # Ask for the rock cover, which may be typed, rather than for the four elevations behind it.
    may_be_typed = [a for a in absent if a.field.column.typed]
    return may_be_typed[-1:] or inputs


class TakenAsGiven(NamedTuple):
    """A result that is typed in some cases, as it may be."""

    step: Result
    cases: int
    for_want_of: list[Step]  # absent columns; none if the table has the columns, and these cases leave them blank

    @property
    def remark(self) -> str:
        title, cases = self.step.field.title, count(self.cases, "case")
        if not self.for_want_of:
            return f"{title} is typed in {cases} with nothing to work it from, and was taken as given."
        names = listed([absent.field.column.spoken for absent in self.for_want_of])
        return f"{title} was taken as given in {cases}, for want of {names}."


def taken_as_given(recomputed: Recomputed, blanks: dict[Step, np.ndarray]) -> Iterator[TakenAsGiven]:
    """But for the results that have a finding of `lacking_column_findings`."""
    for step in recomputed.results():
        given = int((step.has(Verdict.GIVEN) & (step.field.state == State.NUMBER)).sum())
        if given and not _lacking(recomputed, step, blanks):
            inputs = [a for a in recomputed.ancestors(step) if not isinstance(a, Result)]
            yield TakenAsGiven(step, given, [a for a in inputs if not a.on_sheet and not a.available.all()])


def default_remarks(recomputed: Recomputed) -> Iterator[str]:
    """The defaults on which some verdict rests."""
    relied_on: set[Step] = set()
    for result in recomputed.results():
        if is_judged(result.verdict).any():
            relied_on |= _read_out_of_sight(recomputed, result)
    for step in recomputed.steps.values():
        column = step.field.column
        if step not in relied_on or isinstance(step, Result) or column.default is None:
            continue
        if not (column.optional and column.default == 0):  # that there is no surcharge goes without saying
            value = step.said(float(step.from_raw_inputs[0]))
            yield f"{column.title} is not in the table, and was taken as {value}."


def _read_out_of_sight(recomputed: Recomputed, result: Result) -> set[Step]:
    """The absent columns that a result reads, directly or through other absent columns."""
    found: set[Step] = set()
    waiting = recomputed.sources(result)
    while waiting:
        step = waiting.pop()
        if not step.on_sheet and step not in found:
            found.add(step)
            waiting += recomputed.sources(step)
    return found


def absent_result_remarks(table: Table) -> Iterator[str]:
    absent = [c.spoken for c in table.kind.columns if c.computed and not c.optional and not table.get(c.name)]
    if absent and not table.inferred:  # a longhand kind has many steps that no one sheet shows
        yield f"Not in the table, so not checked: {listed(absent, _MOST_NAMED)}."
