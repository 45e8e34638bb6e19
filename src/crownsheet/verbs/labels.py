"""The labels of new cases, as they were typed. Read as numbers, boreholes 3.10 and 3.1 of a CSV file are one."""

import csv
import io
import re
from contextlib import suppress

import numpy as np

from ..model.table import Table
from ..workbook.grid import NUMBER
from ..workbook.read.delimited import decode
from .opening import Opened


def keep_labels_as_typed(given: Opened, table: Table) -> None:
    if given.book.form != "CSV":
        return
    cells = given.book.sheet(table.sheet).cells
    numbers = {f: cells.find(f.rows, f.cols) for f in table.fields if f.column.label and f.sheet}
    numbers = {f: index for f, index in numbers.items() if (cells.holds[index] == NUMBER).any()}
    if not numbers:
        return
    text = re.sub(r'\A"?sep=."?\r?\n', "", decode(given.data or b"", []))
    for delimiter in "\t;,|":  # the right one finds each number in its place
        with suppress(csv.Error, IndexError, ValueError):
            rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True))
            for f, index in numbers.items():
                own = np.flatnonzero(cells.holds[index] == NUMBER)
                typed = [rows[f.rows[case] - 1][f.cols[case] - 1].strip() for case in own]
                if list(map(float, typed)) == cells.number[index[own]].tolist():
                    f.texts[own] = typed
