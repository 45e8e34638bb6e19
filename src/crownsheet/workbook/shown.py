"""How far a number format rounds what it shows."""

import re
from functools import lru_cache

from ..model.rounding import Rounding

_LITERAL = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')
_DIGITS = re.compile(r"[0#?](?:[0#?,]*[0#?])?(?:\.([0#?]*))?(,*)|\.([0#?]+)")


def _code(number_format: str) -> str:
    """The part for positive numbers, without its literal text."""
    return _LITERAL.sub("", number_format).split(";")[0]


@lru_cache(maxsize=1024)
def is_date_format(number_format: str) -> bool:
    return bool(re.search("[dmyhs]", _code(number_format), re.IGNORECASE))


@lru_cache(maxsize=1024)
def shown_rounding(number_format: str) -> Rounding:
    """Full precision for General, text, dates and fractions.

    >>> [shown_rounding(code).digits for code in ("General", "#,##0.00", "0.0%", '#,##0,"k"')]
    [None, 2, 3, -3]
    """
    code = _code(number_format)
    digits = _DIGITS.search(code)
    if not digits or "/" in code or is_date_format(number_format):
        return Rounding()
    decimals = len(digits[1] or digits[3] or "")
    if re.search("E[-+]", code, re.IGNORECASE):
        return Rounding(decimals + 1, significant=True)
    return Rounding(decimals + 2 * code.count("%") - 3 * len(digits[2] or ""))
