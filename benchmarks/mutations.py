"""Seeded damage to our own samples, in each format that we parse: python benchmarks/mutations.py [COUNT [FILE...]]

Each damaged file must give a report or a CrownsheetError, and soon. Needs LibreOffice, to make the other formats.
It cannot write .xlsb, so give such a file after the count.
"""

import io
import random
import re
import subprocess
import sys
import tempfile
import time
import traceback
import zipfile
from collections import Counter
from pathlib import Path

import crownsheet

SAMPLES = Path(__file__).parent.parent / "sample_workbooks"
EXCEL_2003 = SAMPLES.parent / "tests" / "stored" / "excel_2003.xml"
FORMS = ("xlsx", "xls", "ods", "fods", "csv", "html")
SLOW = 10  # seconds; the undamaged sample takes well under one
_NUMBER = re.compile(rb"\d+")
_AWKWARD = (b"0", b"-1", b"65536", b"1048577", b"99999999999", b"1e999", b"", b"x")
_FORMULA_RECORD = re.compile(rb"\x06\x00[\x16-\xff]\x00")  # of an .xls file; its tokens start 26 bytes on


def damaged_bytes(data, rng):
    data = bytearray(data)
    way, at = rng.choice(("byte", "byte", "cut", "drop", "repeat", "number", "number")), rng.randrange(len(data))
    numbers = list(_NUMBER.finditer(data)) if way == "number" else []
    if numbers:
        start, end = rng.choice(numbers).span()
        return bytes(data[:start] + rng.choice(_AWKWARD) + data[end:])
    if way == "cut":
        return bytes(data[:at])
    if way in ("drop", "repeat"):
        end = at + rng.randint(1, 60)
        return bytes(data[:at] + data[at:end] * (2 if way == "repeat" else 0) + data[end:])
    for _ in range(rng.randint(1, 8)):
        data[rng.randrange(len(data))] = rng.randrange(256)
    return bytes(data)


def damaged_formulas(data, rng):
    data, starts = bytearray(data), [found.start() for found in _FORMULA_RECORD.finditer(data)]
    for start in rng.sample(starts, min(len(starts), 20)):
        data[min(start + 24 + rng.randrange(max(data[start + 2] - 20, 1)), len(data) - 1)] = rng.randrange(256)
    return bytes(data)


def damaged(data, rng):
    """A zip file is damaged inside one of its parts, or its checksums would stop all damage at the door."""
    if data.startswith(b"\xd0\xcf") and rng.random() < 0.5:
        return damaged_formulas(data, rng)
    if not data.startswith(b"PK") or rng.random() < 0.1:
        return damaged_bytes(data, rng)
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out, "w") as new:
        parts = {name: old.read(name) for name in old.namelist()}
        (chosen,) = rng.choices(list(parts), [len(part) ** 0.5 for part in parts.values()])
        for name, part in parts.items():
            new.writestr(name, damaged_bytes(part, rng) if name == chosen else part)
    return out.getvalue()


def outcome(sample, seed, folder):
    """ "result" or "sentence". Anything else is raised."""
    path = folder / f"damaged{sample.suffix}"
    path.write_bytes(damaged(sample.read_bytes(), random.Random(seed)))
    try:
        crownsheet.audit(path, force=True, any_workbook=True)
    except crownsheet.CrownsheetError:
        return "sentence"
    return "result"


def main(folder, count, others):
    office = ["soffice", f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless", "--convert-to"]
    for form in FORMS:
        subprocess.run([*office, form, "--outdir", folder, SAMPLES / "planted_formulas.xlsx"], capture_output=True)
    for sample in [*sorted(folder.glob("planted_formulas.*")), EXCEL_2003, *others]:
        counts = Counter()
        for seed in range(count):
            start = time.process_time()
            try:
                counts[outcome(sample, seed, folder)] += 1
            except Exception:
                counts["traceback"] += 1
                print(f"{sample.suffix} seed {seed}: {traceback.format_exc(-1)}")
            if time.process_time() - start > SLOW:
                counts["slow"] += 1
                print(f"{sample.suffix} seed {seed}: slow")
        print(sample.suffix, dict(counts), flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 100, map(Path, sys.argv[2:]))
