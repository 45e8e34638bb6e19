"""Sheets copied from one form, the links of their summary, and a report's typed copy of the workings."""

import pytest
from support import brief, changed, general


def form(flow, hours):
    return [
        ("Pump test",),
        ("Flow", flow),
        ("Hours", hours),
        ("Volume", "=B2*B3"),
        ("Loss", "=B4^0.5*0.3"),
        ("Net", "=B4-B5"),
        ("Daily", "=B6/B3*24"),
    ]


WELLS = {"W1": form(12, 8), "W2": form(15, 6), "W3": form(9, 16), "W4": form(20, 5)}
SUMMARY = [("Well", "Net"), *((name, f"='{name}'!B6") for name in WELLS)]


def places(findings):
    return [(f.code, f.severity, f.sheet, *f.cells) for f in findings]


def test_sheets_that_agree_and_their_summary_pass(tmp_path):
    assert general(tmp_path, SUMMARY, **WELLS) == []


@pytest.mark.parametrize("well", WELLS)
@pytest.mark.parametrize(
    ("cell", "slip", "code"),
    [("B4", 77, "typed-over"), ("B6", "=B4+B5", "odd-formula"), ("B5", "=B4^0.6*0.3", "odd-formula")],
)
def test_one_sheet_departs_from_the_form(tmp_path, well, cell, slip, code):
    (finding,) = general(tmp_path, SUMMARY, **WELLS | {well: changed(WELLS[well], **{cell: slip})})
    assert places([finding]) == [(code, "warning", well, cell)]
    assert finding.fix == form(1, 1)[int(cell[1]) - 1][1]


def test_of_two_sheets_neither_is_blamed(tmp_path):
    assert general(tmp_path, WELLS["W1"], W2=changed(WELLS["W2"], B6="=B4+B5")) == []


def test_a_line_with_other_words_is_another_line(tmp_path):
    assert general(tmp_path, SUMMARY, **WELLS | {"W2": changed(WELLS["W2"], A6="Gross", B6="=B4+B5")}) == []


@pytest.mark.parametrize(("slip", "words"), [("='W1'!B6", "reads sheet W1"), ("='W3'!B4", 'the line "Volume"')])
def test_a_summary_link_to_the_wrong_place(tmp_path, slip, words):
    (finding,) = general(tmp_path, changed(SUMMARY, B4=slip), **WELLS)
    assert places([finding]) == [("odd-formula", "warning", "Sheet1", "B4")]
    assert words in finding.message and "holds 140.4" in finding.message  # 9 × 16 − 0.3 × 12
    assert finding.fix.replace("'", "") == "=W3!B6"


PITS = {
    "Ash": (3.7, 5.1),
    "Birch": (4.4, 6.3),
    "Cedar": (2.9, 7.7),
    "Elm": (5.3, 4.6),
    "Fir": (6.1, 3.9),
    "Oak": (7, 7.3),
}
WORKINGS = [("Pit", "Width", "Length", "Area")]
WORKINGS += [(name, *size, f"=B{row}*C{row}") for row, (name, size) in enumerate(PITS.items(), 2)]
REPORT = [("Pit", "Plan area"), *((name, round(b * c, 1)) for name, (b, c) in sorted(PITS.items(), reverse=True))]


def test_a_typed_copy_is_compared_by_name_with_its_workings(tmp_path):
    assert general(tmp_path, REPORT, Workings=WORKINGS) == []
    (finding,) = general(tmp_path, changed(REPORT, B4=42.4), Workings=WORKINGS)
    assert brief([finding]) == [("table-mismatch", "warning", "B4")]
    assert "Workings!D5" in finding.message and finding.expected == pytest.approx(24.38)


def test_another_revision_is_no_copy(tmp_path):
    assert general(tmp_path, changed(REPORT, B2=60, B4=30, B6=25), Workings=WORKINGS) == []
