"""The lines of a bill that are not quantity × rate, known by their words."""

import re
from functools import lru_cache

BILL, MEASUREMENTS = "bill-of-quantities", "measurement-sheet"  # the kinds whose lines the bill checker judges itself
TOTAL, PERCENT, PER_KM, SAY, ITEM = "total", "percent", "per km", "say", "item"
PERCENTAGE = re.compile(r"(\d+(?:\.\d+)?)\s*(?:%|per ?cent)")
_ROLES = (
    (PER_KM, re.compile(r"\b(per|/) ?(km|kilomet)", re.IGNORECASE)),
    (SAY, re.compile(r"^\W*(or )?say\b", re.IGNORECASE)),
    (TOTAL, re.compile(r"\b(sub.?)?total\b|\bcarried (to|forward)\b", re.IGNORECASE)),
)


def says_carried(text: str) -> bool:
    return len(text) < 70 and bool(
        re.search(r"\bcarried\b|\bto (collection|summary)\b|\bc\W?/\W?f\b", text, re.IGNORECASE)
    )


@lru_cache(maxsize=1 << 14)
def role(description: str) -> str:
    percent = PERCENTAGE.search(description)
    for name, pattern in _ROLES:
        # "Add 5% of total" is a percentage; "Total with 5% tax" is a total.
        if (match := pattern.search(description)) and not (percent and percent.start() < match.start()):
            return name
    return PERCENT if percent else ITEM
