"""Writing cells into an existing sheet."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from html import escape
from typing import NamedTuple

from ...model.address import address, box, column_number
from .. import xml
from ..grid import ErrorValue, Scalar
from ..sheetxml import SheetXml, row_number

CELL = rb'<@c r="([A-Z]+)\d+"([^>]*?)(?:/>|>(.*?)</@c>)'


class Entry(NamedTuple):
    """A cell's new content. With no style it keeps the one that it has."""

    value: Scalar = None
    formula: str | None = None
    style: int | None = None
    array: bool = False


def escaped(text: str) -> str:
    return escape(xml.encode_text(text), quote=False).replace("\r", "&#13;")


def _result(value: Scalar, p: str) -> tuple[str, str]:
    """The type attribute and the value element."""
    if value is None:
        return "", ""
    if isinstance(value, str):
        return f' t="{"e" if isinstance(value, ErrorValue) else "str"}"', f"<{p}v>{escaped(value)}</{p}v>"
    return ' t="b"' * isinstance(value, bool), f"<{p}v>{repr(float(value)).removesuffix('.0')}</{p}v>"


def cell_xml(cell: str, entry: Entry, p: str = "") -> str:
    """Text is written inline, so that it can never be taken for a formula."""
    opening = f'<{p}c r="{cell}"' + (f' s="{entry.style}"' if entry.style else "")
    if entry.formula is None and isinstance(entry.value, str) and not isinstance(entry.value, ErrorValue):
        return f'{opening} t="inlineStr"><{p}is><{p}t xml:space="preserve">{escaped(entry.value)}</{p}t></{p}is></{p}c>'
    kind, content = _result(entry.value, p)
    if entry.formula is not None:
        array = f' t="array" ref="{cell}"' * entry.array
        content = f"<{p}f{array}>{escape(entry.formula, quote=False)}</{p}f>{content}"
    return f"{opening}{kind}>{content}</{p}c>" if content else opening + "/>"


def write_cells(
    sheet: SheetXml, entries: Mapping[int, Mapping[int, Entry]], like: Mapping[int, int], hide: Collection[int] = ()
) -> None:
    """`entries` is by row, then column. `like` names, for a row, the one whose height and styles it takes."""

    def change(rows: Iterable[bytes]) -> Iterator[bytes]:
        present = {row_number(row): row for row in rows}
        pattern, p = sheet.pattern(CELL), sheet.prefix.decode()
        parsed: dict[int, dict[int, tuple[int, str]]] = {}
        for number in sorted({*present, *entries, *like, *hide}):
            if number not in entries and number not in like and number not in hide:
                yield present[number]
                continue
            model = like.get(number, number)
            source = present.get(model, b"")
            if model not in parsed:
                parsed[model] = {
                    column_number(m[1].decode()): (_style(m[2]), m[0].decode()) for m in pattern.finditer(source)
                }
            cells = {}
            for col, (style, text) in parsed[model].items():
                cells[col] = text if model == number else cell_xml(address(number, col), Entry(style=style), p)
            for col, entry in entries.get(number, {}).items():
                styled = entry if entry.style is not None else entry._replace(style=parsed[model].get(col, (0,))[0])
                cells[col] = cell_xml(address(number, col), styled, p)
            attributes = re.sub(r' (r|spans|hidden)="[^"]*"|/$|^<\S+', "", source.partition(b">")[0].decode())
            attributes += ' hidden="1"' * (
                number in hide or (model == number and b' hidden="1"' in source.partition(b">")[0])
            )
            yield f'<{p}row r="{number}"{attributes}>{"".join(cells[col] for col in sorted(cells))}</{p}row>'.encode()

    sheet.change_rows(change)
    spots = [(row, col) for row, cols in entries.items() for col in (min(cols, default=1), max(cols, default=1))]
    for node in xml.children(sheet.root, "dimension") if spots else ():
        top, left, bottom, right = box(node.get("ref"))
        rows, cols = zip(*spots, (top, left), (bottom, right), strict=True)
        node.set("ref", f"{address(min(rows), min(cols))}:{address(max(rows), max(cols))}")


def _style(attributes: bytes) -> int:
    match = re.search(rb' s="(\d+)"', attributes)
    return int(match[1]) if match else 0


def store_results(sheet: SheetXml, results: Mapping[int, Mapping[int, Scalar]]) -> None:
    """Replace the stored results of formula cells, by row and column. None leaves a cell with no result."""

    def change(rows: Iterable[bytes]) -> Iterator[bytes]:
        for row in rows:
            number = row_number(row)
            yield sheet.pattern(CELL).sub(lambda m, n=number: restated(m, n), row) if number in results else row  # type: ignore[misc]

    def restated(match: re.Match[bytes], number: int) -> bytes:
        col, p = column_number(match[1].decode()), sheet.prefix
        if col not in results[number]:
            return match[0]
        kind, content = _result(results[number][col], p.decode())
        formula = sheet.pattern(rb"<@f(?:[^>]*/>|.*?</@f>)").match(match[3] or b"")
        style, _, rest = re.sub(rb' (t|vm)="\w+"', b"", match[2]).partition(b" cm=")
        attributes = style + kind.encode() + (b" cm=" + rest if rest else b"")
        return b'<%sc r="%s%d"%s>%s%s</%sc>' % (
            p,
            match[1],
            number,
            attributes,
            formula[0] if formula else b"",
            content.encode(),
            p,
        )

    sheet.change_rows(change)
