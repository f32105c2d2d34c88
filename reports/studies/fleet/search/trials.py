"""Which trials would tell most about the fleets that are still in the running."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from reports.studies.fleet.search.contenders import ROUNDING
from reports.studies.fleet.search.evidence import Evidence, excess
from reports.studies.fleet.search.lattice import Amounts, Fleet, Fleets, Trial, holding

DOUBTFUL_ROOM = 0.1  # within this share of a typical failure's litres, a fleet may go either way
LEAST_CHANCE = 1e-9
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
    owning, floors = lattice.cost_to_own(fleets), evidence.floors(fleets)
    ceilings = evidence.ceilings(fleets)
    gaps, doubt = excess(ceilings, floors.first), floors.doubt
    likely = _likely(evidence, leaders[0], fleets, floors.first, ceilings)
    hardness = list(zip(evidence.failures, lattice.litres, strict=True))
    tried = Counter(trial.fleet for trial in evidence.findings)
    is_open = owning + floors.total() < mark
    is_beaten = owning + floors.first.sum(axis=1) >= mark
    gain = excess(np.full(len(fleets), mark), owning + likely.sum(axis=1))
    promise = gain * np.where(np.isinf(ceilings).any(axis=1), _chance(evidence, fleets), 1)
    for row in _in_order(fleets, leaders[0], promise, owning, is_open):
        fleet = tuple(fleets[row].tolist())
        if is_beaten[row] and fleet not in leaders:  # by one solve, so get a second opinion
            days, count = [int(doubt[row].argmax())], 1
        else:
            days = (gaps[row] > ROUNDING / (len(hardness) + 1)).nonzero()[0].tolist()
            days.sort(key=lambda day: (gaps[row, day], hardness[day]), reverse=True)
            count = max(2, tried[fleet])  # a fleet that survives gets twice as many
        if days:
            yield _untried(fleet, days, seeds, evidence.findings)[:count]


def _likely(
    evidence: Evidence, leader: Fleet, fleets: Fleets, floors: Amounts, ceilings: Amounts
) -> Amounts:
    """Expect a fleet to differ from the leader much as it has on the days of its own trials."""
    usual = evidence.ceilings(evidence.lattice.rows([leader]))
    rows = {tuple(fleet): row for row, fleet in enumerate(fleets.tolist())}
    is_tried = np.zeros(floors.shape, dtype=np.bool_)
    for fleet, day, _ in evidence.findings:
        if fleet in rows:
            is_tried[rows[fleet], day] = True
    above = np.where(is_tried, ceilings - usual, 0.0).sum(axis=1) / (is_tried.sum(axis=1) + 1)
    return np.clip(usual + above[:, None], floors, ceilings)


def _chance(evidence: Evidence, fleets: Fleets) -> Amounts:
    """Guess how likely each is to serve every day, from the size of those that failed."""
    lattice = evidence.lattice
    failed = [t.fleet for t, found in evidence.findings.items() if found and found.cost == np.inf]
    if not failed:
        return np.ones(len(fleets))
    too_little = max(float(np.median(lattice.room(lattice.rows(failed)))), 1.0)
    chance = (1 + np.tanh((lattice.room(fleets) / too_little - 1) / DOUBTFUL_ROOM)) / 2
    return np.maximum(chance, LEAST_CHANCE)


def _in_order(
    fleets: Fleets, leader: Fleet, promise: Amounts, owning: Amounts, is_open: NDArray[np.bool_]
) -> Iterator[int]:
    """Those that may win a place come first. Of the rest, one that holds others speaks for all."""
    distance = abs(fleets - np.array(leader)).sum(axis=1)
    hopeful = (is_open & (promise > 0)).nonzero()[0]
    yield from hopeful[np.argsort(-(promise / np.maximum(distance, 1))[hopeful], kind="stable")]
    rest = (is_open & (promise == 0)).nonzero()[0]
    rest = rest[np.lexsort((-owning[rest], distance[rest]))]
    first = rest[:LARGEST_COMPARED]
    is_held = holding(fleets[first], fleets[first]).sum(axis=0) > 1
    yield from first[np.argsort(is_held, kind="stable")]
    yield from rest[LARGEST_COMPARED:]


def _untried(
    fleet: Fleet, days: list[int], seeds: Sequence[int], done: Collection[Trial]
) -> list[Trial]:
    by_day = ([Trial(fleet, day, seed) for seed in seeds] for day in days)
    fresh = (next((trial for trial in trials if trial not in done), None) for trials in by_day)
    return [trial for trial in fresh if trial]
