"""The page's work other than an audit: each calls one verb. What that saves becomes the download."""

from collections.abc import Callable
from pathlib import PurePath
from typing import Any

from ...model.findings import Finding, count
from ...model.kind import Kind
from ...model.rounding import show
from ...verbs.audit import audit
from ...verbs.build import build, new
from ...verbs.diff import Change, changes
from ...verbs.fix import fix_chosen
from ..catalogue import full_title
from ..messages import Json
from .findings import finding_id, for_the_page
from .new_cases import try_cases
from .order import Order

_TITLE_BLOCK = ("project", "revision", "date", "prepared_by", "checked_by")
_FIGURES, _ALL_FIGURES = 6, 15  # the second where the first would not tell two values apart


def annotated(order: Order) -> Json:
    order.say("Marking a copy")
    remarks = audit(order.file("workbook"), any_workbook=True, **order.settings).remarks
    return {"remarks": list(map(for_the_page, remarks))}


def report(order: Order) -> Json:
    order.say("Writing the report")
    file = order.file("workbook")
    audit(file, write=False, html=f"{PurePath(file.name).stem}.report.html", any_workbook=True, **order.settings)
    return {}


def fixed(order: Order) -> Json:
    order.say("Correcting a copy, and auditing it again")
    accepted, found = set(order.options.get("accepted", ())), set()

    def is_accepted(finding: Finding) -> bool:
        found.add(own := finding_id(finding))
        return own in accepted

    remarks = list(fix_chosen(order.file("workbook"), None, order.context, is_accepted=is_accepted).remarks)
    if lapsed := accepted - found:  # `fix` makes its own audit
        remarks.insert(0, f"Nothing was done for {count(len(lapsed), 'accepted finding')}, no longer found as it was.")
    return {"remarks": remarks}


def template(order: Order) -> Json:
    order.say("Writing the template")
    kind, units = order.text("kind"), order.text("units")
    new(kind, f"{kind}-{units}.xlsx", units=units, counts=order.options.get("counts"), kinds=order.kinds)
    return {"remarks": []}


def submittal(order: Order) -> Json:
    order.say("Building the submittal")
    cases = order.file("cases")
    firms: Any = order.files.get("template")
    has_macros = firms and firms.name.lower().endswith("m")  # .xlsm or .xltm
    keywords: Json = {name: order.text(name) for name in _TITLE_BLOCK}
    written = build(
        cases,
        f"{PurePath(cases.name).stem}.submittal.{'xlsm' if has_macros else 'xlsx'}",
        template=firms,
        units=order.text("units") or None,
        pf_target=order.options.get("pf_target"),
        **keywords,
        **order.settings,
    )
    return {"remarks": written.remarks}


def compare(order: Order) -> Json:
    order.say("Comparing the revisions")
    context = order.context
    kinds = {kind.name: kind for kind in context.kinds}
    return {"changes": [_worded(c, kinds[c.kind]) for c in changes(order.file("old"), order.file("new"), context)]}


def _worded(change: Change, kind: Kind) -> Json:
    # A change names its column by a key such as span_ft, which begins with the column's name.
    named = [column for column in kind.columns if f"{change.column}_".startswith(f"{column.name}_")]
    column = max(named, key=lambda column: len(column.name), default=None)
    figures = _ALL_FIGURES if show(change.old) == show(change.new) else _FIGURES
    old, new = ("" if value is None else show(value, figures) for value in (change.old, change.new))
    title = full_title(column) if column else change.column
    return change._asdict() | {"kind": kind.title, "column": title, "old": old, "new": new}


VERBS: dict[str, Callable[[Order], Json]] = {
    "annotated": annotated,
    "report": report,
    "fixed": fixed,
    "cases": try_cases,
    "template": template,
    "submittal": submittal,
    "compare": compare,
}
