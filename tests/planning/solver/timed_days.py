"""One tanker's random trips in a fixed sequence, and what is wrong with the solver's timetable."""

import copy
import json
import random

from benchmarks.check_plan import check
from planning.solver import (
    Plan,
    ProblemError,
    Route,
    Visit,
    check_plan,
    parse_problem,
    plan_from_json,
    plan_to_json,
)
from planning.solver.rules.evaluator import evaluate_day
from tests.planning.solver.by_the_minute import Timing, best_timing, hours_of, steps_of

DEPOTS = ["D", "E", "F"]
ROOM_FOR_ROUNDING = 0.03  # minutes
TIMES = {
    *("minutes", "after_driving", "after_work", "max_driving_minutes", "max_duty_minutes"),
    *("shift", "window", "windows", "loading_minutes", "service_minutes", "start"),
}


def timed_day(seed):
    """Return a problem file in small whole minutes, and its trips as (depot, orders)."""
    dice = random.Random(f"timed {seed}")
    strictness, terminals = dice.choice([0.2, 0.5, 0.8]), dice.random() < 0.5
    names = iter(range(100))
    trips = [
        (
            dice.choice(DEPOTS) if terminals else "D",
            [f"O{next(names)}" for _ in range(dice.randint(1, 3))],
        )
        for _ in range(dice.choice([1, 2, 2, 3]))
    ]
    stations = {order: f"S{dice.randrange(6)}" for _, orders in trips for order in orders}
    sites = [*DEPOTS, *sorted(set(stations.values()))]
    longest = dice.choice([3, 6, 12])
    minutes = [[dice.randint(0, longest) * (a != b) for b in sites] for a in sites]
    work = {name: dice.choice([0, 1, 2, 2, 3, 5]) for name in [*DEPOTS, *stations]}

    # Windows lie around the times of a leisurely day, so that many days are just possible.
    start = dice.randint(0, 5)
    clock, here, windows, driving = start, "D", {}, 0
    for name in (name for depot, orders in trips for name in (depot, *orders)):
        site = stations.get(name, name)
        leg, here = minutes[sites.index(here)][sites.index(site)], site
        driving += leg
        clock += leg + dice.randint(0, leg) + dice.choice([0, 0, 1, 3, 8])
        opens = max(clock - dice.choice([0, 1, 3, 10]), 0)
        windows.setdefault(name, []).append([opens, clock + dice.choice([0, 1, 3, 10])])
        while dice.random() < 0.3:
            opens = max(clock + dice.randint(-20, 20), 0)
            windows[name].append([opens, opens + dice.randint(0, 4)])
        clock += work[name]

    def maybe(chance, **fields):
        return fields if dice.random() < chance else {}

    def hours(name, chance):
        return maybe(chance, windows=windows[name]) if name in windows else {}

    limits = [{"after_driving": dice.randint(3, 14)}, {"after_work": dice.randint(5, 24)}]
    rule = {"minutes": dice.randint(1, 6), "stops_count": dice.random() < 0.4}
    rule |= dice.choice([limits[0], *limits, limits[0] | limits[1]])
    vehicle = {
        "id": "T",
        "depot": "D",
        "compartments": [9],
        "max_trips": 3,
        "hour_cost": 30,
        "wait_cost": dice.choice([0, 60]),
        **maybe(0.9, breaks=rule),
        **maybe(0.8, shift=[start, clock + dice.randint(4, 40)]),
        **maybe(0.2, max_duty_minutes=max(clock - start + dice.randint(-10, 15), 1)),
        **maybe(0.1, max_driving_minutes=driving + dice.randint(0, longest)),
        **({"loads_at": DEPOTS} if terminals else {}),
    }
    return {
        "format": "tankroute-problem/1",
        "products": [{"id": "fuel"}],
        "depots": [{"id": d, "loading_minutes": work[d], **hours(d, 0.3)} for d in DEPOTS],
        "stations": [{"id": site} for site in sites[len(DEPOTS) :]],
        "vehicles": [vehicle],
        "orders": [
            {"id": name, "station": station, "litres": {"fuel": 1}, "service_minutes": work[name]}
            | hours(name, strictness)
            for name, station in stations.items()
        ],
        "travel": {"sites": sites, "km": copy.deepcopy(minutes), "minutes": minutes},
    }, trips


def retimed(data, change, is_time=False):
    """Return a problem or plan file with a function applied to each of its times."""
    if isinstance(data, dict):
        return {key: retimed(value, change, key in TIMES) for key, value in data.items()}
    if isinstance(data, list):
        return [retimed(value, change, is_time) for value in data]
    return change(data) if is_time else data


def in_units_of(unit, data):
    return retimed(data, lambda minutes: minutes * unit)


def with_rounded_locks(data):
    """Round the locked times to two decimals, and end each window and duty late enough for that."""
    data = copy.deepcopy(data)
    data["locked_trips"] = retimed(data["locked_trips"], lambda time: round(time, 2))
    for entry in (*data["orders"], *data["depots"], *data["vehicles"]):
        for period in (*entry.get("windows", []), *([entry["shift"]] if "shift" in entry else [])):
            period[:] = max(period[0] - ROOM_FOR_ROUNDING, 0), period[1] + ROOM_FOR_ROUNDING
        if "max_duty_minutes" in entry:
            entry["max_duty_minutes"] += ROOM_FOR_ROUNDING
    return data


def oracle_timing(data, trips):
    problem = parse_problem(data)
    tanker, locks = problem.tankers["T"], _locks(problem)
    stated = [(depot, orders, locks.get(orders[0])) for depot, orders in trips]
    return best_timing(hours_of(tanker), steps_of(problem, tanker, stated))


def _locks(problem):
    return {trip.stops[0].order: trip for trip in problem.locked_trips}


def solver_timing(data, trips):
    """Return the solver's timing and plan file, or None for both if it finds a fault."""
    problem = parse_problem(data)
    locks = _locks(problem)
    routes = [
        Route("T", (), locked=locks[orders[0]])
        if orders[0] in locks
        else Route("T", tuple(map(Visit, orders)), loads_at=depot)
        for depot, orders in trips
    ]
    day = evaluate_day(problem, routes)
    if day.faults:
        return None, None
    assert check_plan(problem, Plan(day.trips)) == []
    stood = sum(trip.stops[-1].end - trip.departure for trip in day.trips) - sum(
        _minutes_of_work(problem, depot, orders) for depot, orders in trips
    )
    timing = Timing(day.trips[-1].end - day.trips[0].begins, day.trips[0].begins, stood)
    return timing, json.loads(json.dumps(plan_to_json(Plan(day.trips))))


def _minutes_of_work(problem, here, orders):
    """Return the minutes of driving and unloading from a depot to the end of the last stop."""
    minutes = 0
    for order in map(problem.orders.get, orders):
        minutes += problem.travel.leg(here, order.station)[1] + order.service_minutes
        here = order.station
    return minutes


def objections(data, plan):
    """Return what the solver's check and the independent one each have against a plan file."""
    problem = parse_problem(data)
    try:
        read = plan_from_json(problem, plan)
    except ProblemError as error:
        return [str(error)], check(data, plan)[0]
    own = [fault.message for fault in check_plan(problem, read)]
    return own, check(data, plan | {"cost": read.cost, "km": read.km})[0]


def with_locks(dice, data, plan):
    """Lock some of a valid plan's trips."""
    count = dice.randint(1, len(plan["trips"]))
    return data | {"locked_trips": dice.sample(plan["trips"], count)}


def without_outer_breaks(data):
    """A locked trip's breaks on its way in and out are kept if they serve, though not needed."""
    data = copy.deepcopy(data)
    for trip in data["locked_trips"]:
        first, last = trip["start"], trip["stops"][-1]["start"]
        trip["breaks"] = [each for each in trip.get("breaks", []) if first <= each["start"] < last]
    return data


def mutated(dice, plan):
    """Return the plan with one small change, which may or may not break a rule."""
    plan = copy.deepcopy(plan)
    trip = dice.choice(plan["trips"])
    breaks, by = trip.setdefault("breaks", []), dice.choice([-3, -2, -1, -1, 1, 1, 2, 3])
    match dice.choice(["time", "time", "add", "depot", "rest", *["cut", "drop"] * bool(breaks)]):
        case "time":
            moved = dice.choice([trip, *trip["stops"], *breaks])
            moved["start"] = max(moved["start"] + by, 0)
        case "rest":
            since = dice.choice([trip, *trip["stops"], *breaks])["start"]
            plan = _moved_from(plan, since, by)
        case "add":
            start = max(trip["start"] + dice.randint(-6, 25), 0)
            breaks.append({"start": start, "minutes": dice.randint(1, 4)})
        case "depot":
            trip["loads_at"] = dice.choice(DEPOTS)
        case "cut":
            pause = dice.choice(breaks)
            pause["minutes"] = max(pause["minutes"] + by, 1)
        case "drop":
            breaks.remove(dice.choice(breaks))
    return plan


def _moved_from(plan, since, by):
    for trip in plan["trips"]:
        for entry in (trip, *trip["stops"], *trip.get("breaks", [])):
            if entry["start"] >= since:
                entry["start"] = max(entry["start"] + by, 0)
    return plan
