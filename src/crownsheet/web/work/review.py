"""One audit, kept in memory while the user looks through it."""

from collections import Counter
from collections.abc import Callable
from functools import cached_property
from itertools import groupby

import numpy as np

from ...model.address import position, quoted
from ...model.coverage import MEANING
from ...model.errors import CrownsheetError
from ...model.findings import shade
from ...model.kind import Kind
from ...verbs.audit import report_of
from ...verbs.explain import explained
from ...verbs.opening import Opened, about
from ...view.captions import captions_on
from ...view.sheet import SheetView, views_of
from ...writer.change.places import KnownCells
from ..messages import Json
from .case_forms import entry_forms
from .cells import cell_details
from .columns import column_groups, header_at
from .corrections import accepted_on_sheet, offer, sure_errors
from .findings import for_the_page, listed_finding
from .order import Order

_MOST_RANGES_LISTED = 12  # of one sheet


class Review:
    def __init__(self, order: Order):
        file, context = order.file("workbook"), order.context
        with about(file.name):
            order.say("Reading the workbook")
            self.opened = Opened(file, context)
            order.say("Checking its calculations")
            self.audit = self.opened.audit()
        self.views = views_of(self.opened.book, self.audit)

    def summary(self) -> Json:
        """Where nothing could be checked it has a `problem`. The user can still see the sheets and name columns."""
        audit, book = self.audit, self.opened.book
        return {
            "problem": self._problem(),
            "counts": Counter(map(shade, audit.findings)),
            "coverage": audit.coverage,
            "coverage_meaning": MEANING,
            "has_pf_target": any(_has_pf_target(worked.table.kind) for worked in audit.tables),
            "sha256": audit.sha256,
            "findings": [listed_finding(finding) for finding in audit.findings],
            "accepted": accepted_on_sheet(self.opened, audit),
            "remarks": [for_the_page(remark) for remark in audit.remarks],
            "scope": audit.scope,
            "limits": list(dict.fromkeys(limit for worked in audit.tables for limit in worked.table.kind.limits)),
            "tables": list(dict.fromkeys(worked.table.kind.title for worked in audit.tables)),
            "sheets": [self._tab(view) for view in self.views.values()],
            "form": book.form,
            "can_be_edited": bool(book.package),
        }

    def _problem(self) -> str | None:
        try:
            with about(self.opened.name):
                report_of(self.opened, self.audit, any_workbook=True)
        except CrownsheetError as error:
            return str(error)
        return None

    def _tab(self, view: SheetView) -> Json:
        worst = min(view.marks.values(), key=lambda mark: mark.finding, default=None)
        unchecked = view.unchecked()
        return {
            "name": view.sheet.name,
            "is_hidden": view.sheet.hidden,
            "shade": worst and worst.shade,
            "unchecked": unchecked[:_MOST_RANGES_LISTED],
            "unchecked_left_out": len(unchecked[_MOST_RANGES_LISTED:]),
        }

    def outline(self, sheet: str) -> Json:
        """All that is needed to lay a sheet out, short of its cells."""
        view = self.views[sheet]
        return {
            "heights": _runs(view.arrangement.heights[1:]),
            "widths": _runs(view.arrangement.widths[1:]),
            "hidden_rows": sorted(view.sheet.hidden_rows),
            "hidden_cols": sorted(view.sheet.hidden_cols),
            "captions": [caption._asdict() for caption in captions_on(sheet, self.opened.tables)],
        }

    def window(self, sheet: str, box: list[int]) -> Json:
        top, left, bottom, right = box
        return {"cells": self.views[sheet].cells((top, left, bottom, right))}

    def cell(self, sheet: str, cell: str) -> Json:
        view, spot = self.views[sheet], position(cell)
        mark = view.marks.get(spot)
        flagged = {"finding": mark and mark.finding, "at": mark and mark.at}
        return cell_details(view, *spot, self.opened.graph, self._known) | flagged

    def working(self, sheet: str, cell: str) -> Json:
        return {"text": explained(self.opened, self.audit, f"{quoted(sheet)}!{cell}")}

    def finding(self, number: int, at: int) -> Json:
        """About one of a finding's cells, by its place among them."""
        finding = self.audit.findings[number]
        cell = finding.cells[at]
        note = finding._notes.get(cell) if at else None  # the finding itself speaks of the first
        return {"address": cell, "note": note and for_the_page(note), **offer(self.opened, self.audit, finding, cell)}

    def header(self, sheet: str, cell: str) -> Json:
        return header_at(self.views[sheet].sheet, *position(cell))

    @cached_property
    def _known(self) -> KnownCells:
        return KnownCells(self.audit.tables)


def _has_pf_target(kind: Kind) -> bool:
    return "pf_target" in kind.by_name or "pf_target" in kind.coefficients


def _runs(sizes: np.ndarray) -> list[tuple[int, int]]:
    """Each size, and how many times it repeats."""
    return [(size, sum(1 for _ in run)) for size, run in groupby(sizes.tolist())]


TOPICS: dict[str, Callable[..., Json]] = {
    "outline": Review.outline,
    "window": Review.window,
    "cell": Review.cell,
    "working": Review.working,
    "finding": Review.finding,
    "header": Review.header,
    "sure": lambda review: {"ids": sure_errors(review.opened, review.audit)},
    "columns": lambda review: column_groups(review.opened, [view.sheet for view in review.views.values()]),
    "forms": lambda review: {"forms": entry_forms(review.opened, review.audit.tables)},
}
