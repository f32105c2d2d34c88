"""Random days that mix drivers' hours and terminals with every older rule.

Their times are small whole numbers, so that the brute force can go minute by minute.
"""

import math
import random

from planning.solver import ProblemError, Route, Visit, evaluate, parse_problem, trip_to_json


def hours_day(seed):
    return _ruled_day(random.Random(f"hours {seed}"), hours=0.5, terminals=0)


def terminals_day(seed):
    return _ruled_day(random.Random(f"terminals {seed}"), hours=0, terminals=0.5)


def ruled_day(seed):
    return _ruled_day(random.Random(f"ruled {seed}"), hours=0.4, terminals=0.4)


def ruled_split_day(seed):
    return _ruled_day(random.Random(f"ruled split {seed}"), hours=0.35, terminals=0.35, splits=True)


def ruled_locked_day(seed):
    """Some locked trips carry only a part of an order, and some days have a `not_before`."""
    dice = random.Random(f"ruled locked {seed}")
    while True:
        data = _ruled_day(dice, hours=0.4, terminals=0.35, splits=dice.random() < 0.3)
        if any(_lock_trips(dice, data) for _ in range(10)):
            return data | ({"not_before": dice.randint(1, 25)} if dice.random() < 0.2 else {})


def _ruled_day(dice, hours, terminals, splits=False):
    """`hours` and `terminals` are the chances of each of their rules."""
    products = ["P0", "P1"][: dice.randint(1, 2)]
    depots = [f"D{n}" for n in range(dice.choice([2, 2, 3]) if terminals else dice.randint(1, 2))]
    count = dice.randint(2, 3) if splits else dice.randint(3, 7 - max(len(depots), 3))
    stations = [f"S{n}" for n in range(count)]

    def maybe(chance, **fields):
        return fields if dice.random() < chance else {}

    def some(items):
        return dice.sample(items, dice.randint(1, len(items)))

    def windows(most, longest):
        starts = dice.sample(range(45), dice.randint(1, most))
        return [[start, start + dice.randint(0, longest)] for start in starts]

    def depot(name):
        stock = {
            p: dice.choice([None, dice.randint(1, 6)]) for p in products if dice.random() < 0.8
        }
        return {
            "id": name,
            "loading_minutes": dice.choice([0, 2, 3]),
            **maybe(max(hours, terminals) / 2, windows=windows(2, 25)),
            **maybe(terminals, stock=stock),
            **maybe(terminals, surcharge={p: dice.choice([0.5, 2, 6]) for p in some(products)}),
        }

    def build():
        limits = [{"after_driving": dice.randint(4, 14)}, {"after_work": dice.randint(7, 22)}]
        rule = {"minutes": dice.randint(2, 6), "stops_count": dice.random() < 0.3}
        rule |= dice.choice([limits[0], *limits, limits[0] | limits[1]])
        sizes = [dice.randint(1, 2 if splits else 4) for _ in range(dice.randint(1, 3 - splits))]
        start = dice.randint(0, 8)
        return {
            "depot": dice.choice(depots),
            "compartments": [{"litres": n, **maybe(0.1, products=some(products))} for n in sizes],
            "metered": dice.random() < 0.7,
            "fixed_cost": dice.choice([0, 10, 40]),
            "trip_cost": dice.choice([0, 4]),
            "km_cost": dice.choice([0, 1, 1, 1.3]),
            "hour_cost": dice.choice([0, 30]),
            "max_trips": dice.choice([1, 2, 2, 3, 3]),
            **maybe(0.85, shift=[start, start + dice.randint(25, 65)]),
            **maybe(0.15, max_trip_km=dice.randint(12, 30)),
            **maybe(0.1, max_payload_kg=dice.randint(2, 5)),
            **maybe(1.5 * hours, breaks=rule),
            **maybe(hours / 2, max_driving_minutes=dice.randint(10, 30)),
            **maybe(hours / 2, max_duty_minutes=dice.randint(15, 45)),
            **maybe(hours, wait_cost=dice.choice([30, 120])),
            **maybe(2 * terminals, loads_at=dice.choice([depots, some(depots)])),
        }

    builds = [build(), build()]
    fleet = [{**dice.choice(builds), "id": f"T{n}"} for n in range(dice.choice([1, 2, 2, 3]))]

    def an_order(number):
        is_large = splits and number == 0
        litres = {product: dice.randint(1, 2 - splits) for product in some(products)}
        if is_large:
            litres[next(iter(litres))] = dice.randint(2, 4) + 1 - len(litres)
        return {
            "id": f"O{number}",
            "station": stations[number] if dice.random() < 0.85 else dice.choice(stations),
            "litres": litres,
            "service_minutes": dice.choice([0, 2, 2, 4]),
            "may_split": is_large,
            **maybe(0.5, windows=windows(3 if hours else 1, 14)),
            **maybe(0.1, vehicles=some([tanker["id"] for tanker in fleet])),
            **maybe(0.2, priority=dice.choice(["high", "low"])),
        }

    return {
        "format": "tankroute-problem/1",
        "products": [{"id": product} for product in products],
        "depots": list(map(depot, depots)),
        "stations": [{"id": station} for station in stations],
        "vehicles": fleet,
        "orders": list(map(an_order, range(count))),
        "travel": _travel(dice, depots + stations),
    }


def _travel(dice, sites):
    """Most days lie on a plane. The others have short cuts and missing roads."""
    if dice.random() < 0.7:
        points = [(dice.uniform(0, 8), dice.uniform(0, 8)) for _ in sites]
        km = [[math.ceil(math.dist(one, other)) for other in points] for one in points]
        return {"sites": sites, "km": km, "minutes": [list(row) for row in km]}
    km = [[None if dice.random() < 0.08 else dice.randint(0, 9) for _ in sites] for _ in sites]
    return {
        "sites": sites,
        "km": km,
        "minutes": [[dice.randint(0, 8) for _ in sites] for _ in sites],
    }


def _lock_trips(dice, data):
    """Lock one or two trips of a random day that starts late, if the problem file takes them."""
    vehicle = dice.choice(data["vehicles"])
    start, end = vehicle.get("shift", [0, 80])
    late = vehicle | {"shift": [start + dice.randint(0, 20), end]}
    problem = parse_problem(
        data | {"vehicles": [late], "orders": list(map(_for_any, data["orders"]))}
    )
    routes = []
    for order in dice.sample(list(problem.orders.values()), 2):
        share = {next(iter(order.litres)): 1} if order.may_split else None
        if routes and dice.random() < 0.3:
            last = routes.pop()
            visits, depot = (*last.visits, Visit(order.id, share)), last.loads_at
        else:
            visits = (Visit(order.id, share),)
            depot = dice.choice(vehicle.get("loads_at", [vehicle["depot"]]))
        routes.append(Route(vehicle["id"], visits, loads_at=depot))
    trips = list(map(trip_to_json, evaluate(problem, routes).trips))
    locks = dice.sample(trips, dice.choice([1, 1, len(trips)]))
    try:
        parse_problem(data | {"locked_trips": locks})
    except ProblemError:
        return False
    data["locked_trips"] = locks
    return True


def _for_any(order):
    return {key: value for key, value in order.items() if key != "vehicles"}
