"""Plant faults in generated workbooks, audit them, and count what is found. Run it to get the rates in the docs."""

import random
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path

from generate import COLUMN, RESULTS, cases, exact, rounded, solve, write

import crownsheet

# The kind of fault, the result, what changes in its formula, and what the cause must say.
SLIPS = [
    ("degrees as radians", "Cs", "RADIANS({dip})", "{dip}", "radians"),
    ("feet as metres", "Cs", "{T}*0.3048", "{T}", "feet taken as metres"),
    ("feet as metres", "Cs", "{S}*0.3048", "{S}", "feet taken as metres"),
    ("feet as metres", "Cs", "*0.3048", "", "feet taken as metres"),
    ("feet as metres", "Pf", "{Cs}", "{Csft}", "Cs in feet"),
    ("feet as metres", "P07", "{Cs}", "{Csft}", "Cs in feet"),
    ("feet as metres", "Scft", "/0.3048", "", "metres taken as feet"),
    ("wrong row", "Sc", "{Q}", "{Q^}", "wrong row"),
    ("wrong row", "Q", "{RQD}", "{RQD^}", "wrong row"),
    ("wrong row", "T", "{rock}", "{rock^}", "wrong row"),
    ("wrong row", "Cs", "{SG}", "{SG^}", "wrong row"),
    ("wrong column", "T", "{rock}", "{ground}", "ground elevation used for top of rock"),
    ("wrong column", "H", "{ground}", "{rock}", "top of rock elevation used for ground"),
    ("wrong column", "Cs", "{T}", "{H}", "H used for T"),
    ("wrong column", "P18", "{H}", "{T}", "T used for H"),
    ("wrong column", "Q", "{Jw}", "{Ja}", "Ja used for Jw|Jw left out"),
    ("inputs swapped", "Q", "{Jr}/{Ja}", "{Ja}/{Jr}", "Jr and Ja swapped"),
    ("inputs swapped", "Q", "{Jw}/{SRF}", "{SRF}/{Jw}", "Jw and SRF swapped"),
    ("inputs swapped", "Cs", "{S}/{L}", "{L}/{S}", "S and L swapped"),
    ("term left out", "crown", "+{lining}", "", "lining thickness left out"),
    ("term left out", "Q", "/{SRF}", "", "SRF left out"),
    ("term left out", "Cs", "*(1+{S}/{L})", "", "S / L left out"),
    ("term left out", "Cs", "*(1-0.4*COS(RADIANS({dip})))", "", "cos.* left out"),
    ("term left out", "Cs", "SQRT", "", "square root left out"),
    ("cap left out", "P18", "MIN({H},", "(", "cap at H left out"),
    ("cap left out", "P07", "MIN({H},", "(", "cap at H left out"),
    ("changed constant", "Tmin", "-0.19", "-0.91", "-0.19 changed to -0.91"),
    ("changed constant", "Sc", "3.58", "3.85", "3.58 changed to 3.85"),
    ("changed constant", "Pf", "1.7", "1.2", "1.7 changed to 1.2"),
    ("changed constant", "P07", "1.63", "1.36", "1.63 changed to 1.36"),
    ("changed constant", "Cs", "0.4", "0.6", "0.4 changed to 0.6"),
    ("other edition", "Sc", "3.58*{Q}^0.44", "3.3*{Q}^0.43", "1992 form"),
    ("other edition", "P18", "3.297758099*{Cs}^0.969083869*{Q}^(-0.39259)", "0.1*{Cs}^1.63*{Q}^(-0.79)", "2007"),
    *(("transposed digits", key, None, None, "transposed") for key in ("Q", "Cs", "T", "Sc")),
    *(("moved decimal point", key, None, None, "decimal point") for key in ("Cs", "Tmin", "P18")),
]


def _typo(kind, value, rng):
    if kind == "moved decimal point":
        return round(value * rng.choice([0.1, 10]), 6)
    return float(re.sub(r"(\d)(\.?)(\d)", r"\3\2\1", str(value), count=1))


def _plant(rows, n, slip, rng):
    """The case with the fault in it, or None if the fault would stay within rounding."""
    kind, key, old, new, _ = slip
    row, formula = rows[n], RESULTS[key][-1]
    if row[key] == "NA":
        return None
    change = _typo(kind, row[key], rng) if old is None else formula.replace(old, new)
    try:
        faulty = solve(dict(row), rows[n - 1], {key: change})
    except (ArithmeticError, TypeError, ValueError):
        return None
    beyond = abs(faulty[key] - exact(formula, row)) > 1.001 * 10 ** -RESULTS[key][2]
    return (faulty, change) if beyond and faulty[key] != rounded(key, exact(formula, row)) else None


def study(folder, books=30, size=45, faults=10, seed=2019):
    """Counts by ("formulas" or "values", what was counted), and a line for each failure."""
    rng, tally, failures = random.Random(seed), Counter(), []
    for book in range(books):
        rows, changed, planted = cases(size, seed + book), {}, {}
        clean = [dict(row) for row in rows]
        while len(planted) < faults:
            n, slip = rng.randrange(1, size), rng.choice(SLIPS)
            if not {n - 1, n, n + 1} & set(changed) and (result := _plant(rows, n, slip, rng)):
                rows[n], changed[n] = result[0], {slip[1]: result[1]}
                planted[f"{COLUMN[slip[1]]}{n + 2}"] = slip
        for form in ("formulas", "values"):
            sound = crownsheet.audit(write(folder / "clean.xlsx", clean, form == "formulas"), write=False)
            report = crownsheet.audit(write(folder / "faulty.xlsx", rows, form == "formulas", changed), write=False)
            found = {cell: finding for finding in report.errors for cell in finding.cells}
            tally[form, "clean workbooks"] += 1
            tally[form, "errors in clean workbooks"] += len(sound.errors)
            tally[form, "errors at other cells"] += len(set(found) - set(planted))
            for cell, slip in planted.items():
                cause = found[cell].cause if cell in found else None
                named = cause and cause != "typed over the formula"
                outcome = (
                    "right cause" if named and re.search(slip[-1], cause) else "wrong cause" if named else "no cause"
                )
                tally.update([(form, "planted"), (form, outcome)] + [(form, "found")] * (cell in found))
                if cell not in found or outcome == "wrong cause" or (form == "formulas" and not named):
                    failures.append(
                        f"{form}, workbook {book}, {cell}, {slip[:4]}: {cause if cell in found else 'missed'}"
                    )
    return tally, failures


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        counts, lines = study(Path(scratch), *map(int, sys.argv[1:]))
    print(*lines, *(f"{form:9}{what:28}{number}" for (form, what), number in sorted(counts.items())), sep="\n")
