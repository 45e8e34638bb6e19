"""The audit's verdicts on values."""

import pandas as pd
import pytest
from generate import COLUMN, cases, solve, table, write
from support import A2, DART, DART_VALUES, SAMPLES, audit, edited, error_cells, flagged, rows_of, sheet_of, workbook

import crownsheet


def only(findings):
    (finding,) = findings
    return finding


def new_findings(tmp_path, changes, sheet=A2):
    """What some changes add to the findings on the published values."""
    before = {(f.code, f.cells) for f in audit(DART_VALUES).findings}
    report = audit(edited(DART_VALUES, tmp_path / "a.xlsx", changes, sheet))
    return [f for f in flagged(report) if (f.code, f.cells) not in before]


@pytest.mark.parametrize("path", [DART, DART_VALUES])
def test_dart_has_the_known_warnings_and_no_error(path):
    report = audit(path)
    assert not report.errors
    assert report.cells_checked == 498
    assert [(t["kind"], t["rows"]) for t in report.tables] == [
        ("q-parameters", 9),
        ("crown-pillar", 38),
        ("minimum-cover", 7),
    ]
    last, note, code = ("AC52", "A68", "formula-differs") if path == DART else ("AC63", "A79", "rounding-inconsistent")
    moved = ("AC18", "AC26", "AC29", "AC32", "AC37", "AC42", "AC45", last)
    with_formula = [cell.coordinate for cell in workbook(path, formulas=True)[A2]["AC"] if cell.data_type == "f"]
    assert {(f.code, f.cells) for f in flagged(report)} == {
        (code, (*moved, *(cell for cell in with_formula if cell not in moved))),
        ("rounding-inconsistent", ("G8", "G9", "G10", "G11", "G12")),
        ("note-mismatch", (note,)),
        ("table-mismatch", ("C41", "C42", "C43", "C44", "C45", "C46")),
        ("missing-value", ("D10",)),
    }
    assert only(f for f in report.warnings if "3.25" in f.message).direction == "unconservative"
    assert sorted(len(f.cells) for f in report.warnings if f.code == "design-check") == [6, 16, 32]
    assert any(f.code == "rounding-carried" for f in report.findings)


@pytest.mark.parametrize("name", ["planted_values.xlsx", "planted_formulas.xlsx"])
def test_planted_faults_are_found_at_their_roots(name):
    report = audit(SAMPLES / name)
    planted = {row["cell"]: (float(row["stored"]), float(row["right"])) for row in rows_of("planted.csv")}
    assert {f.cells: (f.stored, f.expected) for f in report.errors} == {
        (c,): pytest.approx(v) for c, v in planted.items()
    }
    assert all(f.effect and f.fix and f.working for f in report.errors)
    assert only(f for f in report.errors if f.cells == ("Z18",)).direction == "unconservative"
    assert only(f for f in report.errors if f.cells == ("AI28",)).direction == "conservative"
    assert only(f for f in report.findings if "because of Z18" in f.message).cells == ("AA18", "AF18", "AH18", "AI18")


def test_another_firms_headers_need_no_mapping():
    report = audit(SAMPLES / "other_firm.xlsx")
    assert not flagged(report)
    assert report.cells_checked == 18 * 13


def test_a_typo_that_nothing_followed_is_one_finding(tmp_path):
    finding = only(new_findings(tmp_path, {"Z25": 21.7}))
    assert (finding.cells, finding.expected, finding.cause) == (("Z25",), 12.7, "likely digits transposed")


def test_two_faults_in_one_row_are_both_found(tmp_path):
    assert {f.cells for f in new_findings(tmp_path, {"Z25": 21.7, "AF25": 50})} == {("Z25",), ("AF25",)}


def test_a_column_wrong_in_every_row_is_one_error(tmp_path):
    rows = [solve(row, changed={"Sc": "3.9*{Q}^0.44"}) for row in cases(20)]
    finding = only(audit(write(tmp_path / "a.xlsx", rows, formulas=False)).errors)
    assert finding.cells == tuple(f"{COLUMN['Sc']}{n}" for n in range(2, 22))
    assert finding.cause == "likely the constant 3.58 changed to 3.9"


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({"H25": "sixty"}, "bad-input", "sixty"),
        ({"H25": None}, "bad-input", "blank"),
        ({"E25": None}, "bad-input", "blank"),
        ({"F25": "NA"}, "bad-input", "NA"),
        ({"O25": 150}, "bad-input", "from 0 to 100"),
        ({"P25": 0}, "bad-input", "above 0"),
        ({"Z25": "#DIV/0!"}, "formula-error", "#DIV/0!"),
        ({"Z25": None}, "missing-value", "12.7 m is due"),
        ({"AF25": "NA"}, "missing-value", "89.7"),
        ({"Z41": 30}, "missing-value", "no result"),
        ({"AD25": 9.3}, "rounding-inconsistent", "9.363"),
        ({"AH7": 1.36}, "note-mismatch", "1.63"),
        ({"A76": "Note 4 - Sc = 3.85 Q^.44"}, "note-mismatch", "3.85"),
        ({"Q25": "High Arch"}, "table-mismatch", "Binocular"),
    ],
)
def test_one_cause_gives_one_finding(tmp_path, changes, code, words):
    finding = only(new_findings(tmp_path, changes))
    assert (finding.code, finding.cells) == (code, tuple(changes))
    assert words in finding.message


def test_tables_are_checked_against_each_other(tmp_path):
    finding = only(new_findings(tmp_path, {"E14": 90, "E20": 8}, "Est NGI Q Values"))
    assert (finding.code, finding.column, finding.stored, finding.expected) == ("table-mismatch", "rqd", 100, 90)
    assert only(new_findings(tmp_path, {"F6": 20, "I6": 22}, "Minimum Cover")).expected == 24


def test_unusual_inputs_are_warnings(tmp_path):
    rows = cases(6)
    solve(rows[2].update(Ja=25) or rows[2])
    finding = only(flagged(audit(write(tmp_path / "a.xlsx", rows, formulas=False))))
    assert (finding.code, finding.column) == ("out-of-range", "ja")


@pytest.mark.parametrize("digits", [None, 2])
def test_a_firm_that_rounds_only_for_display_is_right(tmp_path, digits):
    header, *rows = table(cases(40, rounding=False))
    rows = [[round(x, digits) if digits and isinstance(x, float) else x for x in row] for row in rows]
    assert not flagged(audit(sheet_of(tmp_path / "a.xlsx", [header, *rows])))


@pytest.mark.parametrize(
    "change", [{"Pf": "100/(1+441*EXP(-1.7*{Cs}/{Q}^0.44))"}, {"Csft": "{Cs}*3.28", "Scft": "{Sc}*3.281"}]
)
def test_accepted_variants(tmp_path, change):
    rows = [solve(row, changed=change) for row in cases(200)]
    assert not flagged(audit(write(tmp_path / "a.xlsx", rows, formulas=False)))


def test_the_year_or_else_the_values_say_which_edition(tmp_path):
    header, *rows = table([solve(row, changed={"Sc": "3.3*{Q}^0.43"}) for row in cases(12)])
    assert "1992" in only(audit(sheet_of(tmp_path / "a.xlsx", [header, *rows])).errors).cause
    for year in (" 1992", ""):
        report = audit(sheet_of(tmp_path / "a.xlsx", [[text.replace(" 2008", year) for text in header], *rows]))
        assert not flagged(report)
        assert any("1992 form" in remark for remark in report.remarks) == (not year)


def test_a_result_given_as_a_bound_is_right_if_the_bound_is_true(tmp_path):
    # At Q = 1, Pf = 100 / (1 + 440 exp(-1.7 Cs)): 1.2 at Cs = 1, 6.4 at 2, 27.2 at 3, 67.1 at 4 and 99.9 at 8.
    rows = [[1, cs, pf] for cs, pf in ((1, "<2 %"), (2, 6.4), (3, 27.2), (4, 67.1), (8, ">99"), (3, "<5"))]
    report = audit(sheet_of(tmp_path / "a.xlsx", [["Q", "Scaled span (m)", "Pf (%)"], *rows]))
    assert only(report.errors).stored == "<5"
    assert len(only([f for f in report.findings if f.code == "design-check"]).cells) == 5


@pytest.mark.parametrize(
    "header",
    [
        "Q_value;span_m;length_m;crownThickness_m;dipDeg;specificGravity;scaledSpan_m",
        "Tunnel Quality Index;S (m);L (m);Cover to extrados (m);Dip of joints, degrees;Gs;Cs (m)",
    ],
)
def test_other_spellings_of_the_headers(tmp_path, header):
    # Cs = S sqrt(2.5 / (T x 1.25 x 0.8)) = 5, for S = 10 and T = 10.
    rows = [[q, 10, 40, 10, 60, 2.5, cs] for q, cs in ((1, 5), (2, 5), (3, 4), (4, 5))]
    error = only(flagged(audit(sheet_of(tmp_path / "a.xlsx", [header.split(";"), *rows]))))
    assert (error.stored, error.expected) == (4, 5)


def test_a_helper_column_is_not_offered_as_one_that_the_table_has(tmp_path):
    header = ["Q", "S (m)", "L (m)", "T (m)", "Dip (deg)", "SG", "Cs (m)", "Sc (m)", "Sc/Cs", "S/L"]
    report = audit(sheet_of(tmp_path / "a.xlsx", [header, *[[1, 10, 40, 10, 60, 2.5, 5, 3.58, 0.716, 0.25]] * 3]))
    assert only(flagged(report)).message.endswith('"S/L" = "ignore"')


@pytest.mark.parametrize("slip", [-1, 1])
@pytest.mark.parametrize("wrong", [[2], [0, 3]])
def test_one_off_in_exact_whole_numbers_is_an_error_and_not_a_way_of_rounding(tmp_path, slip, wrong):
    header = ["Q", "Top of rock (ft)", "Track elevation (ft)", "Height (ft)", "Lining (ft)", "Rock cover (ft)"]
    rows = [[4, 420 + n, 370, 25, 2, 23 + n + slip * (n in wrong)] for n in range(5)]
    errors = audit(sheet_of(tmp_path / "a.xlsx", [header, *rows])).errors
    assert (errors[0].stored, errors[0].expected) == (23 + wrong[0] + slip, 23 + wrong[0])
    assert sorted(cell for error in errors for cell in error.cells) == [f"F{2 + n}" for n in wrong]


def test_a_tie_may_round_either_way_but_not_to_a_value_between(tmp_path):
    header = ["Q", "Top of rock (ft)", "Track elevation (ft)", "Height (ft)", "Lining (ft)", "Rock cover (ft)"]
    rows = [[4, 420 + n, 370, 25, 2.5, 22.8 + n] for n in range(5)]
    found = only(flagged(audit(sheet_of(tmp_path / "a.xlsx", [header, *rows]))))
    assert (found.code, found.stored, found.expected, len(found.cells)) == ("other-method", 22.8, 22.5, 5)


@pytest.mark.parametrize("prime", "'’′")
def test_modified_q_is_not_taken_for_q(tmp_path, prime):
    header = ["RQD (%)", "Jn", "Jr", "Ja", "Jw", "SRF", "Q" + prime, "'Q' value"]
    report = audit(sheet_of(tmp_path / "a.xlsx", [header, *[[60, 12, 2, 1, 1, 2.5, 10, 4]] * 3]))
    assert (flagged(report), report.cells_checked) == ([], 6)


def test_a_column_that_all_but_follows_an_edition_is_judged_by_that_edition(tmp_path):
    rows = [[q, 10, 40, 5, 30, 2.5, 3.31 * q**0.43] for q in (0.5, 1, 2, 4, 8, 16)]
    header = ["Q", "Span (m)", "Length (m)", "Cover (m)", "Dip (deg)", "SG", "Critical span (m)"]
    error = only(audit(sheet_of(tmp_path / "a.xlsx", [header, *rows])).errors)
    assert error.expected == pytest.approx(3.3 * 0.5**0.43, abs=1e-4)


@pytest.mark.parametrize("station", [[], ["Station"]])
def test_dotted_initials_and_chainage_are_understood(tmp_path, station):
    header = [*station, "Chainage", "R.Q.D. [%]", "Jn", "Jr", "Ja", "Jw", "S.R.F.", "Q"]
    rows = [["North"] * len(station) + [f"12+{n}00", 60, 12, 2, 1, 1, 2.5, q] for n, q in enumerate((4, 4, 7, 4))]
    report = audit(sheet_of(tmp_path / "a.xlsx", [header, *rows]))
    error = only(flagged(report))
    assert (error.stored, error.expected) == (7, 4)


def test_the_target_pf_can_be_set():
    exceeding = only(
        f for f in audit(DART, pf_target=98).warnings if f.column == "failure_probability" and f.sheet == A2
    )
    assert len(exceeding.cells) == 29  # all but 89.7, 95.3 and 97.8


def test_dataframes_in_and_out():
    frame = crownsheet.read(DART_VALUES, "crown-pillar")
    printed = pd.read_csv(SAMPLES / "table_a2.csv")
    pd.testing.assert_frame_equal(frame[printed.columns].where(pd.notna), printed, check_dtype=False)
    assert frame.attrs["cells"][0]["scaled_span_m"] == "Z14"
    printed.loc[9, "critical_span_m"] = 4.9
    report = crownsheet.audit(printed)
    assert error_cells(report) == {"AD11"}
    assert report.to_frame().loc[0, "expected"] == 9.4
    assert crownsheet.recompute(printed).loc[9, "cover_ft"] == pytest.approx(411 - 387.75)
    assert "crown-pillar" in crownsheet.methods()["kind"].tolist()
