"""Divides an amount in proportion to weights, so that the parts add up to it."""

from collections.abc import Sequence
from itertools import accumulate, pairwise


def fractions(weights: Sequence[float]) -> list[float]:
    """A negative weight counts as none. With no weight at all, the parts are equal."""
    kept = [max(weight, 0.0) for weight in weights]
    total = sum(kept)
    return [weight / total if total else 1 / len(kept) for weight in kept]


def in_proportion(amount: float, weights: Sequence[float]) -> list[float]:
    return [amount * part for part in fractions(weights)]


def in_whole_units(amount: int, weights: Sequence[float]) -> list[int]:
    """Rounding the running total leaves each part within one unit, and loses none."""
    running = [min(round(amount * part), amount) for part in accumulate(fractions(weights))]
    return [after - before for before, after in pairwise([0, *running[:-1], amount])]
