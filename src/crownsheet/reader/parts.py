"""Parts: a known header with the body under it. A table whose header is printed again has several."""

from collections.abc import Sequence
from typing import NamedTuple

from ..model.address import Box
from ..model.kind import Column, Kind
from ..model.settings import Settings
from ..model.table import Text
from .bills.lines import body_of_bill
from .layout.bodies import Body, body_of_cases, tally_lines
from .layout.captions import announce_new_table, is_note, titles_above
from .layout.view import View
from .recognition.bands import KnownBand, find_known_bands


class Part(NamedTuple):
    header: KnownBand
    body: Body
    titles: list[Text]

    @property
    def last_line(self) -> int:
        body = self.body
        return int(max([self.header.band.bottom, *body.cases[-1:], *body.spare[-1:], *body.strays[-1:]]))

    @property
    def area(self) -> Box:
        view, cols = self.body.view, self.header.meanings
        top, bottom = int(view.line_rows[self.header.band.top]), int(view.line_rows[self.last_line])
        return view.oriented_box((top, min(cols), bottom, max(cols)))

    @property
    def cells_explained(self) -> int:
        """The known columns times the lines, the header being one: the measure by which rival searches are judged."""
        labels = {meaning.column for meaning in self.header.meanings.values() if meaning.is_label}
        return (len(set(self.header.quantities)) + len(labels)) * (len(self.body.cases) + 1)


def find_parts(view: View, kinds: Sequence[Kind], settings: Settings) -> list[Part]:
    headers = list(find_known_bands(view, kinds, settings))
    ends = [header.band.top for header in headers[1:]] + [view.line_count]
    parts: list[Part] = []
    for header, end in zip(headers, ends, strict=False):
        tally = tally_lines(view, range(header.band.bottom + 1, end), header.roles)
        body = body_of_bill(tally) if header.kind.ledger else body_of_cases(tally)
        parts.append(Part(header, body, _titles(header, parts[-1] if parts else None)))
    return parts


def group_by_table(parts: list[Part]) -> list[list[Part]]:
    tables: list[list[Part]] = []
    for part in parts:
        if tables and _continues(part, tables[-1][0]):
            tables[-1].append(part)
        else:
            tables.append([part])
    return tables


def _titles(header: KnownBand, previous: Part | None) -> list[Text]:
    band = header.band
    if previous is None:
        return titles_above(band.view, band.top, first_free=0)
    last_taken = previous.body.cases.max(initial=previous.header.band.bottom)
    titles = titles_above(band.view, band.top, first_free=last_taken + 1)
    if header.kind.ledger:  # "2. Earthworks" is the title of a bill, though it reads like a note
        return titles
    return [title for title in titles if not is_note(title)]  # the notes are the previous table's


def _continues(part: Part, first: Part) -> bool:
    """Whether a part is only the header of an earlier one printed again, as at the top of a page."""
    if part.header.kind.ledger:  # each bill has a header, and a total of its own
        return False
    return (
        part.body.view is first.body.view
        and _known_columns(part) == _known_columns(first)
        and not announce_new_table(part.titles, first.titles)
    )


def _known_columns(part: Part) -> list[tuple[int, Column, str | None]]:
    return [(col, m.column, m.header.unit) for col, m in part.header.meanings.items() if m.column]
