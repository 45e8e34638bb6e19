"""Time whole commands beside LibreOffice, in one run.

    python benchmarks/speed.py [--quick]      generated workbooks
    python benchmarks/speed.py FOLDER         the workbooks in a folder; they are copied, and never changed

Needs LibreOffice, and a Unix for the memory figures. Each time is the best of several.
"""

import argparse
import compileall
import csv
import os
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import shapes
from generate import INPUTS, cases, write

DART = Path(__file__).parent.parent / "sample_workbooks" / "dart_d2_formulas.xlsx"
RECALCULATE = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode"><value>0</value></prop></item>
</oor:items>"""
LONG = 5  # seconds; such a run is not repeated


class Timing(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self):
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def timed(*command, repeat=3, env=None):
    runs = []
    while len(runs) < repeat and not (runs and runs[0].seconds > LONG):
        start = time.perf_counter()
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = subprocess.Popen(list(map(str, command)), env=os.environ | (env or {}), **quiet)
        _, status, usage = os.wait4(process.pid, 0)
        assert os.waitstatus_to_exitcode(status) in (0, 1), command  # 1 is for an audit that finds errors
        runs.append(Timing(time.perf_counter() - start, usage.ru_maxrss / 1024))
    return min(runs)


def ours(*args, **options):
    return timed(sys.executable, "-m", "crownsheet", *args, **options)


class Bench:
    def __init__(self, folder):
        self.folder, profile = folder, folder / "profile"
        (profile / "user").mkdir(parents=True)
        (profile / "user" / "registrymodifications.xcu").write_text(RECALCULATE)
        self.office = ["soffice", f"-env:UserInstallation={profile.as_uri()}", "--headless", "--convert-to"]
        self.saved(DART)  # so that its profile is set up
        compileall.compile_dir(find_spec("crownsheet").submodule_search_locations[0], quiet=1)  # as pip does
        print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
        print("| work | crownsheet | LibreOffice | ratio |\n| --- | --- | --- | --- |")

    def saved(self, path, form="xlsx"):
        timed(*self.office, form, "--outdir", self.folder / "saved", path, repeat=1)
        return self.folder / "saved" / f"{path.stem}.{form}"

    def audit(self, path, **options):
        return ours("audit", path, "--any", "--force", **options)

    def beside_office(self, name, path, own=None):
        """Prints a row, and returns our timing and how many times as fast it is."""
        own = own or self.audit(path)
        peer = timed(*self.office, "xlsx", "--outdir", self.folder / "office", path).seconds
        print(f"| {name} | {own} | {peer:.2f} s | {peer / own.seconds:.2f} |", flush=True)
        return own, peer / own.seconds

    def ten_times(self, name, path, base):
        own = self.audit(path)
        growth = f"{own.seconds / base.seconds:.1f} times the time, {own.megabytes / base.megabytes:.1f} the memory"
        print(f"| {name} | {own} | | {growth} |", flush=True)

    def shaped(self, shape, size, form="xlsx"):
        return self.saved(shapes.write_shape(self.folder / f"{shape.__name__}{size}.xlsx", shape, size), form)


def generated(path, size):
    return write(path, cases(size))


def time_generated(bench, quick):
    folder, sizes = bench.folder, [10_000] if quick else [10_000, 100_000]
    with ProcessPoolExecutor() as pool:  # apart, since a child's peak memory starts from its parent's
        large = list(pool.map(generated, [folder / f"{size}.xlsx" for size in sizes], sizes))
    bench.beside_office("the DART workbook", shutil.copy(DART, folder))
    many_cases, _ = bench.beside_office("10,000 cases", large[0])
    with open(folder / "new.csv", "w", newline="") as file:
        csv.writer(file).writerows([INPUTS.values(), *([row[key] for key in INPUTS] for row in cases(1000, 1, 10_000))])
    appending = ours("append", large[0], folder / "new.csv", "--force")
    bench.beside_office("append 1,000 cases to those", large[0], appending)

    lookups = bench.shaped(shapes.lookups, 30)
    bench.beside_office("30 cases with lookups", lookups)
    bench.beside_office("the same, on a first run", lookups, bench.audit(lookups, env={"CROWNSHEET_NO_CACHE": "1"}))
    bench.beside_office("three bids of 300 lines, with a named column", bench.shaped(shapes.named_columns, 300))
    bench.beside_office("an .xls bill of 5,000 lines", bench.shaped(shapes.named_columns, 5000, "xls"))
    few_tables, _ = bench.beside_office("100 small tables", bench.shaped(shapes.small_tables, 100))
    few_sheets, _ = bench.beside_office("40 sheets", bench.shaped(shapes.sheets, 40))
    bench.ten_times("1,000 small tables", bench.shaped(shapes.small_tables, 1000), few_tables)
    if not quick:
        bench.ten_times("400 sheets", bench.shaped(shapes.sheets, 400), few_sheets)
        bench.ten_times("100,000 cases", large[1], many_cases)
        (folder / "archive").mkdir()
        for n in range(40):
            shutil.copy(DART, folder / "archive" / f"{n}.xlsx")
        one, two = (ours("audit", folder / "archive", "--jobs", jobs).seconds for jobs in (1, 2))
        print(f"| 40 DART workbooks | {one:.1f} s on one core, {two:.1f} s on two | | {one / two:.2f} times on two |")


def time_real(bench, source):
    paths = sorted(path for path in source.iterdir() if path.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods"))
    ratios = [bench.beside_office(path.name, shutil.copy(path, bench.folder))[1] for path in paths]
    median, slower = statistics.median(ratios), sum(ratio < 1 for ratio in ratios)
    print(f"\nOf {len(ratios)}, the median ratio is {median:.2f} and the worst {min(ratios):.2f}; {slower} are slower.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Time whole commands beside LibreOffice.")
    parser.add_argument("folder", type=Path, nargs="?", help="time the workbooks in this folder")
    parser.add_argument("--quick", action="store_true", help="leave out the largest of the generated workbooks")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if options.folder:
            time_real(Bench(Path(scratch)), options.folder)
        else:
            time_generated(Bench(Path(scratch)), options.quick)
