"""Mapping files edited from lists, and the choices that a workbook brings with it."""

import io
import tomllib

from hypothesis import given, settings
from hypothesis import strategies as st
from support import PUMPS, changed, saved, workbook

import crownsheet
from crownsheet.engineering.registry import all_kinds
from crownsheet.web.mappings import edited
from crownsheet.web.messages import Question, Task
from crownsheet.web.work.desk import Desk

KINDS = [kind for kind in all_kinds() if not kind.series]  # those with layers are slow to declare at full size
FIRMS_FILE = """# Agreed with the checker
format = 1

[headers]
"stützweite" = "length"  # wrong
"Old span" = "ignore"

[tolerances]
critical_span = 0.02  # chart readings
"""


def reviewed(path):
    desk = Desk([], on_progress=lambda _: None)
    return desk, desk.answer(Task("audit", {}, {"workbook": (path.name, path.read_bytes())})).result


def test_a_firms_file_keeps_its_other_settings_and_its_comments():
    changes = {
        "headers": [{"key": "Stützweite", "column": "span", "unit": "ft"}, {"key": "Old span"}],
        "pf_target": 1.5,
    }
    text = edited("firm.toml", FIRMS_FILE.encode("utf-16"), changes, KINDS)["text"]
    assert tomllib.loads(text) == {
        "format": 1,
        "pf_target": 1.5,
        "headers": {"Stützweite": {"column": "span", "unit": "ft"}},
        "tolerances": {"critical_span": 0.02},
    }
    assert "# Agreed with the checker" in text and "# chart readings" in text


@settings(max_examples=40)
@given(st.text(min_size=1) | st.sampled_from(['S "net"', "a.b", "x = 1\n[constants]", "C:\\new", "\x1b", "#"]))
def test_any_header_is_saved_as_a_key_and_nothing_more(header):
    text = edited("new.toml", b"", {"headers": [{"key": header, "column": "span"}]}, KINDS)["text"]
    assert tomllib.loads(text) == {"format": 1, "headers": {header: "span"}}


def test_a_yes_on_the_findings_sheet_comes_back_as_accepted(tmp_path):
    copy = crownsheet.audit(saved(tmp_path / "a.xlsx", changed(PUMPS, D8="=SUM(D2:D6)")), any_workbook=True).output
    book = workbook(copy, formulas=True)
    header = next(cell for row in book["Findings"] for cell in row if cell.value == "Accept")
    header.offset(row=1).value = "Yes"
    book.save(copy)
    _, summary = reviewed(copy)
    assert summary["accepted"] == [summary["findings"][0]["id"]]
    assert [sheet["name"] for sheet in summary["sheets"]] == ["Sheet1"]


def test_an_acceptance_that_fits_no_finding_is_said_and_changes_nothing(tmp_path):
    path = saved(tmp_path / "a.xlsx", changed(PUMPS, D8="=SUM(D2:D6)"))
    desk, _ = reviewed(path)
    answer = desk.answer(Task("fixed", {"accepted": ["other"]}, {"workbook": (path.name, path.read_bytes())}))
    assert answer.result["remarks"][0].startswith("Nothing was done for 1 accepted finding")
    assert workbook(io.BytesIO(answer.download), formulas=True)["Sheet1"]["D8"].value == "=SUM(D2:D6)"


def test_headers_that_are_alike_are_told_apart_by_their_cells(tmp_path):
    headers = ("Borehole", "RQD", "Jn", "Jr", "Ja", "Jw", "SRF", "Q", "Extra", "Extra")
    desk, _ = reviewed(saved(tmp_path / "a.xlsx", [headers, ("BH-1", 90, 9, 1.5, 1, 1, 2.5, 6, 41, 43)]))
    (group,) = desk.answer(Question("columns", {})).result["groups"]
    assert [column["key"] for column in group["columns"]] == ["Sheet1!I1", "Sheet1!J1", *headers[:8]]
