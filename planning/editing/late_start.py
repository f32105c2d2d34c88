"""Keeps a replan that is made during the day from putting new trips in the past.

Shifts are cut to start at that time, which also covers the drive to a first loading. But a shift
must still hold its tanker's locked trips, so `not_before` closes the gaps round those. And a tanker
that has left its last stop is on its way to one depot, and cannot be at another so soon.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from planning.snapshots.snapshot import NO_END
from planning.solver import Problem, Trip
from planning.solver.model.limits import MAX_WINDOWS
from planning.solver.rules.driving import depot_of
from planning.solver.rules.locks import by_tanker

Entry = dict[str, Any]
Headings = Mapping[Trip, str | None]  # where each locked trip was to end; None if that is gone


def start_no_earlier(document: Entry, problem: Problem, locked: Headings, now: float) -> None:
    """Narrow the problem file. `now` is in real minutes."""
    days = by_tanker(locked)
    opens: dict[str, float] = {}
    for entry in document["vehicles"]:
        trips = days[entry["id"]]
        if not _cut_shift(entry, trips, now) or entry["shift"][0] >= now:
            continue
        document["not_before"] = now
        begun = [trip for trip in trips if trip.start < now]
        if not begun or begun[-1].stops[-1].end >= now:
            continue
        heading, allowed = locked[begun[-1]], problem.tankers[entry["id"]].loading_depots
        ahead = trips[len(begun) :]
        elsewhere = [d for d in allowed if d != heading and _has_time(problem, d, ahead, now)]
        for depot in elsewhere:
            if _can_do_without(problem, depot, heading, trips):
                entry["loads_at"].remove(depot)
            else:
                reached = _diverted(problem, begun[-1], heading, depot, now)
                opens[depot] = max(opens.get(depot, now), reached)
    for entry in document["depots"]:
        if opens.get(entry["id"], now) > now:
            starts = [trip.start for trip in locked if depot_of(problem, trip) == entry["id"]]
            _hold_back(entry, problem, opens[entry["id"]], now, starts)


def _cut_shift(tanker: Entry, locked: Sequence[Trip], now: float) -> bool:
    """Return whether the tanker can still make a new trip."""
    begins, ends = tanker.get("shift", (0, NO_END))
    tanker["shift"] = [min(max(begins, min([now, *(t.begins for t in locked)])), ends), ends]
    if ends <= now and locked:
        tanker["max_trips"] = len(locked)
    return now < ends and len(locked) < tanker["max_trips"]


def _has_time(problem: Problem, depot: str, ahead: Sequence[Trip], now: float) -> bool:
    """Whether a trip from the depot might fit in before the first of the locked trips ahead."""
    if not ahead:
        return True
    way = problem.travel.leg(depot, depot_of(problem, ahead[0]))[1]
    return now + problem.depots[depot].loading_minutes + way <= ahead[0].start or math.isinf(way)


def _can_do_without(problem: Problem, depot: str, heading: str | None, locked: list[Trip]) -> bool:
    """Whether no locked trip loads there, and all of its fuel is to be had at `heading`."""
    allowed = problem.tankers[locked[0].tanker].loading_depots
    if heading not in allowed or any(depot_of(problem, trip) == depot for trip in locked):
        return False
    there, instead = problem.depots[depot], problem.depots[heading]
    for product in problem.products:
        ordered = sum(order.litres.get(product, 0) for order in problem.orders.values())
        if instead.stock_of(product) < min(there.stock_of(product), ordered):
            return False
    return True


def _diverted(problem: Problem, trip: Trip, heading: str | None, depot: str, now: float) -> float:
    """Return when the tanker can be at `depot`, going on by `heading` or back by its last stop."""
    station, left = problem.orders[trip.stops[-1].order].station, trip.stops[-1].end
    way = problem.travel.leg(station, heading)[1] if heading else math.inf
    back = now + min(now - left, way) + problem.travel.leg(station, depot)[1]
    on = max(now, left + way) + problem.travel.leg(heading, depot)[1] if heading else math.inf
    return min(back, on) if min(back, on) < math.inf else now


def _hold_back(
    entry: Entry, problem: Problem, until: float, now: float, locked_starts: list[float]
) -> None:
    """The file cannot say this for one tanker, so the depot shuts till then, but for the locks."""
    windows = problem.depots[entry["id"]].windows
    past = [0, max(now - 1, 0)]  # which `not_before` keeps from new trips
    locks = ([start, start] for start in locked_starts if past[1] < start < until)
    later = (
        [max(opens, until), min(closes, NO_END)] for opens, closes in windows if closes >= until
    )
    entry["windows"] = [past, *locks, *later][:MAX_WINDOWS]
