"""What the checkers hand back: verdicts, and the cells that were really compared."""

from generate import COLUMN, RESULTS, cases, solve, write
from support import sheet_of

from crownsheet.auditor.bills.check import check_bills
from crownsheet.auditor.method.check import check_methods
from crownsheet.model.address import address
from crownsheet.model.recomputed import Verdict
from crownsheet.verbs.opening import Context, Opened


def checked_by(checker, path):
    """The outcome, and the addresses of the cells that it compared."""
    opened = Opened(path, Context.of(None, []))
    outcome = checker(opened.tables, opened.graph, opened.context.settings)
    ((name, index),) = outcome.checked.items()
    cells = opened.book.sheet(name).cells
    return outcome, {address(cells.row[i], cells.col[i]) for i in index}


def sound_cases():
    return [row for row in cases(14) if row["T"] > 0]


def test_a_wrong_cell_is_the_root_and_what_follows_from_it_is_right(tmp_path):
    rows = sound_cases()
    solve(rows[3], changed={"Cs": round(rows[3]["Cs"] + 3, 1)})
    outcome, _ = checked_by(check_methods, write(tmp_path / "a.xlsx", rows, formulas=False))
    (table,) = outcome.tables
    at = {step.field.cell(3): step for step in table.results()}
    root, follower = f"{COLUMN['Cs']}5", f"{COLUMN['Csft']}5"
    assert (at[root].verdict[3], at[follower].verdict[3]) == (Verdict.WRONG, Verdict.RIGHT)
    assert at[follower].touched_by_fault.nonzero()[0].tolist() == [3]
    assert [f.cells for f in outcome.findings if f.severity == "error"] == [(root,)]
    assert [f.code for f in outcome.findings if follower in f.cells] == ["inherited"]


def test_results_behind_a_bad_input_are_not_counted_as_compared(tmp_path):
    rows = sound_cases()
    rows[0]["dip"] = "steep"
    _, compared = checked_by(check_methods, write(tmp_path / "a.xlsx", rows, formulas=False))
    every_result = {f"{COLUMN[key]}{line}" for key in RESULTS for line in range(2, len(rows) + 2)}
    assert every_result - compared == {f"{COLUMN[key]}2" for key in ("Cs", "Csft", "Pf", "P07", "P18")}
    assert compared <= every_result


def test_a_bills_items_and_total_are_compared_and_its_lump_sum_is_not(tmp_path):
    bill = [["Description", "Qty", "Rate", "Amount"], ["Dig", 10, 100, 1000], ["Fill", 5, 60, 300]]
    bill += [["Permits", None, None, 250], ["Total", None, None, 1550]]
    outcome, compared = checked_by(check_bills, sheet_of(tmp_path / "a.xlsx", bill))
    assert compared == {"D2", "D3", "D5"}
    assert "Sheet1: 1 lump sum taken as given." in outcome.remarks
