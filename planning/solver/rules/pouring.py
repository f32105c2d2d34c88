"""Shares out one product's lines among compartments, leaving no tiny drop where that can be helped.

A *line* is a product at a stop. A *batch* is some lines and the compartments that they have to
themselves. Poured end to end, it takes one drop a line and one more for each further compartment.
"""

from collections.abc import Iterator, Sequence
from itertools import islice, permutations
from typing import NamedTuple

SMALL_DROP = 1000  # litres: a part of a line that is hardly worth connecting a hose for
MOST_ORDERS_TRIED = 24  # of one batch's lines and compartments

Line = tuple[str, int]  # product, litres


class Batch(NamedTuple):
    lines: tuple[int, ...]
    compartments: tuple[int, ...]


class Pour(NamedTuple):
    line: int
    compartment: int
    litres: int


class Filling(NamedTuple):
    """The lower is the better."""

    drops: int
    compartments: int
    remnants: int  # litres by which parts of lines fall short of a small drop
    pours: tuple[Pour, ...]


def fill(litres: Sequence[int], sizes: Sequence[int], batches: Sequence[Batch]) -> Filling:
    """`litres` are by line and `sizes` by compartment. Each batch must fit."""
    return _filling(litres, [p for batch in batches for p in _best(litres, sizes, batch).pours])


def _filling(litres: Sequence[int], pours: Sequence[Pour]) -> Filling:
    remnants = sum(max(SMALL_DROP - p.litres, 0) for p in pours if p.litres < litres[p.line])
    return Filling(len(pours), len({p.compartment for p in pours}), remnants, tuple(pours))


def _best(litres: Sequence[int], sizes: Sequence[int], batch: Batch) -> Filling:
    """Small compartments come first, so that they go out full and what is left over is large."""
    rising = sorted(batch.compartments, key=sizes.__getitem__)
    orders = (Batch(lines, c) for c in permutations(rising) for lines in permutations(batch.lines))
    tried = []
    for order in islice(orders, MOST_ORDERS_TRIED):
        tried.append(filling := _filling(litres, list(_pour(litres, sizes, order))))
        if not filling.remnants:
            break
    return min(tried, key=lambda filling: filling[:3])


def _pour(litres: Sequence[int], sizes: Sequence[int], batch: Batch) -> Iterator[Pour]:
    spare = sum(sizes[c] for c in batch.compartments) - sum(litres[line] for line in batch.lines)
    compartments = iter(batch.compartments)
    compartment = room = 0
    for line in batch.lines:
        left = litres[line]
        while left > room:
            # Leaving this compartment short of full makes the rest of the line a proper drop.
            short = max(min(min(SMALL_DROP, left // 2) - (left - room), spare), 0)
            if room > short:
                yield Pour(line, compartment, room - short)
            left, spare = left - (room - short), spare - short
            room = sizes[compartment := next(compartments)]
        yield Pour(line, compartment, left)
        room -= left
