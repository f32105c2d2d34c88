"""Rounds amounts so that they still add up."""

from collections.abc import Sequence

NOTHING = 0.05  # of a step


def apportion(amounts: Sequence[float], whole: int) -> list[int]:
    """Return whole numbers near the amounts that add up to `whole`, by largest remainder.

    Negating the arguments negates the answer. An amount of nothing stays 0 unless all are nothing.
    """
    rounded = [round(amount) for amount in amounts]
    lacking = whole - sum(rounded)
    if lacking:
        step = 1 if lacking > 0 else -1
        places = range(len(amounts))
        movable = [place for place in places if abs(amounts[place]) > NOTHING] or list(places)
        movable.sort(key=lambda place: step * (rounded[place] - amounts[place]))
        each, first_few = divmod(abs(lacking), len(movable))
        for rank, place in enumerate(movable):
            rounded[place] += step * (each + (rank < first_few))
    return rounded
