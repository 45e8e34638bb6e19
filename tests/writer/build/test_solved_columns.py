"""Solved columns as a firm would declare them, from the docs' example; and the live cell beside them."""

import math
import re
import runpy
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pandas as pd
import pytest
from support import ROOT, audit, brief, edited, faults, flagged, libreoffice, parts, values

import crownsheet
from crownsheet import CrownsheetError

SHEET = "Channels"


def flow_at(depth, width=3):
    """Manning's equation worked forward, at 1 in 1,000 with n = 0.015."""
    return (width * depth) ** (5 / 3) / (width + 2 * depth) ** (2 / 3) * 0.001**0.5 / 0.015


def reaches(*depths):
    shared = {"width_m": 3, "fall": 0.001, "roughness": 0.015}
    return pd.DataFrame({"name": f"At {depth}", **shared, "flow": flow_at(depth)} for depth in depths)


@pytest.fixture
def kind(tmp_path):
    page = (ROOT / "docs" / "solved-columns.md").read_text(encoding="utf-8")
    (tmp_path / "channels.py").write_text(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[-1], encoding="utf-8")
    return runpy.run_path(str(tmp_path / "channels.py"))["CHANNELS"]


@pytest.fixture
def built(tmp_path, kind):
    """Rows 7 to 9: width in B, flow in E, depth in F, speed in G, the wall in H and the status in I."""
    return crownsheet.build(reaches(0.5, 2, 12), tmp_path / "built.xlsx", kinds=[kind]).path


def with_solver(kind, solver):
    return replace(kind, columns=[replace(c, solver=solver) if c.solver else c for c in kind.columns])


def test_recompute_in_either_system_and_on_the_callers_executor(kind):
    with ThreadPoolExecutor(2) as pool, crownsheet.solving(executor=pool):
        frame = crownsheet.recompute(reaches(0.5, 2, 12), kinds=[kind], units="us")
    assert (frame["wall_ft"] * 0.3048).tolist() == pytest.approx([0.8, 2.3, math.nan], nan_ok=True)
    assert frame["solver_notes"].tolist()[1:] == [
        "",
        'No number for "Normal depth" and "Mean speed": the water would be over 10 m deep.',
    ]


def test_results_are_values_and_what_follows_from_them_is_live(built, kind):
    cells, formulas = values(built), values(built, True)
    assert [formulas[SHEET, cell] for cell in ("F7", "F8", "F9")] == [0.5, 2, "NA"]
    assert formulas[SHEET, "H8"].startswith("=") and cells[SHEET, "H8"] == pytest.approx(2.3)
    assert cells[SHEET, "I8"] == "Solved." and "over 10 m deep" in cells[SHEET, "I9"]
    assert brief(flagged(audit(built, kinds=[kind]))) == [("out-of-range", "warning", "F9")] and not faults(built)


def test_the_live_cell_in_libreoffice(tmp_path, built):
    slope = ROOT / "templates" / "slope-us.xlsx"
    changes = {"D5": 33}, {"D11": None}, {"D12": 0}, {"D4": "Renamed", "E5": 20}
    paths = [edited(slope, tmp_path / f"{n}.xlsx", own, "Slope stability") for n, own in enumerate(changes)]
    paths.append(edited(built, tmp_path / "rows.xlsx", {"B7": 3.001}, SHEET))
    *slopes, rows = map(values, libreoffice(paths, tmp_path / "again"))
    assert [cells["Slope stability", "D35"][:7] for cells in slopes] == ["INPUTS "] * 3 + ["Solved."]
    assert [cells["Figures", "B4"][:6] for cells in slopes] == ["INPUTS"] * 3 + ["Drawn "]
    assert slopes[3]["Slope stability", "E35"].startswith("NOT SOLVED")
    assert [rows[SHEET, cell][:7] for cell in ("I7", "I8")] == ["INPUTS ", "Solved."]


def test_changed_inputs_are_one_error_and_fix_solves_them_again(tmp_path, built, kind):
    path = edited(built, tmp_path / "a.xlsx", {"E8": flow_at(2.5), "E9": flow_at(1)}, SHEET)
    first, second = flagged(audit(path, kinds=[kind]))
    assert (first.code, first.severity, first.cells) == ("stale-value", "error", ("F8", "G8", "I8"))
    assert (first.stored, first.expected, first.direction) == (2, 2.5, "unconservative")
    fixed = crownsheet.fix(path, all=True, kinds=[kind]).path
    assert [values(fixed)[SHEET, cell] for cell in ("F8", "H8", "I8", "F9", "I9")] == [
        2.5,
        2.8,
        "Solved.",
        1,
        "Solved.",
    ]
    assert second.cells[0] == "F9" and not flagged(audit(fixed, kinds=[kind]))


def test_a_result_that_is_typed_over_is_an_error(tmp_path, built, kind):
    report = audit(edited(built, tmp_path / "a.xlsx", {"F8": 1.95}, SHEET), kinds=[kind])
    assert [(f.code, f.cells, f.expected) for f in report.errors] == [("value-mismatch", ("F8",), 2)]
    assert "Solved: 2 m, with a tolerance of 1%" in crownsheet.explain(built, "H8", kinds=[kind])


def test_a_case_typed_into_a_template_is_solved_by_fix(tmp_path, kind):
    template = crownsheet.new("channel", tmp_path / "t.xlsx", units="si", kinds=[kind]).path
    typed = {"A8": "Mine", "B8": 3, "C8": 0.001, "D8": 0.015, "E8": flow_at(1.5)}
    fixed = crownsheet.fix(edited(template, tmp_path / "a.xlsx", typed, SHEET), all=True, kinds=[kind]).path
    assert [values(fixed)[SHEET, cell] for cell in ("F8", "H8", "I8")] == [1.5, 1.8, "Solved."]


def test_append_solves_only_the_new_case_and_gives_it_a_live_cell(tmp_path, built, kind):
    flows = []
    watched = with_solver(kind, lambda width, fall, roughness, flow: flows.append(flow) or {"depth": 1, "speed": 1.5})
    out = crownsheet.append(built, reaches(1), kinds=[watched]).path
    assert flows == [pytest.approx(flow_at(1))]
    assert [values(out)[SHEET, cell] for cell in ("F10", "H10", "I10")] == [1, 1.3, "Solved."]
    report = audit(edited(out, tmp_path / "a.xlsx", {"B10": 4}, SHEET), kinds=[kind])
    assert [(f.code, f.cells[0]) for f in report.errors] == [("stale-value", "F10")]


@pytest.mark.parametrize(
    ("answer", "why"), [(lambda: math.nan, "gave no number"), (lambda: 1 / 0, "ZeroDivisionError")]
)
def test_a_solver_that_goes_wrong_gives_no_number(kind, answer, why):
    row = crownsheet.recompute(reaches(1), kinds=[with_solver(kind, lambda flow: answer())]).iloc[0]
    assert math.isnan(row["depth_m"]) and why in row["solver_notes"]


def test_a_solver_cannot_have_an_equation_too(kind):
    both = replace(kind, columns=[replace(c, equation=lambda flow: flow) if c.solver else c for c in kind.columns])
    with pytest.raises(CrownsheetError, match="depth has a solver"):
        crownsheet.recompute(reaches(1), kinds=[both])


@pytest.mark.parametrize(("name", "pictures"), [("slope-si", 4), ("cavern-stability-us", 2)])
def test_templates_have_their_figures(name, pictures):
    assert sum(part.endswith(".png") for part in parts(ROOT / "templates" / f"{name}.xlsx")) == pictures


def test_the_html_report_draws_what_the_audit_solved(tmp_path):
    cut = {"Case": "<b>Cut</b>", "Height (ft)": 30, "Face angle (deg)": 45, "Unit weight (pcf)": 120}
    cut |= {"Cohesion (psf)": 400, "Friction angle (deg)": 20, "FoS Bishop": 1.3}
    audit(pd.DataFrame([cut]), html=tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "Critical circles" in page and "From the toe (ft)" in page and "<b>Cut" not in page


def test_the_status_cell_of_a_stored_workbook_is_still_understood(tmp_path):
    stored = ROOT / "tests" / "stored" / "solved_roof_beam.xlsx"
    assert not flagged(audit(stored))
    report = audit(edited(stored, tmp_path / "a.xlsx", {"D5": 14}, "Roof beam and plug"))
    assert [finding.code for finding in report.errors] == ["stale-value"]
