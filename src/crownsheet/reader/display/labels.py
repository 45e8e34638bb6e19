"""A number that serves as a name, as its format shows it: BH-007, 3.10, 51+00 or 1-Mar."""

from ...model.rounding import excel_round, show
from .dates import date_as_shown, is_date_format
from .format_codes import Section, sections_of

TEXT_FIGURES = 12  # significant figures of a number taken as text: all that was typed, and no binary noise
_PADDING = {"0": "0", "#": "", "?": " "}  # what each place for a digit shows when it has none
_LARGEST = 1e15  # past this a number has no more digits to show


def number_as_shown(value: float, code: str, from_1904: bool = False) -> str:
    """Under a format that hides the number, or that has conditions or an exponent, it is written plainly.

    >>> number_as_shown(7, '"BH-"000'), number_as_shown(5100, "0+00"), number_as_shown(3.1, "0.00")
    ('BH-007', '51+00', '3.10')
    """
    if code == "General" or not abs(value) < _LARGEST:
        text = None
    elif is_date_format(code):
        text = date_as_shown(value, code, from_1904)
    else:
        text = _formatted(value, sections_of(code))
    return " ".join((text or "").split()) or show(value, TEXT_FIGURES)


def _formatted(value: float, sections: tuple[Section, ...]) -> str | None:
    if any(token.code.startswith(("[", "e+", "e-")) for section in sections for token in section):
        return None
    usual, *others = sections
    if value < 0:
        return (
            _unsigned(-value, others[0]) if others and not _is_for_text(others[0]) else "-" + _unsigned(-value, usual)
        )
    if value == 0 and others[1:] and not _is_for_text(others[1]):
        return _unsigned(0, others[1])
    return _unsigned(value, usual)


def _is_for_text(section: Section) -> bool:
    return any(token.code == "@" for token in section)


def _unsigned(value: float, section: Section) -> str:
    codes = [token.code for token in section]
    if "general" in codes or "@" in codes:
        return "".join(show(value, TEXT_FIGURES) if t.code in ("general", "@") else t.text for t in section)
    if "/" in codes and "?" in codes:
        return _fraction(value, "".join(codes))
    point = codes.index(".") if "." in codes else len(codes)
    places = sum(code in _PADDING for code in codes[point:])
    last_digit = max((n for n, code in enumerate(codes) if code in _PADDING), default=len(codes))
    value = value * 100 ** codes.count("%") / 1000 ** codes[last_digit:].count(",")
    whole, _, decimals = f"{float(excel_round(value, places)):.{places}f}".partition(".")
    is_grouped = "," in codes[: min(point, last_digit)]
    return _whole_part(whole.lstrip("0"), section[:point], is_grouped) + _decimals(decimals, section[point:])


def _whole_part(digits: str, tokens: Section, is_grouped: bool) -> str:
    """The places are filled from the right, and the first takes all the digits that are left."""
    places = [n for n, token in enumerate(tokens) if token.code in _PADDING]
    pieces = ["" if token.code == "," else token.text for token in tokens]
    if not places:
        return "".join(pieces)
    if is_grouped and digits:
        digits = f"{int(digits):,}"
    for n in reversed(places):
        taken = len(digits) if n == places[0] else 1
        pieces[n] = digits[-taken:] or _PADDING[tokens[n].code]
        digits = digits[:-taken]
    return "".join(pieces)


def _decimals(digits: str, tokens: Section) -> str:
    needed = iter(digits.rstrip("0"))
    return "".join(next(needed, _PADDING[t.code]) if t.code in _PADDING else t.text for t in tokens if t.code != ",")


def _fraction(value: float, code: str) -> str:
    """As under "# ?/?", "# ??/16" or "?/?"."""
    above, _, below = code.partition("/")
    fixed = "".join(filter(str.isdecimal, below))
    if fixed.strip("0"):
        denominator = int(fixed)
    else:
        from fractions import Fraction

        denominator = Fraction(value).limit_denominator(10 ** max(below.count("?"), 1) - 1).denominator
    numerator = int(excel_round(value * denominator))
    if len(above.split()) == 1 and "#" not in above:
        return f"{numerator}/{denominator}"
    whole, numerator = divmod(numerator, denominator)
    return f"{whole or ''} {numerator}/{denominator}" if numerator else str(whole)
