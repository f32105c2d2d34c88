"""Random days with a chain of stations that a trip can reach only all together, in sequence."""

import math
import random
from itertools import pairwise

LONG_WAY = 400  # km or minutes: more than any trip or shift allows


def pair_day(seed):
    return _chained_day(random.Random(f"pair {seed}"), length=2)


def chain_day(seed):
    dice = random.Random(f"chain {seed}")
    return _chained_day(dice, length=dice.randint(3, 4))


def _chained_day(dice, length):
    chain = [f"C{n}" for n in range(length)]
    others = [f"S{n}" for n in range(dice.randint(0, 6 - length))]
    sites = ["D", *chain, *others]
    points = {site: (dice.uniform(0, 30), dice.uniform(0, 30)) for site in sites}
    barrier = dice.choice(["no road", "too far", "too slow"])
    ways_in = ["D", *(site for site in others if dice.random() < 0.5)]
    ways_out = ["D", *(site for site in others if dice.random() < 0.5)]
    open_roads = {
        *pairwise(chain),
        *((later, earlier) for earlier, later in pairwise(chain) if dice.random() < 0.5),
        *((site, chain[0]) for site in ways_in),
        *((chain[-1], site) for site in ways_out),
    }

    def matrix(barred):
        def leg(one, other):
            is_open = one == other or (one, other) in open_roads or not {one, other} & set(chain)
            return math.ceil(math.dist(points[one], points[other])) if is_open else barred

        return [[leg(one, other) for other in sites] for one in sites]

    def a_tanker(number):
        return {
            "id": f"T{number}",
            "depot": "D",
            "compartments": dice.choices([3000, 4000, 6000], k=dice.randint(length, 4)),
            "metered": dice.random() < 0.7,
            "fixed_cost": dice.choice([0, 50]),
            "trip_cost": dice.choice([0, 20]),
            "hour_cost": dice.choice([0, 35]),
            "max_trips": dice.randint(1, 2),
            **({"max_trip_km": 200} if barrier == "too far" else {}),
            **({"shift": [0, 380]} if barrier == "too slow" else {}),
        }

    def an_order(number, station):
        opens, most = dice.randint(0, 150), 3500 if station in chain else 6500
        return {
            "id": f"O{number}",
            "station": station,
            "litres": {dice.choice(["P0", "P1"]): dice.randint(800, most)},
            "service_minutes": dice.choice([0, 10]),
            "priority": dice.choice(["high", "normal", "normal", "normal", "low"]),
            **({"window": [opens, opens + 150]} if dice.random() < 0.2 else {}),
        }

    roads = {
        "no road": {"km": matrix(None), "kmh": 60},
        "too far": {"km": matrix(LONG_WAY), "kmh": 60},
        "too slow": {"km": matrix(25), "minutes": matrix(LONG_WAY)},
    }
    # A second order at one of the stations gives a choice of who completes the chain.
    called_at = [*chain, *others, *dice.sample(chain, dice.random() < 0.3)]
    dice.shuffle(called_at)
    return {
        "format": "tankroute-problem/1",
        "products": [{"id": "P0"}, {"id": "P1", "density": 0.74}],
        "depots": [{"id": "D", "loading_minutes": dice.choice([0, 20])}],
        "stations": [{"id": station} for station in sites[1:]],
        "vehicles": [a_tanker(n) for n in range(dice.randint(1, 3))],
        "orders": [an_order(n, station) for n, station in enumerate(called_at)],
        "travel": {"sites": sites, **roads[barrier]},
    }
