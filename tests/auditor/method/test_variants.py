"""Published methods other than ours: found, named, checked against, and never mixed in silence."""

import math

import pytest
from support import ROOT, audit, brief, flagged, libreoffice, saved, sheet_of, values, write_csv

import crownsheet
from crownsheet import CrownsheetError
from crownsheet.declare import Coefficient, Column, Kind, Variant

STORED = ROOT / "tests" / "stored" / "methods"
QS = (0.2, 0.9, 2.5, 60, 150, 400)
CUT = ["Case", "Depth of cut (m)", "Equivalent unit weight (kN/m³)", "Equivalent cohesion (kPa)"]
STRUTS = ["Strut 1 depth (m)", "Strut 2 depth (m)", "Strut 3 depth (m)", "Horizontal strut spacing (m)"]


def others(report, severity="info"):
    return [f for f in report.findings if (f.code, f.severity) == ("other-method", severity)]


def mapping(tmp_path, text):
    (tmp_path / "firm.toml").write_text(text, encoding="utf-8")
    return tmp_path / "firm.toml"


def by_barton(q):
    return round(15 * math.log10(q) + 50, 1)


def by_bieniawski(q):
    return round(9 * math.log(q) + 44, 1)


def ratings(tmp_path, results):
    rows = [[f"S{n}", q, rmr] for n, (q, rmr) in enumerate(zip(QS, results, strict=True))]
    return saved(tmp_path / "a.xlsx", [["Station", "Rock quality Q", "RMR from Q"], *rows])


def pressures(tmp_path, factors):
    rows = [[f"C{n}", 6 + n, 18, 90, round(factor * 18 * (6 + n), 2)] for n, factor in enumerate(factors)]
    return audit(sheet_of(tmp_path / "a.xlsx", [[*CUT, "Apparent pressure (kPa)"], *rows]))


@pytest.mark.parametrize(
    ("name", "method", "cell", "ours", "side"),
    [
        ("sc_with_sinh", "sinh", "I6", 3.58 * 100**0.44, "unconservative"),
        ("rmr_1995", "15 log Q + 50", "I2", 57.5, "unconservative"),
        ("peck_variants", "factor on γH of 0.2", "L4", 37.8, "unconservative"),
        ("peck_variants", "m of 0.4", "L3", 80, "conservative"),
        ("tributary_struts", "tributary area", "L2", 449.2, "unconservative"),
        ("tributary_struts", "tributary area", "M2", 233.6, "conservative"),
        ("net_pressure_embedment", "Das", "P2", 5.01, "conservative"),
        ("aisc_360", "AISC 360", "F2", 15.68, "conservative"),
        ("beam_minimum_steel", "4/3", "I2", 0.82, "conservative"),
    ],
)
def test_a_published_variant_is_named_with_its_difference_and_side(name, method, cell, ours, side):
    report = audit(STORED / f"{name}.xlsx")
    (finding,) = (f for f in others(report) if f.cells[0] == cell)
    assert not flagged(report) and report.coverage["unchecked"] == 0
    assert method in finding.message
    assert (finding.expected, finding.direction) == (pytest.approx(ours, rel=0.003), side)


def test_an_unconfirmed_variant_says_so():
    assert all("unconfirmed" in f.message for f in others(audit(STORED / "rmr_1995.xlsx")))


def test_a_cell_at_a_third_of_its_pressure_stands_alone():
    (finding,) = flagged(audit(STORED / "mixed_directions.xlsx"))
    assert (finding.severity, finding.cells, finding.expected) == ("error", ("L4",), 37.8)
    assert finding.direction == "unconservative"


def test_a_column_in_doubt_is_parted_by_side(tmp_path):
    report = audit(ratings(tmp_path, [50, 51, 41, 53, 54, 55]))
    assert [(f.direction, f.cells) for f in others(report, "warning")] == [
        ("unconservative", ("C2", "C3")),
        ("conservative", ("C4", "C5", "C6", "C7")),
    ]


def test_a_variant_that_needs_an_input_that_the_sheet_lacks(tmp_path):
    (finding,) = flagged(audit(STORED / "heave_short_cut.xlsx"))
    assert (finding.code, finding.severity, finding.direction) == ("other-method", "warning", "unconservative")
    assert "Caltrans" in finding.message and "Length of cut" in finding.message

    cells = values(STORED / "heave_short_cut.xlsx")
    header, row = ([cells.get(("Sheet1", f"{col}{n}")) for col in "ABCDEFGHIJKLMNO"] for n in (1, 2))
    with_length = audit(sheet_of(tmp_path / "a.xlsx", [[*header, "Length of cut (ft)"], [*row, 45]]))
    assert not flagged(with_length) and "Caltrans" in others(with_length)[0].message
    beyond_any_length = audit(sheet_of(tmp_path / "b.xlsx", [header, [*row[:-1], 2.9]]))
    assert brief(flagged(beyond_any_length)) == [("value-mismatch", "error", "O2")]


def test_every_cell_is_checked_against_the_variant(tmp_path):
    results = [by_barton(q) for q in QS]
    results[3] -= 20
    (finding,) = flagged(audit(ratings(tmp_path, results)))
    assert (finding.severity, finding.cells, finding.expected) == ("error", ("C5",), by_barton(60))


@pytest.mark.parametrize(("most", "odd"), [(by_barton, by_bieniawski), (by_bieniawski, by_barton)])
def test_a_column_that_mixes_methods(tmp_path, most, odd):
    (finding,) = flagged(audit(ratings(tmp_path, [(odd if q == 150 else most)(q) for q in QS])))
    assert (finding.code, finding.severity, finding.cells) == ("other-method", "warning", ("C6",))
    assert "mixes methods" in finding.message and finding.expected == most(150)


def test_a_variant_in_formulas(tmp_path):
    cells = [(f"=15*LOG10(B{n})+50", 15 * math.log10(q) + 50) for n, q in enumerate(QS, 2)]
    assert not flagged(audit(ratings(tmp_path, cells)))
    cells[1] = ("=15*LN(B3)+50", 15 * math.log(0.9) + 50)
    (finding,) = flagged(audit(ratings(tmp_path, cells)))
    assert (finding.severity, finding.cells, finding.fix) == ("error", ("C3",), "=15*LOG10(B3)+50")


def test_a_variant_that_spans_columns_is_one_method(tmp_path):
    """H 9 m, γ 17, φ 35°: p is 26.95 kPa. The second cut has its middle strut by hinges, and the rest by area."""
    header = [*CUT[:3], "Friction angle (deg)", *STRUTS, *(f"Strut {n} force (kN)" for n in (1, 2, 3))]
    rows = [["A", 9, 17, 35, 2, 5, 8, 4, 377.3, 323.4, 269.5], ["B", 9, 17, 35, 2, 5, 8, 4, 377.3, 233.6, 269.5]]
    (finding,) = flagged(audit(sheet_of(tmp_path / "a.xlsx", [header, *rows])))
    assert (finding.cells, finding.direction, finding.expected) == (
        ("J3",),
        "unconservative",
        pytest.approx(323.4, 1e-3),
    )


def test_a_coefficient_within_a_range(tmp_path):
    assert not flagged(pressures(tmp_path, [0.33, 0.33, 0.33]))
    assert brief(flagged(pressures(tmp_path, [0.3, 0.3, 0.2, 0.3]))) == [("other-method", "warning", "E4")]
    assert brief(flagged(pressures(tmp_path, [0.3, 0.3, 0.273, 0.3]))) == [("value-mismatch", "error", "E4")]
    (finding,) = flagged(pressures(tmp_path, [0.4, 0.4, 0.1, 0.4]))
    assert (finding.severity, finding.expected) == ("error", pytest.approx(0.4 * 18 * 8))


def test_an_edition_is_reported_as_a_variant_is(tmp_path):
    rows = [[f"S{n}", 10, 100, q, round(3.3 * q**0.43, 2)] for n, q in enumerate(QS)]
    report = audit(sheet_of(tmp_path / "a.xlsx", [["Station", "Span (m)", "Length (m)", "Q", "Sc (m)"], *rows]))
    (finding,) = others(report)
    assert not flagged(report) and "1992" in finding.message and finding.direction == "conservative"


@pytest.mark.parametrize(("required", "used"), [("15 LOG Q + 50", by_bieniawski), ("default", by_barton)])
def test_a_mapping_file_requires_a_method(tmp_path, required, used):
    firm = mapping(tmp_path, f'[methods]\nrmr = "{required}"')
    report = audit(ratings(tmp_path, map(used, QS)), mapping=firm)
    assert {cell for f in report.errors for cell in f.cells} == {f"C{n}" for n in range(2, 8)}
    assert all("mapping file requires" in f.message for f in report.errors)
    other = by_barton if used is by_bieniawski else by_bieniawski
    assert not flagged(audit(ratings(tmp_path, map(other, QS)), mapping=firm))


def test_a_required_method_is_built(tmp_path):
    firm = mapping(tmp_path, '[methods]\nstrut_1_load = "tributary area"')
    out = crownsheet.build(STORED / "tributary_struts.xlsx", tmp_path / "a.xlsx", mapping=firm).path
    built = crownsheet.read(out).iloc[0]
    assert [built[f"strut_{n}_force_kN"] for n in (1, 2, 3)] == pytest.approx([377.3, 323.4, 269.5], abs=0.06)
    assert not flagged(audit(out, mapping=firm)) and not flagged(audit(out))


def test_an_unknown_method_in_a_mapping_file(tmp_path):
    with pytest.raises(CrownsheetError, match="not a method for rmr; use one of 'default', '15 log Q"):
        audit(STORED / "rmr_1995.xlsx", mapping=mapping(tmp_path, '[methods]\nrmr = "Rutledge"'))


def weir(*variants):
    return Kind(
        "weir",
        "Weirs",
        [
            Column("name", "Weir", label=True),
            Column("breadth", "Crest breadth", "m", trial=(1, 9)),
            Column("head", "Upstream head", "m", trial=(0.1, 2)),
            Column("flow", "Discharge", equation=lambda breadth, head: 1.84 * breadth * head**1.5, variants=variants),
        ],
    )


def test_a_firms_own_kind_declares_variants(tmp_path):
    weight = Coefficient(1.7, "weir_c", "a coefficient", within=(1.4, 1.8))
    kind = weir(
        Variant("contracted", "Francis", lambda breadth, head: 1.84 * (breadth - 0.2 * head) * head**1.5),
        Variant("broad-crested", "Bos", lambda breadth, head: breadth * head**1.5 * weight),
    )
    for flow, words in (
        (lambda b, h: 1.84 * (b - 0.2 * h) * h**1.5, "Francis"),
        (lambda b, h: 1.55 * b * h**1.5, "1.55"),
    ):
        rows = [
            {"Weir": f"W{b}", "Crest breadth (m)": b, "Upstream head (m)": b / 4, "Discharge": round(flow(b, b / 4), 3)}
            for b in (2, 3, 5)
        ]
        report = audit(write_csv(tmp_path / "a.csv", rows), kinds=[kind])
        assert not flagged(report) and words in others(report)[0].message


def test_a_faulty_variant_is_explained():
    with pytest.raises(CrownsheetError, match="flow uses tail"):
        crownsheet.methods(kinds=[weir(Variant("drowned", "", lambda tail: tail))])
    with pytest.raises(CrownsheetError, match="a name of its own"):
        crownsheet.methods(kinds=[weir(Variant("default", "", lambda head: head))])


def test_a_design_check_says_that_it_quotes_full_precision(tmp_path):
    header = ["Station", "Rock cover (m)", "Span (m)", "Length (m)", "Q", "Minimum cover (m)", "Sc (m)"]
    report = audit(sheet_of(tmp_path / "a.xlsx", [header, ["A", 3, 2, 20, 8.89, 3.4, 9.4]]))
    (finding,) = (f for f in report.findings if f.code == "design-check")
    assert "Tmin 3.418 m, at full precision from the inputs (F2 shows 3.4 m)" in finding.message


def test_the_steps_of_aisc_360_are_known(tmp_path):
    """W14x132 over 30 ft has KL/r 95.7, and so Fe 31.2 and Fcr 25.6 ksi."""
    header = ["Strut", "Section", "P (kips)", "L (ft)", "Fy (ksi)", "Fe (ksi)", "Fcr (ksi)", "Fa (ksi)"]
    report = audit(sheet_of(tmp_path / "a.xlsx", [header, ["A", "W14x132", 400, 30, 50, 31.2, 25.6, 15.32]]))
    assert (flagged(report), report.cells_checked) == ([], 3)


def test_the_net_pressure_diagram_stays_live_in_a_workbook(tmp_path):
    """Das's two examples, in sand and in clay."""
    firm = mapping(tmp_path, '[methods]\nembedment = "net pressure diagram"')
    out = crownsheet.build(STORED / "net_pressure_embedment.xlsx", tmp_path / "a.xlsx", mapping=firm).path
    (again,) = libreoffice([out], tmp_path / "again")
    assert crownsheet.read(again).embedment_m.tolist() == pytest.approx([5.4, 2.13], abs=0.005)
