"""Layouts that once misled the search by formulas and numbers. Expected values are worked here, with `math`."""

import math

import pytest
from support import audit, brief, changed, flagged, saved


def found(tmp_path, rows, **sheets):
    report = audit(saved(tmp_path / "firm.xlsx", rows, **sheets))
    return [finding for finding in flagged(report) if finding.code != "not-checked"]


def scaled_span(span, cover, length=60, gravity=2.7, dip=70):
    return span * math.sqrt(gravity / (cover * (1 + span / length) * (1 - 0.4 * math.cos(math.radians(dip)))))


GRID = [
    ("Lengde", "L", 60, "m"),
    ("Tetthet", "SG", 2.7),
    ("Fall", "θ", 70, "°"),
    (),
    ("Scaled span (m)",),
    ("T \\ S", 4, 6, 8, 11),
    *((cover, *(round(scaled_span(span, cover), 2) for span in (4, 6, 8, 11))) for cover in (3, 5, 9, 14, 20)),
]


def test_a_pasted_grid(tmp_path):
    assert found(tmp_path, GRID) == []
    (finding,) = found(tmp_path, changed(GRID, E11=3.49))
    assert brief([finding]) == [("value-mismatch", "error", "E11")]
    assert finding.expected == round(scaled_span(11, 20), 2)


STOPE = [
    ("Ground surface elevation", None, 1312.6, "m"),
    ("Overburden thickness", None, 6.2, "m"),
    ("Elev. of stope back", None, 1291.9, "m"),
    ("Crown thickness", "T", "=C1-C2-C3", "m"),
    ("Stope width", "S", 7.4, "m"),
    ("Strike", "L", 60, "m"),
    ("Foliation", "θ", 70, "deg"),
    ("Density", "SG", 2.7),
    ("Scaled crown span", "Cs", "=C5*SQRT(C8/(C4*(1+C5/C6)*(1-0.4*COS(RADIANS(C7)))))", "m"),
]


def test_high_levels_and_a_miners_overburden(tmp_path):
    assert found(tmp_path, STOPE) == []
    (finding,) = found(tmp_path, changed(STOPE, C9=STOPE[8][2].replace("RADIANS(C7)", "C7")))
    assert brief([finding]) == [("formula-differs", "error", "C9")]
    assert finding.expected == pytest.approx(scaled_span(7.4, 14.5))


def station(span, cover, q):
    return [
        ("Portée, S [m]", span),
        ("Couverture, T [m]", cover),
        ("Longueur, L [m]", 60),
        ("Densité", 2.7),
        ("Pendage [°]", 70),
        ("Q", q),
        ("Cs [m]", "=B1*(B4/B2/(1+B1/B3)/(1-0.4*COS(RADIANS(B5))))^0.5"),
        ("Sc [m]", "=3.58*B6^0.44"),
    ]


def test_a_summary_that_works_on_from_its_links_to_each_station(tmp_path):
    stations = {"Nord": station(17, 15, 7), "Centre": station(12, 11, 2.2), "Sud": station(15, 22, 18)}
    rows = [("Gare", "Cs (m)", "Sc (m)", "Sc/Cs")]
    rows += [(name, f"={name}!$B$7", f"={name}!$B$8", f"=C{row}/B{row}") for row, name in enumerate(stations, 2)]
    assert found(tmp_path, rows, **stations) == []


def loads(exponent):
    rows = [("Odcinek", "Nadkład [ft]", "Cs [m]", "Q", "Sc [m]", "Pf [%]", "Wynik A [ft]", "Wynik B [ft]", "Maks [m]")]
    for n, (cs, q) in enumerate([(6.2, 0.9), (5.5, 2.1), (14, 0.05), (7.1, 9.3), (6.8, 1.3)], 2):
        formulas = [f"=3.58*D{n}^0.44", f"=100/(1+440*EXP(-1.7*C{n}/D{n}^0.44))"]
        formulas += [
            f"=MIN(B{n},0.1*C{n}^{exponent}/D{n}^0.79)",
            f"=MIN(B{n},3.297758099*C{n}^0.969083869/D{n}^0.39259)",
        ]
        rows.append((f"O-{n}", 150 + n, cs, q, *formulas, f"=MAX(G{n},H{n})*0.3048"))
    return rows


def test_a_cap_that_no_case_reaches_and_the_greater_of_two_results(tmp_path):
    assert found(tmp_path, loads(1.63)) == []
    (finding,) = found(tmp_path, loads(1.36))
    assert (finding.severity, finding.cells[0], len(finding.cells)) == ("error", "G2", 5)
    assert finding.expected == pytest.approx(0.1 * 6.2**1.63 / 0.9**0.79)


TUBE = [
    ("D", 610, "mm"),
    ("t", 14.2, "mm"),
    ("Ls", 17.5, "m"),
    ("fy", 355, "MPa"),
    ("E", 210000, "MPa"),
    ("α", 0.49),
    ("γM1", 1.1),
    ("A", "=PI()/4*(B1^2-(B1-2*B2)^2)", "mm²"),
    ("I", "=PI()/64*(B1^4-(B1-2*B2)^4)", "mm⁴"),
    ("Ncr", "=PI()^2*B5*B9/(B3*1000)^2/1000", "kN"),
    ("λ", "=SQRT(B8*B4/1000/B10)"),
    ("Φ", "=0.5*(1+B6*(B11-0.2)+B11^2)"),
    ("χ", "=MIN(1,1/(B12+SQRT(B12^2-B11^2)))"),
    ("Nb,Rd", "=B13*B8*B4/B7/1000", "kN"),
]


def test_a_tube_strut(tmp_path):
    assert found(tmp_path, TUBE) == []
    (finding,) = found(tmp_path, changed(TUBE, B14="=B13*B8*B4*B7/1000"))
    assert brief([finding]) == [("formula-differs", "error", "B14")]
    assert finding.expected == pytest.approx(finding.stored / 1.21)


def test_results_pasted_to_five_figures(tmp_path):
    rows = [("Name", "Q", "Scaled span (m)", "Critical span (m)", "Probability of failure (%)")]
    for n, (q, cs) in enumerate([(13.83333, 9.71234), (0.601333, 3.33333), (2.33333, 7.123456), (31.66667, 4.56789)]):
        figures = q, cs, 3.58 * q**0.44, 100 / (1 + 440 * math.exp(-1.7 * cs / q**0.44))
        rows.append((f"Adit {n}", *(float(f"{figure:.5g}") for figure in figures)))
    assert found(tmp_path, rows) == []
    assert brief(found(tmp_path, changed(rows, D2=11.393))) == [("value-mismatch", "error", "D2")]


def test_a_cover_that_is_provided_is_not_the_one_that_is_called_for(tmp_path):
    rows = [
        ("Station", "Soil thickness (m)", "Rock cover provided RT (m)", "Least rock cover (m)", "Top of zone E (m)")
    ]
    rows += [(f"S{st}", st, 11.5, round(0.02345 * st + 0.18711, 3), round(1.0598 * st**0.992, 2)) for st in (9, 14)]
    assert found(tmp_path, rows) == []


def test_a_summary_row_is_known_by_its_formulas_in_any_language(tmp_path):
    rows = [("Borehole", "RQD", "Jn", "Jr", "Ja", "Jw", "SRF", "Q")]
    rows += [(f"BH{n}", 40 + 9 * n, 9, 1.5, 2, 1, 2.5, f"=B{n}/C{n}*D{n}/E{n}*F{n}/G{n}") for n in range(2, 6)]
    assert found(tmp_path, [*rows, ("Lägsta", "=MIN(B2:B5)", *[None] * 5, "=MIN(H2:H5)")]) == []


def test_like_steps_down_a_form_are_not_its_cases(tmp_path):
    rows = [
        ("Depth of cut", 9, "m"),
        ("Unit weight", 17, "kN/m³"),
        ("Friction angle", 35, "deg"),
        ("Strut spacing", 4, "m"),
        ("Active coefficient", "=TAN(RADIANS(45-B3))^2"),
        ("Apparent pressure", "=0.65*B5*B2*B1", "kPa"),
        *((f"Share {n}", f"=B6*{height}", "kN/m") for n, height in enumerate((3.5, 3, 2.5), 1)),
        *((f"Push {n}", f"=B{6 + n}*B4", "kN") for n in (1, 2, 3)),
    ]
    (finding,) = found(tmp_path, rows)
    assert finding.cells == ("B5",) and finding.expected == pytest.approx(0.271, abs=1e-3)


def test_a_whole_line_of_a_pasted_grid_is_one_error(tmp_path):
    wide = [(*row, round(scaled_span(13, row[0]) * 1.3 + 1, 2)) for row in GRID[6:]]
    (finding,) = found(tmp_path, [*GRID[:5], (*GRID[5], 13), *wide])
    assert brief([finding]) == [("value-mismatch", "error", "F7", "F8", "F9", "F10", "F11")]
