"""The submittal's sheets on reliability and on measured rock loads."""

import numpy as np

from ...engineering import reliability
from ...engineering.rock_quality import ROCK_CASES
from ...model.address import address, letters
from ...model.expr import var
from ...model.printing import as_formula
from ...model.units import convert, label
from ..pages import GRID, HEAD, Pages
from .figure import COLOURS, named
from .livetable import LiveTable

_FIGURE = {**GRID, "align": "center", "num_format": "0.00"}
_WHOLE = {**_FIGURE, "num_format": "0.0"}


def reliability_sheet(pages: Pages, table: LiveTable, studies: list[reliability.Study]) -> None:
    subtitle = (
        "β and the shares are live formulas. The ranking and the Monte Carlo columns are as built, "
        "and do not follow edits."
    )
    page = pages.sheet("Reliability", "Reliability: Cs against Sc", subtitle)
    varying = [
        name for name in reliability.INPUTS if name in reliability.INPUTS[:6] or any(name in s.shares for s in studies)
    ]
    symbols = [table.kind.by_name[name].short for name in varying]
    page.set_column(0, 0, 52)
    page.set_column(1, 2 * len(varying) + 1, 12)
    second = 8 + len(studies)
    headers = {
        4: ["Cavern", "Margin g, expected", "Deviation of g", "Safety index β", "P(Cs > Sc) from β (%)",
            "Monte Carlo β", "Monte Carlo P(Cs > Sc) (%)",
            *(f"Monte Carlo Pf, {p}th percentile" for p in reliability.PERCENTILES),
            "β, inputs fully correlated", "P(Cs > Sc), inputs fully correlated (%)"],
        second: ["Cavern", *(f"Share of variance from {s} (%)" for s in symbols),
                 *(f"Deviation of g from {s}" for s in symbols)],
    }  # fmt: skip
    for row, titles in headers.items():
        page.set_row(row - 1, 56)
        page.write_row(row - 1, 0, titles, pages.format(HEAD))
    ranking = len(headers[4])
    page.merge_range(3, ranking, 3, ranking + 2, "Inputs, ranked by share of the variance", pages.format(HEAD))
    for n, study in enumerate(studies):
        row, low = 5 + n, second + 1 + n
        symbolic = [
            {
                name: convert(var(table.ref(name, case)), table.units[name], table.kind.by_name[name].unit)
                for name in reliability.INPUTS
            }
            for case in study.cases
        ]
        in_rock = f"MIN({','.join(table.ref('cover', case) for case in study.cases)})>0"
        deviations = f"{address(low, len(varying) + 2)}:{address(low, 2 * len(varying) + 1)}"
        squares = "+".join(f"{address(low, len(varying) + 2 + k)}^2" for k in range(len(varying)))
        for line in (row, low):
            page.write_string(line - 1, 0, study.name, pages.format(GRID))
        for k, name in enumerate(varying):
            own = address(low, len(varying) + 2 + k)
            pages.formula(
                page,
                low,
                len(varying) + 2 + k,
                f'IF({in_rock},{as_formula(reliability.deviation(name, *symbolic), named)},"NA")',
                _FIGURE,
            )
            pages.formula(page, low, 2 + k, f'IF(ISNUMBER(D{row}),100*{own}^2/C{row}^2,"NA")', _WHOLE)
        pages.formula(
            page,
            row,
            2,
            f'IF({in_rock},{as_formula(reliability.margin(symbolic[ROCK_CASES.index("Expected")]), named)},"NA")',
            _FIGURE,
        )
        pages.formula(page, row, 3, f'IF(COUNT({deviations})>0,SQRT({squares}),"NA")', _FIGURE)
        pages.formula(page, row, 4, f'IF(SUM(C{row})>0,B{row}/C{row},"NA")', _FIGURE)
        pages.formula(page, row, ranking - 1, f'IF(SUM(C{row})>0,B{row}/SUM({deviations}),"NA")', _FIGURE)
        for col, beta in ((4, study.beta), (ranking - 1, study.correlated_beta)):
            index, chance = address(row, col), "NA" if np.isnan(beta) else reliability.exceedance(beta)
            formula = f'=IF(ISNUMBER({index}),100*NORMSDIST(-{index}),"NA")'
            page.write_formula(row - 1, col, formula, pages.format(_WHOLE), chance)
        for col, value in enumerate(
            (study.simulation.beta, study.simulation.exceedance, *study.simulation.percentiles), 5
        ):
            page.write(
                row - 1,
                col,
                "NA" if np.isnan(value + study.beta) else round(value, 2),
                pages.format(_FIGURE if col == 5 else _WHOLE),
            )
        ranked = ", ".join(table.kind.by_name[name].short for name in study.shares) or "NA"
        page.merge_range(row - 1, ranking, row - 1, ranking + 2, ranked, pages.format(GRID, align="center"))
    notes = (*reliability.ASSUMPTIONS, "NA: the crown is not in rock, or the three cases are the same.")
    pages.paragraphs(page, second + len(studies) + 2, notes, ranking + 3, 210)


def loads_sheet(pages: Pages, table: LiveTable, measured: list[int]) -> None:
    unit = label(table.units["measured_load"])
    page = pages.sheet(
        "Rock loads",
        "Rock loads: both equations against the measured loads",
        "Drawn from Table A-2. A ratio under 1 is an underestimate.",
    )
    page.set_column(0, 0, 46)
    page.set_column(1, 5, 12)
    page.set_row(3, 32)
    page.repeat_rows(3)
    titles = [f"Measured ({unit})", f"2007 equation ({unit})", f"2018 equation ({unit})"]
    page.write_row(3, 0, ["Cavern", *titles, "Ratio, 2007", "Ratio, 2018"], pages.format(HEAD))
    last = 4 + len(measured)
    for row, case in enumerate(measured, 5):
        name = ", ".join(filter(None, (table.cases.label(key, case) for key in ("name", "configuration", "rock_case"))))
        page.write_string(row - 1, 0, name, pages.format(GRID))
        for col, key in enumerate(("measured_load", "load_2007", "load_2018"), 2):
            pages.formula(page, row, col, table.ref(key, case), _WHOLE)
        for col, source in ((5, "C"), (6, "D")):
            pages.formula(
                page, row, col, f'IF(AND(ISNUMBER({source}{row}),B{row}>0),{source}{row}/B{row},"NA")', _FIGURE
            )
    page.write_string(last, 0, f"Underestimates, of {len(measured)}", pages.format(GRID, bold=True))
    for col in (5, 6):
        tests = "+".join(
            f"IF(ISNUMBER({letters(col)}{row}),IF({letters(col)}{row}<1,1,0),0)" for row in range(5, last + 1)
        )
        pages.formula(
            page,
            last + 1,
            col,
            tests if len(measured) < 100 else f'COUNTIF({letters(col)}5:{letters(col)}{last},"<1")',
            {**GRID, "bold": True, "align": "center"},
        )
    chart = pages.book.add_chart({"type": "bar"})
    for col, colour in enumerate(("#404040", *COLOURS[:5:4]), 1):
        chart.add_series(
            {
                "name": [page.name, 3, col],
                "categories": [page.name, 4, 0, last - 1, 0],
                "values": [page.name, 4, col, last - 1, col],
                "fill": {"color": colour},
                "gap": 70,
            }
        )
    chart.set_x_axis(
        {
            "name": f"Rock load ({unit})",
            "label_position": "high",
            "num_format": "0",
            "major_gridlines": {"visible": True, "line": {"color": "#D9D9D9"}},
        }
    )
    chart.set_y_axis({"reverse": True})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 720, "height": min(820, 160 + 50 * len(measured))})
    page.insert_chart(3, 7, chart)
