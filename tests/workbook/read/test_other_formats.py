"""A workbook that XlsxWriter made and LibreOffice saved in each format must read as it was written."""

import random
import shutil

import legacy
import openpyxl
import pytest
import support
import xlsxwriter
from support import (
    DART_VALUES,
    PUBLIC,
    ROOT,
    SAMPLES,
    assert_recalculates,
    audit,
    faults,
    libreoffice,
    parts,
    patched,
    present,
    public,
    values,
    workbook,
)

import crownsheet
from crownsheet.model.address import position
from crownsheet.workbook.convert import as_package, undecoded_count
from crownsheet.workbook.grid import ErrorValue
from crownsheet.workbook.read.load import load
from crownsheet.workbook.references import Shape

STORED = ROOT / "tests" / "stored"
FORMULAS = [
    "=A1+$A$2*A$3-$A1/2",
    "=-A1^2+(A2-A3)*5%",
    '=IF(A1>=2,"say ""no""",A2&" kN/m²")',
    "=SUM(A1:A3)+SUM(A1,A2,0.125)",
    "=SUM(A:A)+COUNT('Load cases'!$1:$2)",
    "=SUM((A1,A3))+SUM(A1:A3 A2:A3)",
    "=SUM(A1:INDEX(A1:A3,2))",
    "='Load cases'!B2*Spare!$A$1",
    "=SUM(Spare:Last!A1:A2)",
    "=CHOOSE(A1,10,20,30)+PI()",
    '=INDEX({1,2.5;-3,"a;b"},2,1)',
    "=IF(A1<>1,,ROUND(A2/3,2))",
    "=Span*Local",
    "=IFERROR(1/0,MROUND(A3,2))",
    "=_xlfn.STDEV.S(A1:A3)",
    "=NORMSDIST(A1)+CEILING(A2,3)",
    "=A1/0",
    "=A1<A2",
    '=IF(A1=1,"",1)',
]
FORMATS = ["0.00", "#,##0", "0.0%", '0.0" kN"', "0.00E+00", "yyyy-mm-dd", "[h]:mm", "# ?/8", "0.0;[Red]-0.0", "0.0#"]
LONG_TEXT = "rock " * 2000 + "θ" * 6000  # spans several records of an .xls


def write_original(path):
    with xlsxwriter.Workbook(path) as book:
        sheet, cases, spare = (book.add_worksheet(name) for name in ("Main", "Load cases", "Spare"))
        sheet.write_column("A1", [1, 2, 4.25])
        for row, formula in enumerate(FORMULAS):
            sheet.write_formula(row, 2, formula)
        sheet.write_array_formula("E1:E3", "{=A1:A3*2}")
        for row in range(1, 31):
            sheet.write_formula(f"G{row}", f"=A{row}*$A$1+'Load cases'!B{row + 1}")
        for row, code in enumerate(FORMATS):
            sheet.write(row, 8, 45352.5, book.add_format({"num_format": code}))
        look = {"bold": True, "bg_color": "#FFFF00", "bottom": 2, "left": 1, "align": "center", "text_wrap": True}
        sheet.merge_range("K1:L2", "Title", book.add_format(look))
        sheet.write_rich_string("K4", "12", book.add_format({"font_script": 1}), "1")
        sheet.write("K5", LONG_TEXT)
        sheet.write("K6", "not a formula  <&>\nsecond line")
        sheet.set_column("C:C", 30)
        sheet.set_column("H:H", None, None, {"hidden": True})
        sheet.set_row(1, 40)
        sheet.set_row(4, None, None, {"hidden": True})
        cases.write_row("A2", [3, 5])
        spare.write("A1", 7)
        spare.hide()
        book.add_worksheet("Last").write("A1", 1)
        book.define_name("Span", "=Main!$A$2")
        book.define_name("Main!Local", "='Load cases'!$A$2")
    return path


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    original = write_original(folder / "original.xlsx")
    return {to: libreoffice([original], folder / to, to)[0] for to in ("xls", "ods", "fods")}


@pytest.fixture(scope="module", params=["xls", "ods", "fods"])
def book(request, saved):
    return load(saved[request.param].read_bytes())


def formula_at(sheet, cell):
    return sheet.formula(int(sheet.cells.find(*position(cell))))


def test_formulas_are_spelled_as_in_xlsx(book):
    sheet = book.sheets[0]
    assert [formula_at(sheet, f"C{row}") for row in range(1, len(FORMULAS) + 1)] == FORMULAS
    for row, formula in enumerate(FORMULAS, 1):
        assert book.shapes[sheet.shapes_at(row, 3)] == Shape.of(formula[1:], row, 3)


def test_a_formula_filled_down_has_one_shape(book):
    sheet = book.sheets[0]
    assert len({int(sheet.shapes_at(row, 7)) for row in range(1, 31)}) == 1
    assert formula_at(sheet, "G30") == "=A30*$A$1+'Load cases'!B31"


def test_an_array_formula_is_in_its_first_cell(book):
    sheet = book.sheets[0]
    assert sheet.spills == [(1, 5, 3, 5)] and book.shapes[sheet.shapes_at(1, 5)].array
    assert [(formula_at(sheet, f"E{row}"), sheet.at(row, 5)) for row in (1, 3)] == [("=A1:A3*2", 2), (None, 8.5)]


def test_values_and_stored_results(book):
    sheet = book.sheets[0]
    assert [sheet.at(row, 3) for row in (3, 8, 13, 17, 18, 19)] == ["2 kN/m²", 35, 6, "#DIV/0!", True, ""]
    assert isinstance(sheet.at(17, 3), ErrorValue)
    assert [sheet.at(row, 11) for row in (4, 5, 6)] == ["12^1", LONG_TEXT, "not a formula  <&>\nsecond line"]


def test_number_formats_and_dates(book):
    sheet = book.sheets[0]
    found = sheet.cells.find(range(1, len(FORMATS) + 1), 9)
    assert [book.format(style).replace("\\", "").lower() for style in sheet.cells.style[found]] == [
        code.lower() for code in FORMATS
    ]
    assert set(sheet.cells.number[found]) == {45352.5}


def test_names_merges_and_hidden_parts(book):
    sheet = book.sheets[0]
    assert book.names == {("", "span"): "Main!$A$2", ("main", "local"): "'Load cases'!$A$2"}
    assert (sheet.merges, sheet.hidden_rows, sheet.hidden_cols) == ([(1, 11, 2, 12)], {5}, {8})
    assert [other.hidden for other in book.sheets] == [False, False, True, False]
    assert not (book.iterates or book.precision_as_displayed or book.dates_from_1904)


def test_the_conversion_is_valid_and_looks_the_same(book, tmp_path):
    path = tmp_path / "copy.xlsx"
    path.write_bytes(as_package(book).to_bytes())
    assert not faults(path)
    copy = workbook(path, formulas=True)
    sheet, title = copy["Main"], copy["Main"]["K1"]
    assert [sheet.cell(row, 3).value for row in range(1, len(FORMULAS) + 1)] == FORMULAS
    assert (sheet["E1"].value.ref, sheet["I3"].number_format, sheet["K4"].value) == ("E1:E3", "0.0%", "121")
    assert (str(sheet.merged_cells), copy["Spare"].sheet_state) == ("K1:L2", "hidden")
    assert sheet.column_dimensions["C"].width == pytest.approx(30.7, rel=0.1)
    assert sheet.row_dimensions[2].height == pytest.approx(40, abs=0.5)
    assert sheet.column_dimensions["H"].hidden and sheet.row_dimensions[5].hidden
    fill = title.fill.fgColor
    shade = openpyxl.styles.colors.COLOR_INDEX[fill.indexed] if fill.type == "indexed" else fill.rgb
    assert (title.font.b, shade[2:], title.border.left.style) == (True, "FFFF00", "thin")
    assert (title.alignment.horizontal, title.alignment.wrap_text) == ("center", True)
    assert (copy.defined_names["Span"].value, list(sheet.defined_names)) == ("Main!$A$2", ["Local"])


def test_libreoffice_gets_the_stored_results_from_the_conversion(saved, tmp_path):
    for form in ("xls", "ods"):
        (tmp_path / f"{form}.xlsx").write_bytes(as_package(load(saved[form].read_bytes())).to_bytes())
    assert_recalculates([tmp_path / "xls.xlsx", tmp_path / "ods.xlsx"], tmp_path)


@pytest.mark.parametrize("form", ["xlsx", "xls", "ods"])
def test_how_the_workbook_calculates(form, tmp_path):
    original = openpyxl.Workbook()
    original.active["A1"] = 43890
    original.active["A1"].number_format = "yyyy-mm-dd"
    original.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    original.calculation.iterate, original.calculation.fullPrecision = True, False
    original.save(path := tmp_path / "a.xlsx")
    book = load((path if form == "xlsx" else libreoffice([path], tmp_path, form)[0]).read_bytes())
    for each in (book, load(as_package(book).to_bytes())):
        assert (each.iterates, each.precision_as_displayed, each.dates_from_1904) == (True, True, True)
        assert each.sheets[0].at(1, 1) == 43890


def test_planted_faults_are_found_as_in_xlsx(tmp_path):
    def found(report):
        return [(finding.code, finding.sheet, finding.cells) for finding in report.errors]

    original = SAMPLES / "planted_formulas.xlsx"
    (path,) = libreoffice([original], tmp_path, "xls")
    report = crownsheet.audit(path)
    assert found(report) == found(audit(original)) != []
    assert not faults(report.output)
    copied = values(report.output, formulas=True)
    formulas = {place: text for place, text in values(original, formulas=True).items() if str(text).startswith("=")}
    assert formulas and all(legacy.plain(copied[place]) == legacy.plain(text) for place, text in formulas.items())


def test_a_formula_that_excel_lacks_is_kept_as_its_result(tmp_path):
    def with_own_function(content):
        cell = b'office:value-type="string"'  # the title
        assert cell in content
        return content.replace(cell, b'table:formula="of:=ORG.OPENOFFICE.ROT13(&quot;x&quot;)" ' + cell, 1)

    path = patched(STORED / "long_sheet_name.ods", tmp_path / "a.ods", "content.xml", with_own_function)
    before = undecoded_count(load((STORED / "long_sheet_name.ods").read_bytes()))
    assert (before, undecoded_count(load(path.read_bytes()))) == (0, 1)
    report = crownsheet.audit(path)
    assert any(remark.startswith("1 of the formulas could not be read") for remark in report.remarks)
    title = load((STORED / "long_sheet_name.ods").read_bytes()).sheets[0].value(0)
    assert next(iter(values(report.output, formulas=True).values())) == title


def test_a_sheet_name_that_excel_refuses(tmp_path):
    report = crownsheet.audit(shutil.copy(STORED / "long_sheet_name.ods", tmp_path))
    name = workbook(report.output).sheetnames[0]
    assert len(name) == 31 and not faults(report.output)
    assert report.tables[0]["sheet"] == name and any(f'called "{name}"' in remark for remark in report.remarks)


def test_formulas_follow_a_renamed_sheet(saved):
    long = b"Load cases: dead, live and wind together"
    book = load(saved["fods"].read_bytes().replace(b"Load cases", long))
    assert book.sheets[1].name == "Load cases_ dead, live and wind"
    assert formula_at(book.sheets[0], "C8") == "='Load cases_ dead, live and wind'!B2*Spare!$A$1"
    assert book.names["main", "local"] == "'Load cases_ dead, live and wind'!$A$2"


def test_a_link_keeps_the_values_last_seen(tmp_path):
    source = (tmp_path / "rates.xlsx").as_uri()
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table"))
    flat = tmp_path / "a.fods"
    flat.write_text(f"""<?xml version="1.0"?><office:document {spaces} xmlns:xlink="http://www.w3.org/1999/xlink"
    xmlns:of="urn:oasis:names:tc:opendocument:xmlns:of:1.2" office:version="1.2"
    office:mimetype="application/vnd.oasis.opendocument.spreadsheet"><office:body><office:spreadsheet>
    <table:table table:name="Bill"><table:table-row><table:table-cell office:value-type="float" office:value="25"
    table:formula="of:=2*['{source}'#$'Unit rates'.B1]"/></table:table-row></table:table>
    <table:table table:name="'{source}'#Unit rates"><table:table-source xlink:href="{source}"
    table:table-name="Unit rates" table:mode="copy-results-only"/><table:table-row><table:table-cell/>
    <table:table-cell office:value-type="float" office:value="12.5"/></table:table-row></table:table>
    </office:spreadsheet></office:body></office:document>""")
    link = as_package(load(flat.read_bytes())).read("xl/externalLinks/externalLink1.xml")
    assert b'<cell r="B1"><v>12.5</v></cell>' in link
    for path in (flat, *libreoffice([flat], tmp_path, "xls")):
        book = load(path.read_bytes())
        assert formula_at(book.sheets[0], "A1") == "=2*'[1]Unit rates'!B1"
        assert len(book.sheets) == 1
        assert book.links[0].path.endswith("rates.xlsx") and book.links[0].sheets == ["Unit rates"]
        (tmp_path / "copy.xlsx").write_bytes(as_package(book).to_bytes())
        assert not faults(tmp_path / "copy.xlsx")


def test_euses_formulas_agree_with_libreoffice(tmp_path):
    paths = sorted(present(PUBLIC / "euses").glob("*.xls"))[::6]
    counts = [legacy.compare(*pair)[0] for pair in zip(paths, libreoffice(paths, tmp_path), strict=True)]
    total = sum(count.total() for count in counts)
    assert total > 300 and sum(count["agree"] for count in counts) >= 0.99 * total


@pytest.mark.parametrize("path", [*public("features/*.xls"), *public("features/*.xlsb"), *public("features/*.ods")])
def test_numbers_read_as_calamine_reads_them(path):
    from python_calamine import CalamineWorkbook

    book, theirs = load(present(path).read_bytes()), CalamineWorkbook.from_path(path)
    assert book.sheets
    for sheet in book.sheets:
        for row, line in enumerate(theirs.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False), 1):
            for col, value in enumerate(line, 1):
                if isinstance(value, int | float | str) and value != "":
                    assert sheet.at(row, col) == value


def damaged(data, generator):
    data = bytearray(data)
    for _ in range(generator.choice((1, 3, 20))):
        at = generator.randrange(len(data))
        data[at : at + 1] = generator.choice((b"\0", b"\xff", b"9", generator.randbytes(1)))
    return bytes(data[: generator.randrange(len(data))] if generator.random() < 0.05 else data)


@pytest.mark.parametrize("form", ["xls", "ods", "xlsb", "html"])
def test_a_damaged_file_gives_a_sentence_or_a_book(form, saved, tmp_path):
    others = {"xlsb": PUBLIC / "features" / "cal_issues.xlsb", "html": STORED / "html.xls"}
    source, generator, read = saved.get(form) or present(others[form]), random.Random(11), 0
    inner = (
        [name for name in parts(source) if name.endswith((".bin", "content.xml"))] if form in ("ods", "xlsb") else []
    )
    for _ in range(60):
        if inner:
            part = generator.choice(inner)
            data = patched(source, tmp_path / "a", part, lambda content: damaged(content, generator)).read_bytes()
        else:
            data = damaged(source.read_bytes(), generator)
        try:
            book = load(data)
        except crownsheet.CrownsheetError as error:
            assert "\n" not in str(error)
        else:
            read += 1
            assert len(load(as_package(book).to_bytes()).sheets) == len(book.sheets)
    assert read


def test_a_cell_repeated_past_the_limit_is_refused(saved):
    many = b'<table:table-row table:number-rows-repeated="900000"><table:table-cell office:value-type="float" '
    many += b'office:value="1" table:number-columns-repeated="10000"/></table:table-row></table:table>'
    with pytest.raises(crownsheet.CrownsheetError, match="limit of 8,000,000 filled cells"):
        load(saved["fods"].read_bytes().replace(b"</table:table>", many, 1))


def test_an_xls_past_the_limit_is_refused(saved, monkeypatch):
    monkeypatch.setattr("crownsheet.workbook.limits.CELLS", 50)
    with pytest.raises(crownsheet.CrownsheetError, match="limit of 50 filled cells"):
        load(saved["xls"].read_bytes())


def test_a_web_page_is_audited(tmp_path):
    report = crownsheet.audit(shutil.copy(STORED / "html.xls", tmp_path))
    assert report.cells_checked > 0 and values(report.output)["html", "D2"] == 25.6


def test_a_web_page_s_spans_marks_and_code_page():
    page = """<html><meta charset="windows-1251"><h1>Свод</h1><table>
    <tr><th rowspan=2>Case<th colspan=2>Area (m<sup>2</sup>)<tr><td>1.5<td x:num="2.345">2.3</table>
    <table><tr><td>1,5<td>1.234</table>"""
    (sheet,) = load(page.encode("cp1251")).sheets
    assert [sheet.at(*position(cell)) for cell in ("A1", "A3", "B3", "B4", "C4", "A6", "B6")] == [
        *("Свод", "Case", "Area (m^2)", 1.5, 2.345, "1,5", "1.234")
    ]
    assert sheet.merges == [(3, 1, 4, 1), (3, 2, 3, 3)]


def test_excel_2003_xml():
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    text = f"""<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">
    <Styles><Style ss:ID="s"><NumberFormat ss:Format="Percent"/></Style></Styles>
    <Names><NamedRange ss:Name="Span" ss:RefersTo="=Wall!R2C2"/></Names><Worksheet ss:Name="Wall"><Table>
    <Row ss:Index="2"><Cell ss:Index="2" ss:MergeAcross="1" ss:StyleID="s"><Data ss:Type="Number">0.5</Data></Cell>
    <Cell ss:Formula='=SUM(R[-1]C:R2C[-1],C1)&amp;"RC"'><Data ss:Type="String">0.5RC</Data></Cell>
    <Cell><Data ss:Type="DateTime">2024-03-01T12:00:00.000</Data></Cell></Row></Table></Worksheet></Workbook>"""
    book = load(text.encode())
    (sheet,) = book.sheets
    assert (formula_at(sheet, "D2"), sheet.at(2, 5)) == ('=SUM(D1:C$2,$A:$A)&"RC"', 45352.5)
    assert (sheet.merges, book.format(sheet.cells.style[0])) == ([(2, 2, 2, 3)], "0.00%")
    assert book.names == {("", "span"): "Wall!$B$2"}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"MIME-Version: 1.0\nContent-Type: multipart/related", "MHTML.*save it as .xlsx"),
        (b"<html><frameset><frame src=sheet001.htm></frameset></html>", "web page.*save it as .xlsx"),
        (b"\x09\x04\x06\x00\x00\x00\x10\x00", "Excel 4.*save it as .xlsx"),
        (b"<?xml version='1.0'?><boring/>", "not a spreadsheet"),
    ],
)
def test_a_format_that_is_not_read_is_named(content, words):
    with pytest.raises(crownsheet.CrownsheetError, match=words):
        load(content)


def test_a_book_with_a_package_is_not_converted():
    book = load(DART_VALUES.read_bytes())
    assert as_package(book) is book.package


def test_one_stray_byte_does_not_garble_a_utf_8_file():
    book = load("name,note\nRäbî-Daçrîdé,".encode() + b"Di\xeb\n")
    assert (book.sheets[0].at(2, 1), book.sheets[0].at(2, 2)) == ("Räbî-Daçrîdé", "Di\ufffd")
    assert "but for 1 of its characters" in book.remarks[0]


def test_a_date_that_is_spelled_out_is_the_number_that_formulas_see(tmp_path):
    plain = support.saved(tmp_path / "plain.xlsx", [(45286, ("=A1+1", 45287))])
    spelled = b'<c r="B1" t="d"><f>A1+1</f><v>2023-12-27T00:00:00</v>'
    part, old = "xl/worksheets/sheet1.xml", b'<c r="B1"><f>A1+1</f><v>45287</v>'
    path = patched(plain, tmp_path / "strict.xlsx", part, lambda data: data.replace(old, spelled))
    assert spelled in parts(path)[part] and load(path.read_bytes()).sheets[0].at(1, 2) == 45287


@pytest.mark.parametrize("opening", [b'<v xml:space="preserve">', b"<v >"])
def test_values_in_rows_that_are_all_alike_are_read_however_they_are_spelled(tmp_path, opening):
    source = support.saved(tmp_path / "a.xlsx", [(n, 7.5, (f'=IF(A{n}=0,1,"- ")', "- ")) for n in range(101, 131)])
    spelled = support.patched(
        source,
        tmp_path / "b.xlsx",
        "xl/worksheets/sheet1.xml",
        lambda data: data.replace(b"<v>- ", opening + b"- ").replace(b"<v>7.5", opening + b"7.5"),
    )
    sheet = load(spelled.read_bytes()).sheets[0]
    assert [sheet.value(sheet.cells.find(row, col)) for row in range(1, 31) for col in (2, 3)] == [7.5, "- "] * 30


@pytest.mark.parametrize("shown, error", [("#RIF!", "#REF!"), ("#NV", "#N/A"), ("#¡DIV/0!", "#DIV/0!")])
def test_an_ods_error_in_the_users_language(saved, tmp_path, shown, error):
    cell = (
        '<table:table-row><table:table-cell table:formula="of:=NA()" office:value-type="string" '
        f'calcext:value-type="error"><text:p>{shown}</text:p></table:table-cell></table:table-row><table:table-row'
    )
    path = support.patched(
        saved["ods"],
        tmp_path / "a.ods",
        "content.xml",
        lambda data: data.replace(b"<table:table-row", cell.encode(), 1),
    )
    assert load(path.read_bytes()).sheets[0].value(0) == ErrorValue(error)
