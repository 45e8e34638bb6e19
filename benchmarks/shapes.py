"""Invented workbooks with the shapes that make real ones slow. LibreOffice gives them their stored results."""

import random

import xlsxwriter

ROCKS = {"Granite": 3, "Gneiss": 2, "Schist": 1.5, "Shale": 1}


def _log(sheet, rng, size, jr):
    """A core log, whose Jr is the formula or the value that `jr` gives for a row."""
    sheet.write_row(0, 0, ["Borehole", "Rock", "RQD", "Jn", "Jr", "Ja", "Jw", "SRF", "Q"])
    for row in range(2, size + 2):
        rock, q = rng.choice(list(ROCKS)), f"=C{row}/D{row}*E{row}/F{row}*G{row}/H{row}"
        inputs = [rng.randint(30, 95), rng.choice((4, 6, 9, 12)), jr(row, rock), rng.choice((1, 2, 3)), 1, 1]
        sheet.write_row(row - 1, 0, [f"BH-{row}", rock, *inputs, q])


def lookups(book, rng, size):
    _log(book.add_worksheet("Log"), rng, size, lambda row, _: f"=VLOOKUP(B{row},Lists!$A$1:$B$4,2,FALSE)")
    lists = book.add_worksheet("Lists")
    for row, entry in enumerate(ROCKS.items()):
        lists.write_row(row, 0, entry)


def sheets(book, rng, size):
    for number in range(size):
        _log(book.add_worksheet(f"Drive {number + 1}"), rng, 30, lambda _, rock: ROCKS[rock])


def named_columns(book, rng, size):
    sheet = book.add_worksheet("Bids")
    book.define_name("QTY", f"=Bids!$C$1:$C${size + 1}")
    sheet.write_row(0, 0, ["Description", "Unit", "Quantity", *["Unit price", "Amount"] * 3])
    for row in range(2, size + 2):
        bids = [cell for col in "DFH" for cell in (round(rng.uniform(5, 900), 2), f"=QTY*{col}{row}")]
        sheet.write_row(row - 1, 0, [f"Work item {row}", "m3", rng.randint(2, 800), *bids])
    sheet.write(size + 1, 0, "Total")
    for col in "EGI":
        sheet.write(f"{col}{size + 2}", f"=SUM({col}2:{col}{size + 1})")


def small_tables(book, rng, size):
    """Rate build-ups, one under another."""
    sheet = book.add_worksheet("Rates")
    for number in range(size):
        top = 9 * number + 1
        sheet.write(top - 1, 0, f"Rate for work {number + 1}")
        sheet.write_row(top, 0, ["Description", "Unit", "Quantity", "Rate", "Amount"])
        for row, name in enumerate(("Cement", "Sand", "Mason", "Labourer"), top + 2):
            figures = round(rng.uniform(0.1, 9), 2), rng.randint(50, 900)
            sheet.write_row(row - 1, 0, [name, "each", *figures, f"=C{row}*D{row}"])
        sheet.write_row(top + 5, 0, ["Total", None, None, None, f"=SUM(E{top + 2}:E{top + 5})"])


def write_shape(path, shape, size):
    with xlsxwriter.Workbook(path) as book:
        shape(book, random.Random(size), size)
    return path
