"""The verbs on files that never touch a disk."""

import io

from support import SAMPLES, values

import crownsheet
from crownsheet.verbs.in_memory import MemoryFile, outputs_in_memory


def test_a_file_in_memory_is_read_and_written_there(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namesakes = dict.fromkeys(("book.xlsx", "book.audited.xlsx", "cases.csv", "a.html"), b"someone's work")
    for name, data in namesakes.items():
        (tmp_path / name).write_bytes(data)
    book = MemoryFile("book.xlsx", (SAMPLES / "planted_values.xlsx").read_bytes())
    cases = MemoryFile("cases.csv", b"Borehole,RQD,Jn,Jr,Ja,Jw,SRF\n3.10,90,9,1.5,1,1,2.5\n")
    with outputs_in_memory() as outputs:
        assert len(crownsheet.audit(book, html="a.html").errors) == 10
        crownsheet.build(cases, "built.xlsx")
    assert [output.name for output in outputs] == ["book.audited.xlsx", "a.html", "built.xlsx"]
    assert {"3.10", 6} <= set(values(io.BytesIO(outputs[-1].data)).values())  # Q = 90/9 × 1.5/1 × 1/2.5
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == namesakes
