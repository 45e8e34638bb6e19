"""What the corrections did to a workbook: cell by cell, and to its design checks."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...model.findings import Finding, listed
from ...model.recomputed import Recomputed, Step, Values
from ...model.units import dimension, ratio
from ...workbook.cell import Cell
from ...workbook.formulas.graph import Graph
from ...workbook.grid import Book
from .corrections import Correction, Skipped
from .places import KnownCells, Place, place_of

_DECIMALS = 12  # so that a tie in feet is still a tie in metres


class MovedCheck(NamedTuple):
    place: Place
    case: str
    says: str
    fails_now: bool
    figures_before: str
    figures_now: str


@dataclass(frozen=True)
class Changes:
    before: Book
    after: Book
    known: KnownCells
    labels: Callable[[Cell], tuple[str, str]]  # what the sheet calls any other cell: by its row, and by its column
    corrected: dict[Place, Correction]
    retyped: list[Place]  # typed results that were brought up to date
    finals: list[Place]  # final results that moved, whatever moved them
    followers: list[Place]  # the other formulas whose results moved
    checks: list[MovedCheck]
    skipped: list[Skipped]
    new_findings: list[Finding]


def moved_cells(before: Book, after: Book) -> Iterator[Cell]:
    """Those of `after` whose values are not what they were."""
    for sheet in after.sheets:
        old, cells = before.sheet(sheet.name), sheet.cells
        was = old.cells.find(cells.row, cells.col)
        differs = ~np.isclose(old.cells.number[was], cells.number, rtol=1e-12, atol=0, equal_nan=True)
        differs |= old.cells.holds[was] != cells.holds
        differs |= before.map_strings(old.cells.text[was], str) != after.map_strings(cells.text, str)
        yield from (Cell(sheet, at) for at in np.flatnonzero(differs[:-1]).tolist())


def is_final(cell: Cell, known: KnownCells, graph: Graph) -> bool:
    """In a known table, a result that no other uses. Elsewhere, one that no formula reads."""
    found = known.at(place_of(cell))
    if found and not found.worked.table.kind.ledger:
        return found.step in found.worked.finals
    return not graph.readers(cell) and (found is None or found.is_given)


def moved_checks(worked: Recomputed, now: Values) -> Iterator[MovedCheck]:
    """By the figures that the sheet shows, since those are what its reader will have relied on."""
    for check in (check for check in worked.table.kind.checks if check.severity != "info"):
        steps = [worked.main[name] for name in check.reads]
        with np.errstate(all="ignore"):
            failed, fails = (
                check.fails(
                    *(np.round(values[s.key] * ratio(s.field.unit, s.field.column.unit), _DECIMALS) for s in steps)
                )
                for values in (worked.as_stored, now)
            )
        f = next(s.field for s in (worked.main[check.at], *steps, *worked.steps.values()) if s.on_sheet)
        for case in np.flatnonzero(failed != fails).tolist():
            figures = (_figures(steps, values, case) for values in (worked.as_stored, now))
            place = Place(f.sheet, int(f.rows[case]), int(f.cols[case]))
            yield MovedCheck(place, worked.table.case_name(case), check.says, bool(fails[case]), *figures)


def _figures(steps: list[Step], values: Values, case: int) -> str:
    """In the unit of the first where they can be, so that they compare at a glance."""
    texts = []
    for step in steps:
        sort = dimension(step.field.unit)
        lead = steps[0] if sort != "number" and sort == dimension(steps[0].field.unit) else step
        value = values[step.key][case] * ratio(step.field.unit, lead.field.unit)
        texts.append(f"{step.field.column.short} {lead.said(float(f'{value:.4g}'))}")
    return listed(texts)
