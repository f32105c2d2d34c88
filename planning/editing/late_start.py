"""Keeps a replan that is made during the day from putting new trips in the past.

Shifts are cut to start at that time. But a shift must still hold its tanker's locked trips, and
the problem file cannot close the gaps between them. So where there is such a tanker, windows open
no sooner than some tanker can arrive, and it is kept from orders that it could start too early for.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from planning.snapshots.snapshot import NO_END
from planning.solver import Problem, Trip
from planning.solver.model import wording

Entry = dict[str, Any]


def start_no_earlier(
    document: Entry, problem: Problem, locked: Sequence[Trip], now: int
) -> dict[str, tuple[str, str]]:
    """Narrow the problem file. Return (code, reason) for the orders that are now too late."""
    starts = defaultdict(list)
    for trip in locked:
        starts[trip.tanker].append(trip.start)
    free = [entry for entry in document["vehicles"] if _cut_shift(entry, starts[entry["id"]], now)]
    with_gaps = {entry["id"] for entry in free if entry["shift"][0] < now}
    if not with_gaps:
        return {}

    too_late = {}
    on_board = {stop.order for trip in locked for stop in trip.stops}
    for entry in document["orders"]:
        if entry["id"] in on_board:
            continue
        order = problem.orders[entry["id"]]
        by_depot = {
            depot.id: now + depot.loading_minutes + problem.travel.leg(depot.id, order.station)[1]
            for depot in problem.depots.values()
        }
        arrivals = {t["id"]: by_depot[t["depot"]] for t in free if order.allows(t["id"])}
        soonest = min(filter(math.isfinite, arrivals.values()), default=now)
        opens, closes = entry.get("window", (0, NO_END))
        if soonest > closes:
            entry["vehicles"] = []
            too_late[order.id] = (
                "window_unreachable",
                f"No tanker that starts loading at {wording.clock(now)} can get there before the "
                f"window closes at {wording.clock(closes)}.",
            )
            continue
        opens = max(opens, soonest)
        entry["window"] = [opens, closes]
        if early := {code for code in with_gaps if opens < arrivals.get(code, 0) < math.inf}:
            entry["vehicles"] = [c for c in problem.tankers if order.allows(c) and c not in early]
    return too_late


def _cut_shift(tanker: Entry, locked_starts: list[float], now: int) -> bool:
    """Return whether the tanker can still make a new trip."""
    begins, ends = tanker.get("shift", (0, NO_END))
    tanker["shift"] = [min(max(begins, min([now, *locked_starts])), ends), ends]
    if ends <= now and locked_starts:
        tanker["max_trips"] = len(locked_starts)
    return now < ends and len(locked_starts) < tanker["max_trips"]
