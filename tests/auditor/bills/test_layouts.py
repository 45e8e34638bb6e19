"""Each way of laying out a bill, once right and then with one slip. The right figures are worked by hand."""

import pytest
from support import audit, brief, changed, flagged, general, saved

from crownsheet import CrownsheetError

HEADER = ("Ref", "Work", "Unit", "Qty", "Unit price", "Total price")


def item(row, name, quantity, rate, amount=None):
    return f"A.{row}", name, "m2", quantity, rate, amount or f"=D{row}*E{row}"


def line(name, amount=None):
    return None, name, None, None, None, amount


def found(tmp_path, rows, **sheets):
    return flagged(audit(saved(tmp_path / "a.xlsx", rows, **sheets)))


def the_error(tmp_path, rows, **sheets):
    (finding,) = found(tmp_path, rows, **sheets)
    assert finding.severity == "error"
    return finding.cells[0], finding.expected


COLLECTED = [
    HEADER,
    item(2, "Topsoil", 1250, 3.2),  # 4,000
    item(3, "Turf", 830, 11.5),  # 9,545
    line("To collection", "=SUM(F2:F3)"),  # 13,545
    item(5, "Sub-base", 190, 48),  # 9,120
    item(6, "Asphalt", 265, 112),  # 29,680
    line("To collection", "=SUM(F5:F6)"),  # 38,800
    line("Part 1", "=F4"),
    line("Part 2", "=F7"),
    line("Net", "=F8+F9"),  # 52,345
    line("Preliminaries 10%", "=F10*10%"),
    line("Total before VAT", "=F10+F11"),  # 57,579.5
    line("VAT 20%", "=F12*20%"),
    line("Tender sum", "=F12+F13"),  # 69,095.4
]
PAGES = [
    *COLLECTED[:3],
    line("Carried forward", "=SUM(F2:F3)"),
    HEADER,
    line("Brought forward", "=F4"),
    item(7, "Sub-base", 190, 48),
    item(8, "Asphalt", 265, 112),
    line("Total", "=SUM(F6:F8)"),
]
HEADED = [
    HEADER,
    line("Earthworks", "=SUM(F3)"),
    item(3, "Topsoil", 1250, 3.2),
    line("Paving", "=SUM(F5:F7)"),
    item(5, "Turf", 830, 11.5),
    item(6, "Sub-base", 190, 48),
    item(7, "Asphalt", 265, 112),
    line("Fencing", "=SUM(F9:F10)"),
    item(9, "Mesh", 40, 25),
    item(10, "Boards", 30, 15),
    line("Total", "=F2+F4+F8"),
]
WORK = [("Tiles", 40, 22, 9), ("Paint", 310, 2.5, 4), ("Screed", 44, 8, 6), ("Ceiling", 52, 14, 11)]
TWO_RATES = [
    ("Description", "Unit", "Qty", "Material rate", "Labour rate", "Amount"),
    *((name, "m2", q, a, b, f"=C{n}*(D{n}+E{n})") for n, (name, q, a, b) in enumerate(WORK, 2)),
]
BY_THE_DAY = [
    ("Description", "Unit", "Qty", "Days", "Rate", "Amount"),
    *((name, "nr", q, days, rate, q * days * rate) for name, q, rate, days in WORK),
]
TWO_AMOUNTS = [
    ("Description", "Unit", "Qty", "Rate", "Amount", "Rate", "Amount", "Total"),
    *((w[0], "m2", w[1], w[2], f"=C{n}*D{n}", w[3], f"=C{n}*F{n}", f"=E{n}+G{n}") for n, w in enumerate(WORK, 2)),
]
AS_TEXT = [
    HEADER,
    item(2, "Doors", "4", "500", "2,000"),
    item(3, "Windows", "12", "1,250", "15,000"),
    item(4, "Gates", "2", "3,500", "7,000"),
    line("Total", "24,000"),
]
WITH_POINTS = [[text and text.replace(",", ".") for text in row] for row in AS_TEXT]
FROM_THE_RIGHT = [("Swm", "Cyfradd", "Nifer", "Uned", "Gwaith"), *((q * r, r, q, "m2", w) for w, q, r, _ in WORK)]
TYPED = [HEADER, *(item(n, name, q, rate, q * rate) for n, (name, q, rate, _) in enumerate(WORK, 2))]
MEASURED = [
    ("Particulars", "Nos", "L", "B", "H", "Qty"),
    ("Long walls", 2, 12, 0.25, 3, 18),
    ("Short walls", 3, 5, 0.25, 3, 11.25),
    ("Total", None, None, None, None, 29.25),
    ("Doors", 2, 1, 0.25, 2.1, 1.05),
    ("Windows", 4, 1.2, 0.25, 1.2, 1.44),
    ("Total deductions", None, None, None, None, 2.49),
    ("Net quantity", None, None, None, None, 26.76),
]


@pytest.mark.parametrize(
    ("rows", "slips"),
    [
        pytest.param(
            COLLECTED,
            [("F9", "=F4", 38800), ("F9", 38080, 38800), ("F9", "=F6", 38800), ("F14", "=F10+F13", 69095.4)],
            id="collection",
        ),
        pytest.param(changed(COLLECTED, F9=38800), [("F3", "=D3+E3", 9545), ("F3", "=E3", 9545)], id="typed in"),
        pytest.param(PAGES, [("F9", "=SUM(F7:F8)", 52345), ("F6", "=F3", 13545)], id="brought forward"),
        pytest.param(HEADED, [("F4", "=SUM(F5:F6)", 48345), ("F11", "=F2+F8", 53795)], id="totals at the head"),
        pytest.param(TWO_RATES, [("F3", 2105, 2015), ("F3", "=C3*E3", 2015)], id="two rates"),
        pytest.param(BY_THE_DAY, [("F4", 2121, 2112)], id="days"),
        pytest.param(TWO_AMOUNTS, [("G4", 246, 264)], id="two amounts"),
        pytest.param(AS_TEXT, [("F5", "25,000", 24000)], id="text"),
        pytest.param(WITH_POINTS, [("F5", "25.000", 24000)], id="text with points"),
        pytest.param(FROM_THE_RIGHT, [("A3", 757, 775)], id="right to left"),
        pytest.param([*TYPED, line("Total", 2735)], [("F6", 1855, 2735)], id="a third left out"),
        pytest.param(MEASURED, [("F8", 31.74, 26.76)], id="deductions"),
    ],
)
def test_a_right_bill_passes_and_a_slip_is_found_at_its_cell(tmp_path, rows, slips):
    assert found(tmp_path, rows) == []
    for cell, slip, due in slips:
        assert the_error(tmp_path, changed(rows, **{cell: slip})) == (cell, pytest.approx(due))


@pytest.mark.parametrize(
    ("cell", "slip", "due"),
    [("C4", "=Fencing!F3", 13545), ("C4", "=Drains!F4", 13545), ("C4", 13454, 13545), ("C6", "=SUM(C3:C4)", 40635)],
)
def test_a_summary_of_bills_on_other_sheets(tmp_path, cell, slip, due):
    bills = {name: changed(COLLECTED[:4], B4="Total") for name in ("Drains", "Fencing", "Lights")}
    links = [(n, name, f"={name}!F4") for n, name in enumerate(bills, 1)]
    summary = [("Summary",), ("Bill", "Description", "Amount"), *links, (None, "Total", "=SUM(C3:C5)")]
    assert found(tmp_path, summary, **bills) == []
    bills["Drains"] = changed(bills["Drains"], D2=1250 if cell == "C6" else 900)
    assert the_error(tmp_path, changed(summary, **{cell: slip}), **bills) == (cell, due)


def test_half_the_sum_of_lines_and_subtotals(tmp_path):
    assert found(tmp_path, [*COLLECTED[:7], line("Grand total", "=SUM(F2:F7)/2")]) == []


def test_money_hidden_in_an_items_formula(tmp_path):
    assert brief(found(tmp_path, changed(COLLECTED, F3="=D3*E3+500"))) == [("formula-differs", "warning", "F3")]


def test_how_text_was_read_is_said(tmp_path):
    assert any('"2,000" is read as 2000' in remark for remark in audit(saved(tmp_path / "a.xlsx", AS_TEXT)).remarks)


def test_a_bill_with_no_amounts_is_said_to_have_none(tmp_path):
    with pytest.raises(CrownsheetError, match="no column of amounts"):
        audit(saved(tmp_path / "a.xlsx", [row[1:5] for row in TYPED]))


def build_ups(cartage):
    """Materials of 243 and 24, their total, and cartage."""
    lines = [item(0, "Wire", 4.5, 54, 243), line("Jointing"), item(0, "Solder", 2, 12, 24), line("Total", 267)]
    return [row for amount in cartage for row in (HEADER, *lines, line("Cartage @ 1%", amount))]


def test_a_percentage_that_breaks_the_habit_of_a_rate_book_is_an_error(tmp_path):
    assert the_error(tmp_path, build_ups([2.43, *[2.67] * 5])) == ("F6", 2.67)
    assert {finding.severity for finding in found(tmp_path, build_ups([2.43, 2.43, 2.67]))} == {"warning"}


def test_overheads_that_are_not_put_on_cartage_are_one_warning(tmp_path):
    rows = [*build_ups([2.67]), item(0, "Mason", 10, 400, 4000), line("Total", 4269.67), line("Water 10%", 426.7)]
    rows += [line("Total", 4696.37), line("Overheads 20%", 938.74)]
    assert brief(found(tmp_path, rows)) == [("value-mismatch", "warning", "F9", "F11")]


def test_a_percentage_of_the_build_up_before(tmp_path):
    rows = changed(build_ups(["=F5*1%", "=F5*1%"]), D8=5, F8=270, F11=294)
    assert [(f.severity, *f.cells, f.expected) for f in found(tmp_path, rows)] == [("warning", "F12", 2.94)]


def test_a_rate_typed_among_formulas_is_the_estimators_choice(tmp_path):
    rows = [(*HEADER, "Cost"), *((*item(n, "Work", n + 5, f"=G{n}*1.2"), 10 * n) for n in range(2, 12))]
    assert brief(found(tmp_path, changed(rows, E6=80))) == [("typed-over", "warning", "E6")]


def test_totals_copied_across_a_take_off_leave_single_members_alone(tmp_path):
    members = [(f"B{n}", n, 0.3, f"=B{n}*C{n}", 2.2, f"=B{n}*E{n}") for n in range(2, 6)]
    rows = [
        ("Beam", "Span", "Girth", "Area", "Bar", "Steel"),
        *members,
        (*[None] * 3, "=SUM(D3:D5)", None, "=SUM(F3:F5)"),
    ]
    assert general(tmp_path, rows) == []


def test_a_missing_name_is_one_error_for_all_the_sheets(tmp_path):
    rows = [[("=Client", "#NAME?")], [1, ("=A2*2", 2)]]
    assert [finding.sheet for finding in general(tmp_path, rows, Second=rows)] == ["Sheet1"]


def test_a_lost_lookup_table_is_the_cause_and_not_the_text_that_is_looked_up(tmp_path):
    (finding,) = general(tmp_path, [["Blocks", ('=IFERROR(VLOOKUP(A1,#REF!,2,0),"")*0.5', "#VALUE!")]])
    assert finding.severity == "error" and "not there" in finding.message


def test_amounts_that_are_off_by_one_factor_are_one_warning(tmp_path):
    rows = [HEADER, *(item(n, "Work", n + 5, 10 * n, (n + 5) * 10 * n) for n in range(2, 12))]
    (finding,) = found(tmp_path, changed(rows, F2=140 * 93.92, F5=500 * 93.92))
    assert (finding.severity, finding.cells) == ("warning", ("F2", "F5")) and "93.92 times" in finding.message


@pytest.mark.parametrize(
    ("changes", "finding"),
    [
        ({"E3": None}, ("bad-input", "error", "E3")),
        ({"E3": None, "F3": 1000}, ("bad-input", "warning", "E3")),
        ({"F3": "=700+90-35"}, ("value-mismatch", "warning", "F3")),
        ({"F3": "=300*2.5"}, ("value-mismatch", "error", "F3")),
        ({"D3": 145, "E3": 25, "F3": 3626.81}, ("value-mismatch", "warning", "F3")),
        ({"D3": 145, "E3": 25, "F3": 3652}, ("value-mismatch", "error", "F3")),
    ],
)
def test_an_amount_that_was_agreed_before_its_rate_is_no_error(tmp_path, changes, finding):
    assert brief(found(tmp_path, changed(TYPED, **changes))) == [finding]


def test_a_specification_per_km_is_no_cost_per_km(tmp_path):
    cable = "Cable of five copper cores, " + "finely stranded and sheathed, " * 4 + "resistance at 20 °C: 26 ohm/km"
    assert found(tmp_path, [*TYPED[:3], line(cable), *TYPED[3:], line("Total", 2735)]) == []


def test_a_typed_summary_of_totals_on_a_sheet_that_is_named_so(tmp_path):
    lots = {f"Lot {n}": [*TYPED[: n + 2], line("Total", total)] for n, total in ((1, 1655), (2, 2007), (3, 2735))}
    recap = [("Harbour road",), ("Total Lot 1", 1655), ("Total Lot 2", 2007), ("Total Lot 3", 2735), ("Total", 6397)]
    recap = changed(recap, C2="EUR", C3="EUR", C4="EUR", C5="EUR")
    assert found(tmp_path, [("Cover",)], Recap=recap, **lots) == []
    wrong = changed(recap, B4=2375, B5=6037)
    assert brief(found(tmp_path, [("Cover",)], Recap=wrong, **lots)) == [("table-mismatch", "warning", "B4")]


def test_a_subtotal_over_merged_columns(tmp_path):
    rows = changed(COLLECTED[:7], F7="=ROUND(SUM(F5:H6),2)", B8="Total", F8="=F4+F7")
    assert found(tmp_path, rows) == []
    rows = changed(rows[:6], A7="A.7", B7="Kerbs", D7=10, E7=30, F7="=D7*E7", B8="Total", F8="=SUM(F5:H6)")
    assert the_error(tmp_path, rows) == ("F8", 39100)


def test_a_specification_that_starts_with_100_is_no_basis_of_a_rate(tmp_path):
    rows = [(*HEADER, "Type"), (*item(2, "Panel", 3, 620), "100W"), (*item(3, "Controller", 2, 68), "10A")]
    assert found(tmp_path, rows) == []


def test_column_numbers_in_brackets_are_no_total(tmp_path):
    header = ("Item", "Work", "Direct", "Total mark-up", "Tax", "Total indirect", "Total cost")
    rows = [header, (-1, -2, -3, -4, -5, -6, -7), ("Walls",), (12, "=A4*2")]
    assert general(tmp_path, rows) == []


def test_a_short_subtotal_is_corrected_with_a_subtotal(tmp_path):
    (finding,) = found(tmp_path, [*TYPED, line("Total", "=SUBTOTAL(9,F2:F4)")])
    assert finding.fix == "=SUBTOTAL(9,F2:F5)"


def test_two_equal_lump_sums_are_two_lines(tmp_path):
    lumps = [line("Survey", 279.2), line("Design", 279.2), line("Permits", 64.8)]
    assert found(tmp_path, [*TYPED, *lumps, line("Total", 3358.2)]) == []
