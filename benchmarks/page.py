"""How long the page takes to open and scroll a long sheet: python benchmarks/page.py [CASES]"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import generate
from browsing import choose, chromium, expect, served

JUMPS, FRAMES = 10, 100
# Each returns milliseconds: until the cells are drawn after a jump to a share of the sheet; and for one frame.
JUMP = """async (grid, share) => {
  const start = performance.now();
  grid.scrollTop = share * grid.scrollHeight;
  const isAtTop = (cell) => Math.abs(cell.offsetTop - grid.scrollTop) < 50;
  while (![...grid.querySelectorAll("[data-look]")].some(isAtTop)) await new Promise(requestAnimationFrame);
  return performance.now() - start;
}"""
ROLL = """async (grid, frames) => {
  const start = performance.now();
  for (let frame = 0; frame < frames; frame++, grid.scrollTop += 40) await new Promise(requestAnimationFrame);
  return (performance.now() - start) / frames;
}"""


def measure(workbook):
    with served() as (_, address), chromium() as page:
        page.goto(address)
        start = time.perf_counter()
        choose(page, "Choose workbooks", workbook)
        page.locator("#verdict .counts").wait_for()
        audited = time.perf_counter()
        expect(page.locator("#grid [data-look]").first).to_be_visible()
        print(f"verdict after {audited - start:.1f} s; cells {time.perf_counter() - audited:.1f} s later")
        grid = page.locator("#grid")
        jumps = [grid.evaluate(JUMP, n / (JUMPS + 1)) for n in range(JUMPS, 0, -1)]
        print(f"a jump: {statistics.median(jumps):.0f} ms; a frame of scrolling: {grid.evaluate(ROLL, FRAMES):.0f} ms")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        measure(generate.write(Path(folder, "long.xlsx"), generate.cases(int(sys.argv[1]) if sys.argv[1:] else 10_000)))
