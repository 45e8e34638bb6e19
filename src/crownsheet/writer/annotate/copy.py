"""The user's workbook with the audit's marks in it."""

from collections import defaultdict

from ...model.address import position
from ...model.audit import Audit
from ...model.findings import is_painted
from ...workbook.edit.editor import Editor
from ...workbook.edit.notes import Spot
from ...workbook.edit.styles import Styles
from ...workbook.grid import Book
from ...workbook.package import Package
from ...workbook.references import UNDECODED
from ..marks import AUDIT_TAGS, mark, own_sheets, remove_marks, stamp
from .findings_sheet import findings_sheet
from .recomputed_sheet import recomputed_sheet

MOST_NOTES = 1000  # Excel grows slow with many more
_LEFT_OUT = (
    "charts, pictures, drawings, notes, hyperlinks, conditional formats, validation, filters, groups, tables, "
    "pivots, frozen panes, page set-up, protection and macros"
)


def annotate(book: Book, audit: Audit) -> tuple[Editor, list[str]]:
    """Also returns what the reader should know about this copy."""
    package, remarks = (book.package, []) if book.package else _converted(book)
    editor = Editor(package)
    earlier = own_sheets(book).get("findings")
    remove_marks(editor, book, AUDIT_TAGS)
    remarks += _flag(editor, audit)
    styles, active = Styles(editor), editor.active
    first, second = (_free_name(editor, name) for name in ("Findings", "Recomputed"))
    editor.add_sheet(first, findings_sheet(audit, styles, stamp("findings", first, active), earlier, remarks))
    if audit.tables:
        editor.add_sheet(second, recomputed_sheet(audit, styles, stamp("recomputed", second)))
    editor.activate(first)
    editor.commit()
    return editor, remarks


def _flag(editor: Editor, audit: Audit) -> list[str]:
    tags: dict[tuple[str, Spot], str] = {}
    texts: dict[tuple[str, Spot], list[str]] = {}
    for finding in filter(is_painted, audit.findings):  # worst first
        for cell in finding.cells:
            tags.setdefault(place := (finding.sheet, position(cell)), finding.severity)
            if place in texts or len(texts) < MOST_NOTES:
                texts.setdefault(place, []).append(finding._notes.get(cell, finding.message))
    groups: dict[tuple[str, str], list[Spot]] = defaultdict(list)
    for (sheet, spot), tag in tags.items():
        groups[sheet, tag].append(spot)
    for (sheet, tag), spots in groups.items():
        mark(
            editor,
            sheet,
            tag,
            spots,
            {spot: "\n\n".join(texts[sheet, spot]) for spot in spots if (sheet, spot) in texts},
        )
    if len(tags) > len(texts):
        return [f"All {len(tags):,} flagged cells are coloured, but only the worst {MOST_NOTES:,} carry a note."]
    return []


def _free_name(editor: Editor, name: str) -> str:
    taken = {other.casefold() for other in editor.names}
    options = (name, f"{name} (crownsheet)", *(f"{name} (crownsheet {n})" for n in range(2, len(taken) + 2)))
    return next(option for option in options if option.casefold() not in taken)


def _converted(book: Book) -> tuple[Package, list[str]]:
    """With what the reader should know about that."""
    from ...workbook.convert import as_package, undecoded_count

    if book.looks:
        kept = f"its values, formulas, names and cell formats. Not carried over, if it had any: {_LEFT_OUT}"
    elif len(book.formats) > 1 or set(book.shapes) - {UNDECODED}:
        kept = f"its values, formulas, names and number formats. Not carried over: other formats, and any {_LEFT_OUT}"
    else:
        kept = "its values only: formulas, formats, charts and notes were not carried over"
    remarks = [f"The {book.form} file cannot be marked in place, so the copy is a new workbook with {kept}."]
    if count := undecoded_count(book):
        remarks.append(f"{count:,} of the formulas could not be read, and the copy has only the stored result of each.")
    if names := book.unread_names:
        remarks.append(f"{len(names):,} of the defined names, such as {names[0]}, could not be read and were left out.")
    return as_package(book), remarks
