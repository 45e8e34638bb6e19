"""Makes docs/page.png again, from an invented workbook: python benchmarks/page_picture.py"""

from pathlib import Path

from browsing import chromium, expect, open_workbook, served

ROOT = Path(__file__).parent.parent

if __name__ == "__main__":
    with served() as (_, address), chromium() as page:
        page.goto(address)
        open_workbook(page, ROOT / "sample_workbooks" / "planted_formulas.xlsx")
        page.get_by_role("button", name="Z60 Cavern 5").click()
        expect(page.locator(".entry.is-open")).to_contain_text("feet taken as metres")
        expect(page.locator("#grid .captions > *").first).to_be_attached()
        expect(page.locator(".notice")).to_have_count(0)
        page.locator("#finding-list").evaluate("list => list.scrollTop = list.querySelector('.is-open').offsetTop")
        page.screenshot(path=ROOT / "docs" / "page.png")
