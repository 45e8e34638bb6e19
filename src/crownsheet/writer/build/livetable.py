"""A kind's table with live formulas, generated from its equations. Templates and submittals are made of these."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile
from typing import Any

from ...model.address import address, quoted
from ...model.bill_lines import ITEM, PER_KM, PERCENT, PERCENTAGE, TOTAL, role
from ...model.calculation import equation_in_units
from ...model.cases import Cases
from ...model.catalogue import Catalogue
from ...model.cell_formula import rounded
from ...model.expr import Expr, var
from ...model.kind import STATUS, Column
from ...model.printing import as_formula
from ...model.rounding import Rounding
from ...model.units import convert, label, ratio
from ..pages import GRID, HEAD, INPUT, RED, SECTION, Pages
from .solved_cells import SolvedCells
from .warning_cells import NOTES, WARNINGS, warning_formulas

_PAGE = 1400, 890  # pixels on 11x17 or A3, with room for printers to differ
_SMALLEST = 0.7  # the least scale that still reads well
_WIDTHS = {WARNINGS: 44, NOTES: 40, STATUS.title: 44}  # characters
_HEIGHTS = {WARNINGS: 170, NOTES: 60}  # points, in a sideways table


@dataclass
class LiveTable:
    pages: Pages
    cases: Cases
    name: str
    subtitle: str = ""
    spare: int = 0  # empty lines that are ready for use
    omit: frozenset[str] = frozenset()
    links: dict[tuple[str, int], str | None] = field(
        default_factory=dict
    )  # formulas that replace a cell; None blanks it
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        self.kind, system = self.cases.kind, self.pages.system
        shown = [c for c in self.cases.columns_to_show() if c.name not in self.omit]
        self.constants = [
            c
            for c in shown
            if c.once and len({self.cases.value(c.name, n, c.unit) for n in range(len(self.cases))} - {None}) <= 1
        ]
        self.slots: list[tuple[Column, str]] = []
        for column in (
            c for c in shown if c not in self.constants and not (self.kind.ledger and c.computed and c.optional)
        ):
            self.slots.append((column, column.unit_in(system)))
            if system == "us" and column.shown == ("m", "m"):
                self.slots.append((column, "ft"))
        self.units = {c.name: c.unit_in(system) for c in self.kind.columns}
        self._warnings = (
            [] if self.kind.ledger else warning_formulas(self.kind, {c.name: self.units[c.name] for c in shown})
        )
        if self.notes:  # the lines under the table take the place of each case's notes
            self._warnings = [(header, expr) for header, expr in self._warnings if header == WARNINGS]
        self._slot = {(column.name, unit): n for n, (column, unit) in enumerate(self.slots)}
        self.top = 4 + len(self.constants) + bool(self.constants)
        self.lines, self.headings = [], {}
        line = 4 if self.kind.sideways else self.top + 3
        for case, section in enumerate(self.cases.sections):
            if section and not self.kind.sideways and (not case or section != self.cases.sections[case - 1]):
                self.headings[line], line = section, line + 1
            self.lines.append(line)
            line += 1
        self.lines += range(line, line + self.spare)

    def _spot(self, line: int, slot: int) -> tuple[int, int]:
        return (self.top + slot, line) if self.kind.sideways else (line, slot + 1)

    def cell(self, name: str, case: int, unit: str | None = None) -> str:
        column = self.kind.by_name[name]
        if column in self.constants:
            return f"$B${4 + self.constants.index(column)}"
        return address(*self._spot(self.lines[case], self._slot[name, unit or self.units[name]]))

    def ref(self, name: str, case: int, unit: str | None = None) -> str:
        """For use on another sheet."""
        return f"{quoted(self.name)}!{self.cell(name, case, unit)}"

    @cached_property
    def solved_cells(self) -> SolvedCells:
        return SolvedCells(self)

    def write(self) -> None:
        pages, kind = self.pages, self.kind
        self.page = page = pages.sheet(self.name, kind.title, self.subtitle, landscape=not kind.sideways)
        for row, column in enumerate(self.constants, 4):
            unit = self.units[column.name]
            values = [self.cases.value(column.name, case, unit) for case in range(len(self.cases))]
            page.write_string(row - 1, 0, f"{column.title} ({label(unit)})", pages.format(GRID, bold=True))
            self._put(row, 2, self.links.get((column.name, 0)), next(filter(None, values), None), column, unit)
        self._header()
        for line, text in self.headings.items():
            page.write_row(line - 1, 0, [text] + [None] * (self._width - 1), pages.format(SECTION))
        for case, line in enumerate(self.lines):
            for slot, (column, unit) in enumerate(self.slots):
                self._put(
                    *self._spot(line, slot), *self._content(column, unit, case), column, unit, self._is_total(case)
                )
        for slot, (column, unit) in enumerate(self.slots):
            if not column.computed and self.lines:
                self._validate(self._spot(self.lines[0], slot), self._spot(self.lines[-1], slot), column, unit)
        self._write_warnings()
        if kind.solved and self.lines:
            self.solved_cells.mark_outdated()
        below = self.top + self._width + 1 if kind.sideways else max(self.lines, default=self.top + 3) + 2
        below += 2 * self._write_weighted_mean(below)
        for row, text in enumerate(self.notes, below):
            page.write_string(row - 1, 0, text, pages.format())

    @property
    def _width(self) -> int:
        return len(self.slots) + len(self._warnings)

    def _write_warnings(self) -> None:
        """After the results. A case that has a warning is coloured at its name too, which stays in view."""
        page, pages, sideways = self.page, self.pages, self.kind.sideways
        for slot, (header, expr) in enumerate(self._warnings, len(self.slots)):
            for n, text in enumerate((header, None, None)):
                row, col = self._spot(n + (1 if sideways else self.top), slot)
                page.write(row - 1, col - 1, text, pages.format(HEAD, align="left", bg_color="#2F5597"))
            look = {**GRID, "font_size": 8, "font_color": RED["font_color"] if header == WARNINGS else "#595959"}
            look |= {"text_wrap": True, "valign": "top"} if sideways else {"shrink": True}
            for case, line in enumerate(self.lines):
                pages.formula(page, *self._spot(line, slot), self._once_begun(self._spelled(expr, case), case), look)
            if sideways:
                page.set_row(self.top + slot - 1, _HEIGHTS[header])
            if self.lines and header == WARNINGS:
                (top, left), (bottom, right) = (self._spot(line, 0) for line in (self.lines[0], self.lines[-1]))
                has_words = f'={address(*self._spot(self.lines[0], slot))}<>""'
                rule = {"type": "formula", "criteria": has_words, "format": pages.book.add_format(RED)}
                page.conditional_format(top - 1, left - 1, bottom - 1, right - 1, rule)

    def _write_weighted_mean(self, row: int) -> bool:
        """Under the table, if it has the columns."""
        mean = self.kind.weighted
        if (
            not mean
            or self.kind.sideways
            or not self.lines
            or (mean.product, self.units[mean.product]) not in self._slot
        ):
            return False
        products, weights = (f"{self.cell(name, 0)}:{self.cell(name, -1)}" for name in (mean.product, mean.by))
        formula = f'IF(AND(SUM({weights})>0,COUNT({products})=COUNT({weights})),SUM({products})/SUM({weights}),"NA")'
        look = {**GRID, "bold": True}
        self.page.write_string(row - 1, 0, mean.title, self.pages.format(look))
        self.pages.formula(self.page, row, 2, formula, look, {"num_format": "0.000", "align": "center"})
        return True

    def _header(self) -> None:
        page, pages = self.page, self.pages
        widths = []
        for slot, (column, unit) in enumerate(self.slots):
            symbol = column.symbol if column.symbol != column.title else ""
            texts = (column.title, symbol, f"({label(unit)})" if label(unit) else "")
            for n, text in enumerate(texts):
                row, col = self._spot(n + (1 if self.kind.sideways else self.top), slot)
                side = {"align": "left"} if self.kind.sideways and not n else {}
                look = pages.format(HEAD, side, bold=not n, bg_color="#2F5597" if column.computed else HEAD["bg_color"])
                page.write(row - 1, col - 1, text or None, look)
            longest = max(map(len, (*self.cases.labels.get(column.name, ()), *column.choices[:20], "")))
            words = max(map(len, column.title.split()))
            widths.append(
                min(
                    48,
                    max(
                        longest * 0.95 + 1.5,
                        words + 2,
                        14 if column.unit == "money" else 8.5,
                        20 * (not slot and not column.optional),
                    ),
                )
            )
        if self.kind.sideways:
            for col, width in enumerate((42, 8, 11)):
                page.set_column(col, col, width)
            page.set_column(3, 3 + len(self.lines), 20)
            page.freeze_panes(self.top, 3)
            page.repeat_rows(0, self.top - 1)
            page.repeat_columns(0, 2)
            page.fit_to_pages(math.ceil(len(self.lines) / 6), 1 if len(self.slots) < 90 else 0)
            return
        widths[0] = max(widths[0], 18 * bool(self.constants))
        if self.kind.solved:
            widths[-1] = _WIDTHS[STATUS.title]
        widths += [_WIDTHS[header] for header, _ in self._warnings]
        for slot, size in enumerate(widths):
            page.set_column(slot, slot, size)
        page.set_row(
            self.top - 1,
            13.5 * max(math.ceil(len(c.title) * 1.35 / w) for (c, _), w in zip(self.slots, widths, strict=False)) + 4,
        )
        names = len(list(takewhile(lambda slot: slot[0].label, self.slots)))
        page.freeze_panes(self.top + 2, min(names, 2))
        page.repeat_rows(0, self.top + 1)
        self._fit([7 * width + 5 for width in widths], names)

    def _fit(self, pixels: list[float], names: int) -> None:
        """A wide table takes two pages, each with the names of its cases.

        The pages are counted, and the scale is left to the spreadsheet, since widths change with the font.
        """
        page, wide = self.page, sum(pixels)
        page.set_default_row(13.5)
        if split := wide > _PAGE[0] / _SMALLEST:
            wide = (wide + sum(pixels[:names])) / 2
            page.repeat_columns(0, max(names - 1, 0))
            page.print_across()
        across, down = _PAGE[0] / wide, _PAGE[1] / (18 * (max(self.lines, default=0) + len(self.notes) + 6))
        page.fit_to_pages(2 if split else 1, int(down >= min(across, _SMALLEST)))

    @cached_property
    def _converted(self) -> set[tuple[str, str]]:
        """Inputs with more decimals than anyone types. The whole column is then rounded for display."""
        return {
            (column.name, unit)
            for column, unit in (*self.slots, *((c, self.units[c.name]) for c in self.constants))
            for case in range(len(self.cases))
            if not column.computed
            and isinstance(value := self.typed(column, case, unit), float)
            and round(value, 4) != round(value, 9)
        }

    def _put(
        self, row: int, col: int, formula: str | None, value: Any, column: Column, unit: str, bold: bool = False
    ) -> None:
        worked_out = column.computed or formula is not None
        digits = (
            column.digits_in(unit)
            if not (unit == "ft" and column.shown == ("m", "m"))
            else column.us_digits or 1 - column.rounds_up
        )
        look = {
            **GRID,
            "align": "left"
            if column.label and not self.kind.sideways
            else "right"
            if column.unit == "money"
            else "center",
            "bold": bold,
        }
        if not column.label and not column.choices and (worked_out or (column.name, unit) in self._converted):
            look["num_format"] = "#,##" * (column.unit == "money") + ("0." + "0" * digits if digits else "0")
        if formula is not None and not column.computed and column.hint and column.unit != "deg":
            look.pop("num_format", None)  # a parameter read off a table, shown as it was typed
        is_solved = column is STATUS or (column.solver and formula is None)
        look |= self.solved_cells.look(column, value) if is_solved else {}
        if is_solved and formula is None:
            self.page.write(row - 1, col - 1, value, self.pages.format(look))
        elif formula is not None:
            self.pages.formula(self.page, row, col, formula, look, array="MATCH(1," in formula or "IRR(" in formula)
        elif isinstance(value, str):
            self.page.write_string(row - 1, col - 1, value, self.pages.format(look, INPUT if self.spare else {}))
        else:
            self.page.write(
                row - 1, col - 1, value, self.pages.format(look, INPUT if self.spare or value is not None else {})
            )

    def typed(self, column: Column, case: int, unit: str) -> float | str | None:
        """No formula shows a default that a solver takes, so it is written in its cell."""
        value = self.cases.value(column.name, case, unit)
        default = self.pages.constants.get(column.name, column.default)
        if value is None and default and self.kind.solved and not column.computed:
            return float(f"{default * ratio(column.unit, unit):.11g}")
        return value

    def _is_total(self, case: int) -> bool:
        return self._role(case) == TOTAL

    def _role(self, case: int) -> str:
        """In a bill, what a line with no figures of its own is."""
        if not self.kind.ledger or case >= len(self.cases):
            return ITEM
        own = (self.kind.ledger, *self.kind.by_name[self.kind.ledger].needs)
        text = " ".join(texts[case] for texts in self.cases.labels.values() if texts[case][:1].isalpha())
        return role(text) if all(self.cases.value(name, case, self.units[name]) is None for name in own) else ITEM

    def _content(self, column: Column, unit: str, case: int) -> tuple[str | None, Any]:
        """A formula, or else a value."""
        if (column.name, case) in self.links and unit == self.units[column.name]:
            return self.links[column.name, case], None
        real = case < len(self.cases)
        if column is STATUS or (column.solver and unit == self.units[column.name]):
            return self.solved_cells.content(column, case)
        if column.label:
            return None, (self.cases.label(column.name, case) or None) if real else None
        if real and unit == self.units[column.name] and (value := self.typed(column, case, unit)) is not None:
            return None, value
        if not column.computed:
            return None, None
        return (self._ledger_formula(case) if self._role(case) != ITEM else self._formula(column, unit, case)), None

    def _formula(self, column: Column, unit: str, case: int) -> str:
        main, methods = self.units[column.name], self.cases.methods
        expr = (
            methods.written_in(equation_in_units(self.kind, column, unit, self.units, methods.names.get(column.name)))
            if unit == main
            else convert(var(column.name), main, unit)
        )
        if column.rounds_up and (column.name, unit) == next(
            (c.name, u) for c, u in reversed(self.slots) if c is column
        ):
            expr = rounded(expr, Rounding(column.digits_in(unit), "up"))
        text = self._spelled(expr, case)
        needed = [self.kind.by_name[key] for key in _unguarded(expr)]
        needed = [c for c in needed if c.computed or not (c.optional and c.default == 0)]
        numbers = [self.cell(c.name, case) for c in needed if not c.choices]
        tests = [f"COUNT({','.join(numbers)})<{len(numbers)}"] * bool(numbers)
        tests += [f'{self.cell(c.name, case)}="{"NA" * c.computed}"' for c in needed if c.choices]
        if tests:
            text = f'IF({tests[0] if len(tests) == 1 else "OR(" + ",".join(tests) + ")"},"NA",{text})'
        return self._once_begun(text, case)

    def _spelled(self, expr: Expr, case: int) -> str:
        def name(node: Expr) -> str | None:
            if node.op == "coef" and node.value.name in self.kind.coefficients:
                return node.value.name
            return self.cell(node.value, case) if node.op == "var" else None

        return as_formula(expr, name)

    def _once_begun(self, formula: str, case: int) -> str:
        """A line that nobody has begun stays empty."""
        if not self.spare:
            return formula
        inputs = [c.name for c, _ in takewhile(lambda slot: not slot[0].computed, self.slots) if not c.label]
        return f'IF(COUNT({self.cell(inputs[0], case)}:{self.cell(inputs[-1], case)})=0,"",{formula})'

    def _ledger_formula(self, case: int) -> str | None:
        amount = self.kind.ledger or ""
        totals = [n for n in range(case) if self._is_total(n)]
        texts = {n: " ".join(labels[n] for labels in self.cases.labels.values()) for n in (*totals, case)}
        above = f"{self.cell(amount, totals[-1] + 1 if totals else 0)}:{self.cell(amount, max(case - 1, 0))}"
        if self._role(case) == TOTAL:
            whole = totals and ("sub" not in texts[case].casefold() or totals[-1] == case - 1)
            start = max((i for i, n in enumerate(totals) if "sub" not in texts[n].casefold()), default=0)
            earlier = [self.cell(amount, n) for n in totals[start:]] if whole else []
            return f"SUM({','.join(earlier + [above] * (not totals or totals[-1] < case - 1))})"
        base = self.cell(amount, totals[-1]) if totals else f"SUM({above})"
        if self._role(case) == PERCENT:
            return f"{base}*{PERCENTAGE.findall(texts[case])[0]}%"
        if self._role(case) == PER_KM and self.constants:
            length = self.cell(self.constants[0].name, case)
            return f'IF(COUNT({length})=0,"NA",{base}/{length})'
        return base

    def _validate(self, first: tuple[int, int], last: tuple[int, int], column: Column, unit: str) -> None:
        low, high = (bound * ratio(column.unit, unit) for bound in column.possible)
        rule: dict[str, Any] = {"validate": "any"}
        if column.choices:
            listed = isinstance(column.choices, Catalogue) and f"={column.choices.name}_name"
            rule = {"validate": "list", "source": listed or list(column.choices), "error_type": "warning"}
        elif not column.label:
            low, high = max(low, -1e15), min(high, 1e15)
            rule = {
                "validate": "decimal",
                "criteria": "between",
                "minimum": float(f"{low:.6g}"),
                "maximum": float(f"{high:.6g}"),
            }
            bounds = (
                f" from {round(low, 4):g} to {high:.4g}"
                if high < 1e15
                else " above 0"
                if low > 0
                else " of 0 or more" * (low == 0)
            )
            rule["error_message"] = f"{column.title} must be a number{bounds}."
        usually = f"Usually {column.default * ratio(column.unit, unit):.4g}." if column.default else ""
        if hint := f"{column.hint} {usually}".strip():
            rule |= {"input_title": column.title[:32], "input_message": hint[:255]}
        if hint or rule["validate"] != "any":
            self.page.data_validation(first[0] - 1, first[1] - 1, last[0] - 1, last[1] - 1, rule)


def _unguarded(expr: Expr) -> list[str]:
    """The variables that an equation uses without first asking whether they are given."""

    def prune(node: Expr) -> Expr | None:
        if node.op == "IF" and node.args[0].op == "ISNUMBER":
            asked = set(node.args[0].leaves("var"))
            # What only the "given" branch reads goes with it, as a lower strut's moment does with its depth.
            other = set(node.args[2].leaves("var"))
            kept = [var(key) for key in _unguarded(node.args[1]) if key not in asked and key in other]
            return Expr("SUM", (*kept, node.args[2].rewrite(prune)))
        return None

    return expr.rewrite(prune).leaves("var")
