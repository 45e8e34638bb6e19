"""What Q is for. The example is Hoek's crusher chamber."""

import math

import pytest
from support import ROOT, audit, brief, edited, flagged, saved, sheet_of, values

import crownsheet
from crownsheet import equations as eq

PARAMETERS = {"RQD (%)": 90, "Jn": 4, "Jr": 3, "Ja": 1, "Jw": 1, "SRF": 15}
CHAMBER = {"Station": "Crusher", **PARAMETERS, "Span (m)": 15, "ESR": 1.6, "Q": 4.5}
SUPPORT = {
    "Q'": 67.5,
    "Wall Q": 11.25,
    "De (m)": 9.375,
    "Max. unsupported span (m)": 5.84,
    "Bolt length (m)": 3.41,
    "Roof support pressure (kg/cm²)": 0.269,
}
TEMPLATE = ROOT / "templates" / "q-support-si.xlsx"


def audited(tmp_path, *cases):
    return audit(sheet_of(tmp_path / "a.xlsx", [cases[0], *(case.values() for case in cases)]))


def notes(report):
    return [f for f in report.findings if (f.code, f.severity) == ("note", "info")]


def test_the_template_gives_hoeks_figures():
    row = crownsheet.read(TEMPLATE).iloc[0]
    due = {"q": 4.5, "q_prime": 67.5, "q_wall": 11.25, "equivalent_dimension_m": 9.375, "unsupported_span_m": 5.84}
    due |= {"bolt_length_m": 3.41, "support_pressure_kPa": 0.269 * 98.07, "rmr": 57.5}
    assert {key: row[key] for key in due} == pytest.approx(due, rel=0.002)


@pytest.mark.parametrize(
    ("kind", "more"),
    [
        ("q-support", {}),
        ("q-parameters", {"Borehole": "B-1", "Rock case": "Worst"}),
        ("crown-pillar", {"Length (m)": 90, "Critical span (m)": 6.94}),
    ],
)
def test_its_columns_are_known_in_each_table(tmp_path, kind, more):
    report = audited(tmp_path, CHAMBER | SUPPORT | more)
    assert [table["kind"] for table in report.tables] == [kind] and not flagged(report)
    assert report.cells_checked == 7 + (kind == "crown-pillar")
    (error,) = flagged(audited(tmp_path, CHAMBER | SUPPORT | more | {"Bolt length (m)": 3.14}))
    assert (error.column, error.expected, error.direction) == ("bolt_length", 3.41, "unconservative")


def test_a_plain_table_of_q_is_still_table_a1(tmp_path):
    assert audited(tmp_path, {"Station": "A", **PARAMETERS, "Q": 4.5, "Q'": 67.5}).tables[0]["kind"] == "q-parameters"


def test_a_built_table_keeps_the_support_columns(tmp_path):
    case = CHAMBER | {"Length (m)": 90, "Rock cover (m)": 30, "Specific gravity": 2.7, "Dip (deg)": 70}
    case["Overburden (m)"] = 40
    out = crownsheet.build(sheet_of(tmp_path / "a.xlsx", [case, case.values()]), tmp_path / "b.xlsx").path
    assert crownsheet.read(out, "crown-pillar").bolt_length_m[0] == pytest.approx(3.41, abs=0.005)
    assert not flagged(audit(out))


@pytest.mark.parametrize(
    ("cells", "method"),
    [
        ({"Bolt length (m)": 2.66}, "whole length over ESR"),
        ({"Roof pressure (kg/cm2)": 0.404}, "Q and Jr alone"),
        ({"Roof pressure (MPa)": 0.02692}, "rounded unit"),
        ({"Height (m)": 20, "Equivalent dimension (m)": 12.5}, "height"),
        ({"RMR from Q": 59.8}, "15 log Q"),
        ({"Jv": 10, "RQD from Jv (%)": 85}, "2.5 Jv"),
        ({"JCond89": 20, "GSI": 75}, "joint condition"),
        ({"SRF": 135, "Q": 0.5, "Q for walls": 1.25}, "NGI 2015"),
    ],
)
def test_the_variants(tmp_path, cells, method):
    report = audited(tmp_path, CHAMBER | cells)
    assert not flagged(report) and any(method in f.message for f in report.findings if f.code == "other-method")


def test_the_correlations(tmp_path):
    case = CHAMBER | {"RQD (%)": 40, "Ja": 3, "Q": 0.667, "Jv": 10, "RQD from Jv (%)": 82, "GSI": 64.7}
    report = audited(tmp_path, case)
    assert (report.cells_checked, [f.code for f in report.findings]) == (3, [])
    assert eq.wall_quality([0.05, 0.5, 5, 20]).tolist() == [0.05, 0.5, 12.5, 100]


@pytest.mark.parametrize(
    ("cells", "method"),
    [
        ({"Pf (%)": round(100 * math.erfc((2.9 * 3.58 * 4**0.44 / 3.63 - 1) / 4), 1)}, "error function"),
        ({"Tmin (m)": round(1.55 * 4**-0.62 * 10, 2)}, "thickness to span"),
        ({"Q": 2.718, "Sc (m)": 5.09}, "sinh"),
    ],
)
def test_the_variants_of_carter(tmp_path, cells, method):
    case = {"Station": "A", "Span (m)": 10, "Length (m)": 100, "Rock cover (m)": 20, "Specific gravity": 2.7}
    report = audited(tmp_path, case | {"Dip (deg)": 80, "Q": 4, "Scaled span (m)": 3.63} | cells)
    assert not flagged(report) and any(method in f.message for f in report.findings if f.code == "other-method")


def test_an_srf_of_2_5_under_shallow_cover(tmp_path):
    rows = [CHAMBER | {"SRF": srf, "Q": 67.5 / srf, "Cover (m)": cover} for srf, cover in ((2.5, 9), (2.5, 30), (5, 9))]
    (note,) = notes(audited(tmp_path, *rows))
    assert note.cells == ("G2",) and "raises it to 5" in note.message
    assert any("SRF is 2.5" in f.message for f in notes(audit(ROOT / "sample_workbooks" / "dart_d2_values.xlsx")))


def core_log(tmp_path, *last_row):
    """Q is 4.5, 27 and 67.5 over 3, 2 and 1 m, so its weighted mean is 22.5."""
    header = ["Borehole", "Interval (m)", *PARAMETERS, "Q"]
    rows = [["BH-1", length, 90, 4, 3, 1, 1, srf, 67.5 / srf] for length, srf in ((3, 15), (2, 2.5), (1, 1))]
    return audit(saved(tmp_path / "a.xlsx", [header, *rows, [], last_row]))


def test_the_length_weighted_q_is_given_and_checked(tmp_path):
    report = core_log(tmp_path, "Length-weighted Q", ("=(B2*I2+B3*I3+B4*I4)/SUM(B2:B4)", 22.5))
    assert not flagged(report) and "22.5 over 6 m of BH-1" in notes(report)[0].message
    (error,) = flagged(core_log(tmp_path, "Length-weighted Q", ("=AVERAGE(I2:I4)", 33)))
    assert (error.severity, error.cells, error.expected, error.direction) == ("error", ("B6",), 22.5, "unconservative")
    assert "plain mean" in error.cause and error.fix == "=SUMPRODUCT(I2:I4,B2:B4)/SUM(B2:B4)"
    assert brief(flagged(core_log(tmp_path, "Weighted mean", *[None] * 7, ("=(I2+I3*3)/4", 21.375)))) == [
        ("other-method", "warning", "I6")
    ]
    assert not flagged(
        core_log(tmp_path, "Length-weighted Q", ("=I2^(3/6)*I3^(2/6)*I4^(1/6)", 4.5**0.5 * 3 * 67.5 ** (1 / 6)))
    )


def test_the_template_weights_q_by_length(tmp_path):
    second = dict(
        zip(("A8", "C8", "D8", "E8", "F8", "G8", "H8", "I8", "J8"), ("B", 90, 4, 3, 1, 1, 1, 15, 1.6), strict=True)
    )
    path = edited(TEMPLATE, tmp_path / "a.xlsx", second | {"L7": 3, "L8": 1}, "Support from Q")
    report = audit(path)
    assert not flagged(report) and any("20.25 over 4 m" in f.message for f in notes(report))
    assert values(TEMPLATE, formulas=True)["Support from Q", "B29"].endswith('SUM(U7:U27)/SUM(L7:L27),"NA")')


def test_a_slip_is_not_excused_by_a_height_that_the_sheet_lacks(tmp_path):
    (error,) = flagged(audited(tmp_path, CHAMBER | {"De (m)": 24}))  # span times ESR would need a height of 38 m
    assert error.expected == pytest.approx(9.4, abs=0.03)
    rows = [CHAMBER | {"De (m)": de} for de in (9.375, 9.375, 11.1)]
    assert brief(flagged(audited(tmp_path, *rows))) == [("value-mismatch", "error", "K4")]
