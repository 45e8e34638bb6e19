"""Styles added after the user's own. One that is already there is reused, so repeated edits add nothing."""

from functools import cache
from typing import NamedTuple

from .. import xml
from ..package import SHEET_TYPE
from ..xml import Element
from .editor import Editor

_ORDER = "numFmts fonts fills borders cellStyleXfs cellXfs cellStyles dxfs tableStyles colors extLst"
_BASICS = {
    "fonts": '<font><sz val="11"/><name val="Calibri"/></font>',
    "fills": '<fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>',
    "borders": "<border><left/><right/><top/><bottom/><diagonal/></border>",
    "cellXfs": '<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>',
}


class Look(NamedTuple):
    bold: bool = False
    size: int = 10
    colour: str = "000000"
    fill: str = ""
    link: bool = False
    ruled: bool = False
    align: str = "left"
    number_format: int = 0
    wrap: bool = True


class Styles:
    def __init__(self, editor: Editor):
        package, self.namespace = editor.package, editor.namespace
        if not package.parts_of(package.main, "styles"):
            part = package.free_name("xl/styles{}.xml")
            package.write(part, f'<styleSheet xmlns="{self.namespace}"/>'.encode(), SHEET_TYPE + "styles+xml")
            package.relate(package.main, "styles", part)
        self.root = package.edit(package.parts_of(package.main, "styles")[0])
        self._known: dict[Look, int] = {}
        self._index = cache(self._find_or_add)

    def _parsed(self, text: str) -> list[Element]:
        return list(xml.parse(f'<x xmlns="{self.namespace}">{text}</x>'.encode(), "style"))

    def _find_or_add(self, section: str, text: str) -> int:
        holder = xml.child(self.root, section)
        if holder is None:
            holder = xml.place(self.root, section, _ORDER)
        if not len(holder):
            holder.extend(self._parsed(_BASICS.get(section, "")))
        (new,) = self._parsed(text)
        present, wanted = list(holder.iterchildren("{*}*")), _outline(new)
        font = new.get("fontId")  # an old workbook has thousands of formats, and few with our fonts
        for number, node in enumerate(present):
            if node.get("fontId") == font and _is_outlined(node, wanted):
                return number
        holder.append(new)
        holder.set("count", str(len(present) + 1))
        return len(present)

    def highlight(self, fill: str) -> int:
        return self._index("dxfs", f'<dxf><fill><patternFill><bgColor rgb="FF{fill}"/></patternFill></fill></dxf>')

    def cell(self, look: Look) -> int:
        if look not in self._known:
            font = self._index(
                "fonts",
                f'<font>{"<b/>" * look.bold}{"<u/>" * look.link}<sz val="{look.size}"/>'
                f'<color rgb="FF{look.colour}"/><name val="Calibri"/><family val="2"/></font>',
            )
            pattern = f'patternType="solid"><fgColor rgb="FF{look.fill}"/>' if look.fill else 'patternType="none">'
            fill = self._index("fills", f"<fill><patternFill {pattern}</patternFill></fill>")
            rule = '<bottom style="thin"><color rgb="FFBFBFBF"/></bottom>' if look.ruled else "<bottom/>"
            border = self._index("borders", f"<border><top/>{rule}</border>")
            self._known[look] = self._index(
                "cellXfs",
                f'<xf numFmtId="{look.number_format}" fontId="{font}" fillId="{fill}" borderId="{border}" '
                'applyNumberFormat="1" applyFont="1" applyFill="1" applyBorder="1" applyAlignment="1">'
                f'<alignment horizontal="{look.align}" vertical="top" wrapText="{look.wrap:d}" '
                f'indent="{look.align == "left":d}"/></xf>',
            )
        return self._known[look]


def _outline(node: Element) -> tuple:
    return xml.local(node), dict(node.items()), [_outline(inner) for inner in node]


def _is_outlined(node: Element, outline: tuple) -> bool:
    name, attributes, inner = outline
    is_alike = dict(node.items()) == attributes and len(node) == len(inner) and xml.local(node) == name
    return is_alike and all(map(_is_outlined, node, inner))
