"""Results whose values are amiss, where no formula is to blame."""

from collections.abc import Iterator

import numpy as np

from ....model.findings import count
from ....model.recomputed import Result, Verdict, is_judged
from ....model.table import Field, State
from ....workbook.grid import Book
from ..causes.from_values import FEWEST_FOR_A_PATTERN, POINT_MOVED, TRANSPOSED, fitted_constant, value_causes
from ..judged import JudgedTable
from .draft import DraftFinding
from .wording import how_many, is_and_should_be, roughly, sentence

_THROUGHOUT = 0.6  # with this share of its cells wrong, a column has one fault and not many


def value_drafts(judged: JudgedTable, step: Result, unreported: np.ndarray, book: Book) -> list[DraftFinding]:
    """For the `unreported` cells. Each is taken by the first of these that fits."""
    typed_over = _typed_over(judged, step, book)
    wrong, near = step.has(Verdict.WRONG), step.has(Verdict.NEAR)
    drafts: list[DraftFinding] = []

    def still_open(where: np.ndarray) -> np.ndarray:
        is_open = where & unreported
        for draft in drafts:
            is_open[draft.cases] = False
        return np.flatnonzero(is_open)

    if len(cases := still_open(wrong & typed_over)):
        drafts += _wrong(judged, step, cases, still_open(near), typed_over=True)
    if len(cases := still_open(wrong)):
        drafts += _wrong(judged, step, cases, still_open(near), typed_over=False)
    if len(cases := still_open(typed_over & step.has(Verdict.RIGHT, Verdict.NEAR))):
        drafts += [_typed_over_harmlessly(step, part) for part in step.by_side(cases, step.excess)]
    if len(cases := still_open(near)):
        drafts += [_rounded_otherwise(judged, step, part) for part in step.by_side(cases, step.excess)]
    if len(cases := still_open(step.has(Verdict.MISSING))):
        drafts.append(_missing(step, cases))
    if len(cases := still_open(step.has(Verdict.SURPLUS))):
        drafts.append(_surplus(step, cases))
    return drafts


def _typed_over(judged: JudgedTable, step: Result, book: Book) -> np.ndarray:
    """Typed cells, in a column that is at least half formulas."""
    has_formula = judged.formulas[step.key].has_formula
    filled = step.available & is_judged(step.verdict) & (step.field.state != State.BLANK)
    typed = filled & ~has_formula
    if typed.sum() > (filled & has_formula).sum():
        return np.zeros(judged.table.size, bool)
    return typed & ~_in_spill(step.field, book)


def _in_spill(f: Field, book: Book) -> np.ndarray:
    """Cells that an array formula fills have no formula of their own, and are not typed either."""
    inside = np.zeros(len(f.rows), bool)
    for top, left, bottom, right in book.sheet(f.sheet).spills:
        inside |= (f.rows >= top) & (f.rows <= bottom) & (f.cols >= left) & (f.cols <= right)
    return inside


def _wrong(
    judged: JudgedTable, step: Result, wrong: np.ndarray, near: np.ndarray, typed_over: bool
) -> list[DraftFinding]:
    """One error for each cause and side."""
    causes = value_causes(judged, step, wrong)
    if len(wrong) >= FEWEST_FOR_A_PATTERN and len(wrong) >= _THROUGHOUT * is_judged(step.verdict).sum():
        # One cause, whether or not it can be named. The cells that are only near have it too, and were lucky.
        cause = causes[0] if len(set(causes)) == 1 else None
        groups = [(cause, np.append(wrong[0], np.sort(np.append(wrong[1:], near))))]
    else:
        groups = [(None, line) for line in _lines_of_a_grid(step.field, wrong)]
        is_left = ~np.isin(wrong, [case for _, line in groups for case in line])
        left = [cause for cause, own in zip(causes, is_left, strict=True) if own]
        groups += [(cause, np.array(cases)) for cause, cases in _by_cause(wrong[is_left], left)]
    excess = step.excess
    return [_error(step, part, cause, typed_over) for cause, cases in groups for part in step.by_side(cases, excess)]


def _lines_of_a_grid(f: Field, wrong: np.ndarray) -> list[np.ndarray]:
    """A row or a column of a grid that is wrong throughout has one cause, as a table's column has."""
    if not (np.ptp(f.rows) and np.ptp(f.cols)):
        return []
    for places in (f.cols, f.rows):
        lines = [wrong[places[wrong] == place] for place in dict.fromkeys(places[wrong].tolist())]
        sizes = [max(FEWEST_FOR_A_PATTERN, _THROUGHOUT * (places == places[line[0]]).sum()) for line in lines]
        if found := [line for line, size in zip(lines, sizes, strict=True) if len(line) >= size]:
            return found
    return []


def _by_cause(wrong: np.ndarray, causes: list[str | None]) -> Iterator[tuple[str | None, list[int]]]:
    """A slip in the working may be repeated down a column. A slip of typing, or an unknown one, stands alone."""
    sharing: dict[str, list[int]] = {}
    for case, cause in zip(wrong.tolist(), causes, strict=True):
        if cause and not cause.endswith((TRANSPOSED, POINT_MOVED)):
            sharing.setdefault(cause, []).append(case)
    for case, cause in zip(wrong.tolist(), causes, strict=True):
        if cause is None or cause not in sharing:
            yield cause, [case]
        elif case == sharing[cause][0]:
            yield cause, sharing[cause]


def _error(step: Result, cases: np.ndarray, cause: str | None, typed_over: bool) -> DraftFinding:
    message = is_and_should_be(step, cases[0])
    if typed_over:
        message += " It is typed over the column's formula."
    if cause:
        message += f" {sentence(cause)}"
    if len(cases) > 1:
        message += f" {len(cases):,} cells of the column are wrong in this way."
    if typed_over:
        return DraftFinding(step, cases, "typed-over", "error", message, cause or "typed over the formula")
    return DraftFinding(step, cases, "value-mismatch", "error", message, cause)


def _typed_over_harmlessly(step: Result, cases: np.ndarray) -> DraftFinding:
    message = (
        f"{step.field.title} is typed in, where the rest of the column has formulas{how_many(cases)}. "
        "The value is within rounding today, and will not follow the next edit."
    )
    return DraftFinding(step, cases, "typed-over", "warning", message)


def _rounded_otherwise(judged: JudgedTable, step: Result, cases: np.ndarray) -> DraftFinding:
    f, first = step.field, cases[0]
    unrounded = step.from_stored_inputs[first]
    way = ", the unsafe way" if step.direction(f.values[first], unrounded) == "unconservative" else ""
    message = (
        f"{f.title} is {step.rounding} elsewhere, but not in {count(len(cases), 'cell')}: "
        f"{roughly(step, unrounded)} is shown as {step.said(f.stored(first))}{way}."
    )
    # In a copy, what looks like careless rounding may be a rough conversion, such as 3.3 ft to the metre.
    factor = fitted_constant(judged, step) if step.is_copy else None
    if not factor:
        return DraftFinding(step, cases, "rounding-inconsistent", "warning", message)
    message += f" Every row fits {factor.replace(' used for', ' in place of')}."
    return DraftFinding(step, cases, "rounding-inconsistent", "warning", message, f"likely {factor}")


def _missing(step: Result, cases: np.ndarray) -> DraftFinding:
    shows, due = step.said(step.field.stored(cases[0])), step.said(float(step.should_be[cases[0]]))
    message = f"{step.field.title} is {shows} where {due} is due{how_many(cases)}."
    return DraftFinding(step, cases, "missing-value", "warning", message)


def _surplus(step: Result, cases: np.ndarray) -> DraftFinding:
    shows = step.said(step.field.stored(cases[0]))
    message = f"{step.field.title} is {shows} where the method gives no result{how_many(cases)}."
    return DraftFinding(step, cases, "missing-value", "warning", message)
