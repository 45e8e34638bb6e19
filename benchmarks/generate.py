"""Crown pillar workbooks with invented cases. Nothing here uses crownsheet, so the results are independent of it."""

import math
import random
import re
from decimal import ROUND_HALF_UP, ROUND_UP, Decimal
from functools import cache

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

INPUTS = {
    "name": "Station",
    "configuration": "Configuration",
    "borehole": "Borehole",
    "ground": "Ground elevation (ft)",
    "rock": "Top of rock elevation (ft)",
    "track": "Track elevation (ft)",
    "height": "Cavern height (ft)",
    "S": "Span (ft)",
    "L": "Length (ft)",
    "lining": "Lining thickness (ft)",
    "type": "Rock type",
    "case": "Rock case",
    "SG": "Specific gravity",
    "dip": "Dip (deg)",
    "RQD": "RQD",
    "Jn": "Jn",
    "Jr": "Jr",
    "Ja": "Ja",
    "Jw": "Jw",
    "SRF": "SRF",
    "measured": "Measured rock load (ft)",
}
# Header, rounding, digits, whether it needs rock cover, and the formula.
RESULTS = {
    "Q": ("Q", "ROUND", 2, False, "{RQD}/{Jn}*{Jr}/{Ja}*{Jw}/{SRF}"),
    "crown": ("Crown elevation (ft)", "ROUND", 0, False, "{track}+{height}+{lining}"),
    "H": ("Overburden (ft)", "ROUND", 0, False, "{ground}-{crown}"),
    "T": ("Rock cover (ft)", "ROUND", 2, False, "{rock}-{crown}"),
    "Cs": (
        "Scaled span (m)",
        "ROUND",
        1,
        True,
        "{S}*0.3048*SQRT({SG}/({T}*0.3048*(1+{S}/{L})*(1-0.4*COS(RADIANS({dip})))))",
    ),
    "Csft": ("Scaled span (ft)", "ROUND", 0, True, "{Cs}/0.3048"),
    "Tmin": ("Minimum cover (m)", "ROUND", 1, False, "5.11*{Q}^(-0.19)*SINH({Q})^0.0016"),
    "Tminft": ("Minimum cover (ft)", "ROUNDUP", 0, False, "{Tmin}/0.3048"),
    "Sc": ("Critical span 2008 (m)", "ROUND", 1, False, "3.58*{Q}^0.44"),
    "Scft": ("Critical span 2008 (ft)", "ROUNDUP", 0, False, "{Sc}/0.3048"),
    "Pf": ("Probability of failure (%)", "ROUND", 1, True, "100/(1+440*EXP(-1.7*{Cs}/{Q}^0.44))"),
    "P07": ("Rock load 2007 (ft)", "ROUND", 1, True, "MIN({H},0.1*{Cs}^1.63*{Q}^(-0.79))"),
    "P18": ("Rock load 2018 (ft)", "ROUND", 1, True, "MIN({H},3.297758099*{Cs}^0.969083869*{Q}^(-0.39259))"),
}
COLUMN = {key: xl_col_to_name(n) for n, key in enumerate([*INPUTS, *RESULTS])}
HEADERS = [*INPUTS.values(), *(result[0] for result in RESULTS.values())]
_FUNCTIONS = {name.upper(): getattr(math, name) for name in ("sqrt", "cos", "sin", "sinh", "exp", "radians")}
_FUNCTIONS |= {"MIN": min, "MAX": max}


def invent(rng, number):
    ground = round(rng.uniform(360, 500), 2)
    rock, height = round(ground - rng.uniform(12, 40), 2), rng.choice([25.75, 29.75, 33.92])
    return {
        "name": f"Cavern {number // 9 + 1}",
        "configuration": rng.choice(["Binocular", "High Arch"]),
        "borehole": f"BH-{number + 1}",
        "ground": ground,
        "rock": rock,
        "track": round(rock - height - rng.uniform(-4, 90)),
        "height": height,
        "S": round(rng.uniform(25, 75), 1),
        "L": rng.randrange(300, 900, 50),
        "lining": rng.choice([2, 2.5, 3]),
        "type": "Limestone",
        "case": ("Best", "Expected", "Worst")[number % 3],
        "SG": round(rng.uniform(2.1, 2.9), 2),
        "dip": rng.randrange(5, 90, 5),
        "RQD": rng.randint(50, 100),
        "Jn": rng.choice([4, 6, 9, 12, 15]),
        "Jr": rng.choice([1, 1.5, 2, 3]),
        "Ja": rng.choice([1, 2, 3, 4]),
        "Jw": rng.choice([0.66, 1]),
        "SRF": rng.choice([1, 2.5, 5]),
        "measured": "-",
    }


@cache
def _compiled(formula):
    return compile(
        re.sub(r"\{(\w+)(\^?)\}", lambda m: ("above" if m[2] else "row") + f"[{m[1]!r}]", formula).replace("^", "**"),
        "",
        "eval",
    )


def exact(formula, row, above=None):
    """{Q^} is Q in the row above."""
    return eval(_compiled(formula), _FUNCTIONS, {"row": row, "above": above})


def rounded(key, value):
    _, how, digits, _, _ = RESULTS[key]
    return float(
        Decimal(f"{value:.15g}").quantize(Decimal(10) ** -digits, ROUND_UP if how == "ROUNDUP" else ROUND_HALF_UP)
    )


def solve(row, above=None, changed=None, rounding=True):
    """Fill in a case's results. `changed` has other formulas for some, or numbers typed over them."""
    for key, (_, _, _, needs_cover, formula) in RESULTS.items():
        formula = (changed or {}).get(key, formula)
        if not isinstance(formula, str):
            row[key] = formula
        elif needs_cover and row["T"] <= 0:
            row[key] = "NA"
        else:
            value = exact(formula, row, above)
            row[key] = rounded(key, value) if rounding else value
    return row


def spelled(key, formula, line, rounding=True):
    _, how, digits, needs_cover, _ = RESULTS[key]
    formula = f"{how}({formula},{digits})" if rounding else formula
    formula = f'IF({{T}}>0,{formula},"NA")' if needs_cover else formula
    return "=" + re.sub(r"\{(\w+)(\^?)\}", lambda m: f"{COLUMN[m[1]]}{line - bool(m[2])}", formula)


def write(path, rows, formulas=True, changed=None, rounding=True):
    """The first case is on row 2. `changed` is by case number, as for `solve`."""
    with xlsxwriter.Workbook(path, {"constant_memory": len(rows) > 50_000}) as book:
        sheet = book.add_worksheet("Cases")
        sheet.write_row(0, 0, HEADERS)
        for n, row in enumerate(rows):
            sheet.write_row(n + 1, 0, [row[key] for key in INPUTS])
            for col, (key, result) in enumerate(RESULTS.items(), len(INPUTS)):
                formula = (changed or {}).get(n, {}).get(key, result[-1])
                if formulas and isinstance(formula, str):
                    sheet.write_formula(n + 1, col, spelled(key, formula, n + 2, rounding), None, row[key])
                else:
                    sheet.write(n + 1, col, row[key])
    return path


def cases(size, seed=0, first=0, rounding=True):
    rng = random.Random(seed)
    return [solve(invent(rng, first + n), rounding=rounding) for n in range(size)]


def table(rows):
    """As lists, with the header first."""
    return [list(HEADERS), *([row[key] for key in COLUMN] for row in rows)]
