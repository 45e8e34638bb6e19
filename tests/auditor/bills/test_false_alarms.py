"""Ways of keeping a bill that look like slips, each beside a real slip that must still be found."""

import pytest
import xlsxwriter
from support import audit, brief, changed, flagged, patched, saved

HEADER = ("Item", "Description", "Quantity", "Unit", "Rate", "Amount")
ITEMS = [("Excavation", 420, 35), ("Concrete", 88, 610), ("Rebar", 9.5, 1400), ("Formwork", 310, 27)]
BILL = [
    HEADER,
    *((n, name, quantity, "m3", rate, f"=C{n + 1}*E{n + 1}") for n, (name, quantity, rate) in enumerate(ITEMS, 1)),
    (None, "Subtotal", None, None, None, "=SUM(F2:F5)"),  # 14,700 + 53,680 + 13,300 + 8,370 = 90,050
]


def found(tmp_path, rows, **sheets):
    return flagged(audit(saved(tmp_path / "a.xlsx", rows, **sheets), any_workbook=True))


def in_an_excel_table(path, subtotal):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        product = "=Works[[#This Row],[Quantity]]*Works[[#This Row],[Rate]]"
        columns = [{"header": text} for text in HEADER[:-1]] + [{"header": "Amount", "formula": product}]
        sheet.add_table("A1:F5", {"name": "Works", "columns": columns, "data": [row[:-1] for row in BILL[1:5]]})
        for row, (label, formula) in enumerate([("Net", subtotal), ("Fee", 500), ("Total", "=SUM(F7,F8)")], 6):
            sheet.write_row(row, 4, [label, formula])
    return path


def test_a_total_of_an_excel_tables_column(tmp_path):
    report = audit(in_an_excel_table(tmp_path / "a.xlsx", "=SUM(Works[Amount])"))
    assert not flagged(report) and not report.coverage["unchecked"]
    (short,) = audit(in_an_excel_table(tmp_path / "b.xlsx", "=SUM(F2:F4)")).errors
    assert (short.cells, short.expected) == (("F7",), 90050)


def test_a_total_that_we_cannot_follow_is_not_the_next_ones_fault(tmp_path):
    rows = [*changed(BILL, F6="=SUMPRODUCT(C2:C5,E2:E5)"), (5, "Fence", 10, "m", 8, "=C7*E7")]
    rows += [(6, "Gate", 2, "nr", 90, "=C8*E8"), (None, "Total fencing", None, None, None, "=SUM(F7:F8)")]
    assert not found(tmp_path, rows)


def test_a_line_called_a_total_that_is_added_to_the_lines_above(tmp_path):
    rows = changed(BILL, C4=None, E4=None, B4="Total for the annex", F4=61250)
    assert not found(tmp_path, rows)
    assert brief(found(tmp_path, changed(rows, F6="=F4+F5"))) == [("value-mismatch", "error", "F4")]


def test_one_short_range_in_totals_side_by_side_is_one_finding(tmp_path):
    labour = {"G1": "Rate", "H1": "Amount", "F6": "=SUM(F2:F4)", "H6": "=SUM(H2:H4)"}
    labour |= {f"G{n}": 7 * n for n in range(2, 6)} | {f"H{n}": f"=C{n}*G{n}" for n in range(2, 6)}
    (finding,) = found(tmp_path, changed(BILL, **labour))
    assert (finding.severity, finding.cells) == ("error", ("F6", "H6"))
    assert finding._fixes == {"F6": "=SUM(F2:F5)", "H6": "=SUM(H2:H5)"}


def test_each_rate_may_have_a_working_of_its_own_but_not_another_lines(tmp_path):
    prices = {f"H{n}": rate for n, (_, _, rate) in enumerate(ITEMS, 2)} | {f"E{n}": f"=H{n}*1.1" for n in range(2, 6)}
    assert not found(tmp_path, changed(BILL, **prices | {"E3": "=H3*1.15"}))
    assert brief(found(tmp_path, changed(BILL, **prices | {"E3": "=H2*1.1"}))) == [("odd-formula", "warning", "E3")]


def test_words_in_place_of_an_amount_say_why_there_is_none(tmp_path):
    report = audit(saved(tmp_path / "a.xlsx", changed(BILL, F3="Rate only")))
    assert brief(report.findings) == [("missing-value", "info", "F3")]


@pytest.mark.parametrize("first", [0, 1])
def test_numbered_columns(tmp_path, first):
    rows = [
        HEADER,
        tuple(range(first, first + 6)),
        (1, "Excavation", 420, "m3", 35, 14700),
        (2, "Fill", 8, "m3", 6, 48),
    ]
    assert not found(tmp_path, rows)


def test_tax_on_a_sum_of_chapters_that_is_not_called_a_total(tmp_path):
    typed = changed(BILL, F2=14700, F3=53680, F4=13300, F5=8370, F6=90050)
    rows = [*typed, (), *typed, (None, "Works", None, None, None, 180100), (None, "VAT 20%", None, None, None, 36020)]
    assert not found(tmp_path, rows)
    (finding,) = found(tmp_path, changed(rows, F15=32418))
    assert (finding.severity, finding.cells, finding.expected) == ("error", ("F15",), 36020)


def test_many_figures_typed_over_one_formula_are_one_warning(tmp_path):
    rows = [("Part", "Used", "A year"), *((f"Part {n}", 30 * n + 7, f"=B{n}/3") for n in range(2, 40))]
    few, many = ({f"C{n}": 1000.5 + n for n in range(5, last, 5)} for last in (20, 35))
    assert [f.severity for f in found(tmp_path, changed(rows, **few))] == ["error"] * 3
    assert brief(found(tmp_path, changed(rows, **many))) == [("typed-over", "warning", *many)]


def test_results_that_were_stored_as_they_are_shown(tmp_path):
    shown = {f"F{n}": (f"=C{n}*E{n}", f"£{q * rate:,.2f}") for n, (_, q, rate) in enumerate(ITEMS, 2)}
    report = audit(saved(tmp_path / "a.xlsx", changed(BILL, **shown, F6=("=SUM(F2:F5)", "£90,050.00"))))
    assert not flagged(report) and report.cells_checked == 5 and "holds text for 5 formulas" in report.remarks[0]


def test_a_link_to_a_blank_that_has_nothing_stored(tmp_path):
    path = saved(tmp_path / "a.xlsx", changed(BILL, H2=("=G2", "x")))
    path = patched(path, tmp_path / "b.xlsx", "xl/worksheets/sheet1.xml", lambda d: d.replace(b"<v>x</v>", b"<v></v>"))
    assert not flagged(audit(path))


def test_a_total_of_nothing_beside_a_typed_one(tmp_path):
    rows = [("Head", "Plan", "Actual"), ("Staff", None, 12.5), ("Plant", None, 30.25), ("Total", "=SUM(B2:B3)", 50)]
    assert brief(found(tmp_path, changed(rows, A6="=C2*2"))) == [("total-mismatch", "error", "C4")]


def test_a_price_list_is_no_copy_of_the_rates_that_read_it(tmp_path):
    prices = [(f"Material {n}", 1234.5 + 71 * n) for n in range(8)]
    uses = [(name, f"=Prices!B{n + 1}") for n, (name, _) in enumerate(prices)]
    assert "table-mismatch" not in {f.code for f in found(tmp_path, changed(uses, B4="=Prices!B4/2"), Prices=prices)}


def typed(name, quantity, rate):
    return (1, name, quantity, "m3", rate, quantity * rate)


def test_a_sections_total_at_its_head_may_end_a_page(tmp_path):
    first = [HEADER, (None, "Earthworks", None, None, None, 68380), *(typed(*item) for item in ITEMS[:2])]
    first += [(None, "Structure", None, None, None, 21670), (None, "Page total", None, None, None, 68380), ()]
    second = [HEADER, *(typed(*item) for item in ITEMS[2:]), (None, "Page total", None, None, None, 21670)]
    assert not found(tmp_path, first + second)


def test_a_typed_head_takes_up_the_line_under_it(tmp_path):
    rows = [HEADER, (None, "Works", None, None, None, "=SUM(F3:F4)"), *(typed(*item) for item in ITEMS[:3])]
    assert brief(found(tmp_path, rows)) == [("range-omits", "error", "F2")]
    rows.insert(4, (None, "Steel", None, None, None, 13300))
    assert not [finding for finding in found(tmp_path, rows) if finding.severity == "error"]


def test_a_line_that_comes_to_the_same_as_the_last_is_not_counted_twice(tmp_path):
    rows = changed(BILL, B4="Concrete, second floor", C4=None, D4=None, E4=None, F4="=F3")
    assert not [finding for finding in found(tmp_path, rows) if finding.severity == "error"]


def test_a_percentage_in_the_name_of_a_stage_of_work(tmp_path):
    rows = [*BILL, (None, "Electrical"), (1, "Wiring, first stage 80%", 1, "set", None, 160_123)]
    assert not found(tmp_path, rows)
    rows[-2:] = [(None, "Contingency 10%", None, None, None, 9905)]
    assert brief(found(tmp_path, rows)) == [("value-mismatch", "error", "F7")]


def test_a_quantity_in_hundreds_that_is_shown_rounded(tmp_path):
    rows = [HEADER, *(typed(*item) for item in ITEMS), (5, "Plaster", 0.0149, "100m2", 421.19, 6.26)]
    assert not found(tmp_path, rows)


def test_a_slip_that_was_copied_with_its_line_is_one_finding(tmp_path):
    slip = (5, "Sundries", 2.5, "kg", 4.5, 13)
    rows = [HEADER, *(typed(*item) for item in ITEMS[:2]), slip, *(typed(*item) for item in ITEMS[2:]), slip]
    assert brief(found(tmp_path, rows)) == [("value-mismatch", "error", "F4", "F7")]


def test_an_amount_from_which_the_quantity_is_worked(tmp_path):
    rows = changed(BILL, F5=14.74, C5="=F5*E5")
    assert not [finding for finding in found(tmp_path, rows) if finding.severity == "error"]


def test_a_typed_0_is_said_once(tmp_path):
    assert brief(found(tmp_path, changed(BILL, F3=0))) == [("missing-value", "warning", "F3")]


def test_a_code_with_a_stroke_is_no_rate_per_ten(tmp_path):
    assert not found(tmp_path, changed(BILL, A3="FCU-207/10"))


def test_a_list_price_times_a_factor_is_a_rate_and_no_amount(tmp_path):
    rows = [("Description", "Quantity", "Unit", "List price", "Net price", "Amount", None)]
    for n, (name, quantity, rate) in enumerate([*ITEMS, ("Sundries", 2, 900)], 2):
        rows.append((name, quantity, "m3", rate, f"=D{n}*G{n}", f"=B{n}*E{n}", 0.93))
    assert not [finding for finding in found(tmp_path, changed(rows, E6="=D6")) if finding.severity == "error"]
    assert ("value-mismatch", "error", "F3") in brief(found(tmp_path, changed(rows, F3=41_000)))
