"""A text as a set of words, so that case, order, plurals and abbreviations make no difference."""

import re
import unicodedata
from functools import lru_cache

_SHORT_FORMS = {
    "elevation": "elev el level lvl lev rl",
    "thickness": "thk thick thkns",
    "minimum": "min",
    "maximum": "max greatest",
    "probability": "prob",
    "required": "req reqd",
    "recommended": "rec recom",
    "configuration": "config conf",
    "borehole": "bh",
    "height": "ht hgt",
    "length": "len",
    "weight": "wt",
    "specific": "spec sp",
    "gravity": "grav gr",
    "critical": "crit",
    "measured": "meas",
    "estimated": "est",
    "expected": "exp",
    "ground": "grd gnd",
    "overburden": "ob",
    "tunneling": "tunnelling",
    "quantity": "qty qnty quantities",
    "amount": "amt",
    "description": "desc",
    "station": "stn sta",
    "number": "no nr num",
    "failure": "fail",
    "alteration": "alt",
}
_IN_FULL = {short: word for word, shorts in _SHORT_FORMS.items() for short in shorts.split()}
_LINKING_WORDS = frozenset("of the and or for to at from in".split())
_WORD = re.compile(r"[^\W\d_]+|\d+")
_SHORTEST_PLURAL = 4  # letters; "Cs" and "abs" are no plurals


@lru_cache(maxsize=65536)
def words(text: str) -> frozenset[str]:
    """
    >>> sorted(words("Elev. of Rock Layers"))
    ['elevation', 'layer', 'rock']
    """
    if not text.isascii() or "." in text or "'" in text or "`" in text:
        text = _in_plain_spelling(text)
    text = text.casefold()
    if "burden" in text or "hole" in text:
        text = re.sub(r"\b(over|bore) (?=burden|hole)", r"\1", text)
    if "min" in text or "max" in text or "_" in text:
        text = re.sub(r"\b([a-z])(?:[_, ](?=min\b|max\b)|_(?=[a-z]{1,2}\b))", r"\1", text)  # T min, J_n
    return frozenset(filter(None, map(_usual_form, _WORD.findall(text))))


def _in_plain_spelling(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("´", "′").replace("`", "′")).casefold().replace("ϕ", "φ")
    text = re.sub(r"(?<=\b[a-z])[.'’′](?=[a-z]\b)", "", text)  # R.Q.D., f'c
    return re.sub(r"(?<=\b[^\W\d])(?<!['‘].)['’′](?!\w)", " prime", text)  # Q′ is not Q


def letters_in(phrase: frozenset[str]) -> int:
    return sum(map(len, phrase))


@lru_cache(maxsize=65536)
def _usual_form(word: str) -> str:
    """In full and in the singular; nothing, for a word that only links others."""
    word = _IN_FULL.get(word, word)
    if word in _LINKING_WORDS:
        return ""
    is_plural = len(word) >= _SHORTEST_PLURAL and word.endswith("s") and not word.endswith("ss")
    return word[:-1] if is_plural else word
