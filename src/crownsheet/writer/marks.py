"""Our marks in a user's workbook: how they are made, known again after Excel has saved them, and removed."""

import re
import zlib
from collections.abc import Collection

from ..model.errors import CrownsheetError
from ..workbook.edit.editor import Editor
from ..workbook.edit.highlights import highlight, remove_highlights
from ..workbook.edit.notes import Spot, add_notes, change_notes, read_notes
from ..workbook.edit.styles import Styles
from ..workbook.grid import Book, Sheet
from ..workbook.references import Shape

FORMAT = 1  # of colours and notes
CHANGES = "changes"
SHEET_FORMATS = {"findings": 2, "recomputed": 1, CHANGES: 2}  # 2 brought the Accept column and the Changes sheet
FILLS = {"error": "FFC7CE", "warning": "FFEB9C", "new": "C6EFCE", "design": "DDEBF7", "info": "F2F2F2"}
AUDIT_TAGS = ("error", "warning")
_NOTE = re.compile(r"(.*?)(crownsheet (error|warning|new)\b.*)\[cs\d+-(\w{4})\](.*)", re.DOTALL)
_STAMP = re.compile(r"crownsheet:(\w+):(\d+):([^:]*):([^:]*)")


def _checksum(text: str) -> str:
    return f"{zlib.crc32(''.join(text.split()).encode(errors='replace')) & 0xFFFF:04x}"


def mark(editor: Editor, sheet: str, tag: str, cells: Collection[Spot], notes: dict[Spot, str]) -> None:
    """A note ends with a checksum, which shows later whether somebody has written in it."""
    if cells:
        highlight(editor.sheet(sheet), cells, Styles(editor).highlight(FILLS[tag]), tag, FORMAT)
    texts = {spot: f"crownsheet {tag}\n{text[:2000]}\n" for spot, text in notes.items()}
    add_notes(
        editor, sheet, {spot: f"{text}[cs{FORMAT}-{_checksum(text)}]" for spot, text in texts.items()}, "crownsheet"
    )


def stamp(role: str, name: str, active: str = "") -> str:
    """For a hidden cell in the first row of a sheet that we add."""
    return f"crownsheet:{role}:{SHEET_FORMATS[role]}:{name}:{active}"


def stamp_of(sheet: Sheet) -> re.Match[str] | None:
    for index in sheet.cells.within(1, 1, 1, 16384)[:50].tolist():
        if match := _STAMP.fullmatch(str(sheet.value(index))):
            if int(match[2]) > max(SHEET_FORMATS.values()):
                raise CrownsheetError(
                    f"sheet {sheet.name} was written by a later release of crownsheet; upgrade to open it"
                )
            return match
    return None


def added_sheets(book: Book) -> dict[Sheet, str]:
    """Each with its role. A copy that somebody has kept under another name is theirs."""
    return {sheet: found[1] for sheet in book.sheets if (found := stamp_of(sheet)) and found[3] == sheet.name}


def own_sheets(book: Book) -> dict[str, Sheet]:
    """Those of an audit, by role."""
    return {role: sheet for sheet, role in added_sheets(book).items() if role != CHANGES}


def remove_marks(editor: Editor, book: Book, tags: Collection[str], with_changes: bool = False) -> None:
    ours = list(added_sheets(book) if with_changes else own_sheets(book).values())
    for sheet in ours:
        editor.remove_sheet(sheet.name)
    for name, part in editor.worksheets.items():
        if remove_highlights(editor.peek(name), tags):
            editor.sheet(name)
        changes: dict[Spot, str | None] = {}
        for spot, text in read_notes(editor.package, part).items():
            if (match := _NOTE.fullmatch(text)) and match[3] in tags and _checksum(match[2]) == match[4]:
                theirs = "\n".join(filter(None, (match[1].strip(), match[5].strip())))
                changes[spot] = None if theirs in ("", "crownsheet:") else theirs
        change_notes(editor, name, changes)
    if ours:
        before = [found[4] for sheet in ours if (found := stamp_of(sheet)) and found[4] in editor.names]
        editor.activate(
            before[0]
            if before
            else next((s.name for s in book.sheets if not s.hidden and s.name in editor.names), editor.names[0])
        )


def remove_all_marks(editor: Editor, book: Book) -> list[str]:
    """For good, so a name for cells of our sheets goes too. Refuses if anything else reads them. Returns remarks."""
    ours = {sheet.name.casefold(): sheet.name for sheet in added_sheets(book)}

    def sheet_read(shape: Shape) -> str | None:
        return next((ours[ref.sheet.casefold()] for ref in shape.refs if ref.sheet.casefold() in ours), None)

    if ours:
        from ..workbook.edit.damage import formulas_of  # which an audit has no need to import

        names = {name: read for (_, name), text in book.names.items() if (read := sheet_read(Shape.of(text)))}
        for where, home, shape in formulas_of(book, editor.package):
            through_names = (names[word] for word in re.findall(r"[\w.]+", shape.code.casefold()) if word in names)
            read = sheet_read(shape) or next(through_names, None)
            if read and home.name.casefold() not in ours:
                raise CrownsheetError(f"{where} reads the {read} sheet, which cleaning would remove")
    remove_marks(editor, book, FILLS, with_changes=True)
    dropped = editor.remove_names(lambda text: bool(sheet_read(Shape.of(text))))
    remarks = [f"The name {name} stood for cells of a sheet that was removed, and went with it." for name in dropped]
    records = [sheet.name for sheet, role in added_sheets(book).items() if role == CHANGES]
    return remarks + [f"The {name} sheet, a record of corrections, is not in this copy." for name in records]
