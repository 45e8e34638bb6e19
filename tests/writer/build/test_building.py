"""Templates, submittals, the design answer and the HTML report."""

import math
import os
import re
import runpy
import subprocess

import pandas as pd
import pytest
import xlsxwriter
from generate import COLUMN, HEADERS, RESULTS, spelled
from support import (
    A2,
    DART,
    DART_VALUES,
    ROOT,
    SAMPLES,
    assert_recalculates,
    audit,
    differences,
    edited,
    faults,
    flagged,
    libreoffice,
    parts,
    program,
    rows_of,
    run,
    values,
    workbook,
    write_csv,
)

import crownsheet

CASES = SAMPLES / "table_a2.csv"
TEMPLATES = sorted((ROOT / "templates").glob("*.xlsx"))
SUBMITTAL = SAMPLES / "dart_d2_submittal.xlsx"


def test_ready_made_files_are_what_the_code_writes(tmp_path):
    fresh = runpy.run_path(str(ROOT / "templates" / "make.py"))["make"](tmp_path, tmp_path)
    kept = {path.name: path for path in (*TEMPLATES, SUBMITTAL)}
    assert {path.name for path in fresh} == set(kept)
    for path in fresh:
        assert values(path, True) == pytest.approx(values(kept[path.name], True), abs=0.011), (
            "run python templates/make.py"
        )
        if not path.stem.startswith(("cavern", "slope")):  # finite elements differ in the last figure between machines
            assert not differences(values(path), values(kept[path.name]))
        assert parts(path)["xl/styles.xml"] == parts(kept[path.name])["xl/styles.xml"]


def test_templates_recalculate_to_their_stored_results(tmp_path):
    assert_recalculates(TEMPLATES, tmp_path)


@pytest.mark.parametrize("path", TEMPLATES, ids=lambda path: path.stem)
def test_a_template_is_valid_and_passes_its_own_audit(path):
    report = audit(path)
    assert not flagged(report) and not faults(path)
    assert [table["kind"] for table in report.tables] == [path.stem[:-3]]
    sheet = workbook(path, True).worksheets[0]
    assert sheet.freeze_panes and sheet.data_validations.count


@pytest.mark.parametrize("path", [path for path in TEMPLATES if path.stem.endswith("-si")], ids=lambda path: path.stem)
def test_every_kind_takes_new_cases_and_explains_them(tmp_path, path):
    frame = crownsheet.read(path.with_name(path.name.replace("-si", "-us"))).head(1)
    frame[frame.columns[0]] = "Another"
    out = crownsheet.append(path, frame, tmp_path / "a.xlsx").path
    before, after = audit(path), audit(out)
    assert not flagged(after)
    assert after.tables[0]["rows"] == before.tables[0]["rows"] + 1 and after.cells_checked > before.cells_checked
    cell = [
        cell for key, cell in crownsheet.read(out).attrs["cells"][0].items() if not key.startswith(("pf_", "route"))
    ][-1]
    assert "Stored in" in crownsheet.explain(out, cell)


@pytest.mark.parametrize(
    "path",
    [p for p in TEMPLATES if p.stem.endswith("-si") and not p.stem.startswith(("bill", "measurement"))],
    ids=lambda p: p.stem,
)
def test_formulas_in_us_units_give_what_the_equations_give(tmp_path, path):
    built = crownsheet.read(crownsheet.build(path, tmp_path / "a.xlsx", units="us").path, path.stem[:-3])
    due = crownsheet.recompute(path, units="us")
    exact = [
        key
        for key in due.select_dtypes("number")
        if key in built and not re.search("min_cover|lowering|design_c|_track", key)
    ]
    for key in exact:
        given = built[key].notna()
        assert built[key][given].tolist() == pytest.approx(due[key][given].tolist(), rel=1e-7, abs=1e-7), key
        assert (due[key][~given].fillna(0) == 0).all(), key


def test_room_for_more_struts(tmp_path):
    assert run("new", "braced-cut", "-o", tmp_path / "a.xlsx", "--count", "strut=7").returncode == 0
    assert "Strut 7 load" in values(tmp_path / "a.xlsx").values()
    assert not flagged(audit(tmp_path / "a.xlsx"))


def test_the_submittal_in_both_systems(tmp_path):
    paths = [
        crownsheet.build(CASES, tmp_path / f"{units}.xlsx", units=units, project="D2 & co").path
        for units in ("us", "si")
    ]
    assert_recalculates(paths, tmp_path)
    for path in paths:
        report = audit(path)
        assert not flagged(report) and not faults(path)
        assert [t["kind"] for t in report.tables] == ["q-parameters", "crown-pillar", "minimum-cover", "crown-design"]
    us, si = (crownsheet.read(path, "crown-pillar") for path in paths)
    assert (si.cover_m / 0.3048).tolist() == pytest.approx(us.cover_ft.tolist())
    assert (us.exposure_class[9], us.q_class[9], si.min_cover_m[9], us.min_cover_ft[10]) == ("A", "Fair", 3.5, 15)
    commerce = crownsheet.read(paths[0], "crown-design").iloc[9]
    assert (commerce.design_cover_ft, commerce.min_cover_ft, commerce.design_lowering_ft) == (159.4, 12, 136.2)
    assert commerce.design_track_ft == pytest.approx(360 - 136.2)
    chart = parts(paths[0])["xl/charts/chart1.xml"].decode()
    assert (chart.count("<c:logBase"), chart.count("<c:ser>")) == (2, 6 + 5)
    assert "Class A from 50%" in chart and "Washington" in chart


def test_caverns_with_one_rock_case_each(tmp_path):
    assert not flagged(audit(crownsheet.build(SAMPLES / "other_firm.xlsx", tmp_path / "a.xlsx").path))


def test_an_edit_in_the_spreadsheet_flows_through(tmp_path):
    (path,) = libreoffice([edited(SUBMITTAL, tmp_path / "a.xlsx", {"D13": 20}, "Table A-1")], tmp_path / "again")
    q = 20 / 15 * 0.5 / 3 / 5  # Commerce, worst case
    required = math.ceil(5.11 * q**-0.19 * math.sinh(q) ** 0.0016 / 0.3048)
    assert crownsheet.read(path, "minimum-cover").lowering_ft[3] == math.ceil(required - 23.25)
    assert pytest.approx(q) in [value for (sheet, _), value in values(path).items() if sheet == "Figure data"]
    assert not flagged(audit(path))


def test_printed_covers_build_the_printed_lowerings(tmp_path):
    out = crownsheet.build(SAMPLES / "table_5_1.csv", tmp_path / "a.xlsx").path
    assert crownsheet.read(out).lowering_ft.tolist() == [26, 39, 20, 33, 24, 32, 46]


def test_design_and_reliability():
    assert crownsheet.design(CASES).design_cover_ft[9] == pytest.approx(159.4, abs=0.05)
    row = crownsheet.reliability(CASES).iloc[3]
    spreads = {"rqd": 100 / 93, "jn": 15 / 9, "jr": 2 / 0.5, "ja": 3, "srf": 2}
    variances = {name: (0.44 * math.log(ratio) / 4) ** 2 for name, ratio in spreads.items()}
    cs = 61.3 * math.sqrt(0.3048 * 2.14 / (23.25 * (1 + 61.3 / 650) * (1 - 0.4 * math.cos(math.radians(5)))))
    assert row.safety_index == pytest.approx(math.log(3.58 * 2.425**0.44 / cs) / math.sqrt(sum(variances.values())))
    assert (row.ranking, row.share_jr_pct) == (
        "jr, ja, srf, jn, rqd",
        pytest.approx(100 * variances["jr"] / sum(variances.values())),
    )
    assert row.monte_carlo_index == pytest.approx(row.safety_index, rel=0.02)
    assert row.pf_p5_pct < row.pf_p50_pct <= row.pf_p95_pct
    assert values(SUBMITTAL)["Reliability", "D8"] == pytest.approx(row.safety_index)


def test_a_firm_can_replace_the_exposure_classes(tmp_path):
    (tmp_path / "firm.toml").write_text("[constants]\nclass_a_from = 95")
    out = crownsheet.build(CASES, tmp_path / "a.xlsx", mapping=tmp_path / "firm.toml").path
    assert crownsheet.read(out, "crown-pillar").exposure_class[9] == "B"
    assert not flagged(audit(out))


@pytest.mark.parametrize(
    "template",
    [DART, DART_VALUES, SAMPLES / "planted_formulas.xlsx", ROOT / "templates" / "crown-pillar-si.xlsx"],
    ids=lambda p: p.stem,
)
@pytest.mark.parametrize("chosen", [slice(9, 12), slice(None)], ids=["few", "all"])
def test_a_used_workbook_as_the_template(tmp_path, template, chosen):
    rows = rows_of("table_a2.csv")[chosen]
    written = crownsheet.build(write_csv(tmp_path / "cases.csv", rows), out := tmp_path / "a.xlsx", template=template)
    frame = crownsheet.read(out, "crown-pillar")
    assert sorted(zip(frame.group, frame.name, frame.jn, strict=True)) == sorted(
        (r["group"], r["name"], float(r["jn"])) for r in rows
    )
    assert not faults(out)
    # That firm's formula for the lowering has no floor at 0, and a Commerce case needs none: it must be said.
    errors = audit(out).errors
    assert [(f.column, f.fix[:5]) for f in errors] == [("lowering", "=MAX(")] * (template == DART)
    assert all(f.cells[0] in " ".join(written.remarks) for f in errors)
    assert {name for name in parts(template) if "chart" in name or "theme" in name} <= set(parts(out))


@pytest.mark.parametrize("ready_rows", [0, 2])
def test_a_blank_workbook_as_the_template(tmp_path, ready_rows):
    with xlsxwriter.Workbook(tmp_path / "firm.xlsx") as book:
        sheet = book.add_worksheet(A2)
        sheet.write("A1", "Project:")
        sheet.insert_image("D1", ROOT / "docs" / "figure_a1.png", {"x_scale": 0.02, "y_scale": 0.02})
        sheet.write_row("A3", HEADERS, book.add_format({"bold": True}))
        for line in range(4, 4 + ready_rows):
            for key, result in RESULTS.items():
                sheet.write_formula(f"{COLUMN[key]}{line}", spelled(key, result[-1], line), None, "")
    cases = pd.read_csv(CASES).iloc[9:15]
    out = crownsheet.build(cases, tmp_path / "a.xlsx", template=tmp_path / "firm.xlsx", project="Line 2").path
    report = audit(out)
    assert (flagged(report), report.cells_checked, values(out)[A2, "B1"]) == ([], 6 * 13, "Line 2")
    assert crownsheet.read(out).scaled_span_m[0] == (12.7 if ready_rows else pytest.approx(12.65, abs=0.01))
    assert parts(out)["xl/media/image1.png"] == parts(tmp_path / "firm.xlsx")["xl/media/image1.png"]


def test_the_html_report_in_chromium(tmp_path):
    page = tmp_path / "report.html"
    audit(SAMPLES / "planted_formulas.xlsx", html=page)
    assert not re.search(r'(src|href)="(?!#)|<script|url\((?!#)', page.read_text(encoding="utf-8"))
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync"
    )
    command = [
        program("chromium", "chromium-browser", "google-chrome"),
        *flags.split(),
        f"--user-data-dir={tmp_path / 'profile'}",
    ]
    command += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    dom = subprocess.run(
        [*command, "--dump-dom", page.as_uri()], capture_output=True, encoding="utf-8", timeout=90
    ).stdout
    assert (dom.count('<td class="error"'), dom.count('role="img"')) == (10, 45)
    subprocess.run([*command, f"--print-to-pdf={tmp_path / 'a.pdf'}", page.as_uri()], capture_output=True, timeout=90)
    printed = subprocess.run(
        [program("pdftotext"), tmp_path / "a.pdf", "-"], capture_output=True, encoding="utf-8"
    ).stdout
    for words in ("10 errors", "taken as radians", "49 × 0.3048", "Class A from 50%", "top of rock", "2018"):
        assert words in " ".join(printed.split())
