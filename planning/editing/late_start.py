"""Keeps a replan that is made during the day from putting new trips in the past."""

import math
from collections.abc import Sequence
from typing import Any

from planning.snapshot import NO_END
from planning.solver import Problem, Trip, wording


def start_no_earlier(
    document: dict[str, Any], problem: Problem, locked: Sequence[Trip], now: int
) -> dict[str, tuple[str, str]]:
    """Narrow the problem file's shifts and windows. Return the orders that are now too late.

    A shift must still hold its tanker's locked trips. Where that leaves it open before `now`,
    each other order's window opens no sooner than a tanker that starts loading `now` can arrive.
    """
    left_open = False
    for entry in document["vehicles"]:
        starts = [trip.start for trip in locked if trip.tanker == entry["id"]]
        begins, ends = entry.get("shift", (0, NO_END))
        begins = min(max(begins, min([now, *starts])), ends)
        entry["shift"] = [begins, ends]
        left_open |= begins < now < ends and len(starts) < entry["max_trips"]
    if not left_open:
        return {}

    too_late = {}
    on_board = {stop.order for trip in locked for stop in trip.stops}
    for entry in document["orders"]:
        lead = min(
            depot.loading_minutes + problem.travel.leg(depot.id, entry["station"])[1]
            for depot in problem.depots.values()
        )
        if entry["id"] in on_board or entry.get("vehicles") == []:
            continue
        soonest = now + (lead if math.isfinite(lead) else 0)
        opens, closes = entry.get("window", (0, NO_END))
        if soonest <= closes:
            entry["window"] = [max(opens, soonest), closes]
        else:
            entry["vehicles"] = []
            too_late[entry["id"]] = (
                "window_unreachable",
                f"No tanker that starts loading at {wording.clock(now)} can get there before the "
                f"window closes at {wording.clock(closes)}.",
            )
    return too_late
