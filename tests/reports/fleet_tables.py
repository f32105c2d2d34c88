"""Invented tables of what a fleet costs on a day, and the search and brute force over them."""

import itertools
import math
import random
from functools import cache

from reports.studies.fleet.search.evidence import Evidence
from reports.studies.fleet.search.lattice import Finding, Lattice
from reports.studies.fleet.search.rounds import next_round
from reports.studies.outcomes import SEEDS


def every_fleet(lattice):
    return itertools.product(*map(range, lattice.least, (most + 1 for most in lattice.most)))


def search(lattices, planners):
    """Return the last round, and each group's findings. A planner takes a trial."""
    findings = [{} for _ in lattices]
    while True:
        found = next_round(list(map(Evidence, lattices, findings)), SEEDS)
        if not any(found.trials):
            return found, findings
        for own, planner, trials in zip(findings, planners, found.trials, strict=True):
            assert len(set(trials) - set(own)) == len(trials)
            own.update({trial: planner(trial) for trial in trials})


def brute_force(lattice, cost_of):
    """Return the whole cost of every fleet that serves every day."""
    costs = {
        fleet: sum(count * each for count, each in zip(fleet, lattice.owning, strict=True))
        + sum(cost_of(fleet, day) for day in lattice.days)
        for fleet in every_fleet(lattice)
    }
    return {fleet: cost for fleet, cost in costs.items() if cost < math.inf}


def invented_table(seed, types, most, days):
    """Return a lattice, and its best plan for a fleet and a day, which no added tanker worsens.

    Each day's litres go to the tankers that are cheapest for it. Some need the first, small type.
    """
    chance = random.Random(seed)
    carries = sorted(chance.randrange(10, 40) for _ in range(types))
    litres = [chance.randrange(5, 10 + sum(carries) * most // 2) for _ in range(days)]
    rates = [[chance.uniform(1, 2) + 20 / size for size in carries] for _ in litres]
    is_narrow = [chance.random() < 0.3 for _ in litres]
    lattice = Lattice(
        owning=tuple(days * size * chance.uniform(0.1, 1) for size in carries),
        least=tuple(int(chance.random() < 0.2) for _ in carries),
        most=(most,) * types,
        carries=tuple(size + chance.randrange(30) for size in carries),
        litres=tuple(litres),
        present=chance.choice([None, tuple(chance.randint(most // 2, most + 1) for _ in carries)]),
    )

    @cache
    def best_plan(fleet, day):
        left, cost, used = litres[day], 0.0, [0] * types
        for place in sorted(range(types), key=rates[day].__getitem__):
            load = min(left, fleet[place] * carries[place])
            left, cost = left - load, cost + load * rates[day][place]
            used[place] = math.ceil(load / carries[place])
        used[0] = max(used[0], is_narrow[day])
        return Finding(math.inf if left or used[0] > fleet[0] else cost, tuple(used))

    return lattice, best_plan
