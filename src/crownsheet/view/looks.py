"""As much of a workbook's formatting as helps to find one's way in it.

Its own colours are left out, so that a colour always means a mark of ours.
"""

from typing import NamedTuple

from ..model.address import MAX_COL
from ..workbook import xml
from ..workbook.grid import Book, Sheet
from ..workbook.looks import Look
from ..workbook.sheetxml import SheetXml

_USUAL_WIDTH = 9.0  # characters
_ALIGNMENTS = {"left": "left", "right": "right", "center": "centre", "centerContinuous": "centre"}


class CellLook(NamedTuple):
    bold: bool = False
    italic: bool = False
    wrap: bool = False
    align: str = ""  # left, centre or right; without one, figures go to the right


def looks_by_style(book: Book) -> list[CellLook]:
    if not book.package:
        return [_from_look(look) for look in book.looks]
    parts = book.package.parts_of(book.package.main, "styles")
    return _from_styles(book.package.tree(parts[0])) if parts else []


def stated_widths(sheet: Sheet) -> tuple[float, dict[int, float]]:
    """In characters: the usual width, and the others by column."""
    if not sheet.book.package:
        return sheet.layout.default_width, sheet.layout.widths
    widths: dict[int, float] = {}
    for node in xml.children(SheetXml(sheet.book.package, sheet.part).root, "cols/col"):
        try:
            first, last, width = int(node.get("min")), int(node.get("max")), float(node.get("width"))
        except (TypeError, ValueError):  # it sets a style alone, or is damaged in a way that harms no figure
            continue
        widths |= dict.fromkeys(range(max(first, 1), min(last, MAX_COL) + 1), width)
    return _USUAL_WIDTH, widths


def _from_look(look: Look) -> CellLook:
    return CellLook(
        look.font.bold,
        look.font.italic,
        wrap=look.alignment.wrap,
        align=_ALIGNMENTS.get(look.alignment.across, ""),
    )


def _from_styles(styles: xml.Element) -> list[CellLook]:
    fonts = {str(n): (_is_on(f, "b"), _is_on(f, "i")) for n, f in enumerate(xml.children(styles, "fonts/font"))}
    looks = []
    for style in xml.children(styles, "cellXfs/xf"):
        alignment: dict[str, str] = next((node.attrib for node in xml.children(style, "alignment")), {})
        looks.append(
            CellLook(
                *fonts.get(style.get("fontId"), (False, False)),
                wrap=alignment.get("wrapText") in ("1", "true"),
                align=_ALIGNMENTS.get(alignment.get("horizontal", ""), ""),
            )
        )
    return looks


def _is_on(font: xml.Element, switch: str) -> bool:
    return any(node.get("val", "1") in ("1", "true") for node in xml.children(font, switch))
