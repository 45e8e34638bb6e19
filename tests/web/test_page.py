"""The page's paths, in Chromium."""

import time
import tomllib

from browsing import choose, expect, open_workbook
from support import A2, PUMPS, SAMPLES, audit, changed, run, saved, values, workbook

PLANTED = SAMPLES / "planted_formulas.xlsx"
Q_HEADERS = ("Borehole", "RQD", "Jn", "Jr", "Ja", "Jw", "SRF", "Q")
# Q = RQD/Jn × Jr/Ja × Jw/SRF: 6, 2.5 and 15.
Q_CASES = [("BH-1", 90, 9, 1.5, 1, 1, 2.5), ("BH-2", 60, 12, 1, 2, 1, 1), ("BH-3", 80, 4, 3, 2, 0.5, 1)]
PASTE = """(box, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  box.focus();
  box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def q_table(path, cases=Q_CASES):
    rows = [(*case, f"=B{n}/C{n}*D{n}/E{n}*F{n}/G{n}") for n, case in enumerate(cases, 2)]
    return saved(path, [Q_HEADERS, *rows])


def download(page, button, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=button).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def drop(page, path):
    """As from a file manager."""
    chromium, data = page.context.new_cdp_session(page), {"items": [], "files": [str(path)], "dragOperationsMask": 1}
    for step in ("dragEnter", "dragOver", "drop"):
        chromium.send("Input.dispatchDragEvent", {"type": step, "x": 600, "y": 300, "data": data})


def cell(page, text):
    return page.locator("#grid .cells").get_by_text(text, exact=True)


def sign_of(locator):
    return locator.evaluate("cell => getComputedStyle(cell, '::before').content").strip('"')


def test_from_a_finding_to_its_cell_and_the_downloads(page, tmp_path):
    open_workbook(page, PLANTED)
    expect(page.locator("#verdict")).to_contain_text("10 errors")
    expect(page.locator("#coverage")).to_contain_text("585 against a method")  # 45 cases of 13 results

    page.get_by_role("button", name="Y42 Cavern 3").click()
    details = page.locator(".entry.is-open")
    for words in ("T = 423.97 − 372 = 51.97 ft", "Carried on, it gives Pf", "=E42-W42"):
        expect(details).to_contain_text(words)
    expect(page.get_by_label("Go to cell")).to_have_value("Y42")
    wrong = cell(page, "85.1")
    expect(wrong).to_be_in_viewport()
    assert sign_of(wrong) == "✕"
    assert page.locator("#grid .cursor").bounding_box() == wrong.bounding_box()
    expect(page.locator("#grid .source")).to_have_count(2)
    expect(details.locator(".sources button b")).to_have_text(["D42", "W42"])
    page.get_by_role("button", name="Show full working").click()
    expect(page.get_by_role("dialog")).to_contain_text("Top of rock elevation = 423.97 ft")
    page.keyboard.press("Escape")

    page.get_by_role("button", name="Z42 +4").click()  # what follows from that cell
    page.get_by_role("button", name="Next cell").click()
    expect(page.get_by_label("Go to cell")).to_have_value("AA42")
    page.get_by_label("Go to cell").fill("y42")
    page.keyboard.press("Enter")
    expect(details).to_contain_text("=E42-W42")

    page.get_by_label("Accept this correction").check()
    fixed = download(page, "Fixed copy", tmp_path)
    before, after = values(PLANTED, formulas=True), values(fixed, formulas=True)
    assert {place: after[place] for place in before if after[place] != before[place]} == {(A2, "Y42"): "=E42-W42"}
    page.get_by_role("button", name="Open it here").click()
    expect(page.locator("#verdict")).to_contain_text("9 errors")
    page.get_by_role("button", name="Accept all that are sure").click()
    expect(page.locator("#accepted-count")).to_have_text("9 corrections accepted")
    annotated = download(page, "Annotated copy", tmp_path)
    assert annotated.name == "planted_formulas.fixed.audited.xlsx"
    assert "9 errors" in values(annotated)["Findings", "A1"]


def test_by_keyboard_alone_with_coverage(page, tmp_path):
    rows = changed(PUMPS, D3=("=B3*C3", 200), D8="=SUM(D2:D6)", F2=("=WEBSERVICE(A2)", 77))
    with page.expect_file_chooser() as chooser:
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
    chooser.value.set_files(saved(tmp_path / "pumps.xlsx", rows))
    expect(page.locator("#caution")).to_contain_text("only checked against itself")
    name = page.get_by_label("Go to cell")
    expect(page.locator(".entry.is-open")).to_contain_text("D3")

    def tab_to(target):
        for _ in range(20):
            page.keyboard.press("Tab")
            if target.evaluate("node => node === document.activeElement"):
                return
        raise AssertionError(f"Tab does not reach {target}")

    tab_to(page.locator(".entry.is-open > button"))
    page.keyboard.press("ArrowDown")
    expect(page.locator(".entry.is-open")).to_contain_text("D8")
    tab_to(page.get_by_label("Accept this correction"))
    page.keyboard.press("Space")
    expect(page.locator("#accepted-count")).to_have_text("1 correction accepted")
    tab_to(page.locator("#grid"))
    page.keyboard.press("ArrowUp")
    expect(name).to_have_value("D7")
    expect(page.locator("#cell-about")).to_contain_text("Checked for consistency only")
    tab_to(page.get_by_label("Colour by coverage"))
    page.keyboard.press("Space")
    assert [sign_of(cell(page, text)) for text in ("150", "77", "200", "25")] == ["≈", "?", "✕", "none"]
    page.get_by_role("tab", name="What was checked").press("Enter")
    page.get_by_role("button", name="F2").press("Enter")
    expect(page.locator("#cell-about")).to_contain_text("Not checked")


def test_a_column_is_explained_and_the_mapping_saved_and_loaded(page, tmp_path):
    # One case is too few for its numbers to show what the columns are. Crown = 100 + 8 + 1; cover = 130 − 109 = 21.
    headers = ("Station", "Top of rock (m)", "Track elevation (m)", "Cavern height (m)", "Lining thickness (m)")
    book = saved(
        tmp_path / "firm.xlsx", [(*headers, "Crown elevation (m)", "Überdeckung"), ("A", 130, 100, 8, 1, 109, 2500)]
    )
    open_workbook(page, book)
    expect(page.locator("#verdict")).to_contain_text("No errors found")
    expect(page.locator(".entry.is-open")).not_to_contain_text("--map")
    page.get_by_role("button", name="Say what this column is").click()
    page.get_by_label("Meaning").select_option("cover")
    page.get_by_role("combobox", name="Unit").select_option(label="centimetres")
    page.get_by_role("button", name="Apply and audit again").click()
    expect(page.locator("#verdict")).to_contain_text("1 error")
    mapping = download(page, "Save mapping", tmp_path)
    assert tomllib.loads(mapping.read_text("utf-8"))["headers"] == {"Überdeckung": {"column": "cover", "unit": "cm"}}
    assert [(error.cells, error.expected) for error in audit(book, mapping=mapping).errors] == [(("G2",), 2100)]

    page.get_by_role("button", name="Undo my choice").click()
    expect(page.locator("#verdict")).to_contain_text("No errors found")
    (bad := tmp_path / "bad.toml").write_text('[headers]\n"x" = "cuver"')
    choose(page, "Load mapping", bad)
    expect(page.get_by_role("alert")).to_contain_text("bad.toml: 'cuver' is not a known column; did you mean 'cover'?")
    choose(page, "Load mapping", mapping)
    expect(page.locator("#verdict")).to_contain_text("1 error")


def test_cases_are_pasted_typed_and_tried_before_anything_is_written(page, tmp_path):
    open_workbook(page, q_table(tmp_path / "q.xlsx"))
    page.get_by_role("tab", name="Add cases").click()
    pasted = (
        'Jn\tRQD\tJr\tJa\tJw\tSRF\tBorehole\tQ\r\n6\t75\t2\t1\t1\t5\t"BH ""4"""\t1\r\n9\t170\t3\t2\t1\t1\tBH-5\t\r\n'
    )
    page.get_by_label("Borehole, row 1").evaluate(PASTE, pasted)
    bad, get = page.get_by_label("RQD (%), row 2"), page.get_by_role("button", name="Download with these cases")
    expect(bad).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#case-outcome")).to_contain_text("it must be from 0 to 100")
    expect(page.locator("#case-outcome td.figure")).to_have_text(["5"])  # 75/6 × 2/1 × 1/5
    expect(get).to_be_disabled()
    bad.fill("72")
    bad.press("Enter")
    expect(page.locator("#case-outcome td.figure")).to_have_text(["5", "12"])  # 72/9 × 3/2
    found = values(download(page, "Download with these cases", tmp_path))
    assert [found["Sheet1", cell] for cell in ("A5", "H5", "B6", "H6")] == ['BH "4"', 5, 72, 12]


def test_a_template_a_submittal_and_a_comparison(page, tmp_path):
    page.get_by_role("link", name="Get a template").click()
    page.get_by_label("Calculation").select_option(label="Our own rafts")
    page.locator("#template-form").get_by_label("Units").select_option("si")
    template = download(page, "Download the template", tmp_path)
    assert template.name == "raft-si.xlsx" and 9 in values(template).values()
    page.keyboard.press("Escape")

    old, new = q_table(tmp_path / "A.xlsx"), q_table(tmp_path / "B.xlsx", [("BH-1", 45, *Q_CASES[0][2:]), Q_CASES[1]])
    page.get_by_role("link", name="Build a submittal").click()
    page.locator("[name=cases]").set_input_files(old)
    page.get_by_label("Project").fill("Line 9")
    assert {"Line 9", 15} <= set(values(download(page, "Build and download", tmp_path)).values())
    page.keyboard.press("Escape")

    page.get_by_role("link", name="Compare revisions").click()
    page.get_by_label("Earlier revision").set_input_files(old)
    page.get_by_label("Later revision").set_input_files(new)
    page.get_by_role("button", name="Compare").click()
    rows = page.locator("#changes tr:has(td)")
    expect(rows).to_contain_text(["Case removedBH-3", "InputBH-1RQD90 %45 %", "ResultBH-1Q63"])


def test_many_workbooks_with_bad_ones_among_them(page, tmp_path):
    (broken := tmp_path / "broken.xlsx").write_bytes(PLANTED.read_bytes()[:3000])
    with open(huge := tmp_path / "huge.xlsx", "wb") as file:
        file.truncate(101 * 10**6)
    books = [q_table(tmp_path / f"{name}.xlsx") for name in "abcd"]  # more than the server keeps in memory
    choose(page, "Choose workbooks", *books, broken, huge, saved(tmp_path / "z.xlsx", changed(PUMPS, D8="=SUM(D2:D6)")))
    rows = page.locator("#workbook-list tbody tr")
    expect(rows.locator("th")).to_have_text(["z.xlsx", "broken.xlsx", "huge.xlsx", *(book.name for book in books)])
    expect(rows.nth(1)).to_contain_text(run("audit", broken.name, cwd=tmp_path).stderr.strip())
    expect(rows.nth(2)).to_contain_text("101 MB is more than the 100 MB that the page takes")
    page.get_by_role("button", name="a.xlsx", exact=True).click()
    expect(cell(page, "BH-3")).to_be_visible()


def test_a_folder_is_dropped(page, tmp_path):
    (folder := tmp_path / "job" / "logs").mkdir(parents=True)
    for name in ("dropped.csv", "~$dropped.csv", "notes.txt"):
        (folder / name).write_text("Depth,Blows\n1.5,12\n3,19\n")
    drop(page, folder.parent)
    expect(page.locator("#workbook-name")).to_have_text("job/logs/dropped.csv")
    expect(page.locator("#verdict")).to_have_text("Not audited")
    expect(page.locator("#caution")).to_contain_text("dropped.csv: no table of a known kind was found")


def test_long_work_shows_progress_and_is_cancelled(page, server, tmp_path):
    server.hold.touch()
    try:
        choose(page, "Choose workbooks", q_table(tmp_path / "q.xlsx"))
        expect(page.get_by_role("progressbar", name="Auditing q.xlsx")).to_be_visible()
        while not server.heartbeat.exists():
            page.wait_for_timeout(50)
        with page.expect_response(lambda response: response.request.method == "DELETE"):
            page.get_by_role("button", name="Cancel").click()
        server.heartbeat.unlink()
        time.sleep(0.2)
        assert not server.heartbeat.exists()  # the work has stopped, and is not merely ignored
    finally:
        server.hold.unlink()
    page.get_by_role("button", name="Audit it").click()
    expect(page.locator("#workbook-list")).to_contain_text("No errors found")


def test_a_long_sheet_is_drawn_a_window_at_a_time(page, tmp_path):
    lines = [",".join(Q_HEADERS), *(f"BH-{n},90,9,1.5,1,1,2.5,{60 if n == 9000 else 6}" for n in range(1, 10_001))]
    (book := tmp_path / "long.csv").write_text("\n".join(lines))
    open_workbook(page, book)
    expect(cell(page, "BH-9000")).to_be_in_viewport()
    expect(page.locator("#grid .captions")).to_contain_text("SRF")
    page.locator("#grid").evaluate("grid => grid.scrollTop = grid.scrollHeight - 2 * grid.clientHeight")
    expect(cell(page, "BH-10000")).to_be_in_viewport()
    assert page.locator("#grid [data-look]").count() < 1000


def test_a_finding_beyond_a_wide_column_is_brought_into_view(page, tmp_path):
    book = workbook(saved(tmp_path / "a.xlsx", changed(PUMPS, D8="=SUM(D2:D6)")), formulas=True)
    for column, width in zip("ABC", (20, 66, 50), strict=True):
        book.active.column_dimensions[column].width = width
    book.save(tmp_path / "a.xlsx")
    open_workbook(page, tmp_path / "a.xlsx")
    expect(page.locator("#grid .cells .error")).to_be_in_viewport(ratio=1)


def test_markup_in_a_workbook_stays_text(page, tmp_path):
    image, script = (
        '<img id="made" src="x" onerror="document.title=1">',
        '</td><script id="made">document.title=1</script>',
    )
    rows = [(*Q_HEADERS, script), (image, *Q_CASES[0][1:], 60, 1), (*Q_CASES[1], 2.5, 2), (*Q_CASES[2], 15, 3)]
    open_workbook(page, saved(tmp_path / "a&amp;b.xlsx", [], **{'<b id="made">': rows}))
    expect(cell(page, image)).to_be_visible()
    expect(page.locator(".entry.is-open")).to_contain_text(image)
    expect(page.locator("#sheet-tabs")).to_contain_text('<b id="made">')
    for tab, words in (("Columns", script), ("What was checked", '<b id="made">'), ("Add cases", script)):
        page.get_by_role("tab", name=tab).click()
        expect(page.get_by_role("tabpanel")).to_contain_text(words)
    assert page.locator("#made").count() == 0

    page.goto(download(page, "Report", tmp_path).as_uri())
    expect(page.locator("table.sheet").get_by_text(image).first).to_be_visible()
    assert (page.locator("#made").count(), page.title()) == (0, "Audit of a&amp;b.xlsx")
    sound = page.locator("td", has_text="15")
    assert sign_of(sound) == "none"
    page.get_by_label("Colour by coverage").check()
    assert sign_of(sound) == "="
