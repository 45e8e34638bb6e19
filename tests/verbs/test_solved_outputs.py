"""A table of solved results, in a comparison and in the HTML report."""

import lxml.html
from support import audit, saved

import crownsheet
from crownsheet.model.jobs import solving

HEADERS = ("Slope", "Height (m)", "Face angle (deg)", "Unit weight (kN/m³)", "Cohesion (kPa)", "Friction angle (deg)")


def slope(path, height, factor, status, name="Cutting"):
    headers = (*HEADERS, "Factor of safety, Bishop", "Solver status")
    return saved(path, [headers, (name, height, 30, 19, 10, 25, factor, status)])


def test_a_comparison_solves_nothing_and_passes_over_the_status(tmp_path):
    old, new = slope(tmp_path / "a.xlsx", 10.5, 1.5, "Solved"), slope(tmp_path / "b.xlsx", 12.5, 1.4, "Out of date")
    work = []
    with solving(progress=lambda *progress: work.append(progress)):
        changes = crownsheet.diff(old, new)
    assert changes[["change", "old", "new"]].values.tolist() == [["input", 10.5, 12.5], ["result", 1.5, 1.4]]
    assert not work


def test_the_report_draws_the_critical_circle(tmp_path):
    audit(slope(tmp_path / "a.xlsx", 10, 1.5, "Solved", name="<i>Cutting"), html=tmp_path / "a.html")
    (figure, *_) = lxml.html.parse(tmp_path / "a.html").xpath("//div[@class='solved']/figure[svg]")
    assert figure.findtext("b").startswith("<i>Cutting: Critical circle")
