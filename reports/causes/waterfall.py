"""Where the waterfall's bars lie, as percentages of its width."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

STUB = 0.2  # the part of the width that a total keeps when its bar is cut short


class Span(NamedTuple):
    left: float
    width: float
    opens: float  # where the line from the bar above arrives
    closes: float  # and where the line to the next leaves

    @property
    def style(self) -> str:
        return ";".join(f"--{name}:{value:.2f}%" for name, value in self._asdict().items())


class Waterfall(NamedTuple):
    spans: list[Span]  # the first total, each step, and the last total
    is_cut: bool  # the axis does not start at zero


def waterfall(first: float, steps: Sequence[float]) -> Waterfall:
    """The steps fill the width, however small they are beside the totals."""
    levels = list(accumulate(steps, initial=first))
    low, high = min(levels), max(levels)
    origin = max(low - (high - low) * STUB / (1 - STUB), min(low, 0)) if high > low else 0
    places = [100 * (level - origin) / (high - origin or 1) for level in levels]
    zero = max(0, 100 * -origin / (high - origin or 1))

    def total(place: float) -> Span:
        return Span(zero, max(0, place - zero), place, place)

    moves = [Span(min(a, b), abs(b - a), a, b) for a, b in pairwise(places)]
    return Waterfall([total(places[0]), *moves, total(places[-1])], origin > 0)
