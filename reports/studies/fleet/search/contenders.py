"""Finds the fleets that may still be among the cheapest, without listing the lattice."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from reports.studies.fleet.search.evidence import Evidence
from reports.studies.fleet.search.lattice import Fleet, Fleets

PLACES = 5  # the best fleet and its runners-up
ROUNDING = 1e-3
BATCHES = 8  # of branches that are bounded for one type, to keep a round short
Option = TypeVar("Option")
Priced = tuple[float, Fleet]


class Contenders(NamedTuple):
    fleets: Fleets
    are_all: bool  # false if some were passed over for lack of room


def cheapest(evidence: Evidence, fleets: Fleets) -> list[Priced]:
    """Rank those that are known to serve every day. A tie goes to the smaller fleet."""
    costs = evidence.at_most(fleets).round(4).tolist()
    known = {tuple(row): cost for row, cost in zip(fleets.tolist(), costs, strict=True)}
    ranked = sorted(known, key=lambda fleet: (known[fleet], sum(fleet), fleet))
    return [(known[fleet], fleet) for fleet in ranked[:PLACES] if known[fleet] < np.inf]


def first_guess(evidence: Evidence) -> list[Priced]:
    """Rank the fleets that were tried, what is left of them when trimmed, and a tanker more."""
    lattice = evidence.lattice
    known = {lattice.most, *(trial.fleet for trial in evidence.findings)}
    tried = lattice.rows([fleet for fleet in known if lattice.allows(fleet)])
    leaders = cheapest(evidence, np.vstack([tried, evidence.trimmed(tried)]))
    rows = lattice.rows([fleet for _, fleet in leaders])
    larger = [rows + step for step in np.eye(len(lattice.most), dtype=np.int16)]
    return cheapest(evidence, np.minimum(np.vstack([rows, *larger]), lattice.rows([lattice.most])))


def combined(
    groups: Sequence[Sequence[tuple[float, Option]]],
) -> list[tuple[float, tuple[Option, ...]]]:
    """Return the cheapest ways to take one option from each group. Ties keep the groups' order."""
    ways: list[tuple[float, tuple[Option, ...]]] = [(0.0, ())]
    for options in groups:
        ways = [(cost + more, (*way, option)) for cost, way in ways for more, option in options]
        ways = sorted(ways, key=lambda way: round(way[0], 4))[:PLACES]
    return ways


def marks_to_beat(leaders: Sequence[Sequence[Priced]]) -> list[float]:
    """Return the cost below which a fleet of each group would win a place overall."""
    ways = combined(leaders)
    spread = ways[-1][0] - ways[0][0] if len(ways) == PLACES else np.inf
    return [own[0][0] + spread - ROUNDING for own in leaders]


def contenders(evidence: Evidence, mark: float, leader: Fleet, width: int) -> Contenders:
    """Fix one type's count after another, dropping each branch whose bound misses the mark.

    Where more than `width` branches are left, those nearest to the leader are kept.
    """
    lattice = evidence.lattice
    smallest, largest = lattice.rows([lattice.least]), lattice.rows([lattice.most])
    distance, are_all = np.zeros(1, dtype=np.int64), True
    for place in np.argsort(lattice.owning, kind="stable")[::-1]:
        counts = np.arange(lattice.least[place], lattice.most[place] + 1)
        fixed = np.tile(counts, len(smallest))
        smallest, largest = (np.repeat(rows, len(counts), axis=0) for rows in (smallest, largest))
        smallest[:, place] = largest[:, place] = fixed
        distance = np.repeat(distance, len(counts)) + abs(fixed - leader[place])
        nearest, kept = np.argsort(distance, kind="stable"), np.zeros(0, dtype=np.int64)
        for start in range(0, len(nearest), width):
            batch = nearest[start : start + width]
            kept = np.append(kept, batch[evidence.at_least(smallest[batch], largest[batch]) < mark])
            if len(kept) > width or (start >= BATCHES * width and start + width < len(nearest)):
                kept, are_all = kept[:width], False
                break
        smallest, largest, distance = smallest[kept], largest[kept], distance[kept]
    return Contenders(smallest, are_all)
