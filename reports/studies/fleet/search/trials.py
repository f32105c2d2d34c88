"""Which trials would tell most about the fleets that are still in the running."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from reports.studies.fleet.search.contenders import ROUNDING
from reports.studies.fleet.search.evidence import Evidence, excess
from reports.studies.fleet.search.lattice import Fleet, Fleets, Trial, holding

NEAR = 2  # tankers added or taken away: one more, one fewer, or one for another
LARGEST_COMPARED = 500


def opening_trials(evidence: Evidence, seeds: Sequence[int]) -> list[Trial]:
    """Plan the largest fleet twice, which bounds all the others, and the present one once."""
    lattice = evidence.lattice
    wanted = [Trial(lattice.most, day, seed) for day in lattice.days for seed in seeds[:2]]
    if lattice.present is not None:
        wanted += [Trial(lattice.present, day, seeds[0]) for day in lattice.days]
    if evidence.findings.keys() >= set(wanted):
        failed = np.isinf(evidence.ceilings(lattice.rows([lattice.most]))[0]).nonzero()[0]
        wanted = [Trial(lattice.most, day, seed) for day in failed.tolist() for seed in seeds]
    return [trial for trial in dict.fromkeys(wanted) if trial not in evidence.findings]


def telling_trials(
    evidence: Evidence, fleets: Fleets, leaders: Sequence[Fleet], mark: float, seeds: Sequence[int]
) -> Iterator[list[Trial]]:
    """Yield each undecided fleet's next trials, the most promising fleet first.

    The list is empty for one that cannot be decided, because its days could not be planned.
    """
    lattice = evidence.lattice
    owning, floors = lattice.cost_to_own(fleets), evidence.floors(fleets, fleets)
    ceilings = evidence.ceilings(fleets)
    gaps, doubt = excess(ceilings, floors.first), floors.doubt
    likely = np.where(np.isinf(ceilings), floors.first, (floors.first + ceilings) / 2)
    hardness = list(zip(evidence.failures, lattice.litres, strict=True))
    tried = Counter(trial.fleet for trial in evidence.findings)
    is_open = owning + floors.total() < mark
    is_beaten = owning + floors.first.sum(axis=1) >= mark
    for row in _in_order(fleets, leaders[0], owning + likely.sum(axis=1), owning, is_open):
        fleet = tuple(fleets[row].tolist())
        if is_beaten[row] and fleet not in leaders:  # by one solve, so get a second opinion
            days, count = [int(doubt[row].argmax())], 1
        else:
            days = (gaps[row] > ROUNDING / len(hardness)).nonzero()[0].tolist()
            days.sort(key=lambda day: (gaps[row, day], hardness[day]), reverse=True)
            count = max(2, tried[fleet])  # a fleet that survives gets twice as many
        if days:
            yield _untried(fleet, days, seeds, evidence.findings)[:count]


def _in_order(
    fleets: Fleets, leader: Fleet, likely: np.ndarray, owning: np.ndarray, is_open: np.ndarray
) -> Iterator[int]:
    """The leader's neighbours come first. Of the rest, one that holds another speaks for both."""
    distance = abs(fleets - np.array(leader)).sum(axis=1)
    near = (is_open & (distance <= NEAR)).nonzero()[0]
    yield from near[np.argsort(likely[near], kind="stable")]
    far = (is_open & (distance > NEAR)).nonzero()[0]
    far = far[np.lexsort((-owning[far], distance[far]))]
    first = fleets[far[:LARGEST_COMPARED]]
    is_held = holding(first, first).sum(axis=0) > 1
    yield from far[:LARGEST_COMPARED][np.argsort(is_held, kind="stable")]
    yield from far[LARGEST_COMPARED:]


def _untried(
    fleet: Fleet, days: list[int], seeds: Sequence[int], done: Collection[Trial]
) -> list[Trial]:
    by_day = ([Trial(fleet, day, seed) for seed in seeds] for day in days)
    fresh = (next((trial for trial in trials if trial not in done), None) for trials in by_day)
    return [trial for trial in fresh if trial]
