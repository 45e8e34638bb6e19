"""Cases typed on the page, tried by appending them to a copy in memory: what is shown is what is written."""

import csv
import io
import re

from ...model.address import position
from ...model.errors import CrownsheetError
from ...model.kind import GROUP
from ...model.report import Written
from ...verbs.append import append
from ...verbs.in_memory import MemoryFile
from ..messages import Json
from .case_results import results_of
from .findings import for_the_page
from .order import Order

_CASES = "The new cases"  # as a file's name, in messages
_FIRST_ROW = 2  # of the cases in that file
_NO_FIGURES = "This row has no figures."
# A line of a refusal: "row 2, column span_ft (C2): ...", "row 2: ..." or "A2: ...".
_PLACED = re.compile(
    r"(?:row (?P<row>\d+)(?:, column .*?(?: \((?P<cell>[A-Z]+\d+)\))?)?|(?P<bare>[A-Z]+\d+)): (?P<text>.*)"
)


def try_cases(order: Order) -> Json:
    """The problems, and the results of the rows that have none. There is a download only if no row has one."""
    order.say("Working out the new cases")
    rows = {n: row for n, row in enumerate(order.options["rows"]) if any(row)}
    # `append` would take a row of words alone for a section's heading.
    figures = [n for n, column in enumerate(order.options["columns"]) if not column["is_text"]]
    problems = [_problem_at(n, None, _NO_FIGURES) for n, row in rows.items() if not any(row[at] for at in figures)]
    written, refused = _appended(order, _without(problems, rows))
    problems = sorted(problems + refused, key=lambda problem: -1 if problem["row"] is None else problem["row"])
    if refused and all(problem["row"] is not None for problem in refused):
        written = _appended(order, _without(problems, rows))[0]
    if not written:
        return {"problems": problems, "results": None, "remarks": []}
    results = results_of(order, written)
    if not problems and len(written.cells) != len(rows):
        problems = [_problem_at(None, None, f"Only {len(written.cells)} of the {len(rows)} rows were read as cases.")]
    if problems:
        order.outputs.clear()
    tried = list(_without(problems, rows))
    return {"problems": problems, "results": results, "remarks": [_renumbered(text, tried) for text in written.remarks]}


def _without(problems: list[Json], rows: dict[int, list[str]]) -> dict[int, list[str]]:
    faulty = {problem["row"] for problem in problems}
    return {n: row for n, row in rows.items() if n not in faulty}


def _appended(order: Order, rows: dict[int, list[str]]) -> tuple[Written | None, list[Json]]:
    if not rows:
        return None, []
    keys, lines = [column["key"] for column in order.options["columns"]], [list(row) for row in rows.values()]
    if home := order.text("home"):
        if GROUP.name not in keys:
            keys, lines = [*keys, GROUP.name], [[*line, ""] for line in lines]
        for line in lines:
            line[keys.index(GROUP.name)] = line[keys.index(GROUP.name)] or home
    text = io.StringIO()
    csv.writer(text, delimiter="\t").writerows([keys, *lines])
    cases = MemoryFile(_CASES, f"sep=\t\n{text.getvalue()}".encode(errors="replace"))
    try:
        return append(order.file("workbook"), cases, **order.settings), []
    except CrownsheetError as error:
        said = str(error).removeprefix(f"{_CASES}: ").removeprefix(f"{order.file('workbook').name}: ")
        first, *lines_said = said.split("\n  ")
        return None, [_problem(line, list(rows)) for line in lines_said or [first]]


def _renumbered(text: str, numbers: list[int]) -> str:
    """With the rows of the cases numbered as on the page, which has no row of headers.

    >>> _renumbered("row 3: No number.", [0, 4]), _renumbered("it is already in Sheet1, row 3.", [0, 4])
    ('row 5: No number.', 'it is already in Sheet1, row 3.')
    """
    on_page = {str(row): str(number + 1) for row, number in enumerate(numbers, _FIRST_ROW)}
    return re.sub(r"(?<=^row )\d+|(?<=is also in row )\d+", lambda row: on_page.get(row[0], row[0]), text)


def _problem_at(row: int | None, column: int | None, text: str) -> Json:
    """Rows and columns count from 0, as the page's do."""
    return {"row": row, "column": column, "text": for_the_page(text)}


def _problem(line: str, numbers: list[int]) -> Json:
    """`numbers` has the page's row for each case that was tried."""
    found = _PLACED.fullmatch(line)
    if not found:
        return _problem_at(None, None, line)
    cell = found["cell"] or found["bare"]
    row, col = position(cell) if cell else (int(found["row"]), None)
    text = _renumbered(found["text"], numbers)
    return _problem_at(numbers[row - _FIRST_ROW] if row >= _FIRST_ROW else None, col and col - 1, text)
