from collections.abc import Iterable

from rapidfuzz import fuzz, process

from sheets.errors import quoted
from sheets.grid import squash

LEAST_LIKENESS = 60
MOST_OFFERS = 500  # each searches every name, and a wrong file can ask for thousands


class Suggestions:
    """Finds the known name that a mistyped one was meant to be."""

    def __init__(self, known: Iterable[str]) -> None:
        self.known = list(known)
        self.keys = [likeness_key(name) for name in self.known]
        self.offers = 0

    def offer(self, text: str) -> str:
        """Return a question to follow an error, or nothing."""
        self.offers += 1
        keys = self.keys if self.offers <= MOST_OFFERS else []
        match = process.extractOne(
            likeness_key(text), keys, scorer=fuzz.ratio, score_cutoff=LEAST_LIKENESS
        )
        return f" Did you mean {quoted(self.known[match[2]])}?" if match else ""


def likeness_key(text: str) -> str:
    """Spreadsheets drop leading zeros, so they count for nothing."""
    return squash(text).lstrip("0")
