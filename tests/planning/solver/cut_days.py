"""Days that are under way: a valid plan cut at some time, with its trips late or early by then."""

import copy
import random

from planning.solver import ProblemError, parse_problem, solve, trip_to_json
from tests.planning.solver.ruled_days import ruled_day, ruled_split_day
from tests.planning.solver.search.random_days import random_day_json, with_hours_and_terminals


def tiny_cut_day(seed, splits=False):
    """Its times are small whole numbers."""
    dice = random.Random(f"tiny cut {seed}")
    while True:
        data = (ruled_split_day if splits else ruled_day)(dice.random())
        for vehicle in data["vehicles"]:
            vehicle["max_trips"] += 1
            if "shift" in vehicle:
                vehicle["shift"] = [vehicle["shift"][0], vehicle["shift"][1] + 20]
        if cut := cut_day(data, dice, drift=3):
            return cut


def real_cut_day(seed, orders, tankers):
    dice = random.Random(f"real cut {seed}")
    while True:
        draw = dice.randrange(10**6)
        data = with_hours_and_terminals(random_day_json(draw, orders, tankers), draw)
        if cut := cut_day(data, dice, drift=15):
            return cut


def cut_day(data, dice, drift):
    """Return the problem file for the rest of the day; None if its plan has no trip."""
    data, problem = copy.deepcopy(data), parse_problem(data)
    if not (trips := solve(problem, iterations=0).trips):
        return None
    now = round(min(dice.choice(trips).start, dice.choice(trips).start)) + dice.randint(
        1, 4 * drift
    )
    data |= {"not_before": now, "begun_trips": []}
    for vehicle in data["vehicles"]:
        if begun := [t for t in trips if t.tanker == vehicle["id"] and t.start < now]:
            data["begun_trips"] += (facts := _as_driven(begun, dice, drift))
            if dice.random() < 0.9:
                vehicle["resumes"] = _resumption(problem, facts, dice, drift)
    for trip in trips:
        if trip.start >= now and dice.random() < 0.3:
            _lock_if_it_fits(data, trip)
    return data


def _as_driven(trips, dice, drift):
    clock = lateness = 0

    def at(time):
        nonlocal clock, lateness
        lateness += dice.choice([0, 0, dice.randint(-drift, drift)])
        return (clock := max(clock, round(time) + lateness))

    def stop_as_made(stop):
        times = {"arrival": at(stop.arrival), "start": at(stop.start), "end": at(stop.end)}
        drops = [dict(vars(drop)) for drop in stop.drops]
        drops[0]["litres"] += dice.random() < 0.1
        return {"order": stop.order, **times, "drops": drops[dice.random() < 0.15 :]}

    return [
        {
            "vehicle": trip.tanker,
            **({} if trip.sets_out is None else {"sets_out": at(trip.sets_out)}),
            **{"start": at(trip.start), "departure": at(trip.departure)},
            "stops": list(map(stop_as_made, trip.stops)),
            "end": at(trip.end),
            **{key: depot for key in ("loads_at", "ends_at") if (depot := getattr(trip, key))},
            "breaks": [{"start": round(b.start), "minutes": round(b.minutes)} for b in trip.breaks],
        }
        for trip in trips
    ]


def _resumption(problem, facts, dice, drift):
    last, began = facts[-1], facts[0].get("sets_out", facts[0]["start"])
    heading = last.get("ends_at", problem.tankers[last["vehicle"]].depot)
    site = dice.choice([None, None, heading, heading, dice.choice(list(problem.depots))])
    at = (last["end"] if site else last["stops"][-1]["end"]) + dice.choice([0, 0, drift])
    rested_at = dice.choice([began, dice.randint(began, at), at])
    unbroken = dice.randint(0, at - rested_at)
    return {
        **{"at": at, "rested_at": rested_at, "driven_since_break": unbroken},
        "driven": unbroken + dice.randint(0, rested_at - began) // 2,
        **({"site": site} if site else {}),
    }


def _lock_if_it_fits(data, trip):
    """Only whole orders are locked, since a plan need not exist for the rest of one."""
    locks = [*data.get("locked_trips", []), trip_to_json(trip)]
    try:
        problem = parse_problem(data | {"locked_trips": locks})
    except ProblemError:
        return
    if all(stop.litres == problem.orders[stop.order].total_litres for stop in trip.stops):
        data["locked_trips"] = locks


def with_previous_trips(data, trips, change_cost):
    previous = [
        {
            "vehicle": trip.tanker,
            "orders": [stop.order for stop in trip.stops],
            **({"loads_at": trip.loads_at} if trip.loads_at else {}),
        }
        for trip in trips
        if not trip.begun
    ]
    return data | {"previous_trips": previous, "change_cost": change_cost}
