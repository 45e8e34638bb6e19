"""Formulas typed one by one, with no $ on the cell that they all read."""

from support import brief, changed, general, saved

from crownsheet.workbook.read.load import load

ROWS = [("Markup", 1.2), ("Item", "Cost", "Price")]
ROWS += [(f"Part {row}", 10 + row, f"=B{row}*B1") for row in range(3, 9)]


def test_they_are_one_block_and_are_quoted_as_typed(tmp_path):
    sheet = load(saved(tmp_path / "a.xlsx", ROWS).read_bytes()).sheets[0]
    index = sheet.cells.within(3, 3, 8, 3)
    assert len(set(sheet.cells.shape[index].tolist())) == 1
    assert [sheet.formula(at) for at in index] == [row[2] for row in ROWS[2:]]


def test_a_slip_among_them_is_found(tmp_path):
    assert general(tmp_path, ROWS) == []
    (finding,) = general(tmp_path, changed(ROWS, C6="=B5*B1"))
    assert brief([finding]) == [("odd-formula", "warning", "C6")] and finding.expected == 19.2
