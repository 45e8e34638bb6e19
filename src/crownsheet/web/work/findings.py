"""Findings as the page lists them."""

import hashlib
import re

from ...model.findings import Finding, shade
from ..messages import Json

# Advice on writing a mapping file by hand. The page has a button in its place.
_MAPPING_ADVICE = re.compile(r"(?<=[.?]) [A-Z][^.?]*\(--map\).*", re.DOTALL)


def finding_id(finding: Finding) -> str:
    """It changes with anything that the user may have relied on in accepting the correction."""
    seen = (finding.code, finding.sheet, finding.cells, finding.message, finding.fix)
    return hashlib.sha256(ascii(seen).encode()).hexdigest()[:16]


def wants_mapping(message: str) -> bool:
    return "(--map)" in message


def for_the_page(message: str) -> str:
    """
    >>> for_the_page('"B" has no unit. Is it in feet or metres? Put this in a mapping file (--map): span = "ft"')
    '"B" has no unit. Is it in feet or metres?'
    """
    return _MAPPING_ADVICE.sub("", message)


def listed_finding(finding: Finding) -> Json:
    return {
        "id": finding_id(finding),
        "shade": shade(finding),
        "sheet": finding.sheet,
        "cell": finding.cells[0],
        "cell_count": len(finding.cells),
        "case": finding.case,
        "message": for_the_page(finding.message),
        "is_unsafe": finding.direction == "unconservative",
        "is_gap": finding.code == "not-checked",
        "working": finding.working,
        "effect": finding.effect,
        "fix": finding.fix,
        "has_correction": bool(finding.fix or finding._fixes),
        "wants_mapping": wants_mapping(finding.message),
    }
