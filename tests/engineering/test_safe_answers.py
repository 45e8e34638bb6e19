"""Ordinary inputs that a method serves badly. Each gets a right result or a warning: in an audit, and in a template.

The expected figures are by statics done apart, or from the source that is named.
"""

import math
import re

import numpy as np
import pandas as pd
import pytest
from support import ROOT, audit, libreoffice, values, workbook, write_csv

import crownsheet
from crownsheet.engineering import reliability
from crownsheet.engineering.registry import BUILT_IN
from crownsheet.model.calculation import calculate_results
from crownsheet.model.cases import Cases
from crownsheet.model.table import frame_key
from crownsheet.model.units import ratio

KINDS = {kind.name: kind for kind in BUILT_IN}


def layers(*soils):
    """Each is its thickness, unit weight, cohesion and friction angle."""
    parts = ("thickness", "unit_weight", "cohesion", "friction")
    return {f"layer_{n}_{part}": x for n, soil in enumerate(soils, 1) for part, x in zip(parts, soil, strict=True)}


def wall(height, cohesion, base_cohesion):
    base = {"base_unit_weight": 19, "base_cohesion": base_cohesion, "allowable_stress": 170}
    return "cantilever-wall", layers((height, 19, cohesion, 0)) | base


def cut(*soils, struts=(1.5, 5, 8.5), **more):
    levels = {f"strut_{n}_depth": z for n, z in enumerate(struts, 1)}
    return "braced-cut", {"depth": 10, "strut_spacing": 3, "allowable_stress": 170} | layers(*soils) | levels | more


def box(friction):
    case = {"cover": 3, "soil_weight": 20, "dry_weight": 17, "friction": friction, "water_depth": 0, "width": 13}
    case |= {"span": 6, "height": 6, "roof_thickness": 0.8, "invert_thickness": 1, "wall_area": 12}
    return "tunnel-box", case | {"slab_depth": 700, "wall_depth": 600}


def member(**case):
    return "concrete-member", {"fc": 4, "fy": 60} | case


def slab(**case):
    return member(**{"width": 12, "thickness": 8, "depth": 7, "dead_moment": 1, "live_moment": 0.5} | case)


def pile(**case):
    return member(**{"diameter": 24, "ties": "spiral", "column_steel": 9, "axial_load": 300} | case)


def rock(*parameters):
    return "q-parameters", dict(zip(("rqd", "jn", "jr", "ja", "jw", "srf"), parameters, strict=True))


SAND = (10, 18, 0, 32)
LONG_STRUT = {"section": "W12x53", "load": 150, "length": 50, "weak_length": 25, "yield_stress": 50}
US_KINDS = ("concrete-member", "strut")
# By name: the kind and inputs, in a template's units; words of the warning, or None for none; and results.
CASES = {
    "clay over soft clay": (wall(5, 50, 15), "No embedment can hold", {"embedment": math.nan, "moment": math.nan}),
    "clay that stands": (
        wall(6, 60, 60),
        "least Ka of 0.25",
        {"floor_moment": 200, "floor_embedment": 2.46, "wet_moment": 477, "wet_embedment": 4.15},
    ),
    "stiff over soft": (
        cut((4, 19, 120, 0), (6, 17, 20, 0)),
        "hides a weak one",
        {"total_load": 400.5, "rankine_thrust": 522},
    ),
    "sand": (cut(SAND), None, {"pressure": 35.95, "fall": 0}),
    "clay seam": (cut((9.9, 18, 0, 32), (0.1, 18, 60, 0)), None, {"fall": 0, "rise": 0}),
    "soft clay": (
        cut((10, 18, 25, 0)),
        "deep soft clay.*heave was not checked",
        {"pressure": 80, "deep_pressure": 140},
    ),
    "close struts": (cut(SAND, struts=(4, 5.5, 8.5)), "hinge method does not suit this spacing", {}),
    "deep first dig": (cut(SAND, stage_depth=3.5), None, {"stage_moment": 70.1, "wall_modulus": 70.1 / 170e3}),
    "blank weight": (cut((5, 18, 0, 32), (5, None, 0, 32)), "no unit weight", {}),
    "box in sand": (box(35), None, {"long_bottom": 133}),
    "box in dense sand": (box(40), None, {"long_bottom": 126.4, "short_bottom": 113.0}),
    "sound slab": (slab(bar_area=0.2, spacing_provided=12), None, {}),
    "wide bars": (slab(bar_area=0.79, spacing_provided=48), "three times the thickness apart", {}),
    "wide bars due": (slab(bar_area=0.79), "use less", {}),
    "close bars": (slab(bar_area=0.11, spacing_provided=0.45), "too close", {}),
    "d above h": (slab(depth=9), "not less than the thickness", {}),
    "sound pile": (pile(), None, {}),
    "little steel": (pile(column_steel=0.45), "outside 1 to 8%", {}),
    "much steel": (pile(column_steel=99.5), "outside 1 to 8%", {}),
    "no tie type": (pile(ties=None), "axial load was not checked", {"axial_capacity": math.nan}),
    "long strut": (("strut", LONG_STRUT), "its own weight", {"interaction": 1.56}),
    "worst rock": (rock(10, 20, 0.5, 20, 0.25, 3.125), "RMR from Q is outside", {"rmr": -18.2}),
    "best rock": (rock(100, 0.5, 4, 0.8, 1, 1), "RMR from Q is outside", {"rmr": 106.2}),
}


def system_of(kind):
    return "us" if kind in US_KINDS else "si"


def solved(kind, inputs):
    return calculate_results(KINDS[kind], Cases.of(KINDS[kind], [inputs], system_of(kind)).values)


def typed_into(template, path, kind, cases):
    """The cases typed over a template's example. Returns where each one's warnings are."""
    book = workbook(template, formulas=True)
    sheet, declared = book.worksheets[0], KINDS[kind]
    headers = sheet["A"] if declared.sideways else sheet[4]
    slots = {cell.value: cell.row if declared.sideways else cell.column for cell in reversed(headers)}

    def cell(title, n):
        return sheet.cell(slots[title], 4 + n) if declared.sideways else sheet.cell(7 + n, slots[title])

    for n, inputs in enumerate(cases):
        for column in (column for column in declared.columns if not column.computed and column.title in slots):
            usual = None if column.optional or column.default is None else cell(column.title, 0).value
            cell(column.title, n).value = f"Case {n}" if column.label else inputs.get(column.name, usual)
    book.save(path)
    return [(sheet.title, cell("Warnings", n).coordinate) for n in range(len(cases))] if "Warnings" in slots else []


@pytest.fixture(scope="module")
def in_templates(tmp_path_factory):
    """By case: what its Warnings cell says once LibreOffice has recalculated, and the workbook."""
    folder, places = tmp_path_factory.mktemp("templates"), {}
    for kind in dict.fromkeys(kind for (kind, _), *_ in CASES.values()):
        names = [name for name, ((own, _), *_) in CASES.items() if own == kind]
        for start in range(0, len(names), 4):
            path, some = folder / f"{kind}-{start}.xlsx", names[start : start + 4]
            template = ROOT / "templates" / f"{kind}-{system_of(kind)}.xlsx"
            cells = typed_into(template, path, kind, [CASES[name][0][1] for name in some])
            places |= {name: (path, cell) for name, cell in zip(some, cells, strict=True)}
    paths = list(dict.fromkeys(path for path, _ in places.values()))
    again = {path: values(new) for path, new in zip(paths, libreoffice(paths, folder / "again"), strict=True)}
    assert not [x for cells in again.values() for x in cells.values() if str(x).startswith(("#", "Err:"))]
    return {name: again[path].get(cell, "") for name, (path, cell) in places.items()}


@pytest.mark.parametrize("name", CASES)
def test_the_results(name):
    (kind, inputs), _, due = CASES[name]
    results = solved(kind, inputs)
    assert {key: float(results[key][0]) for key in due} == pytest.approx(due, rel=0.004, nan_ok=True)


@pytest.mark.parametrize("name", CASES)
def test_a_template_warns_with_no_python(in_templates, name):
    words = CASES[name][1]
    assert re.search(words, in_templates[name]) if words else not in_templates[name], in_templates[name]


@pytest.mark.parametrize("name", [name for name, ((kind, _), *_) in CASES.items() if kind != "q-parameters"])
def test_an_audit_warns(tmp_path, name):
    (kind, inputs), words, _ = CASES[name]
    columns, results = KINDS[kind].by_name, solved(kind, inputs)
    shown = next(c for c in columns.values() if c.computed and not (c.typed or c.choices) and results[c.name] > 0)
    unit = ratio(shown.unit, shown.unit_in(system_of(kind)))
    inputs = inputs | {shown.name: results[shown.name].item() * unit}  # an audit needs one result to check
    row = {
        f"{columns[key].title} ({columns[key].unit_in(system_of(kind))})".removesuffix(" ()"): x
        for key, x in inputs.items()
    }
    report = audit(write_csv(tmp_path / "a.csv", [{"Case": "A"} | row]))
    said = [f.message for f in report.findings if f.severity != "info"]
    assert all(any(re.search(part, text) for text in said) for part in words.split(".*")) if words else not said, said


def test_an_rmr_beyond_its_scale_is_out_of_range(tmp_path):
    rows = [{"Station": "A", "Rock quality Q": q, "RMR from Q": rmr} for q, rmr in ((0.001, -18), (1000, 106), (1, 44))]
    (finding,) = audit(write_csv(tmp_path / "a.csv", rows)).findings
    assert (finding.code, finding.cells) == ("out-of-range", ("C2", "C3"))


def test_a_seam_does_not_lighten_the_lowest_strut():
    plain, with_seam = (float(solved(*CASES[name][0])["strut_3_force"][0]) for name in ("sand", "clay seam"))
    assert plain <= with_seam < 1.02 * plain


def test_soil_that_fails_below_a_clay_that_stands():
    """No thrust above the dredge line; below it p0 = 95/3 kPa and k = 19 × (3 − 1/3), so D = 3 p0/k."""
    kind, inputs = wall(5, 50, 0)
    assert solved(kind, inputs | {"base_friction": 30})["embedment"] == pytest.approx([1.875])


def test_the_lightest_strut_carries_its_own_weight():
    chosen = KINDS["strut"].by_name["lightest"].choices[int(solved("strut", LONG_STRUT)["lightest"][0])]
    shapes = pd.read_csv(ROOT / "src" / "crownsheet" / "engineering" / "w_shapes.csv", comment="#")
    fa, euler = 150 / shapes.area, 149331 / (600 / shapes.rx) ** 2
    allowed = crownsheet.equations.allowable_compression(np.maximum(600 / shapes.rx, 300 / shapes.ry), 50, 29000)
    fb = shapes.area * 3.403e-3 * 50**2 / 8 * 12 / shapes.sx
    passes = (fa < euler) & (fa / allowed + fb / (1 - fa / euler) / 30 <= 1)
    assert chosen == shapes["shape"][passes].iloc[0] != "W12x53"


def test_the_correlated_bound():
    """Jr, Ja and SRF each halve Q from best to worst, and so each gives g a deviation of 0.44 ln 2 / 4."""
    opening = {"rqd": 80, "jn": 9, "jw": 1, "span": 6, "length": 60, "cover": 10, "specific_gravity": 2.7, "dip": 60}
    three = [
        opening | {"name": "A", "rock_case": case, "jr": 2 * x, "ja": 2 / x, "srf": 2.5 / x}
        for case, x in (("Worst", 2**-0.5), ("Expected", 1), ("Best", 2**0.5))
    ]
    cases = Cases.of(KINDS["crown-pillar"], three)
    (study,) = reliability.studies(cases, cases.values)
    margin = math.log(3.58 * (80 / 9 / 2.5) ** 0.44 / (6 * math.sqrt(2.7 / (10 * 1.1 * 0.8))))
    deviation = 0.44 * math.log(2) / 4
    assert (study.beta, study.correlated_beta) == pytest.approx((margin / deviation / 3**0.5, margin / deviation / 3))


def test_the_submittal_shows_the_correlated_bound():
    cells = values(ROOT / "sample_workbooks" / "dart_d2_submittal.xlsx")
    shown = {at: x for (sheet, at), x in cells.items() if sheet == "Reliability"}
    lower = next(at[1:] for at, x in shown.items() if x == shown["A8"] and at != "A8")
    margin, deviations = shown["B8"], [shown[f"{col}{lower}"] for col in "HIJKLM"]
    assert "fully correlated" in cells["Reliability", "L4"]
    assert cells["Reliability", "L8"] == pytest.approx(50 * math.erfc(margin / sum(deviations) / 2**0.5))


STORED = ROOT / "tests" / "stored"


@pytest.mark.parametrize(
    "path", sorted(STORED.glob("templates_*/*.xlsx")), ids=lambda path: f"{path.parent.name}/{path.stem}"
)
def test_an_earlier_template_passes_or_is_told_what_was_corrected(path):
    found = [f for f in audit(path).findings if f.severity != "info" and f.code != "design-check"]
    assert all(f.severity == "warning" and "has been corrected" in f.message for f in found)
    assert bool(found) == path.stem.startswith(("braced", "cantilever", "tunnel", "strut"))


@pytest.mark.parametrize(
    ("name", "column", "due"),
    [
        ("clay over soft clay", "embedment", "NA"),
        ("clay seam", "cohesion", 0),
        ("deep first dig", "wall_modulus", 412.4),
        ("box in sand", "long_bottom", 133),
    ],
)
def test_an_unsafe_result_in_an_earlier_template(tmp_path, name, column, due):
    kind, inputs = CASES[name][0]
    typed_into(STORED / "templates_4b4bdb3" / f"{kind}-si.xlsx", tmp_path / "a.xlsx", kind, [inputs])
    report = audit(tmp_path / "a.xlsx")
    finding = next(f for f in report.findings if f.column == column and f.code == "other-method")
    assert not report.errors and "has been corrected" in finding.message and finding.fix.startswith("=")
    assert finding.expected == (due if due == "NA" else pytest.approx(due, rel=0.002))
    assert finding.direction != "conservative"


def test_the_docs_give_the_standing_of_every_variant():
    lines = (ROOT / "docs" / "variants.md").read_text(encoding="utf-8").splitlines()
    for variant in (v for kind in BUILT_IN for column in kind.columns for v in column.variants if not v.withdrawn):
        (row,) = (line for line in lines if line.startswith("| `") and f"`{variant.name}`" in line.split("|")[2])
        assert ("unconfirmed" in row) != variant.confirmed, variant.name


def test_a_data_frame_warns_too():
    walls = [{"name": name} | CASES[name][0][1] for name in ("clay over soft clay", "clay that stands")]
    units = {column.name: frame_key(column, column.unit_in("si")) for column in KINDS["cantilever-wall"].columns}
    said = crownsheet.recompute(pd.DataFrame(walls).rename(columns=units))["warnings"]
    assert "No embedment can hold" in said[0] and "least Ka" in said[1]
