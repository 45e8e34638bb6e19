"""Calculations that are known by what they compute. Expected values are worked here, with `math`."""

import math
import random

import pandas
import pytest
from support import ROOT, audit, brief, flagged, saved, values

import crownsheet
from crownsheet.reader.behaviour import search

FIRMS = ROOT / "tests" / "stored" / "firms"
FINNISH = ["Kohde", "Leveys", "Pituus", "Paksuus", "Kaade", "Tiheys", "Laatu", "Tulos 1", "Tulos 2", "Tulos 3"]
CS = "=B{n}*SQRT(F{n}/(D{n}*(1+B{n}/C{n})*(1-0.4*COS(RADIANS(E{n})))))"
SC = "=3.58*G{n}^0.44"
PF = "=100/(1+440*EXP(-1.7*H{n}/G{n}^0.44))"


def cases(count=6, seed=1):
    rng = random.Random(seed)
    ranges = [(5, 12), (40, 90), (15, 40), (30, 80), (2.5, 3), (2, 20)]
    return [[f"K{n}", *(round(rng.uniform(*limits), 1) for limits in ranges)] for n in range(count)]


def results(span, length, cover, dip, gravity, q):
    cs = span * math.sqrt(gravity / (cover * (1 + span / length) * (1 - 0.4 * math.cos(math.radians(dip)))))
    return [cs, 3.58 * q**0.44, 100 / (1 + 440 * math.exp(-1.7 * cs / q**0.44))]


def with_formulas(path, formulas=(CS, SC, PF), header=FINNISH, more=()):
    rows = [[*case, *(f.format(n=n) for f in formulas), *more] for n, case in enumerate(cases(), 2)]
    return saved(path, [header, *rows])


def pasted(path, rows):
    return saved(path, [FINNISH, *([*case, *(round(x, 2) for x in results(*case[1:]))] for case in rows)])


def columns_read(path, **options):
    """By the first letter of each value's cell."""
    return {cell[0]: key for key, cell in crownsheet.read(path, **options).attrs["cells"][0].items()}


NAMES = ["span_m", "length_m", "cover_m", "dip_deg", "specific_gravity", "q", "scaled_span_m", "critical_span_m"]


@pytest.mark.parametrize("seed", range(3))
def test_columns_in_any_order_under_unknown_words(tmp_path, seed):
    letters = random.Random(seed).sample("BCDEFGHIJ", 9)
    moved = dict(zip("BCDEFGHIJ", letters, strict=True))
    rows = [[None] * 10 for _ in range(7)]
    for n, line in enumerate([FINNISH, *([*case, CS, SC, PF] for case in cases())], 1):
        for letter, value in zip("ABCDEFGHIJ", line, strict=True):
            if isinstance(value, str) and value.startswith("="):
                for old, new in moved.items():
                    value = value.replace(old + "{n}", f"{new}{n}")
            rows[n - 1][ord(moved.get(letter, "A")) - ord("A")] = value
    path = saved(tmp_path / "a.xlsx", rows)
    assert list(map(columns_read(path).get, letters[:8])) == NAMES
    report = audit(path)
    assert report.cells_checked == 18 and not flagged(report)
    assert "Known by the formulas, and not by a header" in " ".join(report.remarks)


def test_pasted_values_are_known_by_their_numbers(tmp_path):
    path = pasted(tmp_path / "a.xlsx", cases(10))
    assert list(map(columns_read(path).get, "BCDEFGHI")) == NAMES
    assert "Known by the numbers" in " ".join(audit(path).remarks)


def test_a_wrong_figure_among_pasted_values(tmp_path):
    rows = [[*case, *(round(x, 2) for x in results(*case[1:]))] for case in cases(10)]
    rows[4][8] += 2
    assert brief(flagged(audit(saved(tmp_path / "a.xlsx", [FINNISH, *rows])))) == [("value-mismatch", "error", "I6")]


@pytest.mark.parametrize("seed", range(3))
def test_random_numbers_are_no_kind(tmp_path, seed):
    rng = random.Random(seed)
    rows = [[*case, *(round(rng.uniform(1, 12), 1) for _ in range(3))] for case in cases(8, seed)]
    with pytest.raises(crownsheet.NoTableError):
        audit(saved(tmp_path / "a.xlsx", [FINNISH, *rows]))


def test_a_column_with_one_slip_in_every_row_is_an_error(tmp_path):
    path = with_formulas(tmp_path / "a.xlsx", (CS.replace("RADIANS", ""), SC, PF))
    errors = flagged(audit(path))  # one for each side
    assert {(f.severity, f.column) for f in errors} == {("error", "scaled_span")}
    assert (len(errors), sum(len(f.cells) for f in errors)) == (2, 6)
    error = min(errors, key=lambda f: f.cells[0])
    assert error.expected == pytest.approx(results(*cases()[0][1:])[0]) and "radians" in error.cause


def test_a_slip_in_a_helper_column_is_blamed_there_and_fixed(tmp_path):
    formulas = (CS.replace("COS(RADIANS(E{n}))", "K{n}"), SC, PF, "=COS(E{n})")
    path = with_formulas(tmp_path / "a.xlsx", formulas, [*FINNISH, "Apu"])
    error, other_side = sorted(flagged(audit(path)), key=lambda f: f.cells[0])
    assert {*error.cells, *other_side.cells} == {f"K{n}" for n in range(2, 8)} and error.fix == "=COS(RADIANS(E2))"
    assert error.expected == pytest.approx(math.cos(math.radians(cases()[0][4])))
    assert (error._fixes | other_side._fixes)["K7"] == "=COS(RADIANS(E7))"


def test_a_firms_own_factor_is_a_warning_and_is_left_to_the_general_checks(tmp_path):
    header = [*FINNISH[:8], "Critical span (m)", FINNISH[9], "Kerroin"]
    report = audit(with_formulas(tmp_path / "a.xlsx", (CS, SC + "*K{n}", PF), header, more=[1.2]))
    (warning,) = [f for f in flagged(report) if f.code != "not-checked"]
    assert (warning.code, warning.severity, warning.direction) == ("other-method", "warning", "unconservative")
    assert "reads K2" in warning.message
    assert (report.coverage["by_method"], report.coverage["by_consistency"]) == (12, 6)


@pytest.mark.parametrize(("factor", "warned"), [(0.8, False), (1.25, True)])
def test_a_design_q_is_warned_of_only_on_the_unsafe_side(tmp_path, factor, warned):
    header = ["Location", "RQD", "Jn", "Jr", "Ja", "Jw", "SRF", "Q", "Qd", "Sc (m)"]
    formulas = ["=B{n}/C{n}*D{n}/E{n}*F{n}/G{n}", f"=H{{n}}*{factor}", "=3.58*I{n}^0.44"]
    rows = [[f"P{n}", 40 + 7 * n, 9, 1.5, 2, 0.66, 2.5, *(f.format(n=n) for f in formulas)] for n in range(2, 7)]
    report = audit(saved(tmp_path / "a.xlsx", [header, *rows]))
    assert [f.code for f in flagged(report)] == (["other-method"] if warned else [])
    assert report.cells_checked == 10


def test_words_win_over_behaviour(tmp_path):
    header = ["Hole", "RQD", "Jn", "Jr", "Ja", "Jw", "SRF", "Laatu", "Tulos"]
    formulas = ["=B{n}/C{n}*E{n}/D{n}*F{n}/G{n}", "=3.58*H{n}^0.44"]
    rows = [[f"P{n}", 40 + 7 * n, 9, 1.5, 2, 0.66, 2.5, *(f.format(n=n) for f in formulas)] for n in range(2, 7)]
    (error,) = audit(saved(tmp_path / "a.xlsx", [header, *rows])).errors
    assert (error.column, error.cause) == ("q", "Jr and Ja swapped")


def test_coefficients_in_cells_of_their_own(tmp_path):
    formulas = (CS, "=Vakiot!$B$1*G{n}^Vakiot!$B$2", PF)
    rows = [[*case, *(f.format(n=n) for f in formulas)] for n, case in enumerate(cases(), 2)]
    report = audit(saved(tmp_path / "a.xlsx", [FINNISH, *rows], Vakiot=[["a", 3.58], ["b", 0.44]]))
    assert report.cells_checked == 18 and not flagged(report)


def test_a_form_of_typed_figures_with_section_headings(tmp_path):
    rows = [
        ["1. Data"],
        ["Retained height", "H", 4, "m"],
        ["Unit weight", "γ", 18, "kN/m3"],
        ["Friction angle", "φ", 30, "deg"],
        ["2. Results"],
        ["Active coefficient", "Ka", 0.333],
        ["Passive coefficient", "Kp", 3],
        ["Theoretical embedment", "d", 3.7, "m"],  # 4 / (9^(1/3) − 1)
        ["Depth of zero shear", "x", 2, "m"],
        ["Maximum bending moment", "M", 84, "kNm/m"],  # 18 (6³/3 − 3 × 2³) / 6 is 144
    ]
    (found,) = flagged(audit(saved(tmp_path / "a.xlsx", rows)))
    assert found.cells == ("C10",) and found.expected == pytest.approx(144, rel=0.005)


def test_the_search_says_when_it_ran_out(tmp_path, monkeypatch):
    monkeypatch.setattr(search, "_STEPS", 10)
    report = audit(with_formulas(tmp_path / "a.xlsx"), any_workbook=True)
    assert not report.tables and "stopped at its limit" in " ".join(report.remarks)


def test_append_and_diff(tmp_path):
    path = with_formulas(tmp_path / "a.xlsx")
    new = dict(zip(["name", *NAMES[:6]], ["K9", 8, 60, 20, 45, 2.7, 4], strict=True))
    written = crownsheet.append(path, pandas.DataFrame([new]), tmp_path / "b.xlsx")
    assert [values(written.path)["Sheet1", f"{col}8"] for col in "HIJ"] == pytest.approx(results(8, 60, 20, 45, 2.7, 4))
    assert crownsheet.diff(path, written.path)[["change", "case"]].values.tolist() == [["added", "K9"]]


def test_append_refuses_a_grid_and_says_why(tmp_path):
    grid = FIRMS / "09_sensitivity_grid.clean.xlsx"
    with pytest.raises(crownsheet.CrownsheetError, match="a form, a grid"):
        crownsheet.append(grid, crownsheet.read(grid).head(1).assign(span_m=7.5).iloc[:, :6], tmp_path / "a.xlsx")


@pytest.mark.parametrize(("name", "cell"), [("09_sensitivity_grid", "E13"), ("19_rebar_schedule", "G9")])
def test_every_output_of_an_inferred_table(tmp_path, name, cell):
    clean, faulty = FIRMS / f"{name}.clean.xlsx", FIRMS / f"{name}.faulty.xlsx"
    report = crownsheet.audit(faulty, tmp_path / "a.xlsx", html=tmp_path / "a.html")
    assert any("Known by the formulas" in str(text) for text in values(report.output).values())
    assert any(changed.endswith(cell) for changed in crownsheet.diff(clean, faulty)["cell"])
    assert "=" in str(crownsheet.explain(faulty, cell))
    assert len(audit(crownsheet.fix(faulty, tmp_path / "b.xlsx", all=True).path).errors) == 0


def mapped(tmp_path, text):
    (tmp_path / "firm.toml").write_text("[headers]\n" + text, encoding="utf-8")
    return tmp_path / "firm.toml"


SHORT = [["Station", "Tuntematon", "Critical span (m)", "Span (m)"], ["A", 4, 6.59, 10], ["B", 9, 9.41, 12]]


@pytest.mark.parametrize("key", ["Tuntematon", "B1", "Sheet1!B1"])
def test_a_key_is_a_label_or_a_cell(tmp_path, key):
    report = audit(saved(tmp_path / "a.xlsx", SHORT), mapping=mapped(tmp_path, f'"{key}" = "q"\n"Vanha" = "dip"'))
    assert report.cells_checked == 2 and not flagged(report)
    assert [remark for remark in report.remarks if "not used" in remark][0].endswith('were not used: "Vanha".')


def test_a_mapping_that_the_numbers_contradict(tmp_path):
    rows = [[*row, f"Luku{n}" if n == 0 else 2.5 + n] for n, row in enumerate(SHORT)]
    report = audit(saved(tmp_path / "a.xlsx", rows), mapping=mapped(tmp_path, '"Luku0" = "q"'))
    assert any('says that "Luku0" is Q' in f.message for f in report.warnings)


def test_an_unknown_factor_among_typed_figures_is_no_changed_constant(tmp_path):
    rows = [[f"P{q}", q, 1.1, round(1.1 * 3.58 * q**0.44, 1)] for q in (1, 2, 4, 7, 12, 20)]
    report = audit(saved(tmp_path / "a.xlsx", [["Station", "Rock quality", "Kerroin", "Critical span (m)"], *rows]))
    assert not report.errors and "other-method" in [f.code for f in report.warnings]


def test_a_form_that_is_repeated_down_a_sheet(tmp_path):
    rows = []
    for name, *inputs in cases(3):
        rows += [[], [name]]
        s, length, t, dip, sg, q, cs = (f"B{len(rows) + n}" for n in range(1, 8))
        rows += zip(("opening width", "opening length", "back", "vein dip", "sp gr", "Q"), inputs, strict=True)
        rows.append(("scaled span", f"={s}*SQRT({sg}/({t}*(1+{s}/{length})*(1-0.4*COS(RADIANS({dip})))))"))
        rows += [("critical span", f"=3.58*{q}^0.44"), ("Sc / Cs", f"=B{len(rows) + 1}/{cs}")]
    report = audit(saved(tmp_path / "a.xlsx", rows))
    assert not flagged(report) and {table["rows"] for table in report.tables} == {3}


def test_each_case_links_to_a_sheet_of_its_own(tmp_path):
    holes = {f"BH{n}": [*[[]] * n, ["Lägsta", q]] for n, q in enumerate((1.8, 1.3, 2.4))}
    rows = [["Borrhål", "Q lägsta", "Täckning, m"]]
    rows += [[name, f"={name}!$B${n - 1}", f"=5.11*SINH(B{n})^0.0016/B{n}^0.19"] for n, name in enumerate(holes, 2)]
    rows = [[cell.replace(f"={row[0]}!", f"='{row[0]}'!") for cell in row] for row in rows]
    path = saved(tmp_path / "a.xlsx", rows, **holes)
    assert not flagged(audit(path)) and crownsheet.read(path).q.tolist() == [1.8, 1.3, 2.4]


def test_a_column_that_the_mapping_file_ignores_is_not_known_by_its_formula_either(tmp_path):
    mapping = tmp_path / "map.toml"
    mapping.write_text('[headers]\n"Crown RL m AHD" = "ignore"\n')
    path = FIRMS / "07_long_section.clean.xlsx"
    assert any(key.startswith("crown_elevation") for key in crownsheet.read(path))
    assert not any(key.startswith("crown_elevation") for key in crownsheet.read(path, mapping=mapping))


@pytest.mark.parametrize(("name", "summary"), [("Total", sum), ("Yhteensä", sum), ("Max", max)])
def test_a_typed_summary_under_pasted_values_is_no_case(tmp_path, name, summary):
    lines = [[*case, *(round(x, 2) for x in results(*case[1:]))] for case in cases()]
    foot = [name, *(round(summary(line[n] for line in lines), 2) for n in range(1, 10))]
    report = audit(saved(tmp_path / "a.xlsx", [FINNISH, *lines, foot]))
    assert not report.errors and report.cells_checked == 3 * len(lines)
