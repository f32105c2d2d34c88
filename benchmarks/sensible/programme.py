"""A small mixed-integer programme, solved by HiGHS for one aim after another."""

from collections.abc import Iterator, Sequence
from typing import Any

import highspy

HELD_TO = 1e-5  # how far a later aim may spoil an earlier one


def new_programme() -> highspy.Highs:
    programme = highspy.Highs()
    programme.silent()
    programme.setOptionValue("mip_rel_gap", 0.0)
    programme.setOptionValue("mip_feasibility_tolerance", 1e-8)
    return programme


def least_in_turn(programme: highspy.Highs, aims: Sequence[Any]) -> Iterator[float]:
    """Yield each aim's least value, given those before it; nothing if there is no solution."""
    for aim in aims:
        programme.minimize(aim)
        if programme.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return
        least = programme.getObjectiveValue()
        yield least
        programme.addConstr(aim <= least + HELD_TO)
