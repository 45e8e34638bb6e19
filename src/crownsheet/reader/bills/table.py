"""One block of a bill, with one set of its columns, as a table."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...model.address import address
from ...model.kind import Kind
from ...model.numbers import parse_number
from ...model.rounding import show
from ...model.table import Field, Table, Text
from ...model.units import dimension
from ...workbook.cell import Cell, cell_at
from ...workbook.grid import TEXT, Scalar
from ..recognition.headers import parse_header
from ..values import decimal_mark, label_field, read_field
from .page import Header, Page
from .sets import CLOSE

_MOST_TITLES = 12


@dataclass(frozen=True)
class Block:
    header: Header
    rows: list[int]  # those under it that hold anything
    floor: int  # the last row of the block before


def table_of(page: Page, kind: Kind, block: Block, columns: dict[str, int], how: str = "") -> Table | None:
    """`columns` has the sheet's column for each of the kind's. `how` says what shows it, if its header does not."""
    assert kind.ledger
    figured = [col for name, col in columns.items() if not kind.by_name[name].label]
    rows = _down_to_another_table(page, block.rows, figured, columns.get(kind.ledger, figured[-1]))
    lines = [row for row in rows if any(col in page.figures.get(row, ()) for col in figured)]
    lines = [row for row in lines if not page.numbers_its_columns(row)]
    if not lines:
        return None
    header, sheet = block.header, page.sheet
    area = header.top, min(*header.texts, *columns.values()), lines[-1], max(*header.texts, *columns.values())
    mark, assumed = _decimal_mark(page, lines, columns)
    fields = _fields(page, kind, header, np.array(lines), columns, mark)
    table = Table(kind, sheet.name, len(lines), fields, np.full(len(lines), "", object), area, lines=np.array(lines))
    table.first_line = header.bottom + 1
    table.titles = _texts(page, range(max(block.floor + 1, header.top - _MOST_TITLES), header.top))
    for text in _texts(page, sorted(set(rows) - set(lines))):
        if text.row > lines[-1]:
            table.notes.append(text)
        else:
            table.headings.append(text)
            table.sections[np.searchsorted(table.lines, text.row) :] = text.text
    table.assumptions += assumed
    if how:
        names = ", ".join(f'"{header.text(col)}" as {name}' for name, col in columns.items() if col in figured)
        table.assumptions.append(f"Read as a bill, with {names}: {how}.")
    table.assign_keys()
    return table


def _down_to_another_table(page: Page, rows: list[int], figured: list[int], amount: int) -> list[int]:
    """Words over the amounts and over another column of figures are the header of something else."""
    started = False
    for n, row in enumerate(rows):
        words = page.words.get(row, {})
        if started and amount in words and sum(col in words for col in figured) > 1 and row not in page.figures:
            return rows[:n]
        started |= row in page.figures
    return rows


def _texts(page: Page, rows: range | list[int]) -> list[Text]:
    worded = [(row, page.words[row]) for row in rows if row in page.words]
    return [Text(page.sheet.name, row, min(words), " ".join(" ".join(words.values()).split())) for row, words in worded]


def _decimal_mark(page: Page, lines: list[int], columns: dict[str, int]) -> tuple[str | None, list[str]]:
    """With what was assumed. Where no text shows the mark, as "2,000" does not, the bill's arithmetic may."""
    sheet = page.sheet
    inside = sheet.cells.within(lines[0], min(columns.values()), lines[-1], max(columns.values()))
    if mark := decimal_mark(sheet.book.strings[text] for text in set(sheet.cells.text[inside].tolist())):
        return mark, []
    names = ("quantity", "rate", "amount")
    if not all(name in columns for name in names):
        return None, []
    rows = [[cell_at(sheet, row, columns[name]) for name in names] for row in lines]
    texts = [str(cell.value).strip() for row in rows for cell in row if cell.holds == TEXT]
    in_doubt = [text for text in texts if (number := parse_number(text)) and number.point != number.comma]
    if not in_doubt:
        return None, []
    by_point, by_comma = (sum(_multiplies_out(row, mark) for row in rows) for mark in ".,")
    if not by_point and not by_comma:
        return None, []
    mark = "," if by_comma > by_point else "."
    reading = show(_figure(in_doubt[0], mark))
    return mark, [
        f'Figures are typed as text, and "{in_doubt[0]}" is read as {reading}: that way the lines multiply out.'
    ]


def _figure(value: Scalar, mark: str) -> float:
    if isinstance(value, str) and (number := parse_number(value)):
        return number.point if mark == "." else number.comma
    return value if isinstance(value, float) else math.nan


def _multiplies_out(cells: list[Cell], mark: str) -> bool:
    quantity, rate, amount = (_figure(cell.value, mark) for cell in cells)
    return bool(amount) and math.isclose(quantity * rate, amount, rel_tol=CLOSE)


def _fields(
    page: Page, kind: Kind, header: Header, lines: np.ndarray, columns: dict[str, int], mark: str | None
) -> list[Field]:
    sheet, fields = page.sheet, []
    for name, col in sorted(columns.items(), key=lambda item: item[1]):
        column = kind.by_name[name]
        stated = parse_header(header.texts.get(col, ("",))).unit
        unit = stated if stated and dimension(stated) == dimension(column.unit) == "money" else column.unit
        f = read_field(sheet, lines, np.array(col), column, unit, mark)
        fields.append(replace(f, header=header.text(col), header_cell=address(header.top, col), slot=col))
    described = next((f for f in fields if f.column is kind.naming), None)
    if described is None:
        fields.append(described := label_field(kind.naming, [""] * len(lines)))
    for case in np.flatnonzero(described.texts == "").tolist():  # "Total" may stand in any column
        described.texts[case] = " ".join(" ".join(page.words.get(int(lines[case]), {}).values()).split())
    return fields
