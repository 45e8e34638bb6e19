"""Signs that a Windows pipe or console cannot show, in ones that it can. A minus must never become a question mark."""

import codecs
import unicodedata

HANDLER = "crownsheet"  # for the `errors` of a stream
_SIGNS = {
    "−": "-",
    "–": "-",
    "—": "-",
    "√": "sqrt",
    "×": "*",
    "·": "*",
    "⋅": "*",
    "’": "'",
    "≤": "<=",
    "≥": ">=",
    "≠": "<>",
    "≈": "~",
    "±": "+/-",
    "°": " deg",
    "′": "'",
    "″": '"',
    "→": "->",
    "∞": "infinity",
    "λ": "lambda",  # Unicode spells it lamda
    "⁄": "/",
}


def spelled(sign: str) -> str:
    """In ASCII. What has no such spelling is given by its number, so that two names never print alike.

    >>> [spelled(sign) for sign in "−θΔ⁴₀ő隧"]
    ['-', 'theta', 'Delta', '^4', '0', 'o', '\\\\u96a7']
    """
    if sign in _SIGNS:
        return _SIGNS[sign]
    name = unicodedata.name(sign, "")
    if name.startswith(("GREEK SMALL LETTER", "GREEK CAPITAL LETTER")):
        word = name.partition(" WITH ")[0].split()[-1]
        return word.lower() if "SMALL" in name else word.title()
    parts = [part for part in unicodedata.normalize("NFKD", sign) if not unicodedata.combining(part)]
    if parts == [sign]:
        return sign.encode("ascii", "backslashreplace").decode()
    plain = "".join(part if part.isascii() else spelled(part) for part in parts)
    return "^" + plain if name.startswith("SUPERSCRIPT") else plain


def _replace(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(spelled, error.object[error.start : error.end])), error.end


codecs.register_error(HANDLER, _replace)
