"""A new workbook, written with XlsxWriter: its formats, page set-up, named coefficients and stored results."""

import datetime
import io
from collections.abc import Iterable
from typing import Any

import xlsxwriter

from ..model.address import letters, quoted
from ..model.cases import Cases
from ..model.catalogue import Catalogue
from ..model.expr import Coefficient
from ..model.printing import equation_line
from ..model.version import VERSION
from ..workbook.edit.editor import Editor
from ..workbook.edit.refresh import refresh
from ..workbook.package import Package
from .marks import FORMAT

NAVY, INPUT = "#1F3864", {"font_color": "#0000C0", "bg_color": "#FFF9E5"}
GRID = {"border": 1, "border_color": "#BFBFBF"}
HEAD = {"bold": True, "font_color": "white", "bg_color": NAVY, "text_wrap": True, "align": "center"}
TITLE = {"bold": True, "font_size": 14, "font_color": NAVY}
SECTION = {"bold": True, "font_color": NAVY, "bg_color": "#DDE5F3"}
RED = {"font_color": "#9C0006", "bg_color": "#FFC7CE"}
QUIET = {"italic": True, "font_color": "#595959"}
_TABLOID, _A3 = 3, 8


def text_height(text: str, width: float) -> float:
    """The row height, in points, for text wrapped to a width in characters."""
    return min(409, 13.5 * (int(len(text) / width) + 1) + 3)


class Pages:
    def __init__(self, system: str, constants: dict[str, float] | None = None, running_head: str = ""):
        self.system, self.constants, self.running_head = system, constants or {}, running_head
        self._buffer = io.BytesIO()
        plain = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
        self.book = xlsxwriter.Workbook(self._buffer, plain)
        # A fixed date, so that the same input always gives the same file.
        self.book.set_properties({"created": datetime.datetime(2000, 1, 1), "comments": "Written by crownsheet"})
        self.book.set_custom_property("crownsheet format", FORMAT)
        self._formats: dict[tuple, Any] = {}

    def format(self, *looks: dict[str, Any], **more: Any) -> Any:
        merged = {"font_size": 10, "valign": "vcenter"} | {k: v for look in looks for k, v in look.items()} | more
        key = tuple(sorted(merged.items()))
        if key not in self._formats:
            self._formats[key] = self.book.add_format(merged)
        return self._formats[key]

    def sheet(self, name: str, title: str, subtitle: str = "", landscape: bool = True) -> Any:
        page = self.book.add_worksheet(name)
        page.hide_gridlines(2)
        page.set_paper(_TABLOID if self.system == "us" else _A3)
        if landscape:
            page.set_landscape()
        page.set_margins(0.6, 0.6, 0.8, 0.7)
        page.fit_to_pages(1, 0)  # never a fixed scale: another font has other widths
        page.set_header("&R&10 " + self.running_head[:110].replace("&", "&&"))
        page.set_footer("&L&10&A&R&10Page &P of &N")
        page.set_row(0, 24)
        page.write_string(0, 0, title, self.format(TITLE))
        if subtitle:
            page.write_string(1, 0, subtitle, self.format(QUIET))
        return page

    def formula(self, page: Any, row: int, col: int, text: str, *looks: dict[str, Any], array: bool = False) -> None:
        """Rows and columns count from 1. The result is filled in by `finish`."""
        if array:
            page.write_array_formula(row - 1, col - 1, row - 1, col - 1, "{=" + text + "}", self.format(*looks), "")
        else:
            page.write_formula(row - 1, col - 1, "=" + text, self.format(*looks), "")

    def paragraphs(self, page: Any, row: int, lines: Iterable[str], last_col: int, width: float) -> int:
        """Wrapped text from `row` down, across the first columns. Returns the next free row."""
        for text in lines:
            look = self.format(text_wrap=True, valign="top")
            page.merge_range(row - 1, 0, row - 1, last_col - 1, "", look)
            page.write_string(row - 1, 0, text, look)
            page.set_row(row - 1, text_height(text, width))
            row += 1
        return row

    def method_sheet(self, *tables: Cases) -> None:
        kinds = [cases.kind for cases in tables]
        page = self.sheet(
            "Method", "Method, coefficients and limits", f"Formulas written by crownsheet {VERSION}.", False
        )
        page.set_column(0, 0, 46)
        page.set_column(1, 2, 24)
        page.set_column(3, 3, 40)
        row = 4

        def heading(text: str) -> int:
            page.merge_range(row - 1, 0, row - 1, 3, text, self.format(SECTION))
            return row + 1

        coefficients = {name: c for kind in kinds for name, c in kind.coefficients.items()}
        if coefficients:
            row = heading("Coefficients: named cells, which every formula uses")
            for c in coefficients.values():
                self._coefficient(page, row, c)
                row += 1
            row += 1
        row = heading("Equations")
        results = [(cases, c) for cases in tables for c in cases.columns_to_show() if c.computed]
        lines = dict.fromkeys(equation_line(cases.kind, c, cases.methods.names.get(c.name)) for cases, c in results)
        row = self.paragraphs(page, row, lines, 4, 140) + 1
        row = heading("Limits")
        limits = [limit for kind in kinds for limit in kind.limits]
        limits += [
            f"Only an audit by crownsheet warns of this: {check.says}."
            for kind in kinds
            for check in kind.checks
            if check.severity != "info" and check.expression() is None
        ]
        self.paragraphs(page, row, dict.fromkeys(limits), 4, 140)
        for catalogue in {
            id(c.choices): c.choices for k in kinds for c in k.columns if isinstance(c.choices, Catalogue)
        }.values():
            self._catalogue(catalogue)

    def _coefficient(self, page: Any, row: int, c: Coefficient) -> None:
        page.write_string(row - 1, 0, c.about, self.format(GRID))
        page.write_number(row - 1, 1, self.constants.get(c.name, float(c)), self.format(GRID, INPUT, align="center"))
        page.write_string(row - 1, 2, c.name, self.format(GRID, QUIET))
        self.book.define_name(c.name, f"={quoted(page.name)}!$B${row}")

    def _catalogue(self, catalogue: Catalogue) -> None:
        page = self.sheet(catalogue.title, catalogue.title, landscape=False)
        page.set_column(0, len(catalogue.units), 16)
        page.freeze_panes(3, 0)
        page.repeat_rows(2)
        columns = {"name": list(catalogue)} | {name: catalogue.values(name).tolist() for name in catalogue.units}
        for col, (name, values) in enumerate(columns.items()):
            page.write_string(2, col, f"{name} ({catalogue.units[name]})" if col else name, self.format(HEAD))
            page.write_column(3, col, values, self.format(GRID))
            area = f"${letters(col + 1)}$4:${letters(col + 1)}${len(values) + 3}"
            self.book.define_name(f"{catalogue.name}_{name}", f"={quoted(page.name)}!{area}")

    def finish(self) -> Editor:
        """Close the workbook, and store each formula's result, so that previews and pandas see it."""
        self.book.close()
        editor = Editor(Package(self._buffer.getvalue()))
        refresh(editor, None)
        return editor
