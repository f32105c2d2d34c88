"""Problems small enough to follow by hand, and random ones small enough for brute force."""

import json
from functools import cache
from pathlib import Path

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from planning.solver import Route, Visit, parse_problem, read_problem, solve

ROOT = Path(__file__).parents[3]
CASES = ROOT / "tests/data/cases"
EDGE_ANSWERS = json.loads((CASES / "edge/answers.json").read_text())


def thailand(stations):
    folder = ROOT / "planning/samples" if stations == 20 else CASES
    return read_problem(folder / f"thailand-{stations:02}.json")


@cache
def two_phase_plan(stations):
    return solve(thailand(stations), method="two-phase", iterations=1, time_limit=300)


def edge(name):
    return read_problem(CASES / f"edge/{name}.json")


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
    products = [f"P{n}" for n in range(draw(st.integers(1, 3)))]
    depots = [f"D{n}" for n in range(draw(st.integers(1, 2)))]
    stations = [f"S{n}" for n in range(dice.randint(1, 4))]
    split = splits and dice.random() < 0.2
    strictness = draw(st.sampled_from([0.15, 0.3, 0.5]))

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
        "orders": [an_order(n) for n in range(dice.randint(2, 3 if split else most_orders))],
        "travel": {"sites": sites, "km": matrix(), **maybe(minutes=matrix())},
    }
