"""A workbook with its formulas replaced by their stored results. The general engine loads that many times faster."""

import re
from dataclasses import replace

import numpy as np

from ..grid import PENDING, Book, Sheet
from .resolve import words_in


def is_a_subtotal(code: str) -> bool:
    """Such a formula passes over hidden rows and other subtotals, so it must see them as they are."""
    return bool(re.search("SUBTOTAL|AGGREGATE", code, re.IGNORECASE))


def as_values(book: Book) -> Book | None:
    """None where the engine needs more: a result is lacking, or a name needs an Excel table or a filter."""
    if _needs_tables_or_filters(book) or any((sheet.cells.holds == PENDING).any() for sheet in book.sheets):
        return None
    bare = Book(
        strings=book.strings,
        shapes=book.shapes,
        names=_names_in_use(book),
        spellings=book.spellings,
        iterates=book.iterates,
        dates_from_1904=book.dates_from_1904,
    )
    for sheet in book.sheets:
        cells = sheet.cells
        cells = replace(cells, style=np.zeros_like(cells.style), shape=np.full_like(cells.shape, -1))
        bare.sheets.append(Sheet(bare, sheet.name, cells=cells))
    return bare


def _needs_tables_or_filters(book: Book) -> bool:
    """The formula that is asked for has its tables spelled out as ranges. The names in it have not."""
    names = " ".join(book.names.values())
    if is_a_subtotal(names) or not words_in(names).isdisjoint(book.lists):
        return True
    return bool(book.lists) and any("indirect" in words_in(shape.code) for shape in book.shapes)


def _names_in_use(book: Book) -> dict[tuple[str, str], str]:
    """An old workbook may have thousands of dead names, which take the engine seconds."""
    used: dict[tuple[str, str], str] = {}
    texts = [piece for shape in book.shapes for piece in shape.pieces]
    while texts:
        words = words_in(" ".join(texts))
        new = {key: text for key, text in book.names.items() if key[1] in words and key not in used and "[" not in text}
        used |= new
        texts = list(new.values())
    return used
