"""The words of all the kinds together. Most lines of words in a workbook are prose, and this rules them out early."""

from functools import lru_cache

from ...model.kind import Kind
from ..layout.stacks import Stack
from .by_words import MOST_PASSED_OVER, vocabulary
from .headers import parse_header

_MOST_WORDS = 16  # in one cell of a header, with its unit and its notes
_MOST_REMEMBERED = 50_000  # texts


class Lexicon:
    def __init__(self, kinds: tuple[Kind, ...]):
        self._known = frozenset().union(*(vocabulary(kind).all_words for kind in kinds))
        self._of_quantities = frozenset().union(*(vocabulary(kind).quantity_words for kind in kinds))
        self._unknown_in = lru_cache(_MOST_REMEMBERED)(self._unknown_words)

    def may_name_a_quantity(self, stack: Stack) -> bool:
        """False only where no kind's vocabulary would find one."""
        texts, unknown = stack.own_texts or stack.texts, set[str]()
        if not any(text.endswith(("-", "\xad")) for text in texts):  # a broken word is mended only in the whole
            for text in texts:
                if (own := self._unknown_in(text)) is None or len(unknown := unknown | own) > MOST_PASSED_OVER:
                    return False
        readings = {stack.texts, stack.wider_texts}
        return any(not self._of_quantities.isdisjoint(parse_header(own).words) for own in readings)

    def _unknown_words(self, text: str) -> frozenset[str] | None:
        """None for a sentence."""
        if len(text.split(None, _MOST_WORDS)) > _MOST_WORDS:
            return None
        return frozenset(word for word in parse_header((text,)).words - self._known if len(word) > 1 and word.isalpha())


@lru_cache(maxsize=8)
def lexicon(kinds: tuple[Kind, ...]) -> Lexicon:
    return Lexicon(kinds)
