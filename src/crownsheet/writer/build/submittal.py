"""The attachments of a crown pillar memo, from a list of cases."""

from dataclasses import dataclass, field, replace

import numpy as np

from ...engineering import reliability
from ...engineering.crown_tables import CROWN_DESIGN, CROWN_PILLAR, MINIMUM_COVER
from ...engineering.q_tables import Q_PARAMETERS
from ...engineering.rock_quality import Q_INPUTS, ROCK_CASES
from ...model.address import quoted
from ...model.calculation import calculate_results
from ...model.cases import Cases
from ...model.methods import DEFAULTS
from ...workbook.edit.editor import Editor
from ..pages import GRID, SECTION, Pages
from .design_sheets import loads_sheet, reliability_sheet
from .figure import figure_data, figure_sheet
from .livetable import LiveTable
from .solved_sheet import ABOUT, HOW_SOLVED, NAME, figures_sheet, has_figures
from .template import sheet_name

_INPUTS = "Shaded cells are inputs; the rest are formulas at full precision."
_ROUNDING = "Required cover and lowering are rounded up."


@dataclass(frozen=True)
class TitleBlock:
    project: str = ""
    revision: str = ""
    date: str = ""
    prepared_by: str = ""
    checked_by: str = ""

    def items(self) -> dict[str, str]:
        return {name.replace("_", " ").capitalize(): value for name, value in vars(self).items()}


@dataclass
class Memo:
    """The cases of Tables A-1 and 5-1, drawn from those of Table A-2."""

    cases: Cases
    q_rows: dict[int, int] = field(default_factory=dict)  # a case of A-2 to its case of A-1

    def __post_init__(self) -> None:
        cases = self.cases
        self.values = calculate_results(CROWN_PILLAR, cases.values, cases.methods)
        records: list[dict] = []
        for members in cases.grouped("borehole", *["name"] * (not any(cases.labels.get("borehole", ())))).values():
            for rock_case, own in reliability.by_rock_case(cases, members).items():
                given = {column.name: cases.values[column.name][own[0]] for column in Q_INPUTS}
                known = [
                    n
                    for n, r in enumerate(records)
                    if r["borehole"]
                    and (r["borehole"], r["rock_case"]) == (cases.label("borehole", own[0]), rock_case)
                    and all(r[k] == v for k, v in given.items())
                ]
                if np.isnan(list(given.values())).any():
                    continue
                if not known:
                    records.append(
                        {
                            "name": reliability.place_name(cases, members),
                            "borehole": cases.label("borehole", own[0]),
                            "rock_case": rock_case,
                            **given,
                        }
                    )
                self.q_rows |= {
                    case: known[0] if known else len(records) - 1
                    for case in own
                    if all(cases.values[k][case] == v for k, v in given.items())
                }
        self.q_cases = Cases.of(Q_PARAMETERS, records)
        self.covers = [group for group in reliability.caverns(cases) if "Worst" in group.cases]
        self.cover_cases = Cases.of(
            MINIMUM_COVER,
            [
                {
                    "name": group.name,
                    **{key: cases.label(key, group.cases["Worst"]) for key in ("configuration", "borehole")},
                }
                | {key: self.values[key][group.cases["Worst"]] for key in ("cover", "failure_probability")}
                | {f"q_{rock_case.lower()}": self.values["q"][case] for rock_case, case in group.cases.items()}
                for group in self.covers
            ],
        )


def _title_sheet(pages: Pages, block: TitleBlock, title: str, contents: dict[str, str]) -> None:
    page = pages.sheet("Title", title)
    page.fit_to_pages(1, 1)
    page.set_column(0, 0, 34)
    page.set_column(1, 1, 154)
    units = {"us": "US customary", "si": "SI"}[pages.system]
    for row, (name, value) in enumerate({**block.items(), "Units": units}.items(), 2):
        page.set_row(row, 39)
        page.write_string(row, 0, name, pages.format(GRID, SECTION, font_size=16))
        page.write(row, 1, value or None, pages.format(GRID, font_size=16, num_format="@"))
    page.write_row(9, 0, ["Contents", None], pages.format(SECTION, font_size=16))
    for row, (name, about) in enumerate(contents.items(), 10):
        page.set_row(row, 31)
        page.write_url(
            row, 0, f"internal:{quoted(name)}!A1", pages.format(GRID, font_color="#0563C1", font_size=16), name
        )
        page.write_string(row, 1, about, pages.format(GRID, font_size=16))


def _pages(system: str, block: TitleBlock, constants: dict[str, float]) -> Pages:
    head = (block.project, block.revision and f"Revision {block.revision}", block.date)
    return Pages(system, constants, "   |   ".join(filter(None, head)))


def plain_submittal(cases: Cases, system: str, block: TitleBlock, constants: dict[str, float]) -> Editor:
    """For any other kind: a title block, the table and the method."""
    pages = _pages(system, block, constants)
    table = LiveTable(pages, cases.in_sections(), sheet_name(cases.kind), HOW_SOLVED if cases.kind.solved else _INPUTS)
    contents = {table.name: "Calculation", **({NAME: ABOUT} if has_figures(table) else {})}
    _title_sheet(pages, block, cases.kind.title, {**contents, "Method": "Equations and limits"})
    table.write()
    figures_sheet(pages, table)
    pages.method_sheet(cases)
    return pages.finish()


def crown_submittal(memo: Memo, system: str, block: TitleBlock, constants: dict[str, float]) -> Editor:
    cases, pages = memo.cases, _pages(system, block, constants)
    every = range(len(cases))
    quality = LiveTable(pages, memo.q_cases, "Table A-1", _INPUTS, omit=frozenset({"rmr"}))
    links: dict[tuple[str, int], str | None] = {
        (c.name, case): quality.ref(c.name, row) for case, row in memo.q_rows.items() for c in Q_INPUTS
    }
    links |= {
        (name, case): None
        for name in ("crown_elevation", "overburden")
        for case in every
        if np.isnan(memo.values[name][case])
    }
    notes = (_ROUNDING, "Pf is for an unsupported opening. NA: the crown is not in rock.")
    stability = LiveTable(pages, cases, "Table A-2", _INPUTS, links=links, notes=notes)
    length = stability.units["cover"]

    links = {}
    for row, group in enumerate(memo.covers):
        links |= {(name, row): stability.ref(name, group.cases["Worst"]) for name in ("cover", "failure_probability")}
        for rock_case in ROCK_CASES:
            case = group.cases.get(rock_case)
            links[f"min_cover_{rock_case.lower()}", row] = (
                None if case is None else stability.ref("min_cover", case, length)
            )
    omit = frozenset(f"q_{rock_case.lower()}" for rock_case in ROCK_CASES)
    notes = (f"{_ROUNDING} Pf and the lowering are for the worst case.", MINIMUM_COVER.limits[0])
    cover = LiveTable(
        pages, memo.cover_cases, "Table 5-1", "Drawn from Table A-2 by formula.", omit=omit, links=links, notes=notes
    )

    shared = [c.name for c in CROWN_DESIGN.columns if not c.label and not c.computed]
    links = {
        (name, case): None if np.isnan(memo.values[name][case]) else stability.ref(name, case)
        for name in shared
        for case in every
    }
    values = {name: memo.values[name] for name in shared}
    design = LiveTable(
        pages,
        replace(cases, kind=CROWN_DESIGN, values=values, methods=DEFAULTS),
        "Design",
        f"Inputs are drawn from Table A-2. {_ROUNDING}",
        links=links,
        notes=tuple(CROWN_DESIGN.limits),
    )

    studies = reliability.studies(cases, memo.values)
    measured = np.flatnonzero(~np.isnan(memo.values["measured_load"])).tolist()
    contents = {
        "Table A-1": "Rock quality Q for each borehole" * bool(len(memo.q_cases)),
        "Table A-2": "Crown pillar stability for each case",
        "Table 5-1": "Minimum rock cover, and the lowering that it asks for" * bool(memo.covers),
        "Figure A-1": "Scaled span against rock quality, with the exposure classes",
        "Design": "The cover and the greatest span that meet the target Pf, beside the Tmin answer",
        "Reliability": "Safety index on Cs against Sc, and the inputs that matter most" * bool(studies),
        "Rock loads": "Both rock load equations against the measured loads" * bool(measured),
        "Method": "Coefficients, equations and limits",
    }
    _title_sheet(
        pages, block, "Crown pillar stability: calculations", {name: text for name, text in contents.items() if text}
    )
    for table in (quality, stability, cover):
        if len(table.cases):
            table.write()
    figure_sheet(pages, stability, memo.values["q"], memo.values["scaled_span"])
    design.write()
    if studies:
        reliability_sheet(pages, stability, studies)
    if measured:
        loads_sheet(pages, stability, measured)
    pages.method_sheet(cases, design.cases)
    figure_data(pages, stability, memo.values["q"])
    return pages.finish()
