"""A sheet as it is shown."""

import random

import lxml.html
import pytest
import xlsxwriter
from support import PUMPS, changed, saved

from crownsheet.verbs.opening import Context, Opened
from crownsheet.view.excerpts import sheets_html
from crownsheet.view.sheet import SheetView, views_of

EVERYWHERE = (1, 1, 2**20, 2**14)


def audited(path):
    opened = Opened(path, Context.of(None, ()))
    return opened.book, opened.audit()


def view_of(path) -> SheetView:
    return views_of(*audited(path))["Sheet1"]


def test_figures_are_shown_in_their_formats_and_in_full(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.set_column("A:A", 2)
        for row, (value, code) in enumerate(
            [(1234567.891, "#,##0.00"), (0.125, "0.0%"), (5100, "0+00"), (1 / 3, "General")]
        ):
            sheet.write(row, 0, value, book.add_format({"num_format": code, "bold": row == 0}))
    view = view_of(tmp_path / "a.xlsx")
    cells = view.cells(EVERYWHERE)
    assert [cell.text for cell in cells] == ["1,234,567.89", "12.5%", "51+00", "0.33333333"]
    assert cells[0].look == "right figure bold"
    assert view.arrangement.widths[1] >= 7 * len("1,234,567.89")


def test_hidden_and_far_off_cells_are_shown(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.merge_range("A1:C1", "Merged")
        sheet.write("C1", 7)  # Excel shows nothing of this, and a sum takes it in
        sheet.write("A2", 8)
        sheet.set_row(1, options={"hidden": True})
        sheet.write("XFD1048576", 9)
    view = view_of(tmp_path / "a.xlsx")
    assert [(cell.text, cell.last_col) for cell in view.cells(EVERYWHERE)] == [
        ("Merged", 1),
        ("7", 3),
        ("8", 1),
        ("9", 2**14),
    ]
    heights, widths = view.arrangement.heights, view.arrangement.widths
    assert heights[2] and heights[-1] and widths[-1] and heights.sum() < 2000 and widths.sum() < 4000


@pytest.mark.parametrize("seed", range(4))
def test_no_cell_covers_another_and_the_report_has_each_once(tmp_path, seed):
    rng, texts = random.Random(seed), set()
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for row, col in ((row, col) for row in range(0, 30, 3) for col in range(0, 36, 3)):
            texts.add(text := f"r{row}c{col}" + " word" * rng.randrange(30))
            if rng.random() < 0.3:
                sheet.merge_range(row, col, row + rng.randint(1, 2), col + rng.randint(0, 2), text)
            else:
                sheet.write(row + rng.randrange(3), col + rng.randrange(3), text)
        sheet.write_formula("A40", "=1+1", None, 2)
    book, audit = audited(tmp_path / "a.xlsx")
    cells = views_of(book, audit)["Sheet1"].cells(EVERYWHERE)
    spots = [
        (r, c) for cell in cells for r in range(cell.row, cell.last_row + 1) for c in range(cell.col, cell.last_col + 1)
    ]
    assert len(spots) == len(set(spots))
    report = lxml.html.fromstring(f"<div>{sheets_html(book, audit)}</div>")
    assert sorted(cell.text for cell in report.iter("td") if cell.text) == sorted({*texts, "2"})
    for table in report.iter("table"):  # it is a whole rectangle
        filled = sum(int(cell.get("rowspan", 1)) * int(cell.get("colspan", 1)) for cell in table.iter("td"))
        assert filled == (len(table.find("thead/tr")) - 1) * len(table.find("tbody"))


def test_the_report_of_a_long_sheet_keeps_its_flagged_rows(tmp_path):
    rows = [PUMPS[0], *((f"Pump {n}", n, 2, f"=B{n}*C{n}") for n in range(2, 1001))]
    report = lxml.html.fromstring(
        f"<div>{sheets_html(*audited(saved(tmp_path / 'a.xlsx', changed(rows, D900=5))))}</div>"
    )
    assert [link.get("title") for link in report.iter("a")] == ["D900: finding 1"]
    assert "983 of its rows are not shown" in report.text_content()  # 12 from the top, and 5 around the finding


def test_what_was_not_checked_is_listed_by_ranges(tmp_path):
    unknown = dict.fromkeys(("F2", "F3", "F4", "F6", "G6"), ("=WEBSERVICE(A2)", 7))
    assert view_of(saved(tmp_path / "a.xlsx", changed(PUMPS, **unknown))).unchecked() == ["F2:F4", "F6", "G6"]
