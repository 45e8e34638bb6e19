"""Cell notes: their text in the comments part, and their boxes in the sheet's VML drawing.

VML is patched as text, since Excel itself writes some that is not well-formed XML.
"""

import re
from collections.abc import Callable
from functools import cache

from ...model.address import address, position
from .. import xml
from ..package import SHEET_TYPE, TYPES, Package
from ..sheetxml import ORDER
from .editor import Editor

Spot = tuple[int, int]
SHAPE = re.compile(rb"<(\w+:)?shape\b(?:(?!<\w*:?shape\b).)*?</\1shape>", re.DOTALL)
_URN = "urn:schemas-microsoft-com:"
_NAMESPACES = f'xmlns:v="{_URN}vml" xmlns:o="{_URN}office:office" xmlns:x="{_URN}office:excel"'
_LAYOUT = '<o:shapelayout v:ext="edit"><o:idmap v:ext="edit" data="{}"/></o:shapelayout>'
_TYPE = (
    '<v:shapetype id="_x0000_t202" coordsize="21600,21600" o:spt="202" path="m,l,21600r21600,l21600,xe"{}>'
    '<v:stroke joinstyle="miter"/><v:path gradientshapeok="t" o:connecttype="rect"/></v:shapetype>'
)
_BOX = (
    '<v:shape id="_x0000_s{id}" type="#_x0000_t202" style="position:absolute;margin-left:60pt;margin-top:2pt;'
    'width:{width}pt;height:{height}pt;z-index:{id};visibility:hidden" fillcolor="#ffffe1" o:insetmode="auto"{names}>'
    '<v:fill color2="#ffffe1"/><v:shadow on="t" color="black" obscured="t"/><v:path o:connecttype="none"/>'
    '<v:textbox style="mso-direction-alt:auto"><div style="text-align:left"></div></v:textbox>'
    '<x:ClientData ObjectType="Note"><x:MoveWithCells/><x:SizeWithCells/><x:Anchor>{anchor}</x:Anchor>'
    "<x:AutoFill>False</x:AutoFill><x:Row>{row}</x:Row><x:Column>{col}</x:Column></x:ClientData></v:shape>"
)
_WIDTH, _LETTERS, _LINE = 440, 62, 17  # pixels, letters on a line, and pixels down


def read_notes(package: Package, sheet_part: str) -> dict[Spot, str]:
    nodes = (
        n
        for part in package.parts_of(sheet_part, "comments")
        for n in xml.children(package.tree(part), "commentList/comment")
    )
    return {position(node.get("ref").split(":")[0]): xml.rich_text(xml.child(node, "text")) for node in nodes}


def drawing_of(editor: Editor, name: str) -> str | None:
    sheet = editor.peek(name)
    ids = [xml.relation_id(node) for node in xml.children(sheet.root, "legacyDrawing")]
    return next((r.part for r in editor.package.related(sheet.part) if r.id in ids and r.part in editor.package), None)


def add_notes(editor: Editor, name: str, notes: dict[Spot, str], author: str) -> None:
    """Cells that have a note or a thread already are left as they are."""
    package, sheet = editor.package, editor.sheet(name)
    threads = (node for part in package.parts_of(sheet.part, "threadedComment") for node in package.tree(part))
    taken = {*read_notes(package, sheet.part), *(position(node.get("ref")) for node in threads if node.get("ref"))}
    notes = {spot: text for spot, text in sorted(notes.items()) if spot not in taken}
    if not notes:
        return
    if not package.parts_of(sheet.part, "comments"):
        part = package.free_name("xl/comments{}.xml")
        empty = f'<comments xmlns="{editor.namespace}"><authors/><commentList/></comments>'
        package.write(part, empty.encode(), SHEET_TYPE + "comments+xml")
        package.relate(sheet.part, "comments", part)
    root = package.edit(package.parts_of(sheet.part, "comments")[0])
    authors = xml.child(root, "authors")
    if author not in [node.text for node in authors]:
        xml.add(authors, "author", author)
    number = [node.text for node in authors].index(author)
    for spot, text in notes.items():
        _set_text(xml.add(xml.child(root, "commentList"), "comment", ref=address(*spot), authorId=number), text)
    _add_boxes(editor, name, notes)


def _set_text(comment: xml.Element, text: str) -> None:
    if (holder := xml.child(comment, "text")) is None:
        holder = xml.add(comment, "text")
    holder.clear()
    run = xml.add(holder, "r")
    font = xml.add(run, "rPr")
    xml.add(font, "sz", val=9)
    xml.add(font, "rFont", val="Tahoma")
    xml.add(run, "t", xml.encode_text(text)).set("{http://www.w3.org/XML/1998/namespace}space", "preserve")


def _add_boxes(editor: Editor, name: str, notes: dict[Spot, str]) -> None:
    package, sheet = editor.package, editor.sheet(name)
    # Shape numbers come in blocks of 1024, and no two drawings of a workbook may share a block.
    drawings = b"".join(package.read(part) for part in package.parts() if part.endswith(".vml"))
    used = [int(n) for data in re.findall(rb'idmap[^>]*data="([\d, ]+)"', drawings) for n in re.findall(rb"\d+", data)]
    used += [int(n) // 1024 for n in re.findall(rb"_x0000_s(\d+)", drawings)]
    first = max(used, default=0) + 1
    blocks = ",".join(str(first + n) for n in range((len(notes) + 1) // 1024 + 1))
    if part := drawing_of(editor, name):
        content = re.sub(rb'(idmap[^>]*data="[\d, ]+)', rb"\1," + blocks.encode(), package.read(part), count=1)
    else:
        part, content = (
            package.free_name("xl/drawings/vmlDrawing{}.vml"),
            f"<xml {_NAMESPACES}>{_LAYOUT.format(blocks)}</xml>".encode(),
        )
        if not any(node.get("Extension", "").lower() == "vml" for node in package.tree(TYPES)):
            kind = "application/vnd.openxmlformats-officedocument.vmlDrawing"
            package.edit(TYPES).insert(0, xml.add(package.edit(TYPES), "Default", Extension="vml", ContentType=kind))
        for dangling in xml.children(sheet.root, "legacyDrawing"):
            xml.remove(dangling)
        link = xml.place(sheet.root, "legacyDrawing", ORDER)
        link.set(f"{{{package.relation_namespace}}}id", package.relate(sheet.part, "vmlDrawing", part))
    names = "" if all(item.encode() in content[:1000] for item in _NAMESPACES.split()) else " " + _NAMESPACES
    added = [] if b'id="_x0000_t202"' in content else [_TYPE.format(names)]
    widths = _column_pixels(sheet.root)
    for n, ((row, col), text) in enumerate(notes.items()):
        height = _LINE * (1 + sum(len(line) // _LETTERS + 1 for line in text.splitlines()))
        right, left_over = col, _WIDTH + 10.0
        while left_over > widths(right + 1) and right < col + 60:
            right, left_over = right + 1, left_over - widths(right + 1)
        anchor = (
            f"{col}, 10, {row - 1}, 2, {min(right, 16383)}, {int(left_over)}, {min(row + height // 20, 1048575)}, 2"
        )
        size = {"width": _WIDTH * 0.75, "height": height * 0.75}
        added.append(_BOX.format(id=first * 1024 + n + 1, names=names, anchor=anchor, row=row - 1, col=col - 1, **size))
    end = content.rindex(b"</")
    package.write(part, content[:end] + "".join(added).encode() + content[end:])


def _column_pixels(root: xml.Element) -> Callable[[int], float]:
    spans = [
        (int(n.get("min")), int(n.get("max")), float(n.get("width", 9)) * 7) for n in xml.children(root, "cols/col")
    ]
    return cache(lambda col: next((width for first, last, width in spans if first <= col <= last), 64))


def change_notes(editor: Editor, name: str, changes: dict[Spot, str | None]) -> None:
    """Give notes a new text, or with None remove them."""
    package, sheet_part = editor.package, editor.worksheets[name]
    gone = {spot for spot, text in changes.items() if text is None}
    for part in package.parts_of(sheet_part, "comments") if changes else ():
        holder = xml.child(package.edit(part), "commentList")
        for node in xml.children(holder, "comment"):
            if (spot := position(node.get("ref").split(":")[0])) in gone:
                holder.remove(node)
            elif spot in changes:
                _set_text(node, changes[spot] or "")
        if not len(holder):
            package.unrelate(sheet_part, part)

    def unless_gone(shape: re.Match[bytes]) -> bytes:
        row, col = (re.search(rb"<\w*:?%s>\s*(\d+)" % tag, shape[0]) for tag in (b"Row", b"Column"))
        return b"" if row and col and b'"Note"' in shape[0] and (int(row[1]) + 1, int(col[1]) + 1) in gone else shape[0]

    if gone and (drawing := drawing_of(editor, name)):
        content = SHAPE.sub(unless_gone, package.read(drawing))
        package.write(drawing, content)
        if not re.search(rb"<\w*:?(shape|rect|oval|line|group)\b", content):
            package.unrelate(sheet_part, drawing)
            xml.remove(xml.child(editor.sheet(name).root, "legacyDrawing"))
