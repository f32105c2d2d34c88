"""Invented days for the search's tests. A random one mixes every rule, and is fixed by its seed."""

import math
import random

import pytest

from planning.solver import parse_problem, solve, trip_to_json
from planning.solver.model.run import Run
from planning.solver.rules.evaluator import locked_trip_faults
from planning.solver.rules.locks import open_orders
from planning.solver.search.insertion import insert
from planning.solver.search.searcher import Searcher
from planning.solver.search.state import objective


def random_day(seed, orders, tankers):
    return parse_problem(random_day_json(seed, orders, tankers))


def random_locked_day(seed, orders, tankers):
    """Lock every other trip of a quick plan, so that some split orders are left begun."""
    data = random_day_json(seed, orders, tankers)
    trips = solve(parse_problem(data), iterations=0).trips[::2]
    return parse_problem({**data, "locked_trips": [trip_to_json(trip) for trip in trips]})


def random_real_day(seed, orders, tankers):
    return parse_problem(with_hours_and_terminals(random_day_json(seed, orders, tankers), seed))


def random_locked_real_day(seed, orders, tankers):
    """Lock what can be locked of every other trip: one may have needed the trip before it."""
    data = with_hours_and_terminals(random_day_json(seed, orders, tankers), seed)
    problem, locked = parse_problem(data), []
    for trip in solve(problem, iterations=0).trips[::2]:
        if not locked_trip_faults(problem, [*locked, trip]):
            locked.append(trip)
    data["not_before"] = seed % 3 * 150
    return parse_problem({**data, "locked_trips": [trip_to_json(trip) for trip in locked]})


def with_hours_and_terminals(data, seed):
    rng = random.Random(seed)
    products, depots = ([each["id"] for each in data[key]] for key in ("products", "depots"))
    rules = [_hours(rng, depots) for _ in range(2)]
    for tanker in data["vehicles"]:
        tanker |= rng.choice(rules)
    for depot in data["depots"]:
        stock = {p: rng.choice([None, None, 0, 15_000, 40_000]) for p in products}
        depot |= _sometimes(rng, 0.5, stock=stock)
        depot |= _sometimes(rng, 0.5, surcharge={p: rng.randint(0, 5) / 1000 for p in products})
        depot |= _sometimes(rng, 0.3, windows=[[60, 200], [260, 700]][: rng.randint(1, 2)])
    for order in data["orders"]:
        if "window" in order and rng.random() < 0.3:
            opens, closes = order.pop("window")
            order["windows"] = [[opens, closes], [closes + 90, closes + 200]]
    return data


def _hours(rng, depots):
    breaks = {
        "minutes": rng.choice([20, 45]),
        "after_driving": rng.choice([70, 150]),
        "stops_count": rng.random() < 0.4,
        **_sometimes(rng, 0.5, after_work=rng.choice([120, 240])),
    }
    return {
        **_sometimes(rng, 0.7, breaks=breaks),
        **_sometimes(rng, 0.3, max_driving_minutes=rng.randint(200, 400)),
        **_sometimes(rng, 0.3, max_duty_minutes=rng.randint(250, 500)),
        **_sometimes(rng, 0.5, wait_cost=rng.choice([10, 60])),
        **_sometimes(rng, 0.7, loads_at=_some(rng, depots)),
    }


def random_day_json(seed, orders, tankers):
    rng = random.Random(seed)
    products = [f"P{n}" for n in range(rng.randint(1, 4))]
    depots = [f"D{n}" for n in range(rng.randint(1, 3))]
    stations = [f"S{n}" for n in range(max(1, orders * 4 // 5))]
    tanker_types = [_tanker(rng, depots, products) for _ in range(rng.randint(1, 5))]
    fleet = [{**rng.choice(tanker_types), "id": f"T{n}"} for n in range(tankers)]
    return {
        "format": "tankroute-problem/1",
        "products": [{"id": p, "density": rng.choice([0.74, 0.84, 1.1])} for p in products],
        "depots": [{"id": depot, "loading_minutes": rng.choice([0, 20])} for depot in depots],
        "stations": [{"id": station} for station in stations],
        "vehicles": fleet,
        "orders": [_order(rng, f"O{n}", stations, products, fleet) for n in range(orders)],
        "travel": _travel(rng, depots + stations),
    }


def _sometimes(rng, chance, **fields):
    return fields if rng.random() < chance else {}


def _some(rng, items):
    return rng.sample(items, rng.randint(1, len(items)))


def _tanker(rng, depots, products):
    compartments = [
        {
            "litres": rng.randint(2, 9) * 1000,
            **_sometimes(rng, 0.2, products=_some(rng, products)),
        }
        for _ in range(rng.choice([2, 3, 4, 5, 6, 12]))
    ]
    return {
        "depot": rng.choice(depots),
        "compartments": compartments,
        "metered": rng.random() < 0.6,
        "fixed_cost": rng.choice([0, 150]),
        "trip_cost": rng.choice([0, 20]),
        "km_cost": rng.choice([0, 0.8, 1.3]),
        "hour_cost": rng.choice([0, 30]),
        "max_trips": rng.randint(1, 4),
        **_sometimes(rng, 0.6, shift=[rng.choice([0, 120]), rng.choice([500, 800])]),
        **_sometimes(rng, 0.3, max_trip_km=rng.randint(120, 260)),
        **_sometimes(rng, 0.4, max_payload_kg=rng.randint(9, 22) * 1000),
    }


def _order(rng, name, stations, products, fleet):
    opens, scale = rng.randint(0, 400), 6000 if rng.random() < 0.08 else 500
    return {
        "id": name,
        "station": rng.choice(stations),
        "litres": {product: rng.randint(1, 10) * scale for product in _some(rng, products)},
        "service_minutes": rng.choice([0, 15]),
        "priority": rng.choice(["high", "normal", "normal", "low"]),
        "may_split": rng.random() < 0.7,
        **_sometimes(rng, 0.5, window=[opens, opens + rng.randint(20, 300)]),
        **_sometimes(rng, 0.15, vehicles=_some(rng, [tanker["id"] for tanker in fleet])),
    }


def _travel(rng, sites):
    """One-way roads that need not obey the triangle inequality, some of them missing."""
    places = [(rng.uniform(0, 80), rng.uniform(0, 80)) for _ in sites]
    missing, winding = rng.choice([0, 0, 0.1, 0.4]), rng.choice([1, 1.2, 3])

    def road(a, b):
        if a != b and rng.random() < missing:
            return None
        return round(math.dist(a, b) * rng.uniform(1, winding), 1)

    km = [[road(a, b) for b in places] for a in places]
    minutes = [[leg and round(leg * rng.uniform(0.8, 1.4), 1) for leg in row] for row in km]
    return {"sites": sites, "km": km, "minutes": minutes}


def small_day(litres, tankers, priorities=None, may_split=False):
    return parse_problem(small_day_json(litres, tankers, priorities, may_split))


def small_day_json(litres, tankers, priorities=None, may_split=False):
    """One diesel order for each station, on a spiral, and one-trip tankers of these sizes."""
    return {
        "format": "tankroute-problem/1",
        "products": [{"id": "diesel"}],
        "depots": [{"id": "depot", "lat": 0, "lon": 0}],
        "stations": [
            {
                "id": name,
                "lat": n**0.5 * math.sin(2.4 * n) / 9,
                "lon": n**0.5 * math.cos(2.4 * n) / 9,
            }
            for n, name in enumerate(litres, 1)
        ],
        "vehicles": [
            {"id": f"T{n}", "depot": "depot", "compartments": [size]}
            for n, size in enumerate(tankers)
        ],
        "orders": [
            {
                "id": name,
                "station": name,
                "litres": {"diesel": amount},
                "priority": (priorities or {}).get(name, "normal"),
                "may_split": may_split,
            }
            for name, amount in litres.items()
        ],
    }


def searcher_for(problem, seed=0, cores=1):
    """Return a searcher that holds the problem's first plan."""
    run = Run(seed=seed, iterations=0, cores=cores)
    searcher = Searcher(problem, open_orders(problem), run)
    searcher.serve_waiting()
    return searcher


def anneal(searcher, steps, strict=False):
    began = searcher.steps
    searcher.anneal(lambda: (searcher.steps - began) / steps, 0.35, strict=strict)


def insert_all_as_foreseen(searcher):
    """Insert each order leniently, and hold its cost against what was foreseen."""
    model, solution, state = searcher.model, searcher.solution, searcher.state
    searcher.move_to([])
    state.overload_penalty, state.violation_penalty, state.opening_fraction = 0.01, 0.3, 0

    for delivery in range(model.orders):
        before = objective(solution, state)
        if insert(model, solution, state, delivery, True):
            assert objective(solution, state) - before == pytest.approx(state.place_cost, abs=1e-5)
    return solution
