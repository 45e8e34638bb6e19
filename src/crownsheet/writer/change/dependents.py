"""Typed results that rest on a corrected cell. No formula brings them up to date, so they are worked out here."""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from ...model.audit import Audit
from ...model.bill_lines import SAY, role
from ...model.evaluate import evaluate
from ...model.findings import Finding
from ...model.recomputed import BeforeRounding, NeverRounded, Recomputed, Result, Solved, Step, Values, Verdict
from ...model.rounding import decimals, excel_round
from ...model.table import Field, State
from ...workbook.edit.cells import Entry
from ...workbook.formulas.calc import Calculator
from ...workbook.grid import NUMBER, PENDING, Book
from ...workbook.references import Shape
from .places import KnownCells, Place, places_of
from .respelling import tree_of

_ABOUT_TYPED_RESULTS = ("typed-over", "total-mismatch", "value-mismatch", "table-mismatch")


def as_typed(worked: Recomputed, step: Step, value: float) -> Entry:
    """With the firm's own word for no result."""
    f = step.field
    if math.isnan(value):
        words = Counter(text for other in worked.results() for text in other.field.texts[other.field.state == State.NA])
        return Entry(words.most_common(1)[0][0] if words else "NA")
    return Entry(f.plain(value if f.column.choices else value / f.cell_scale))


def _same(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.isclose(first, second, rtol=1e-9, atol=1e-12, equal_nan=True)


@dataclass
class Followed:
    """A table after the corrections."""

    values: Values  # as `Recomputed.as_stored`
    entries: dict[Place, Entry] = field(default_factory=dict)  # typed results that are yet to be brought up to date
    unknown: list[Place] = field(default_factory=list)  # those that rest on a formula with no result


class _Follower:
    def __init__(self, worked: Recomputed, before: Book, now: Book, corrected: Collection[Place]):
        self.worked, self.before, self.now, self.corrected = worked, before, now, corrected
        self.result = Followed(dict(worked.as_stored))
        self.values = self.result.values
        self.moved: dict[str, np.ndarray] = {}  # by key or coefficient: it, or something before it, has changed
        self.unknown: dict[str, np.ndarray] = {}
        self.nowhere = np.zeros(worked.table.size, bool)

    def read(self, name: str, f: Field) -> None:
        """Take in the cells that are no longer as they were."""
        old, new = self.before.sheet(f.sheet), self.now.sheet(f.sheet)
        was, index = old.cells.find(f.rows, f.cols), new.cells.find(f.rows, f.cols)
        numbers = new.cells.number[index] * f.cell_scale
        changed = ~_same(old.cells.number[was], new.cells.number[index])
        if f.column.choices:
            choices = {text: float(n) for n, text in enumerate(f.column.choices)}
            numbers = np.array([choices.get(str(new.value(at)), np.nan) for at in index.tolist()])
            changed = np.array([old.value(a) != new.value(b) for a, b in zip(was, index, strict=True)], bool)
        self.values[name] = np.where(changed, numbers, self.values[name])
        self.moved[name], self.unknown[name] = changed, changed & (new.cells.holds[index] == PENDING)

    def borrow(self, step: Step, latest: Recomputed) -> None:
        """An input that another table lends may have been corrected there."""
        value = (latest.as_stored if step.key in latest.as_stored else self.values)[step.key]
        self.moved[step.key], self.values[step.key] = ~_same(value, self.values[step.key]), value

    def work_out(self, step: Result) -> None:
        names = [*step.method.leaves("var"), *(coefficient.name for coefficient in step.method.leaves("coef"))]
        follows = step.available & ~step.has(Verdict.GIVEN)
        moved = follows & np.any([self.nowhere, *(self.moved.get(name, self.nowhere) for name in names)], axis=0)
        unknown = follows & np.any([self.nowhere, *(self.unknown.get(name, self.nowhere) for name in names)], axis=0)
        if isinstance(step, Solved):  # it is not solved again here; the next audit does that
            return self._leave_as_it_is(step, moved | unknown)
        exact = np.broadcast_to(evaluate(step.as_practised, self.values), moved.shape)
        if step.on_sheet:
            self._retype(step, exact, moved, unknown)
        else:
            self.values[step.key] = np.where(moved, exact, self.values[step.key])
        moved = self.moved[step.key] = moved | self.moved.get(step.key, self.nowhere)
        self.unknown[step.key] = unknown | self.unknown.get(step.key, self.nowhere)
        if NeverRounded(step.key) in self.values:  # the firm may calculate on with more digits than it shows
            inputs = {key: self.values.get(NeverRounded(key), self.values[key]) for key in step.method.leaves("var")}
            unrounded = {BeforeRounding: exact, NeverRounded: evaluate(step.method, self.values | inputs)}
            is_shown = step.rounding.fits(self.values[step.key], exact)  # and not a fault that was left standing
            for form, value in unrounded.items():
                self.values[form(step.key)] = np.where(moved & is_shown, value, self.values[form(step.key)])

    def _leave_as_it_is(self, step: Solved, outdated: np.ndarray) -> None:
        f = step.field
        self.unknown[step.key] = outdated
        self.moved[step.key] = outdated | self.moved.get(step.key, self.nowhere)
        for case in np.flatnonzero(outdated & (f.state == State.NUMBER)).tolist():
            self.result.unknown.append(Place(f.sheet, int(f.rows[case]), int(f.cols[case])))

    def _retype(self, step: Result, exact: np.ndarray, moved: np.ndarray, unknown: np.ndarray) -> None:
        f, due = step.field, step.rounding.apply(exact)
        tolerance = max(f.column.tolerance, self.worked.table.kind.tolerance) * np.abs(exact)
        stands = _same(due, step.should_be) | step.rounding.fits(f.values, exact) | _same(due, f.values)
        stands |= np.abs(f.values - exact) <= tolerance
        was_sound = step.has(Verdict.RIGHT, Verdict.NEAR, Verdict.EXCUSED)
        values = self.values[step.key] = np.array(self.values[step.key])
        for case in np.flatnonzero(moved & (self.now.sheet(f.sheet).shapes_at(f.rows, f.cols) < 0)).tolist():
            place = Place(f.sheet, int(f.rows[case]), int(f.cols[case]))
            if place.is_in_array(self.now) or not (was_sound[case] or place in self.corrected):
                continue  # a fault of its own is put right only by its own correction
            if unknown[case]:
                self.result.unknown.append(place)
                continue
            wanted = f.values[case] if stands[case] and place not in self.corrected else due[case]
            if not _same(wanted, values[case]):
                self.result.entries[place], values[case] = as_typed(self.worked, step, float(wanted)), wanted


def follow(worked: Recomputed, before: Book, now: Book, corrected: Collection[Place], latest: Audit) -> Followed:
    """`worked` is the table as it was `before`. Its results are worked on from the cells of `now`, as the firm does."""
    follower = _Follower(worked, before, now, corrected)
    table = worked.table
    again = [
        t for t in latest.tables if (t.table.sheet, t.table.area, t.table.size) == (table.sheet, table.area, table.size)
    ]
    with np.errstate(all="ignore"):
        for name, f in table.coefficients.items():
            if name in worked.as_stored:
                follower.read(name, f)
        for step in worked.steps.values():
            if step.on_sheet:
                follower.read(step.key, step.field)
            if isinstance(step, Result):
                follower.work_out(step)
            elif again and not step.on_sheet:
                follower.borrow(step, again[0])
    return follower.result


def other_typed_results(
    first: Audit, latest: Audit, before: Calculator, now: Calculator, corrected: Collection[Place]
) -> dict[Place, Entry]:
    """Typed totals and the like, for which no table has an equation, and the audit knows what they come from."""
    known = KnownCells(first.tables)
    was_flagged = {place for f in first.findings if f.code in _ABOUT_TYPED_RESULTS for place in places_of(f)}
    entries = {}
    for audit in (first, latest):
        for finding in (finding for finding in audit.findings if finding.code in _ABOUT_TYPED_RESULTS):
            for place in places_of(finding):
                cell, line = place.cell(now.book), known.at(place)
                if cell.shape >= 0 or cell.holds != NUMBER or (line and (line.is_input or not line.is_given)):
                    continue
                formula = finding._fixes.get(place.address, "")
                if formula.startswith("="):
                    due = _by_formula(place, formula[1:], before, now)
                elif audit is latest and (place in corrected or place not in was_flagged):
                    is_rounded_by_eye = line and role(line.worked.table.names[line.case]) == SAY
                    due = math.nan if is_rounded_by_eye else _expected(finding, place)
                else:
                    continue
                if not math.isnan(due) and not math.isclose(due, cell.number, rel_tol=1e-9):
                    entries[place] = Entry(due)
    return entries


def _expected(finding: Finding, place: Place) -> float:
    is_its_own = place.address == finding.cells[0]
    return finding.expected if is_its_own and isinstance(finding.expected, float) else math.nan


def _by_formula(place: Place, formula: str, before: Calculator, now: Calculator) -> float:
    """What the formula gives now, rounded as the typed figure was. NaN unless that figure had followed from it."""

    def result(calc: Calculator) -> float:
        cell = place.cell(calc.book)
        tree = tree_of(Shape.of(formula, place.row, place.col), cell)
        return math.nan if tree is None else calc.value_of(tree, cell)

    if place.cell(before.book).holds != NUMBER:
        return math.nan
    typed, was_due, due = place.cell(before.book).number, result(before), result(now)
    if math.isclose(typed, was_due, rel_tol=1e-9):
        return float(f"{due:.15g}")
    digits = int(decimals(np.array([typed]))[0])
    return float(excel_round(due, digits)) if excel_round(was_due, digits) == typed else math.nan
