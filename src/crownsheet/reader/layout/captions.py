"""Lines of words in and around a table: titles, section rows and notes."""

import re
from typing import NamedTuple

import numpy as np

from ...model.table import Text
from .bodies import Body
from .view import View

_MOST_TITLE_LINES = 12  # enough for a firm's title block
_NOTE = re.compile(r"notes?\b|[*†‡]|\(?\d+[.)]\s|.*=", re.I | re.S)  # "Note", "* ...", "1. ...", "Q = ..."
_NUMBERED = re.compile(r"\(?\d")
_TABLE_NAME = re.compile(r"table\b(?!.*\bcont)", re.I)  # but not "Table 2 (continued)"


class Captions(NamedTuple):
    sections: np.ndarray  # each case's section name, or ""
    section_rows: list[Text]
    notes: list[Text]


def is_note(text: Text) -> bool:
    return bool(_NOTE.match(text.text))


def titles_above(view: View, line: int, first_free: int) -> list[Text]:
    return view.line_texts(range(max(first_free, line - _MOST_TITLE_LINES), line))


def announce_new_table(titles: list[Text], earlier: list[Text]) -> bool:
    """Whether the titles over a repeated header start another table, rather than another page of the earlier one."""
    if titles and earlier and titles[-1].text == earlier[-1].text:
        return False
    name_and_subtitle = titles[-2:]
    return any(_TABLE_NAME.match(title.text) for title in name_and_subtitle if title not in earlier)


def captions_in(bodies: list[Body], case_rows: np.ndarray) -> Captions:
    """A section row names the cases under it; other lines of words are notes."""
    sections = np.full(len(case_rows), "", object)
    section_rows, notes = [], []
    last_case = case_rows.max(initial=0)
    for body in bodies:
        for line in body.texts:
            text, row = body.view.line_text(line), body.view.line_rows[line]
            is_under_table = len(case_rows) > 0 and row > last_case
            is_numbered_section = row < last_case and _NUMBERED.match(text.text)  # "2. South portal"
            if is_under_table or (is_note(text) and not is_numbered_section):
                notes.append(text)
            else:
                section_rows.append(text)
                sections[np.searchsorted(case_rows, row) :] = text.text
    return Captions(sections, section_rows, notes)
