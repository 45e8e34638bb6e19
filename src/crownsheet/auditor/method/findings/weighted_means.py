"""A mean over a table's cases, such as the length-weighted Q of a core log: what it is, and what the sheet says."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ....model.findings import Finding, count, listed
from ....model.recomputed import Recomputed, Step
from ....model.rounding import FULL, decimals, show
from ....model.table import squeeze
from ....workbook.cell import Cell
from ....workbook.grid import NUMBER, TEXT, Sheet
from ..tolerance import within_one_unit
from .wording import SIDES

_WEIGHTED = re.compile(r"(length|thickness|interval)?[\s-]*weighted|\b(mean|average|avg|value|by length)\b", re.I)
_ROWS_AROUND = 12  # in which a label is looked for
_NEXT_CELLS = 3  # to the right of a label, in which its figure is looked for
_ROUNDING_MAY_COST = 0.005  # as a share: the mean may be of values with more digits than the cells keep


def weighted_mean_findings(recomputed: Recomputed, sheet: Sheet) -> Iterator[Finding]:
    mean, table = recomputed.table.kind.weighted, recomputed.table
    if not mean or not table.get(mean.by) or not table.size:
        return
    weights = recomputed.main[mean.by]
    yield from _for_information(recomputed, recomputed.main[mean.of], weights)
    for step, cell in _stated_means(recomputed, weights, sheet) if table.layout == "rows" else ():
        yield from _checked(recomputed, step, weights, cell)


def _groups(recomputed: Recomputed) -> dict[str, np.ndarray]:
    table = recomputed.table
    assert table.kind.weighted
    names = table.labels(table.kind.weighted.within)
    names = names if any(names) else table.sections
    return {name: np.flatnonzero(names == name) for name in dict.fromkeys(names.tolist())}


def _mean(values: np.ndarray, weights: np.ndarray) -> float:
    logged = ~np.isnan(values * weights)
    return float((values * weights)[logged].sum() / weights[logged].sum())


def _for_information(recomputed: Recomputed, step: Step, weights: Step) -> Iterator[Finding]:
    assert recomputed.table.kind.weighted
    values, lengths, parts = step.from_raw_inputs, weights.from_raw_inputs, []
    for name, cases in _groups(recomputed).items():
        logged = cases[~np.isnan(values[cases] * lengths[cases])]
        if len(logged) > 1:
            mean, whole = _mean(values[logged], lengths[logged]), weights.said(float(lengths[logged].sum()))
            without = f", leaving out {count(len(cases) - len(logged), 'row')}" * (len(logged) < len(cases))
            parts.append(f"{show(mean, 4)} over {whole}{f' of {name}' * bool(name)}{without}")
    if parts:
        f, title = weights.field, recomputed.table.kind.weighted.title
        message = f"{title}, at full precision from the inputs: {listed(parts)}."
        yield Finding("note", "info", f.sheet, (f.header_cell,), message, step.field.column.name, _rule=title)


def _stated_means(recomputed: Recomputed, weights: Step, sheet: Sheet) -> Iterator[tuple[Step, Cell]]:
    """Beside a label such as "Length-weighted Q"; or under each column, in a row labelled "Weighted mean"."""
    top, left, bottom, right = recomputed.table.area
    steps = [step for step in recomputed.main.values() if step.on_sheet and not step.field.constant]
    steps = [step for step in steps if step is not weights and weights not in recomputed.sources(step)]
    for at in sheet.cells.within(max(top - _ROWS_AROUND, 1), left, bottom + _ROWS_AROUND, right).tolist():
        if sheet.cells.holds[at] != TEXT or "weighted" not in (text := str(sheet.value(at))).casefold():
            continue
        label, rest = Cell(sheet, at), _spelling(_WEIGHTED.sub(" ", text))
        if top <= label.row < recomputed.table.first_line:
            continue
        for step in steps:
            column, own = step.field.column, int(step.field.cols[0])
            is_named = bool(rest) and rest in (_spelling(column.symbol), _spelling(column.title))
            is_under = not rest and own > label.col
            cols = [*range(label.col + 1, label.col + 1 + _NEXT_CELLS), own] if is_named else [own] * is_under
            cells = (Cell(sheet, int(sheet.cells.find(label.row, col))) for col in cols)
            if cell := next((cell for cell in cells if cell.holds == NUMBER), None):
                yield step, cell


def _spelling(text: str) -> str:
    return squeeze(re.sub(r"['\u2019′]", "prime", text)) if re.search(r"\w", text) else ""


def _checked(recomputed: Recomputed, step: Step, weights: Step, cell: Cell) -> Iterator[Finding]:
    values, lengths = step.field.values, weights.field.values
    digits = int(decimals(np.array([cell.number]))[0])

    def is_stated(mean: float) -> bool:
        room = max(10.0**-digits * (digits < FULL), _ROUNDING_MAY_COST * abs(mean))
        return bool(within_one_unit(np.array(cell.number), np.array(mean), room))

    groups = [np.arange(len(values)), *_groups(recomputed).values()]
    if any(is_stated(_mean(values[cases], lengths[cases])) for cases in groups):
        return
    due = _mean(values, lengths)
    side = step.direction(cell.number, due)
    slips = {"the plain mean, with no weights": float(np.nanmean(values))}
    for rows in range(1, len(values)):
        short = float(np.nansum((values * lengths)[:-rows]) / np.nansum(lengths))
        slips[f"the weighted sum stops {count(rows, 'row')} short"] = short
    cause = next((says for says, mean in slips.items() if is_stated(mean)), None)

    code, severity, ending = "other-method", "warning", "It may be of some rows only. Check that this is meant."
    if any(is_stated(float(np.exp(_mean(np.log(values[cases]), lengths[cases])))) for cases in groups):
        severity, cause, ending = "info", None, "It is the weighted mean of the logarithms, and was checked as that."
    elif cause:
        code, severity, ending = "value-mismatch", "error", f"Likely {cause}."
    message = (
        f"The weighted mean of {step.field.column.short} is {show(cell.number, 4)}, "
        f"where the rows give {show(due, 4)}{SIDES[side]}. {ending}"
    )
    fix = f"=SUMPRODUCT({_range(step)},{_range(weights)})/SUM({_range(weights)})" if cause else None
    more: dict[str, Any] = {
        "stored": cell.number,
        "expected": due,
        "direction": side,
        "cause": cause and f"likely {cause}",
        "fix": fix,
    }
    yield Finding(code, severity, cell.sheet.name, (cell.address,), message, step.field.column.name, **more)


def _range(step: Step) -> str:
    return f"{step.field.cell(0)}:{step.field.cell(-1)}"
