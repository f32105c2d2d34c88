"""Invented tables of what a fleet costs on a day, and the search and brute force over them."""

import itertools
import math
import random
from functools import cache

from planning import solver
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


def tiny_days(seed, types, most, days, orders=4):
    """Return a lattice, and the real solver's proven plan for a fleet and a day."""
    chance = random.Random(seed)
    builds = [
        {
            "depot": "D",
            "compartments": [chance.randrange(3, 7 + 2 * n) * 1000 for _ in range(2)],
            "metered": chance.random() < 0.7,
            "fixed_cost": chance.randrange(20, 60),
            "km_cost": round(chance.uniform(0.6, 1) + n / 4, 2),
            "max_trips": chance.choice([1, 2]),
        }
        for n in range(types)
    ]
    wanted = [
        [
            {"id": f"O{n}", "station": f"S{n}"}
            | {"litres": {chance.choice("ab"): chance.randrange(2, 7) * 1000}}
            | ({"prize": chance.randrange(20, 90)} if chance.random() < 0.2 else {})
            for n in range(orders)
        ]
        for _ in range(days)
    ]
    sites = [
        {"id": f"S{n}", "lat": 53 + chance.uniform(-0.3, 0.3), "lon": chance.uniform(-0.4, 0.4)}
        for n in range(orders)
    ]
    lattice = Lattice(
        owning=tuple(days * chance.uniform(3, 25) * (1 + n / 2) for n in range(types)),
        least=(0,) * types,
        most=(most,) * types,
        carries=tuple(sum(each["compartments"]) * each["max_trips"] for each in builds),
        litres=tuple(
            sum(sum(order["litres"].values()) for order in day if "prize" not in order)
            for day in wanted
        ),
    )

    @cache
    def best_plan(fleet, day):
        vehicles = [
            {"id": f"{line}-{number}"} | builds[line]
            for line, count in enumerate(fleet)
            for number in range(count)
        ]
        problem = solver.parse_problem(
            {
                "format": solver.PROBLEM_FORMAT,
                "products": [{"id": "a"}, {"id": "b"}],
                "depots": [{"id": "D", "lat": 53, "lon": 0}],
                "stations": sites,
                "vehicles": vehicles,
                "orders": wanted[day],
            }
        )
        plan = solver.solve(problem, iterations=5000 * orders, time_limit=math.inf)
        assert plan.optimal or not vehicles
        lines = [int(tanker[0]) for tanker in {trip.tanker for trip in plan.trips}]
        serves = all(problem.orders[each.order].is_optional for each in plan.unserved)
        return Finding(
            plan.objective if serves else math.inf, tuple(map(lines.count, range(types)))
        )

    return lattice, best_plan


def compare(tables):
    """Return the last round, its findings, and brute force's costs, cheapest first."""
    lattices = [lattice for lattice, _ in tables]
    found, findings = search(lattices, [lambda t, plan=plan: plan(*t[:2]) for _, plan in tables])
    apart = [brute_force(own, lambda *key, plan=plan: plan(*key).cost) for own, plan in tables]
    costs = {
        way: sum(own[fleet] for own, fleet in zip(apart, way, strict=True))
        for way in itertools.product(*apart)
    }
    return found, findings, dict(sorted(costs.items(), key=lambda each: each[1]))
