"""A search that cannot rule out every fleet still checks those that are one step from its best."""

from collections.abc import Sequence

from reports.studies.fleet.search.contenders import ROUNDING
from reports.studies.fleet.search.evidence import Evidence
from reports.studies.fleet.search.finalists import fully_planned
from reports.studies.fleet.search.lattice import Fleet, Fleets, Trial
from reports.studies.fleet.search.trials import telling_trials


def open_neighbours(evidence: Evidence, best: Fleet, seeds: Sequence[int]) -> Fleets:
    """Return those that may still be cheaper. A finalist has been compared already."""
    lattice, compared = evidence.lattice, set(fully_planned(evidence, seeds))
    near = lattice.rows([fleet for fleet in lattice.neighbours(best) if fleet not in compared])
    return near[evidence.at_least(near, near) < _mark(evidence, best)]


def closing_trials(evidence: Evidence, best: Fleet, seeds: Sequence[int]) -> list[list[Trial]]:
    """Each neighbour has a turn before any has a second."""
    near, tried = open_neighbours(evidence, best, seeds), {each.fleet for each in evidence.findings}
    batches = filter(None, telling_trials(evidence, near, [best], _mark(evidence, best), seeds))
    return sorted(batches, key=lambda batch: batch[0].fleet in tried)


def _mark(evidence: Evidence, best: Fleet) -> float:
    return float(evidence.at_most(evidence.lattice.rows([best]))[0]) - ROUNDING
