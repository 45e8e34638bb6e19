"""The audit's verdicts on formulas, and the causes that it names."""

import faults
import pytest
from generate import COLUMN, cases, solve, write
from openpyxl.workbook.defined_name import DefinedName
from support import A2, DART, SAMPLES, audit, edited, error_cells, flagged, patched, workbook

import crownsheet

SHEET = "xl/worksheets/sheet2.xml"
CS = "H25*{k}*SQRT(M25/(Y25*{k}*(1+H25/I25)*(1-0.4*COS({angle}))))"


def added(path):
    before = {(f.code, f.cells) for f in audit(DART).findings}
    return [f for f in flagged(audit(path)) if (f.code, f.cells) not in before]


def test_a_workbook_with_no_stored_results_gives_the_same_findings(tmp_path):
    bare = audit(edited(SAMPLES / "planted_formulas.xlsx", tmp_path / "a.xlsx", {}))
    assert bare.findings == audit(SAMPLES / "planted_formulas.xlsx").findings


@pytest.mark.parametrize(
    "changes",
    [
        {"AD25": "=ROUND(3.58*POWER(V25,0.44),1)"},
        {"AD25": "=ROUND(EXP(LN(3.58)+0.44*LN(V25)),1)"},
        {"AD25": "=_xlfn.IFS(V25>0,ROUND(3.58*V25^0.44,1))", "AE25": "=_xlfn.CEILING.MATH(AD25/0.3048)"},
        {"O25": "='Est NGI Q Values'!E14", "M26": "=M25"},
        {"O25": "='Est NGI Q Values'!E14", "V25": "=ROUND('Est NGI Q Values'!E14/P25*R25/S25*T25/U25,2)"},
        {"W25": "=ROUND(SUM(F25:G25,J25),0)"},
        {"V25": "=ROUND((MAX(O25,10)*R25*T25)/(P25*S25*U25),2)"},
        {"AA25": '=IF(Z25="NA","NA",ROUND(Z25*3.281,0))'},
        {"AA25": '=IFERROR(ROUND(CONVERT(Z25,"m","ft"),0),"NA")'},
        {"Z25": f"=ROUND({CS.format(k=0.3048, angle='N25*PI()/180')},1)"},
        {"Z25": f"=ROUND({CS.format(k='(1/3.281)', angle='N25*3.1416/180')},1)"},
        {"AK25": "=RADIANS(N25)", "Z25": f"=ROUND({CS.format(k=0.3048, angle='AK25')},1)"},
        {"AF25": '=IF(ISNUMBER(Z25),ROUND(100/(1+441*EXP(-1.7*Z25*V25^-0.44)),1),"NA")'},
        {"AH25": '=IF(Y25<=0,"NA",ROUND(IF(0.1*Z25^1.63/V25^0.79>X25,X25,0.1*Z25^1.63/V25^0.79),1))'},
    ],
)
def test_equivalent_spellings_pass(tmp_path, changes):
    assert not added(edited(DART, tmp_path / "a.xlsx", changes))


@pytest.mark.parametrize("factor", [3.58, 3.85])
def test_names_other_sheets_and_lookups_are_followed(tmp_path, factor):
    book = workbook(DART, formulas=True)
    book["Figure A-1"]["A30"], book["Figure A-1"]["B30"] = "factor", factor
    book.defined_names["k"] = DefinedName("k", attr_text="'Figure A-1'!$B$30")
    spellings = ("k", "'Figure A-1'!$B$30", "VLOOKUP(\"factor\",'Figure A-1'!$A$30:$B$30,2,FALSE)")
    for row, spelling in enumerate(spellings, 25):
        book[A2][f"AD{row}"] = f"=ROUND({spelling}*V{row}^0.44,1)"
    book.save(tmp_path / "a.xlsx")
    found = added(tmp_path / "a.xlsx")
    assert {cell for f in found for cell in f.cells} == (set() if factor == 3.58 else {"AD25", "AD26", "AD27"})


@pytest.mark.parametrize(
    ("changes", "code", "severity", "words"),
    [
        ({"AH25": "=ROUND($AH$6*Z25^$AH$7*V25^$AH$8,1)"}, "formula-differs", "warning", "cap at H left out"),
        ({"AH16": "=ROUND($AH$6*Z16^$AH$7*V16^$AH$8,1)"}, "formula-differs", "error", "cap at H left out"),
        ({"Y26": "=E25-W26"}, "formula-differs", "warning", "taken from E25"),
        ({"W25": "=ROUND(F25+G25+2,0)"}, "formula-differs", "warning", "2 typed into the formula"),
        ({"AD25": "=ROUND(3.58*V25^0.44,-1)"}, "formula-differs", "error", "rounded to 10"),
        ({"AD25": 9.4}, "typed-over", "warning", "typed in"),
        ({"AD25": 7.7}, "typed-over", "error", "9.4 m"),
        ({"V25": "=O25/#REF!"}, "formula-error", "error", "#REF!"),
        ({"W25": "=F25+G25+J25+Y25"}, "formula-error", "error", "circular"),
    ],
)
def test_faulty_formulas(tmp_path, changes, code, severity, words):
    (finding,) = added(edited(DART, tmp_path / "a.xlsx", changes))
    assert (finding.code, finding.severity, finding.cells) == (code, severity, tuple(changes))
    assert words in finding.message


def test_the_floor_on_rqd_is_reported_once_a_case_reaches_it(tmp_path):
    (finding,) = audit(edited(DART, tmp_path / "a.xlsx", {"O49": 5})).errors
    assert (finding.cells, finding.cause, finding.expected) == (("V49",), "the floor at 10 left out", 0.37)


def test_every_cell_that_shares_a_faulty_formula_is_listed_and_painted(tmp_path):
    # The cap at H governs in row 16, and not in row 14 or 25. Row 26 loses an input, so it has no result.
    changes = {f"AH{row}": f"=ROUND($AH$6*Z{row}^$AH$7*V{row}^$AH$8,1)" for row in (14, 16, 25, 26)} | {"N26": "steep"}
    report = crownsheet.audit(edited(DART, tmp_path / "a.xlsx", changes))
    (finding,) = [f for f in report.errors if f.code == "formula-differs"]
    assert (finding.severity, finding.cells) == ("error", ("AH16", "AH14", "AH25", "AH26"))
    assert "Wrong today: AH16. Not wrong yet: AH14 and AH25. Without a result to judge today: AH26." in finding.message

    sheet = workbook(report.output)[A2]
    (painted,) = [area.sqref for area in sheet.conditional_formatting if "AH16" in area.sqref]
    assert all(cell in painted for cell in finding.cells) and "AH15" not in painted
    assert "Wrong today: AH16." in sheet["AH16"].comment.text
    assert "not wrong yet. It has the same formula as AH16" in sheet["AH25"].comment.text
    assert "To correct: =" in sheet["AH25"].comment.text


def test_two_wrong_ways_of_rounding_are_not_one_formula(tmp_path):
    changes = {"AD25": "=ROUND(3.58*V25^0.44,-1)", "AD26": "=CEILING(3.58*V26^0.44,5)"}
    found = added(edited(DART, tmp_path / "a.xlsx", changes))
    assert {f.cells: f.cause for f in found} == {
        ("AD25",): "the result is rounded to 10",
        ("AD26",): "the result is rounded up to 5",
    }


@pytest.mark.parametrize(
    ("old", "new", "cell", "expected"),
    [
        (b'<c r="H25" s="4"><v>61.3', b'<c r="H25" s="4"><v>40', "Z25", 8.4),
        (b'RADIANS(N25))))),1),"NA")</f><v>12.7', b'RADIANS(N25))))),1),"NA")</f><v>11.1', "Z25", 12.7),
    ],
)
def test_stale_results(tmp_path, old, new, cell, expected):
    (finding,) = added(patched(DART, tmp_path / "a.xlsx", SHEET, lambda data: data.replace(old, new)))
    assert (finding.code, finding.cells, finding.expected) == ("stale-value", (cell,), expected)


@pytest.mark.parametrize("formula", [b"CriticalSpan(V25)", b"[1]Data!A1*V25"])
@pytest.mark.parametrize("stored", [b"9.4", b"5.5"])
def test_macros_and_links_are_not_checked_but_their_values_are(tmp_path, formula, stored):
    old, new = b"ROUND(3.58*V25^0.44,1)</f><v>9.4", formula + b"</f><v>" + stored
    found = added(patched(DART, tmp_path / "a.xlsx", SHEET, lambda data: data.replace(old, new)))
    assert {(f.code, f.cells) for f in found} == {
        (code, ("AD25",)) for code in ["not-checked"] + ["value-mismatch"] * (stored == b"5.5")
    }


def test_shared_formulas(tmp_path):
    def share(data):
        data = data.replace(
            b"<f>ROUND(3.58*V25^0.44,1)", b'<f t="shared" ref="AD25:AD33" si="0">ROUND(3.58*$V$25^0.44,1)'
        )
        for row in range(26, 34):
            data = data.replace(b"<f>ROUND(3.58*V%d^0.44,1)</f>" % row, b'<f t="shared" si="0"/>')
        return data

    assert error_cells(audit(patched(DART, tmp_path / "a.xlsx", SHEET, share))) == {
        f"AD{n}" for n in (26, 27, 29, 30, 32, 33)
    }


def test_a_formula_filled_down_wrongly_is_one_finding_for_each_side_with_a_fix_that_works(tmp_path):
    wrong = {"Tmin": "5.11*{Q}^(-0.91)*SINH({Q})^0.0016"}
    path = write(
        tmp_path / "a.xlsx", [solve(row, changed=wrong) for row in cases(12)], changed=dict.fromkeys(range(12), wrong)
    )
    unsafe, safe = audit(path).errors
    assert {unsafe.cause, safe.cause} == {"the exponent -0.19 changed to -0.91"}
    assert (unsafe.direction, safe.direction) == ("unconservative", "conservative")
    above_1 = {f"{COLUMN['Tmin']}{n}" for n, row in enumerate(cases(12), 2) if row["Q"] > 1 and row["Tmin"] != "NA"}
    assert above_1 <= set(unsafe.cells)  # there the steeper power gives less cover
    fixed = edited(path, tmp_path / "b.xlsx", {unsafe.cells[0]: unsafe.fix}, "Cases")
    assert error_cells(audit(fixed)) == {*unsafe.cells[1:], *safe.cells}


def test_planted_faults(tmp_path):
    """A third of the study that benchmarks/faults.py runs."""
    tally, failures = faults.study(tmp_path, books=10)
    for form in ("formulas", "values"):
        assert tally[form, "found"] == tally[form, "planted"] == 100, failures
        assert tally[form, "errors in clean workbooks"] == tally[form, "errors at other cells"] == 0
    assert tally["formulas", "right cause"] >= 90, failures


def test_explain_works_a_cell_from_its_inputs():
    text = crownsheet.explain(DART, f"'{A2}'!AF25")
    for expected in (
        "Span S = 61.3 ft   (H25)",
        "T = 411 − 387.75 = 23.25 ft",
        "Carter (2014)",
        "Stored in AF25: 89.7 %",
    ):
        assert expected in text
    with pytest.raises(crownsheet.CrownsheetError, match="not an input or a result"):
        crownsheet.explain(DART, f"{A2}!A1")


def test_diff_names_what_changed_and_what_moved(tmp_path):
    changes = {"H25": 50, "AH6": 0.2, "AD14": "=ROUND(3.3*V14^0.43,1)"}
    frame = crownsheet.diff(DART, edited(DART, tmp_path / "a.xlsx", changes)).set_index("cell")
    assert frame.loc[f"{A2}!H25", ["change", "old", "new"]].tolist() == ["input", 61.3, 50]
    assert frame.loc[f"{A2}!AH6", "change"] == "coefficient"
    assert frame.loc[f"{A2}!AD14", "change"].tolist() == ["formula", "result"]
    assert frame.loc[f"{A2}!Z25", "because"] == "because of span"
    assert frame.loc[f"{A2}!AH25", "because"] == "because of span and load_2007_factor"


def test_diff_goes_by_case_and_not_by_address(tmp_path):
    rows = cases(8)
    old, new = write(tmp_path / "a.xlsx", rows[:7]), write(tmp_path / "b.xlsx", rows[:0:-1])
    frame = crownsheet.diff(old, new)
    assert [(change, case.split(", ")[2]) for change, case in zip(frame.change, frame.case, strict=True)] == [
        ("removed", "BH-1"),
        ("added", "BH-8"),
    ]
