"""Problems small enough to follow by hand, and random ones small enough for brute force."""

import json
import math
import random
from functools import cache
from pathlib import Path

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from planning.solver import ProblemError, Route, Visit, parse_problem, read_problem, solve

ROOT = Path(__file__).parents[3]
CASES = ROOT / "tests/data/cases"
EDGE_ANSWERS = json.loads((CASES / "edge/answers.json").read_text())
REPORTED_ANSWERS = json.loads((CASES / "reported/answers.json").read_text())
RULE_ANSWERS = {
    f"{folder}/{name}": answer
    for folder in ("hours", "terminals")
    for name, answer in json.loads((CASES / folder / "answers.json").read_text()).items()
}
REAL_COMPARTMENTS = [2000, 3500, 4000, 5000, 5400, 6000, 7000, 7850, 10000]


def thailand(stations):
    folder = ROOT / "planning/samples" if stations == 20 else CASES
    return read_problem(folder / f"thailand-{stations:02}.json")


@cache
def two_phase_plan(stations):
    return solve(thailand(stations), method="two-phase", iterations=1, time_limit=300)


def edge(name):
    return read_problem(CASES / f"edge/{name}.json")


def reported(name):
    return read_problem(CASES / f"reported/{name}.json")


def tanker(name="T1", compartments=(6000, 4000), **fields):
    return {"id": name, "depot": "D", "compartments": list(compartments), **fields}


def order(name, station, diesel=0, petrol=0, **fields):
    return {
        "id": name,
        "station": station,
        "litres": {"diesel": diesel, "petrol": petrol},
        **fields,
    }


def day_json(tankers=None, orders=None, **fields):
    """Three stations on one road, 10, 20 and 30 km out. A km takes a minute."""
    return {
        "format": "tankroute-problem/1",
        "products": [{"id": "diesel", "name": "Diesel"}, {"id": "petrol", "density": 0.74}],
        "depots": [{"id": "D", "name": "Harbour"}],
        "stations": [{"id": "A", "name": "Ash"}, {"id": "B", "name": "Birch"}, {"id": "C"}],
        "vehicles": [tanker()] if tankers is None else tankers,
        "orders": [order("O1", "A", 3000), order("O2", "B", 2000, 4000)]
        if orders is None
        else orders,
        "travel": {
            "sites": ["D", "A", "B", "C"],
            "km": [[10 * abs(i - j) for j in range(4)] for i in range(4)],
            "kmh": 60,
        },
        **fields,
    }


def day(tankers=None, orders=None, **fields):
    return parse_problem(day_json(tankers, orders, **fields))


def route(tanker_id, *orders):
    return Route(tanker_id, tuple(map(Visit, orders)))


def examples(count):
    """The same examples on every run."""
    return settings(
        max_examples=count,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


@st.composite
def small_days(draw, most_orders=5, splits=True):
    """A problem file with all the rules mixed. Litres are few, so that shares can be listed."""
    dice = draw(st.randoms(use_true_random=True))
    products, depots = draw(st.integers(1, 3)), draw(st.integers(1, 2))
    strictness = draw(st.sampled_from([0.15, 0.3, 0.5]))
    return _mixed_day(dice, products, depots, strictness, (2, most_orders), splits)


def plain_day(seed):
    """A day of whole orders, with enough of them to leave the search a choice."""
    dice = random.Random(f"plain {seed}")
    return _mixed_day(dice, dice.randint(1, 3), dice.randint(1, 2), 0.15, (5, 6), splits=False)


def _mixed_day(dice, product_count, depot_count, strictness, order_counts, splits):
    products = [f"P{n}" for n in range(product_count)]
    depots = [f"D{n}" for n in range(depot_count)]
    stations = [f"S{n}" for n in range(dice.randint(1, 4))]
    split = splits and dice.random() < 0.2

    def maybe(**fields):
        return fields if dice.random() < strictness else {}

    def some(items):
        return dice.sample(items, dice.randint(1, len(items)))

    def build():
        sizes = [dice.randint(1, 2 if split else 9) for _ in range(dice.randint(1, 4 - 2 * split))]
        return {
            "depot": dice.choice(depots),
            "compartments": [{"litres": size, **maybe(products=some(products))} for size in sizes],
            "metered": dice.random() < 0.6,
            "fixed_cost": dice.choice([0, 40, 100]),
            "trip_cost": dice.choice([0, 15]),
            "km_cost": dice.choice([0, 0.8, 1, 1.3]),
            "hour_cost": dice.choice([0, 30]),
            "max_trips": dice.randint(1, 3),
            **maybe(shift=[dice.randint(0, 60), dice.randint(120, 320)]),
            **maybe(max_trip_km=dice.randint(40, 110)),
            **maybe(max_payload_kg=dice.randint(2, 12)),
        }

    builds = [build() for _ in range(dice.randint(1, 3))]
    fleet = [{**dice.choice(builds), "id": f"T{n}"} for n in range(dice.randint(1, 4))]

    def an_order(number):
        opens, lines = dice.randint(0, 150), some(products)[:2]
        litres = {product: dice.randint(1, 1 if split else 4) for product in lines}
        if split and number == 0:
            litres[lines[0]] = dice.randint(3, 4) + 1 - len(lines)
        return {
            "id": f"O{number}",
            "station": dice.choice(stations),
            "litres": litres,
            "service_minutes": dice.choice([0, 10]),
            "may_split": split and number == 0,
            **maybe(window=[opens, opens + dice.randint(0, 90)]),
            **maybe(vehicles=[t["id"] for t in fleet if dice.random() < 0.7]),
            **maybe(priority=dice.choice(["high", "low"])),
        }

    def matrix():
        return [
            [None if dice.random() < strictness / 4 else dice.randint(0, 400) / 10 for _ in sites]
            for _ in sites
        ]

    sites = depots + stations
    return {
        "format": "tankroute-problem/1",
        "products": [{"id": p, "density": dice.choice([0.74, 0.84, 1.1])} for p in products],
        "depots": [{"id": depot, **maybe(loading_minutes=20)} for depot in depots],
        "stations": [{"id": station} for station in stations],
        "vehicles": fleet,
        "orders": [an_order(n) for n in range(dice.randint(*((2, 3) if split else order_counts)))],
        "travel": {"sites": sites, "km": matrix(), **maybe(minutes=matrix())},
    }


def tight_day(seed):
    """A problem file whose few litres about fill the fleet, so that splitting orders pays."""
    dice = random.Random(f"tight {seed}")
    return _tight_day(dice, [1, 1, 2, 2, 3], most_litres=10, most_orders=4)


def realistic_day(seed):
    """A tight day in thousands of litres that have no common unit: too many cuts to list."""
    dice = random.Random(f"realistic {seed}")
    return _tight_day(dice, REAL_COMPARTMENTS, most_litres=70_000, most_orders=4)


def locked_day(seed):
    """A day with locked trips in mid-shift. Some carry only a part of an order."""
    return _locked_day(random.Random(f"locked {seed}"), [1, 2, 2, 3], 11, most_orders=5)


def realistic_locked_day(seed):
    dice = random.Random(f"realistic locked {seed}")
    return _locked_day(dice, REAL_COMPARTMENTS, 60_000, most_orders=4)


def _locked_day(dice, sizes, most_litres, most_orders):
    while True:
        data = _tight_day(dice, sizes, most_litres, most_orders, locks=True)
        for _ in range(dice.choice([1, 1, 2])):
            _lock_a_trip(dice, data)
        if "locked_trips" in data:
            return data


def busy_day(seed):
    """Seven orders, two or three to a trip, so that recombination has tanker days to choose among.

    Some of these days have an order that must be split, and some a locked trip.
    """
    dice = random.Random(f"busy {seed}")
    stations = [f"S{n}" for n in range(7)]
    builds = [
        {
            "compartments": dice.choice([[3, 2], [2, 2, 1], [4, 2]]),
            "metered": dice.random() < 0.6,
            "fixed_cost": dice.choice([50, 120]),
            "trip_cost": 20,
            "max_trips": most_trips,
        }
        for most_trips in (1, 2)
    ]
    orders = [order(f"O{n}", name, dice.randint(1, 3)) for n, name in enumerate(stations)]
    variant = dice.choice(["plain", "split", "locked"])
    if variant == "split":
        orders[-2:] = [order("O5", "S5", 7, may_split=True)]
    data = day_json(
        [tanker(f"T{n}", **builds[n % 2]) for n in range(4)],
        orders,
        stations=[{"id": station} for station in stations],
        travel={"sites": ["D", *stations], "km": _road_km(dice, len(stations) + 1)},
    )
    if variant == "locked":
        _lock_a_trip(dice, data)
    return data


def days_from(generator):
    """Return a strategy for the days that a function makes from a seed."""
    return st.integers(0, 10**6).map(generator)


def tight_days():
    return days_from(tight_day)


def locked_days():
    return days_from(locked_day)


def _tight_day(dice, sizes, most_litres, most_orders, locks=False):
    products = {"P0": 0.84, "P1": 0.74, "P2": 1.1}
    names = list(products)[: dice.choice([1, 1, 2, 2, 3])]

    def maybe(chance, **fields):
        return fields if dice.random() < chance else {}

    def some(items):
        return dice.sample(items, dice.randint(1, len(items)))

    def build():
        compartments = dice.choices(sizes, k=dice.randint(1, 3 if max(sizes) < 10 else 4))
        payload = math.ceil(sum(compartments) * dice.uniform(0.55, 0.85))
        return {
            "depot": "D",
            "compartments": [
                {"litres": size, **maybe(0.1, products=some(names))} for size in compartments
            ],
            "metered": dice.random() < 0.6,
            "fixed_cost": dice.choice([0, 50, 400]),
            "trip_cost": dice.choice([0, 20]),
            "km_cost": dice.choice([0, 1, 1, 1.7]),
            "hour_cost": dice.choice([0, 35]),
            "max_trips": dice.choice([2, 2, 3, 4] if locks else [1, 1, 2, 2, 3]),
            **maybe(0.8 if locks else 0.3, shift=[dice.randint(0, 60), dice.randint(280, 520)]),
            **maybe(0.1, max_trip_km=dice.randint(70, 130)),
            **maybe(0.25, max_payload_kg=payload),
        }

    def room_of(tanker):
        return tanker["max_trips"] * sum(each["litres"] for each in tanker["compartments"])

    fleet, room = [], math.inf
    while not 2 * min(sizes) < room <= 1.4 * most_litres:
        builds = [build(), build()]
        fleet = [{**dice.choice(builds), "id": f"T{n}"} for n in range(dice.randint(1, 3))]
        room = sum(map(room_of, fleet))

    count = dice.randint(3, most_orders) if locks else dice.choice([1, 2, 3, 3, most_orders])
    lines = [(n, product) for n in range(count) for product in some(names)[: dice.randint(1, 3)]]
    demand = min(most_litres, room * dice.uniform(0.55, 1.05))
    weights = [dice.uniform(0.3, 1) for _ in lines]
    litres = [max(1, round(demand * weight / sum(weights))) for weight in weights]
    stations = [f"S{n}" for n in range(count)]

    def an_order(number):
        opens = dice.randint(0, 330 if locks else 200)
        return {
            "id": f"O{number}",
            "station": stations[number] if dice.random() < 0.85 else dice.choice(stations),
            "litres": {
                p: n for (owner, p), n in zip(lines, litres, strict=True) if owner == number
            },
            "service_minutes": dice.choice([0, 10]),
            "may_split": number == 0 or dice.random() < (0.3 if locks else 0.7),
            **maybe(0.5 if locks else 0.2, window=[opens, opens + dice.randint(40, 220)]),
            **maybe(0.15, vehicles=some([tanker["id"] for tanker in fleet])),
            **maybe(0.25, priority=dice.choice(["high", "low"])),
        }

    return {
        "format": "tankroute-problem/1",
        "products": [{"id": name, "density": products[name]} for name in names],
        "depots": [{"id": "D", **maybe(0.4, loading_minutes=20)}],
        "stations": [{"id": station} for station in stations],
        "vehicles": fleet,
        "orders": [an_order(n) for n in range(count)],
        "travel": {"sites": ["D", *stations], "km": _road_km(dice, count + 1), "kmh": 60},
    }


def _road_km(dice, sites):
    """Whole km between points on a plane, rounded up so that no detour is shorter."""
    points = [(dice.uniform(0, 50), dice.uniform(0, 50)) for _ in range(sites)]
    return [[math.ceil(math.dist(one, other)) for other in points] for one in points]


def _lock_a_trip(dice, data):
    """Draw trips until the problem file accepts one. The day may have room for none."""
    problem = parse_problem(data)
    for _ in range(20):
        trips = [*data.get("locked_trips", []), _random_trip(dice, problem)]
        try:
            parse_problem({**data, "locked_trips": trips})
        except ProblemError:
            continue
        data["locked_trips"] = trips
        return


def _random_trip(dice, problem):
    tanker = dice.choice(list(problem.tankers.values()))
    empty = list(enumerate(tanker.compartments, 1))
    dice.shuffle(empty)
    start = tanker.shift[0] + dice.randint(80, 220)
    clock, here, stops = start + problem.depots[tanker.depot].loading_minutes, tanker.depot, []
    for order in dice.sample(list(problem.orders.values()), dice.choice([1, 1, 2])):
        drops = []
        for product, ordered in order.litres.items():
            left = dice.randint(1, ordered) if order.may_split and dice.random() < 0.3 else ordered
            while left and empty:
                number, compartment = empty.pop()
                litres = min(left, compartment.litres)
                drops.append({"compartment": number, "product": product, "litres": litres})
                left -= litres
        clock = max(clock + problem.travel.leg(here, order.station)[1], order.window[0])
        stops.append({"order": order.id, "start": clock, "drops": drops})
        clock, here = clock + order.service_minutes, order.station
    return {"vehicle": tanker.id, "start": start, "stops": stops}
