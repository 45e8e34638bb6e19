"""A kind's own checks of the design, such as enough rock cover, on the full-precision values."""

from collections.abc import Iterator

import numpy as np

from ....model.findings import Finding, count, listed
from ....model.recomputed import Recomputed, Result, Step, Verdict
from ....model.rounding import Rounding
from ....model.units import dimension, ratio
from .wording import finding, roughly

_DECIMALS = 12  # so that a tie in feet is still a tie in metres


def design_findings(recomputed: Recomputed) -> Iterator[Finding]:
    table, values = recomputed.table, recomputed.declared()
    for check in table.kind.checks:
        names = check.reads
        cases = np.flatnonzero(check.fails(*(np.round(values[name], _DECIMALS) for name in names)))
        at = recomputed.main[check.at]
        if not len(cases) or (check.severity == "info" and isinstance(at, Result) and not at.on_sheet):
            continue  # a note on a result is of no use where the sheet does not show it
        steps, first = [recomputed.main[name] for name in names], cases[0]
        quoted = [step for step in steps if not np.isnan(step.from_raw_inputs[first])]
        message = f"{check.says}, in {len(cases):,} of {count(table.size, 'case')}."
        if quoted:
            figures = listed([_figure(step, steps[0], first) for step in quoted])
            message += f" {table.case_name(first)} has {figures}{_precision(quoted, first)}."
        marked = _nearest_on_sheet(recomputed, at, steps)
        yield finding(table, marked.field, cases, check.code, check.severity, message, _rule=check.says)


def _precision(quoted: list[Step], case: int) -> str:
    """A reader will look for the figures in the cells, which may be rounded, or wrong."""
    worked = [step for step in quoted if isinstance(step, Result) and step.verdict[case] != Verdict.GIVEN]
    worked = [step for step in worked if not step.field.column.choices]
    shows = []
    for step in (step for step in worked if step.on_sheet):
        f, value = step.field, step.field.values[case]
        shown = step.said(f.stored(case)) if np.isnan(value) else roughly(step, Rounding(f.shown).apply(value))
        if shown != roughly(step, step.from_raw_inputs[case]):
            shows.append(f"{f.cell(case)} shows {shown}" if shown != "blank" else f"{f.cell(case)} is blank")
    if not worked:
        return ""
    return ", at full precision from the inputs" + f" ({listed(shows)})" * bool(shows)


def _nearest_on_sheet(recomputed: Recomputed, step: Step, read: list[Step]) -> Step:
    """The step itself; else the last that it rests on; else one that the check reads; else any."""
    nearest_first = (step, *reversed(recomputed.ancestors(step)), *read, *recomputed.steps.values())
    return next(other for other in nearest_first if other.on_sheet)


def _figure(step: Step, lead: Step, case: int) -> str:
    """In the unit of the first figure where it can be, so that the two compare at a glance."""
    own = dimension(step.field.unit)
    in_unit_of = lead if own != "number" and own == dimension(lead.field.unit) else step
    value = step.from_raw_inputs[case] * ratio(step.field.unit, in_unit_of.field.unit)
    return f"{step.field.column.short} {roughly(in_unit_of, value)}"
