"""Finds which tankers' own rates changed, from what they cost and what they did."""

from collections.abc import Mapping
from typing import NamedTuple

from reports.causes.method.work import NO_RISE, Five, Work

ROUNDING = 1.0  # the most by which one of a trip's stored costs can be out


class RateChange(NamedTuple):
    before: float
    after: float


RateChanges = dict[int, RateChange]  # by place in `Work.costs`


def rate_changes(before: Mapping[int, Work], after: Mapping[int, Work]) -> dict[int, RateChanges]:
    """Both are by tanker. One that worked in only one period has no change of rate."""
    found = {pk: _changes(before[pk], after[pk]) for pk in sorted(before.keys() & after.keys())}
    return {pk: changes for pk, changes in found.items() if changes}


def _changes(before: Work, after: Work) -> RateChanges:
    changes = {}
    for place, (old, new) in enumerate(zip(before.quantities, after.quantities, strict=True)):
        if old and new:
            change = RateChange(before.costs[place] / old, after.costs[place] / new)
            dust = ROUNDING * (before.trips / old + after.trips / new)
            if abs(change.after - change.before) > dust:
                changes[place] = change
    return changes


def rises(work: Work, changes: RateChanges) -> Five:
    """Return what one tanker's work cost beyond the midpoints of its rates."""
    found, costs, quantities = list(NO_RISE), work.costs, work.quantities
    for place, change in changes.items():
        found[place] = costs[place] - quantities[place] * (change.before + change.after) / 2
    return tuple(found)


def rises_by_quantity(part: Work, whole: Work) -> Five:
    """Spread the whole's rises evenly over its shifts, trips, km and minutes."""
    terms = zip(whole.rises, part.quantities, whole.quantities, strict=True)
    return tuple([rise * own / of_all if of_all else 0.0 for rise, own, of_all in terms])


def rises_by_cost(part: Work, whole: Work) -> Five:
    """Assume the whole's mix of tankers, so that the part's own cost tells its rates."""
    usual = zip(whole.costs, whole.rises, whole.quantities, strict=True)
    return tuple(
        own_cost - own * (cost - rise) / of_all if rise else 0.0
        for own_cost, own, (cost, rise, of_all) in zip(
            part.costs, part.quantities, usual, strict=True
        )
    )
