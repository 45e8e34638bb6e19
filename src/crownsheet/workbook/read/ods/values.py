"""What an OpenDocument cell holds."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta

from ...grid import ERRORS, ErrorValue, Scalar
from ...xml import Element
from .nodes import OFFICE, TABLE, TEXT

TYPE = OFFICE + "value-type"
USUAL_FORMATS = {"date": "yyyy-mm-dd", "time": "[h]:mm:ss", "percentage": "0.00%"}
_EXACT_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
# An error is stored as it was shown, in the user's language. LibreOffice's other codes have no like in Excel.
_SPELLINGS = {
    "#REF!": ("#RIF!", "#BEZUG!", "#¡REF!", "#VERW!", "#ADR!", "#ССЫЛ!", "#ССЫЛКА!", "Err:524"),
    "#N/A": ("#N/D", "#NV", "#N/DISP", "#N/B", "#Н/Д"),
    "#NAME?": ("#NOME?", "#NOM?", "#NOM ?", "#¿NOMBRE?", "#NAAM?", "#NAZWA?", "#ИМЯ?", "Err:525"),
    "#DIV/0!": ("#DIV/0 !", "#¡DIV/0!", "#DEEL/0!", "#DZIEL/0!", "#ДЕЛ/0!", "Err:532"),
    "#NUM!": ("#ZAHL!", "#¡NUM!", "#NÚM!", "#ЧИСЛО!", "Err:503", "Err:523"),
}
_OWN_ERRORS = {shown: error for error, spellings in _SPELLINGS.items() for shown in spellings}
_LONGEST_TEXT = 32_767


def value(cell: Element, day_zero: datetime) -> Scalar:
    """None if the cell holds nothing, or a formula with no result."""
    kind = cell.get(TYPE)
    if TABLE + "formula" in cell.attrib or kind == "error":
        shown = cell.findtext(TEXT + "p") or ""
        # Older files mark an error only by showing it over an empty or zero result.
        unmarked = _EXACT_TYPE not in cell.attrib and not cell.get(OFFICE + "string-value")
        if "error" in (kind, cell.get(_EXACT_TYPE)) or (unmarked and (shown in ERRORS or shown.startswith("Err:"))):
            return ErrorValue(shown if shown in ERRORS else _OWN_ERRORS.get(shown, "#VALUE!"))
    if kind in ("float", "percentage", "currency") and OFFICE + "value" in cell.attrib:
        return float(cell.get(OFFICE + "value"))
    if kind == "boolean":
        return cell.get(OFFICE + "boolean-value", "").lower() in ("true", "1")
    if kind == "date" and (days := serial(cell.get(OFFICE + "date-value", ""), day_zero)) is not None:
        return days
    if kind == "time" and (match := _DURATION.fullmatch(cell.get(OFFICE + "time-value", ""))):
        days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
        return (-1 if match[1] else 1) * (days + (hours * 3600 + minutes * 60 + seconds) / 86_400)
    if OFFICE + "string-value" in cell.attrib:
        return cell.get(OFFICE + "string-value")
    if cell.find(TEXT + "p") is None:
        return "" if kind == "string" else None
    return "".join(text for text, _ in pieces(cell))


def serial(date: str, day_zero: datetime) -> float | None:
    try:
        return (datetime.fromisoformat(date).replace(tzinfo=None) - day_zero) / timedelta(days=1)
    except ValueError:  # such as a year before 1
        return None


def pieces(cell: Element) -> Iterator[tuple[str, str]]:
    """The cell's text, in stretches, each with the name of its style. A note on the cell is no part of it."""
    length = 0
    for number, paragraph in enumerate(cell.iterchildren(TEXT + "p")):
        if number:
            yield "\n", ""
        for text, style in _pieces(paragraph, ""):
            if length >= _LONGEST_TEXT:
                return
            length += len(text)
            yield text, style


def _pieces(node: Element, style: str) -> Iterator[tuple[str, str]]:
    yield node.text or "", style
    for child in node:
        if child.tag == TEXT + "s":
            yield " " * min(int(child.get(TEXT + "c", 1)), _LONGEST_TEXT), style
        elif child.tag in (TEXT + "tab", TEXT + "line-break"):
            yield "\t" if child.tag == TEXT + "tab" else "\n", style
        elif str(child.tag).startswith(TEXT):
            yield from _pieces(child, child.get(TEXT + "style-name", style))
        yield child.tail or "", style
