"""The fleets that have been tried on every day with every seed, and their order."""

import math
from collections import Counter
from collections.abc import Sequence
from statistics import fmean

from reports.studies.fleet.search.contenders import Priced
from reports.studies.fleet.search.evidence import Evidence
from reports.studies.fleet.search.lattice import Fleet, Trial, holds


def fully_planned(evidence: Evidence, seeds: Sequence[int]) -> list[Fleet]:
    lattice = evidence.lattice
    if not lattice.days:  # a depot with no plans
        return [lattice.least]
    counts = Counter(trial.fleet for trial in evidence.findings)
    return [fleet for fleet, n in counts.items() if n == len(lattice.days) * len(seeds)]


def ranked_finalists(evidence: Evidence, seeds: Sequence[int]) -> list[Priced]:
    """Rank by each fleet's own plans, since the cheapest of many would count luck as a saving."""
    lattice, priced = evidence.lattice, []
    for fleet in filter(lattice.allows, fully_planned(evidence, seeds)):
        running = sum(_mean_cost(evidence, fleet, day, seeds) for day in lattice.days)
        if running < math.inf:
            priced.append((float(lattice.cost_to_own(lattice.rows([fleet]))[0]) + running, fleet))
    return sorted(priced, key=lambda each: (round(each[0], 4), sum(each[1]), each[1]))


def _mean_cost(evidence: Evidence, fleet: Fleet, day: int, seeds: Sequence[int]) -> float:
    """A seed that failed counts as the dearest of its own plans, or else of any it could drive."""
    own = [evidence.findings[Trial(fleet, day, seed)] for seed in seeds]
    costs = [found.cost for found in own if found and found.cost < math.inf]
    if costs:
        return fmean(costs + [max(costs)] * (len(seeds) - len(costs)))
    pool = (found for trial, found in evidence.findings.items() if found and trial.day == day)
    borrowed = (each.cost for each in pool if each.cost < math.inf and holds(fleet, each.used))
    return max(borrowed, default=math.inf)
