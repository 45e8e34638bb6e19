"""roof-beam: the plug by statics, and the voussoir beam against a public program's output."""

import pandas as pd
import pytest
from support import audit, edited, flagged, write_csv

import crownsheet


def solved(*cases):
    return crownsheet.recompute(pd.DataFrame(cases))


def test_the_plug_by_statics():
    plug = {"Span (m)": 10, "Length (m)": 10, "Thickness (m)": 4, "Unit weight (MN/m3)": 0.027, "K": 0.8}
    plug |= {"Overburden thickness (m)": 1, "Overburden unit weight (MN/m3)": 0.02}
    plug |= {"Cohesion (MPa)": 0.1, "Friction angle (deg)": 30}
    frame = solved(plug, plug | {"Length (m)": None}, plug | {"Water pressure (kPa)": 100})
    assert frame[["side_shear_kPa", "load_kPa"]].iloc[0].tolist() == pytest.approx([134.2, 128], abs=0.05)
    assert frame["fos_plug"].tolist() == pytest.approx([1.68, 0.84, 1.25], abs=0.005)


BEAM = {"Thickness (m)": 1, "Density (kg/m3)": 3000, "Intact modulus (GPa)": 10, "Joint normal stiffness (GPa/m)": 5}
BEAM |= {"Joint spacing (m)": 1, "Rock mass strength (MPa)": 20, "Friction angle (deg)": 30}


def test_the_voussoir_beam():
    frame = solved(*(BEAM | {"Span (m)": span} for span in (10, 15, 20, 40, 2)))
    assert frame["deflection_mm"][:3].tolist() == pytest.approx([10.4, 51.9, 174.3], rel=0.002)
    assert frame["buckling_limit_pct"][:4].tolist() == pytest.approx([1, 13, 58, 100], abs=1)
    assert frame["fos_crushing"][1] == pytest.approx(20 / 4.937, rel=0.002)
    assert frame["fos_sliding"][1] == pytest.approx(4937 * 0.66 * 0.57735 / (29.43 * 15), rel=0.002)
    assert ["buckling limit" in text for text in frame["warnings"]] == [False, False, True, True, False]
    assert "snaps through" in frame["solver_notes"][3] and "too stout" in frame["solver_notes"][4]


def test_a_modulus_may_be_typed_and_a_plug_needs_none(tmp_path):
    roof = {"Span (m)": 15, "Thickness (m)": 1, "Density (kg/m3)": 3000}
    cases = [roof | {"Young's modulus (GPa)": 3.333}, roof | {"K": 1, "Cohesion (kPa)": 300, "Phi (deg)": 0}]
    built = crownsheet.build(pd.DataFrame(cases), tmp_path / "a.xlsx").path
    frame = crownsheet.read(built)
    assert (frame["deflection_mm"][0], frame["fos_plug"][1]) == pytest.approx((51.9, 600 / 15 / 29.42), rel=0.002)
    assert not flagged(audit(built))
    path = edited(built, tmp_path / "b.xlsx", {"D5": 10, "E5": 10}, "Roof beam and plug")
    assert [f.code for f in audit(path).errors] == ["stale-value"] * 2
    fixed = crownsheet.fix(path, all=True).path
    assert crownsheet.read(fixed)["deflection_mm"][0] == pytest.approx(10.4, rel=0.002) and not flagged(audit(fixed))


def test_a_result_that_rests_on_a_solution_which_the_sheet_does_not_show(tmp_path):
    rows = [BEAM | {"Span (m)": span, "FoS crushing": fos} for span, fos in ((10, 9.98), (15, 4.5), (20, 1.64))]
    (finding,) = flagged(audit(write_csv(tmp_path / "a.csv", rows)))
    assert (finding.severity, finding.cells, finding.expected) == ("error", ("I3",), 4.05)
