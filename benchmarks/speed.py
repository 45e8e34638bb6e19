"""Time whole commands beside their peers, in one run: python benchmarks/speed.py [--quick]

Needs LibreOffice, and a Unix for the memory figures. Each time is the best of several.
"""

import compileall
import csv
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from pathlib import Path

from generate import INPUTS, cases, write

DART = Path(__file__).parent.parent / "sample_workbooks" / "dart_d2_formulas.xlsx"
OPENPYXL = "import sys, openpyxl; openpyxl.load_workbook(sys.argv[1]).save(sys.argv[2])"
FLOOR = """import sys, zipfile, python_calamine
book = python_calamine.CalamineWorkbook.from_path(sys.argv[1])
[book.get_sheet_by_name(name).to_python() for name in book.sheet_names]
with zipfile.ZipFile(sys.argv[1]) as old, zipfile.ZipFile(sys.argv[2], "w", zipfile.ZIP_DEFLATED) as new:
    [new.writestr(name, old.read(name)) for name in old.namelist()]"""
RECALCULATE = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode"><value>0</value></prop></item>
</oor:items>"""


def timed(*command, repeat=3):
    """Seconds and peak megabytes."""
    runs = []
    for _ in range(repeat):
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0, command
        runs.append((time.perf_counter() - start, usage.ru_maxrss / 1024))
    return min(runs)


def ours(*args, **options):
    return timed(sys.executable, "-m", "crownsheet", *args, **options)


def generated(path, size):
    return write(path, cases(size))


def main(folder, quick):
    (folder / "profile" / "user").mkdir(parents=True)
    (folder / "profile" / "user" / "registrymodifications.xcu").write_text(RECALCULATE)
    office = ["soffice", f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless", "--convert-to", "xlsx"]
    compileall.compile_dir(find_spec("crownsheet").submodule_search_locations[0], quiet=1)  # as pip does
    out, sizes = folder / "out.xlsx", [10_000] if quick else [10_000, 100_000]
    with ProcessPoolExecutor() as pool:  # apart, since a child's peak memory starts from its parent's
        large = list(pool.map(generated, [folder / f"{size}.xlsx" for size in sizes], sizes))
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| work | crownsheet | LibreOffice | openpyxl | floor | ratio |\n| --- | --- | --- | --- | --- | --- |")
    for name, path, repeat in (("audit the DART workbook", DART, 7), ("audit 10,000 cases", large[0], 3)):
        own = ours("audit", path, "-o", out, "--force", repeat=repeat)
        peer = timed(*office, "--outdir", folder / "office", path, repeat=repeat)[0]
        others = [f"{timed(sys.executable, '-c', code, path, out)[0]:.2f} s" for code in (OPENPYXL, FLOOR)]
        print(
            f"| {name} | {own[0]:.2f} s, {own[1]:.0f} MB | {peer:.2f} s | {' | '.join(others)} | "
            f"{peer / own[0]:.1f} times LibreOffice's speed |"
        )
    with open(folder / "new.csv", "w", newline="") as file:
        csv.writer(file).writerows([INPUTS.values(), *([row[key] for key in INPUTS] for row in cases(1000, 1, 10_000))])
    seconds = ours("append", large[0], folder / "new.csv", "-o", out, "--force")[0]
    print(
        f"| append 1,000 cases to 10,000 | {seconds:.2f} s | {peer:.2f} s | | | {peer / seconds:.1f} times "
        "LibreOffice's speed |"
    )
    if not quick:
        seconds, memory = ours("audit", large[1], "-o", out, "--force", repeat=2)
        ratios = f"{seconds / own[0]:.1f} times the time of 10,000, and {memory / own[1]:.1f} times the memory"
        print(f"| audit 100,000 cases | {seconds:.1f} s, {memory:.0f} MB | | | | {ratios} |")
        (folder / "archive").mkdir()
        for n in range(200):
            shutil.copy(DART, folder / "archive" / f"{n}.xlsx")
        one, two = (ours("audit", folder / "archive", "--jobs", jobs, repeat=2)[0] for jobs in (1, 2))
        print(
            f"| audit 200 DART workbooks | {one:.1f} s on one core, "
            f"{two:.1f} s on two | | | | {one / two:.2f} times as fast on two |"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), "--quick" in sys.argv)
