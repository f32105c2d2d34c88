"""Random days of a few orders under every rule, and all their plans by way of the evaluator."""

import math
import random
from collections import Counter, defaultdict
from itertools import combinations, permutations, product

from planning.solver import ProblemError, Route, Visit, evaluate, parse_problem
from planning.solver.rules.evaluator import evaluate_day
from planning.solver.rules.locks import by_tanker, locked_orders, locked_route, open_orders
from planning.solver.rules.standing import orders_on, standing_of
from planning.solver.rules.supply import drawn

PRODUCTS = ["P", "Q"]


def tiny_day(seed, orders=3):
    dice = random.Random(f"tiny {seed}")
    strictness, is_split = dice.choice([0.15, 0.3, 0.5]), dice.random() < 0.25
    depots, stations = ["D", "E", "F"][: dice.choice([1, 2, 2, 3])], ["A", "B", "C", "G"][:orders]
    sites = depots + stations

    def maybe(chance=strictness, **fields):
        return fields if dice.random() < chance else {}

    def some(items):
        return dice.sample(items, dice.randint(1, len(items)))

    def windows():
        edges = sorted(dice.sample(range(420), dice.choice([2, 4, 4])))
        return [edges[i : i + 2] for i in range(0, len(edges), 2)]

    def depot(name):
        return {
            "id": name,
            "loading_minutes": dice.choice([0, 10, 30]),
            **maybe(strictness / 2, windows=windows()),
            **maybe(
                stock={p: dice.choice([None, 2, 3, 5]) for p in PRODUCTS if dice.random() < 0.8}
            ),
            **maybe(surcharge={p: dice.choice([1, 4, 15]) for p in some(PRODUCTS)}),
        }

    def build():
        limits = some(
            [("after_driving", dice.randint(30, 90)), ("after_work", dice.randint(40, 150))]
        )
        rule = {
            "minutes": dice.choice([10, 30]),
            "stops_count": dice.random() < 0.4,
            **dict(limits),
        }
        return {
            "depot": dice.choice(depots),
            "compartments": dice.choice([[2], [3], [2, 1], [2, 2], [4, 3]]),
            "metered": dice.random() < 0.7,
            "fixed_cost": dice.choice([0, 40, 100]),
            "trip_cost": dice.choice([0, 15]),
            "km_cost": dice.choice([0, 1, 1, 1.3]),
            "hour_cost": dice.choice([0, 30]),
            "max_trips": dice.choice([1, 2, 2, 3]),
            **maybe(0.5, shift=[dice.randint(0, 60), dice.randint(200, 480)]),
            **maybe(0.65, loads_at=some(depots)),
            **maybe(breaks=rule),
            **maybe(max_driving_minutes=dice.randint(60, 180)),
            **maybe(max_duty_minutes=dice.randint(90, 300)),
            **maybe(wait_cost=dice.choice([20, 90])),
            **maybe(strictness / 2, max_trip_km=dice.randint(60, 130)),
        }

    def order(number):
        splits = is_split and number == 0
        lines = some(PRODUCTS) if dice.random() < 0.4 else PRODUCTS[:1]
        return {
            "id": f"O{number}",
            "station": stations[number] if dice.random() < 0.8 else dice.choice(stations),
            "litres": {p: 3 // len(lines) if splits else dice.randint(1, 2) for p in lines},
            "service_minutes": dice.choice([0, 10, 30]),
            "may_split": splits,
            **maybe(windows=windows()),
            **maybe(0.15, priority=dice.choice(["high", "low"])),
        }

    def matrix():
        return [
            [None if dice.random() < 0.06 else dice.randint(1, 55) for _ in sites] for _ in sites
        ]

    builds = [build(), build()]
    data = {
        "format": "tankroute-problem/1",
        "products": [{"id": name} for name in PRODUCTS],
        "depots": list(map(depot, depots)),
        "stations": [{"id": name} for name in stations],
        "vehicles": [{**dice.choice(builds), "id": f"T{n}"} for n in range(dice.choice([1, 2, 2]))],
        "orders": [order(n) for n in range(orders - is_split)],
        "travel": {"sites": sites, "km": matrix(), "kmh": 60},
    }
    data |= maybe(0.15, not_before=dice.randint(30, 250))
    if dice.random() < 0.3:
        km = data["travel"]["km"]
        data["travel"]["minutes"] = [[leg and dice.randint(1, 55) for leg in row] for row in km]
    for _ in range(dice.choice([0, 0, 0, 1, 1, 2])):
        _lock_a_trip(dice, data)
    return parse_problem(data)


def _lock_a_trip(dice, data):
    """Lock a trip as the evaluator times it, later in the day; some carry a part of an order."""
    problem = parse_problem({**data, "not_before": 0})
    for _ in range(10):
        tanker, order = (dice.choice(list(of.values())) for of in (problem.tankers, problem.orders))
        share = {next(iter(order.litres)): 1} if order.may_split else None
        route = Route(
            tanker.id, (Visit(order.id, share),), None, dice.choice(tanker.loading_depots)
        )
        (trip,), later = evaluate_day(problem, [route]).trips, dice.choice([0, 40, 90, 150])
        (stop,) = trip.stops
        locked = {
            "vehicle": tanker.id,
            "start": trip.start + later,
            "loads_at": route.loads_at,
            "breaks": [{"start": b.start + later, "minutes": b.minutes} for b in trip.breaks],
            "stops": [
                {
                    "order": order.id,
                    "start": stop.start + later,
                    "drops": list(map(vars, stop.drops)),
                }
            ],
        }
        trips = [*data.get("locked_trips", []), locked]
        try:
            parse_problem({**data, "locked_trips": trips})
        except ProblemError:
            continue
        data["locked_trips"] = trips
        return


def best_plans(problem):
    """Return the cheapest plan, as its cost and routes, for each list of the stops' orders."""
    best, begun, days = {}, locked_orders(problem), {}
    ways = [[*_cuts(order), *[()] * (order.id not in begun)] for order in open_orders(problem)]
    for cuts in product(*ways):
        visits = [visit for cut in cuts for visit in cut]
        for owners in product(problem.tankers, repeat=len(visits)):
            options = []
            for tanker in problem.tankers:
                own = [visit for visit, by in zip(visits, owners, strict=True) if by == tanker]
                if (key := (tanker, repr(own))) not in days:
                    days[key] = _best_days(problem, problem.tankers[tanker], own)
                options.append(days[key])
            for chosen in product(*options):
                routes = [route for _, day in chosen for route in day]
                key = tuple(sorted(order for route in routes for order in orders_on(route)))
                cost = sum(cost for cost, _ in chosen)
                if cost < best.get(key, [math.inf])[0] and not evaluate(problem, routes).faults:
                    best[key] = cost, routes
    return best


def ranked(problem):
    """Return each of the best plans as its standing, cost and routes, the best of all first."""
    plans = ((standing_of(problem, key), *plan) for key, plan in best_plans(problem).items())
    return sorted(plans, key=lambda plan: plan[:2])


def _cuts(order):
    if not order.may_split:
        return [(Visit(order.id),)]
    litres, cuts = list(Counter(order.litres).elements()), set()
    for parts in product(range(len(litres)), repeat=len(litres)):
        shares = defaultdict(list)
        for part, litre in zip(parts, litres, strict=True):
            shares[part].append(litre)
        cuts.add(tuple(sorted(map(tuple, shares.values()))))
    return [tuple(Visit(order.id, dict(Counter(share))) for share in cut) for cut in sorted(cuts)]


def _best_days(problem, tanker, visits):
    """Return the cheapest day for each way of drawing on the depots."""
    best = {}
    for routes in _days(problem, tanker, visits):
        day = evaluate_day(problem, routes)
        key = frozenset(drawn(problem, day.trips).items())
        if not day.faults and day.cost < best.get(key, [math.inf])[0]:
            best[key] = day.cost, routes
    return list(best.values())


def _days(problem, tanker, visits):
    locked = [locked_route(trip) for trip in by_tanker(problem.locked_trips)[tanker.id]]
    if not visits:
        yield locked
    depots = [None if depot == tanker.depot else depot for depot in tanker.loading_depots]
    for sequence in {repr(each): each for each in permutations(visits)}.values():
        for count in range(1, min(len(visits), tanker.max_trips - len(locked)) + 1):
            for cuts, loads_at, places in product(
                combinations(range(1, len(visits)), count - 1),
                product(depots, repeat=count),
                combinations(range(count + len(locked)), len(locked)),
            ):
                edges = zip((0, *cuts), (*cuts, None), loads_at, strict=True)
                routes = [Route(tanker.id, sequence[a:b], None, depot) for a, b, depot in edges]
                for place, route in zip(places, locked, strict=True):
                    routes.insert(place, route)
                yield routes
