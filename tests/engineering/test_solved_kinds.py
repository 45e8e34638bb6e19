"""cavern-stability and slope, through the public verbs."""

import math
import subprocess
import sys

import pandas as pd
import pytest
from support import DART, ROOT, audit, brief, changed, flagged, sheet_of, write_csv

import crownsheet
from crownsheet import NoTableError

FOOT, PSF, PCF = 0.3048, 0.04788026, 0.15708746
GRIFFITHS_LANE = {
    "Height (m)": 10,
    "Face angle (deg)": 26.565,
    "Unit weight (kN/m3)": 20,
    "Cohesion (kPa)": 10,
    "Friction angle (deg)": 20,
    "Depth to a firm base (m)": 0,
}
STATION = {
    "Span (m)": 20.8,
    "Height (m)": 18.4,
    "Soil thickness (m)": 12,
    "Rock cover (m)": 2,
    "Soil unit weight (kN/m3)": 22.5,
    "Soil cohesion (kPa)": 32,
    "Soil friction angle (deg)": 20,
    "Rock unit weight (kN/m3)": 24.5,
    "Rock cohesion (kPa)": 600,
    "Rock friction angle (deg)": 35,
}


def solved(*cases, **options):
    return crownsheet.recompute(pd.DataFrame(cases), **options)


def test_a_slope_in_feet_by_every_method():
    in_feet = {"Height (ft)": 10 / FOOT, "Face angle (deg)": 26.565, "Unit weight (pcf)": 20 / PCF}
    in_feet |= {"Cohesion (psf)": 10 / PSF, "Friction angle (deg)": 20, "Depth to a firm base (ft)": 0}
    row = solved(in_feet).iloc[0]
    assert row["fos_bishop"] == pytest.approx(1.380, abs=0.01) and 1.32 < row["fos_strength_reduction"] < 1.38
    assert row["fos_friction_circle"] < row["fos_friction_circle_sinusoidal"]
    assert math.isnan(row["fos_characteristics"]) and "needs a surcharge" in row["solver_notes"]
    assert math.isnan(row["safety_index"]) and "Safety index" not in row["solver_notes"]


def test_a_cavern_beside_the_qingdao_fits_and_those_with_no_number():
    other_rock, deep, flat = {"Rock cohesion (kPa)": 300}, {"Rock cover (m)": 568}, {"Roof rise (m)": 0}
    frame = solved(STATION, STATION | other_rock | deep, STATION | flat)
    assert frame["fos"][0] == pytest.approx(1.653, rel=0.03) and frame["fos_coarse"][0] > frame["fos"][0]
    assert frame["qingdao_least_cover_m"][:2].tolist() == pytest.approx([0.469, math.nan], abs=0.001, nan_ok=True)
    assert frame["fos"][1:].isna().all()
    assert "5 spans" in frame["solver_notes"][1] and "needs support" in frame["solver_notes"][2]


def test_a_target_asks_for_the_depths_and_their_curve(tmp_path, monkeypatch):
    """On a made-up curve: benchmarks/solvers.py does the same with the finite elements."""
    monkeypatch.setattr(
        "crownsheet.solvers.cavern_depths._factor", lambda _, cover, density: 3 - math.log(abs(cover) / 15) ** 2 / 9
    )
    case = STATION | {"Target FoS": 2, "Least rock cover (m)": 0.75, "Depth of greatest safety (m)": 27}
    monkeypatch.setattr("crownsheet.model.jobs.cores", lambda: 1)
    monkeypatch.setattr("crownsheet.model.solving._remembered", {})
    path = write_csv(tmp_path / "a.csv", [case])
    report = audit(path)
    assert not flagged(report) and report.cells_checked == 2
    assert "2.57 at 14.08 m" in crownsheet.explain(path, "L2")


# Four rows of Reddy and Rao's table, with c = 20 kPa and γ = 20 kN/m³, so that H is their h.
CUTS = [
    ["Case", "Height (m)", "Face angle (deg)", "Unit weight (kN/m3)", "Cohesion (kPa)", "Friction angle (deg)"]
    + ["Surcharge (kPa)", "F (friction circle)", "F (method of characteristics)"],
    ["A", 0.9628, 45, 20, 20, 10, 60, 1.33, 1.2412],
    ["B", 6.3492, 45, 20, 20, 20, 60, 1.15, 0.9997],
    ["C", 7.6889, 30, 20, 20, 20, 60, 1.42, 1.2738],
    ["D", 0.3958, 60, 20, 20, 10, 60, 1.20, 1.1531],
]


def test_published_figures_pass_and_only_their_methods_are_solved(tmp_path, monkeypatch):
    monkeypatch.setattr("crownsheet.model.solving._remembered", {})
    heard = set()
    with crownsheet.solving(progress=lambda done, total, words: heard.add(words)):
        report = audit(sheet_of(tmp_path / "a.xlsx", CUTS))
    assert not flagged(report) and report.cells_checked == 8
    assert heard == {"Solving: Factor of safety, friction circle", "Solving: Factor of safety, characteristics"}
    assert any("2.5%" in remark for remark in report.remarks)


@pytest.mark.parametrize(
    ("cells", "due"),
    [
        ({"H3": 1.51}, [("value-mismatch", "error", "H3")]),
        ({"H3": 1.21}, [("other-method", "warning", "H3")]),
        ({"H2": 1.6, "H3": 1.4, "H4": 1.7}, [("other-method", "warning", "H2", "H3", "H4")]),
        ({"H3": 0.8, "J1": "ru", "J2": 0, "J3": 0.3, "J4": 0, "J5": 0},
         [("other-method", "warning", "H3"), ("not-checked", "warning", "J1")]),
        ({"H3": "no result"}, [("not-checked", "warning", "H3")]),
        ({"G3": 0, "H3": None}, [("not-checked", "warning", "I3")]),
        ({"E3": -20}, [("bad-input", "error", "E3")]),
    ],
    ids=["far out", "a little out", "throughout", "with water", "text", "out of scope", "bad input"],
)  # fmt: skip
def test_when_a_difference_is_an_error(tmp_path, cells, due):
    assert sorted(brief(flagged(audit(sheet_of(tmp_path / "a.xlsx", changed(CUTS, **cells)))))) == sorted(due)


def test_a_lone_figure_from_elsewhere_is_warned_of_with_its_side_and_its_circle(tmp_path):
    (finding,) = flagged(audit(write_csv(tmp_path / "a.csv", [GRIFFITHS_LANE | {"Bishop": 1.9}])))
    assert (finding.severity, finding.direction, finding.expected) == ("warning", "unconservative", 1.4)
    assert "critical circle has its centre" in finding.working


def test_a_circle_at_the_limit_of_the_search_is_warned_of(tmp_path):
    clay = GRIFFITHS_LANE | {"Cohesion (kPa)": 50, "Friction angle (deg)": 0, "Depth to a firm base (m)": None}
    (finding,) = flagged(audit(write_csv(tmp_path / "a.csv", [clay | {"FoS Bishop": 1.43}])))
    assert finding.code == "out-of-range" and "firm base" in finding.message


def test_appending_to_a_firms_table_gives_values_rounded_as_theirs(tmp_path):
    new = pd.DataFrame([["E", 2.3628, 45, 20, 20, 20, 60]], columns=CUTS[0][:7])
    written = crownsheet.append(sheet_of(tmp_path / "a.xlsx", CUTS), new)
    assert crownsheet.read(written.path)["fos_friction_circle"].iloc[-1] == 1.44
    assert any("nothing there will show" in remark for remark in written.remarks)


@pytest.mark.parametrize(
    "header",
    [
        ["Case", "Height (m)", "Slope angle (deg)", "Unit weight (kN/m3)", "Cohesion (kPa)", "Friction angle", "FS"],
        ["Slice", "Height (m)", "Base angle (deg)", "Unit weight (kN/m3)", "Cohesion (kPa)", "Phi", "Bishop"],
        ["Slab", "Span (m)", "Thickness (m)", "Unit weight (kN/m3)", "E (MPa)", "Load (kPa)", "Deflection (mm)"],
    ],
    ids=["an infinite slope", "slices", "a slab"],
)  # fmt: skip
def test_other_calculations_are_not_taken_for_ours(tmp_path, header):
    rows = [[name, 3 + n, 20 + n, 19, 10, 25, 1.7 - n / 10] for n, name in enumerate("ABCD")]
    try:
        kinds = {table["kind"] for table in audit(sheet_of(tmp_path / "a.xlsx", [header, *rows])).tables}
    except NoTableError:
        kinds = set()
    assert kinds.isdisjoint({"slope", "roof-beam", "cavern-stability"})


def test_the_solvers_and_scipy_load_only_when_they_are_needed():
    template = ROOT / "templates" / "roof-beam-si.xlsx"
    script = (
        "import sys, crownsheet\n"
        "def loaded(): print('crownsheet.solvers' in sys.modules, 'scipy' in sys.modules)\n"
        "crownsheet.audit(sys.argv[1], write=False); crownsheet.methods('slope'); loaded()\n"
        "crownsheet.read(sys.argv[2]); loaded()\n"
        "crownsheet.audit(sys.argv[2], write=False); loaded()\n"
    )
    done = subprocess.run([sys.executable, "-c", script, DART, template], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines() == ["False False", "False False", "True False"]  # a beam needs no scipy
