"""A submittal's pages hold whatever the font, and so whatever the width of a column."""

import re
import subprocess
from collections import Counter

from support import SAMPLES, libreoffice, parts, patched, program

SUBMITTAL = SAMPLES / "dart_d2_submittal.xlsx"


def test_no_sheet_has_a_fixed_scale():
    sheets = [xml for name, xml in parts(SUBMITTAL).items() if name.startswith("xl/worksheets/sheet")]
    printed = [xml for xml in sheets if b"<pageSetup" in xml]
    assert printed and all(b'fitToPage="1"' in xml and b" scale=" not in xml for xml in printed)


def test_the_pages_in_a_wider_font(tmp_path):
    def wider(styles):
        """Column widths are counted in the first font's digits."""
        return styles.replace(b"Calibri", b"DejaVu Sans").replace(b'<sz val="11"/>', b'<sz val="13"/>', 1)

    (pdf,) = libreoffice([patched(SUBMITTAL, tmp_path / "a.xlsx", "xl/styles.xml", wider)], tmp_path, "pdf")
    text = subprocess.run([program("pdftotext"), "-layout", pdf, "-"], capture_output=True, encoding="utf-8").stdout
    pages = Counter(re.findall(r"^\s*(\S.*?)\s+Page \d+ of", text, re.MULTILINE))
    assert pages.pop("Table A-2") == 2
    assert set(pages.values()) == {1} and "Title" in pages
