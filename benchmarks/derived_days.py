"""Invented days, made by fixed rules from the `day-*` cases. Each is a problem file's JSON."""

import json
import math
import random
from pathlib import Path
from typing import Any

Json = dict[str, Any]

CASES = Path(__file__).parent / "cases"
SMALL_ORDERS, SMALL_FLEET = 30, 10
OVERLOADED_ROOM = 0.8  # the most that the fleet could carry, as a fraction of the litres ordered
REGION_ORDERS, REGION_DEPOTS = 400, 2


def small_day(seed: int) -> Json:
    """Some of day-0100's orders, with its first tankers, which stand at both depots."""
    day = _read("day-0100")
    return _part(day, _shuffled(day["orders"], seed)[:SMALL_ORDERS], day["vehicles"][:SMALL_FLEET])


def overloaded_day(case: str, seed: int) -> Json:
    """All of a day's orders, with too few of its tankers even if every trip left full."""
    day, fleet = _read(case), []
    room = OVERLOADED_ROOM * sum(sum(order["litres"].values()) for order in day["orders"])
    for tanker in _shuffled(day["vehicles"], seed):
        room -= tanker["max_trips"] * sum(tanker["compartments"])
        if room >= 0:
            fleet.append(tanker)
    return _part(day, day["orders"], fleet)


def tiled_day(regions: int) -> Json:
    """Copies of day-1000's western end, side by side, so that density does not grow with size."""
    region = _western_end()
    stations, columns = region["stations"], math.ceil(math.sqrt(regions))
    height, width = (
        max(site[axis] for site in stations) - min(site[axis] for site in stations)
        for axis in ("lat", "lon")
    )
    day = region | {"depots": [], "stations": [], "vehicles": [], "orders": []}
    for copy in range(regions):
        row, column = divmod(copy, columns)
        for kind in ("depots", "stations"):
            day[kind] += [
                _copied(site, copy)
                | {"lat": site["lat"] + row * height, "lon": site["lon"] + column * width}
                for site in region[kind]
            ]
        day["vehicles"] += [_copied(tanker, copy) for tanker in region["vehicles"]]
        day["orders"] += [_copied(order, copy) for order in region["orders"]]
    for order in day["orders"]:
        if "vehicles" in order:  # a station that takes only small tankers takes any region's
            order["vehicles"] = [f"{t}.{n}" for t in order["vehicles"] for n in range(regions)]
    return day


def _western_end() -> Json:
    day = _read("day-1000")
    lon = {site["id"]: site["lon"] for site in day["depots"] + day["stations"]}
    depots = sorted(day["depots"], key=lambda depot: depot["lon"])[:REGION_DEPOTS]
    orders = sorted(day["orders"], key=lambda order: lon[order["station"]])[:REGION_ORDERS]
    fleet = [tanker for tanker in day["vehicles"] if tanker["depot"] in {d["id"] for d in depots}]
    return _part(day, orders, fleet) | {"depots": depots}


def _copied(record: Json, copy: int) -> Json:
    ids = record.keys() & {"id", "depot", "station"}
    return record | {key: f"{record[key]}.{copy}" for key in ids}


def _read(case: str) -> Json:
    return json.loads((CASES / f"{case}.json").read_text(encoding="utf-8"))


def _shuffled(records: list[Json], seed: int) -> list[Json]:
    """Of `random`'s methods, only `random()` is promised to stay the same in later Pythons."""
    rng = random.Random(seed)
    return sorted(records, key=lambda _: rng.random())


def _part(day: Json, orders: list[Json], fleet: list[Json]) -> Json:
    tankers, stations = {tanker["id"] for tanker in fleet}, {order["station"] for order in orders}
    return day | {
        "name": f"Invented, from {day['name']}",
        "stations": [station for station in day["stations"] if station["id"] in stations],
        "vehicles": fleet,
        "orders": [
            order | {"vehicles": [tanker for tanker in order["vehicles"] if tanker in tankers]}
            if "vehicles" in order
            else order
            for order in orders
        ],
    }
