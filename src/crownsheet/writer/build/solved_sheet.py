"""The Figures sheet: for each solved case its pictures, under a live cell that says whether they still hold."""

import io

from ...model.pictures import Picture, pictures_by_case
from ...model.status_cell import if_unchanged
from ..drawing import INCHES, as_png
from ..pages import QUIET, RED, SECTION, Pages
from .livetable import LiveTable

NAME, ABOUT = "Figures", "The critical circles or the mechanism of each case, and its curves"
HOW_SOLVED = (
    "Yellow cells are inputs. Green cells are solved by crownsheet, and are struck out once their inputs change."
)
_SHARPNESS = 150  # dots to the inch
_SCREEN = 96  # pixels to the inch
_ACROSS = 2  # pictures
_CURRENT = "Drawn for the inputs as they stand."
_OUTDATED = "INPUTS CHANGED since these were drawn. Run crownsheet build on this file to draw them again."


def _pictures(table: LiveTable) -> tuple[dict[int, list[Picture]], str]:
    return pictures_by_case(table.solved_cells.solved.solutions.values() if table.kind.solved else ())


def has_figures(table: LiveTable) -> bool:
    return bool(_pictures(table)[0])


def figures_sheet(pages: Pages, table: LiveTable) -> None:
    drawn, left_out = _pictures(table)
    if not drawn:
        return
    page = pages.sheet(NAME, f"{table.kind.title}: figures", left_out)
    width, height = (round(_SCREEN * inches) + 8 for inches in INCHES)
    page.set_column_pixels(0, _ACROSS - 1, width)
    row, breaks = 3, []  # from 0
    for case, pictures in drawn.items():
        name = table.cases.label(table.kind.naming.name, case) or f"Case {case + 1}"
        page.write_string(row, 0, name, pages.format(SECTION))
        live = if_unchanged(table.solved_cells.watched(case, from_elsewhere=True), _CURRENT, _OUTDATED)
        pages.formula(page, row + 1, 2, live, SECTION, {"bold": False})
        rule = {"type": "cell", "criteria": "!=", "value": f'"{_CURRENT}"', "format": pages.book.add_format(RED)}
        page.conditional_format(row, 1, row, 1, rule)
        for number, picture in enumerate(pictures):
            top, col = row + 1 + 2 * (number // _ACROSS), number % _ACROSS
            image = io.BytesIO(as_png(picture, pages.system, _SHARPNESS))
            page.set_row_pixels(top, height)
            page.insert_image(top, col, "figure.png", {"image_data": image, "description": f"{name}: {picture.title}"})
            page.set_row(top + 1, 28)
            page.write_string(top + 1, col, picture.caption, pages.format(QUIET, text_wrap=True, valign="top"))
        row = top + 3
        breaks.append(row)
    page.set_h_pagebreaks(breaks[:-1])
    page.fit_to_pages(1, len(breaks))
