"""What the tests share: sample files, LibreOffice, the validator, and small workbooks."""

import csv
import math
import os
import shutil
import subprocess
import sys
import tempfile
import warnings
import zipfile
from pathlib import Path

import openpyxl
import pytest

import crownsheet

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "sample_workbooks"
PUBLIC = ROOT.parent / "shared" / "public"
DART, DART_VALUES = SAMPLES / "dart_d2_formulas.xlsx", SAMPLES / "dart_d2_values.xlsx"
A2 = "Stability Analysis"

_ALWAYS_RECALCULATE = """<?xml version="1.0"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode"><value>0</value></prop></item>
</oor:items>"""


def lacking(what):
    """On a user's machine the test is skipped; in CI it fails."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


def public(pattern):
    """Parameters for a test of other people's workbooks."""
    found = sorted(PUBLIC.glob(pattern))
    return [pytest.param(path, id=path.name) for path in found] or [PUBLIC / "absent"]


def present(path):
    if not path.exists():
        lacking("the public workbooks in ../shared/public")
    return path


def program(*names):
    windows = [r"C:\Program Files\LibreOffice\program\soffice.exe"] * ("soffice" in names)
    return next(filter(None, map(shutil.which, (*names, *windows))), None) or lacking(names[0])


def libreoffice(paths, folder, to="xlsx"):
    """Recalculate and save each file; returns the new paths."""
    with tempfile.TemporaryDirectory() as profile:
        Path(profile, "user").mkdir()
        Path(profile, "user", "registrymodifications.xcu").write_text(_ALWAYS_RECALCULATE)
        command = [program("soffice", "libreoffice"), f"-env:UserInstallation={Path(profile).as_uri()}", "--headless"]
        subprocess.run([*command, "--convert-to", to, "--outdir", folder, *paths], check=True, capture_output=True)
    return [Path(folder, Path(path).stem + "." + to) for path in paths]


def workbook(path, formulas=False):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return openpyxl.load_workbook(path, data_only=not formulas)


def values(path, formulas=False):
    """Every filled cell, as openpyxl reads it."""
    return {
        (sheet.title, cell.coordinate): getattr(cell.value, "text", cell.value)
        for sheet in workbook(path, formulas).worksheets
        for row in sheet.iter_rows()
        for cell in row
        if cell.value not in (None, "")
    }


def assert_recalculates(paths, folder):
    """LibreOffice, calculating afresh, gets the results that we stored."""
    for path, again in zip(paths, libreoffice(paths, folder / "recalculated"), strict=True):
        found = differences(values(path), values(again))
        assert not found, (path.name, found)


def differences(ours, theirs):
    def same(a, b):
        numbers = isinstance(a, int | float) and isinstance(b, int | float)
        return math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-11) if numbers else a == b

    pairs = {key: (ours.get(key), theirs.get(key)) for key in sorted({*ours, *theirs})}
    return {key: pair for key, pair in pairs.items() if not same(*pair)}


def faults(path):
    """What openxml-audit holds against a file."""
    from openxml_audit import OpenXmlValidator

    return {(e.part_uri, e.description) for e in OpenXmlValidator(max_errors=100_000).validate(str(path)).errors}


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist() if not name.endswith("/")}


def patched(source, target, part, change):
    """A copy with one part's bytes changed."""
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts(source).items():
            archive.writestr(name, change(data) if name == part else data)
    return target


def edited(source, target, changes, sheet=A2):
    """A copy with some cells changed. openpyxl drops every stored formula result."""
    book = workbook(source, formulas=True)
    for cell, value in changes.items():
        book[sheet][cell] = value
    book.save(target)
    return target


def sheet_of(path, *sheets):
    """A workbook with one sheet for each list of rows."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"Sheet{number}")
        for row in rows:
            sheet.append(list(row))
    book.save(path)
    return path


def rows_of(name):
    with open(SAMPLES / name, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write_csv(path, rows):
    with open(path, "w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def audit(path, **options):
    return crownsheet.audit(path, write=False, **options)


def error_cells(report):
    return {cell for finding in report.errors for cell in finding.cells}


def flagged(report):
    """Errors and warnings, but for design checks."""
    return [f for f in report.findings if f.severity != "info" and f.code != "design-check"]


def run(*args, **options):
    """The command, in a process of its own."""
    env = {key: value for key, value in os.environ.items() if key != "CROWNSHEET_DEBUG"} | {"PYTHONUTF8": "1"}
    command = [sys.executable, "-m", "crownsheet", *map(str, args)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", env=env, **options)
    assert "Traceback" not in done.stderr and "crownsheet failed" not in done.stderr, done.stderr
    return done
