"""Evidence from words: which of a kind's columns a header names."""

import re
from functools import lru_cache

from ...model.kind import GROUP, Column, Kind
from ...model.units import dimension
from .headers import YEAR, Header
from .meaning import Match, Meaning
from .words import letters_in, words

# These add nothing: "Q value" is Q.
_FILLER = frozenset("value number factor index parameter rating input computed calculated calc result".split())
# With one of these unexplained, a header is about something else: "allowable span" is not the span.
_QUALIFIERS = frozenset(
    """previous prior old new original revised allowable allowed permissible maximum minimum mean average ratio soil
    water required change difference delta error check limit total per log deviation sd half clear effective net
    margin extra additional bolt invert floor direction reduced factored adjusted corrected modified cost share
    variance exponent coefficient prime""".split()
)
# Nor is what a design provides the result that calls for it.
_AS_BUILT = frozenset("provided actual available existing adopted chosen selected".split())
_MOST_REMEMBERED = 20_000  # headers
MOST_PASSED_OVER = 2  # words; with more, the known ones are there by chance

# A match's score. The sizes set an order: what is passed over counts most, and the rest only break ties.
_FOR_A_MATCH = 3  # so that the loosest match still beats none
_FOR_EACH_PASSED_OVER = -1
_FOR_A_VAGUE_NAME = -0.5  # "No." or "Group" gives way to any column with a name of its own
_FOR_EACH_KNOWN_WORD = 0.1
_FOR_EACH_EXTRA_WORD = -0.05  # even one letter, such as a firm's own symbol


class Vocabulary:
    """The words that one kind's headers are made of. A phrase is one way to name a column."""

    def __init__(self, kind: Kind):
        self._filler = _FILLER | words(kind.filler)
        self._phrases = {column: _phrases_of(column) for column in (*kind.columns, GROUP)}
        self._words_of = {column: frozenset().union(*phrases) for column, phrases in self._phrases.items()}
        self._columns_with: dict[str, list[Column]] = {}
        for column, own in self._words_of.items():
            for word in own:
                self._columns_with.setdefault(word, []).append(column)
        self._matches: dict[Header, list[Match]] = {}  # each band is tried at several heights, and in two directions
        self.all_words = self._filler.union(self._columns_with)
        self.quantity_words = frozenset().union(*(own for column, own in self._words_of.items() if not column.label))

    def meaning(self, header: Header) -> Meaning:
        return Meaning(header, self.matches(header))

    def matches(self, header: Header) -> list[Match]:
        """The columns that fit best: none, one, or several that the words cannot tell apart."""
        if self._columns_with.keys().isdisjoint(header.words):
            return []
        if (found := self._matches.get(header)) is None:
            if len(self._matches) > _MOST_REMEMBERED:
                self._matches.clear()
            found = self._matches[header] = self._best_matches(header)
        return found

    def _best_matches(self, header: Header) -> list[Match]:
        columns = dict.fromkeys(column for word in sorted(header.words) for column in self._columns_with.get(word, ()))
        found = [match for column in columns if (match := self._match(header, column))]
        if len(found) <= 1:
            return found
        top = max(match.score for match in found)
        best = [match for match in found if match.score == top]
        if len({match.column.symbol.casefold() for match in best}) == 1:  # only capitals tell Fa from fa
            as_written = re.findall(r"\w+", header.text)
            return [match for match in best if match.column.symbol in as_written] or best
        return best

    def _match(self, header: Header, column: Column) -> Match | None:
        phrases = [phrase for phrase in self._phrases[column] if phrase <= header.words]
        if not phrases or (header.unit and dimension(header.unit) != dimension(column.unit)):
            return None
        phrase, own = max(phrases, key=letters_in), self._words_of[column]
        extra = header.words - own - self._filler
        if not any(map(YEAR.fullmatch, own)):  # a year matters only to a column that is named by one
            extra = frozenset(word for word in extra if not YEAR.fullmatch(word))
        passed_over = frozenset(word for word in extra if len(word) > 1 or word.isdigit())
        if column.computed and not column.typed and extra & _AS_BUILT:
            return None
        if passed_over and not self._may_pass_over(passed_over, column, phrase):
            return None
        score = (
            _FOR_A_MATCH
            + _FOR_EACH_KNOWN_WORD * len(header.words & own)
            + _FOR_EACH_PASSED_OVER * len(passed_over)
            + _FOR_EACH_EXTRA_WORD * len(extra)
        )
        if phrase <= self._filler or column is GROUP:
            score += _FOR_A_VAGUE_NAME
        return Match(column, score, passed_over)

    def _may_pass_over(self, unknown: frozenset[str], column: Column, phrase: frozenset[str]) -> bool:
        """Whether a header still names the column with these words in it, as "Design length" does the length."""
        if column.label or letters_in(phrase) == 1 or len(unknown) > MOST_PASSED_OVER:
            return False
        return not any(word in self.quantity_words or word in _QUALIFIERS or word.isdigit() for word in unknown)

    def spells_out(self, header: Header, column: Column) -> bool:
        """Whether a header names the column by more than a letter: "Span" and "Jn" do, and "h1" and "c′" do not."""
        shared = header.words & self._words_of[column]
        return any(len(word) > 1 and word.isalpha() and word != "prime" for word in shared)


@lru_cache(maxsize=64)
def vocabulary(kind: Kind) -> Vocabulary:
    return Vocabulary(kind)


def _phrases_of(column: Column) -> list[frozenset[str]]:
    texts = (column.name, column.title, column.symbol, *column.headers.split(";"))
    return [phrase for text in texts if (phrase := words(text))]
