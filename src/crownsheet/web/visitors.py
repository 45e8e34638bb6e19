"""Whether anyone still has the page open. Started by a double click, the server has no console to be stopped from."""

import time
from collections.abc import Callable

# In seconds.
_TO_ARRIVE = 10 * 60  # a browser may first ask questions of its own
_TO_RETURN = 15  # a page that is reloaded leaves, and comes again
_SILENCE = 24 * 60 * 60  # a browser that crashes does not say that it has left; one that sleeps says nothing either


class Visitors:
    def __init__(self, clock: Callable[[], float] = time.monotonic):
        self._clock, self._pages = clock, set[str]()
        self._deadline = clock() + _TO_ARRIVE

    def arrive(self, page: str) -> None:
        """A page says this again from time to time."""
        self._pages.add(page)
        self._deadline = self._clock() + _SILENCE

    def leave(self, page: str) -> None:
        self._pages.discard(page)
        if not self._pages:
            self._deadline = self._clock() + _TO_RETURN

    def have_gone(self) -> bool:
        return self._clock() > self._deadline
