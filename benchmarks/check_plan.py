"""Check a plan file against its problem file, by the rules of the file formats alone.

Usage: python benchmarks/check_plan.py PROBLEM.json PLAN.json
Prints each broken rule, then one summary line. Exits 1 if any rule is broken.
It shares no code with the product, so it is a second opinion on every plan.
"""

import json
import math
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

EARTH_RADIUS_KM = 6371.0088
SLACK = 0.02  # km, minutes or kg: room for figures that a plan rounds to two decimals

Json = dict[str, Any]
ById = dict[str, Json]
Leg = Callable[[str, str], tuple[float, float] | None]


def by_id(items: list[Json]) -> ById:
    return {item["id"]: item for item in items}


def travel_function(problem: Json) -> Leg:
    """Return leg(a, b) -> (km, minutes), or None where there is no road."""
    travel = problem.get("travel", {})
    sites = by_id(problem["depots"] + problem["stations"])
    index = {site: i for i, site in enumerate(travel.get("sites", []))}

    def leg(a: str, b: str) -> tuple[float, float] | None:
        if a == b:
            return 0.0, 0.0
        if "km" in travel:
            km = travel["km"][index[a]][index[b]]
        else:
            lat1, lon1, lat2, lon2 = (
                math.radians(sites[s][k]) for s in (a, b) for k in ("lat", "lon")
            )
            h = (
                math.sin((lat2 - lat1) / 2) ** 2
                + math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
            )
            km = 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(h)) * travel.get("detour", 1.3)
        if km is None:
            return None
        if "minutes" in travel:
            minutes = travel["minutes"][index[a]][index[b]]
            return None if minutes is None else (km, minutes)
        return km, km / travel.get("kmh", 50) * 60

    return leg


def load_faults(trip: Json, vehicle: Json, products: ById) -> Iterator[str]:
    """Yield what is wrong with how one trip fills its compartments."""
    compartments = [c if isinstance(c, dict) else {"litres": c} for c in vehicle["compartments"]]
    litres, carried, drawn_at = Counter(), defaultdict(set), defaultdict(set)
    kg = 0.0
    for position, stop in enumerate(trip["stops"]):
        if not stop["drops"]:
            yield f"stop {stop['order']} delivers nothing"
        for drop in stop["drops"]:
            number, product = drop["compartment"], drop["product"]
            if not 1 <= number <= len(compartments) or product not in products:
                yield f"no compartment {number} or no product {product}"
                continue
            if drop["litres"] <= 0 or drop["litres"] != int(drop["litres"]):
                yield f"a drop of {drop['litres']} litres"
            litres[number] += drop["litres"]
            carried[number].add(product)
            drawn_at[number].add(position)
            kg += drop["litres"] * products[product].get("density", 0.84)
    for number, total in litres.items():
        compartment = compartments[number - 1]
        if total > compartment["litres"]:
            yield f"compartment {number} holds {total} of {compartment['litres']} litres"
        if len(carried[number]) > 1:
            yield f"compartment {number} mixes {sorted(carried[number])}"
        if not carried[number] <= set(compartment.get("products", products)):
            yield f"compartment {number} may not carry {sorted(carried[number])}"
        if not vehicle.get("metered", True) and len(drawn_at[number]) > 1:
            yield f"compartment {number} is shared by stops, and the tanker has no meter"
    if kg > vehicle.get("max_payload_kg", math.inf) + SLACK:
        yield f"payload is {kg:.0f} of {vehicle['max_payload_kg']} kg"


class Call(NamedTuple):
    """Loading at a depot or unloading at a station."""

    name: str
    site: str
    start: float
    minutes: float
    windows: list
    trip: int


def windows_of(item: Json) -> list:
    return item.get("windows") or [item.get("window", (0, math.inf))]


def calls_of(trips: list[Json], vehicle: Json, depots: ById, orders: ById) -> Iterator[Call]:
    for number, trip in enumerate(trips):
        depot = depots[trip.get("loads_at", vehicle["depot"])]
        minutes = depot.get("loading_minutes", 0)
        name = f"loading at {depot['id']}"
        yield Call(name, depot["id"], trip["start"], minutes, windows_of(depot), number)
        for stop in trip["stops"]:
            order = orders[stop["order"]]
            minutes = order.get("service_minutes", 0)
            yield Call(
                order["id"], order["station"], stop["start"], minutes, windows_of(order), number
            )


class Driver:
    """One tanker's clock. It drives as soon as it is free, except during the plan's breaks."""

    def __init__(self, rule: Json, breaks: list[Json], start: float, faults: list[str]) -> None:
        self.rule, self.faults = rule, faults
        self.breaks = sorted(breaks, key=lambda b: b["start"])
        self.clock = self.rested_at = self.parked_at = start
        self.at_wheel = self.driven = self.worked = 0.0

    def travel(self, minutes: float, until: float) -> None:
        """Drive a leg, taking every break that starts before `until`."""
        while self.breaks and self.breaks[0]["start"] < until - SLACK:
            pause = self.breaks.pop(0)
            if pause["start"] < self.clock - SLACK:
                self.faults.append(f"the break at {pause['start']} overlaps work or another break")
            stretch = min(minutes, max(0.0, pause["start"] - self.clock))
            minutes -= stretch
            self._drive(stretch)
            self.clock = max(self.clock, pause["start"])
            self._check_work()
            self.clock += pause["minutes"]
            if pause["minutes"] >= self.rule.get("minutes", 0) - SLACK:
                self.at_wheel, self.rested_at = 0.0, self.clock
        self._drive(minutes)

    def work(self, start: float, minutes: float) -> None:
        self.clock = start + minutes
        self.worked += minutes
        self._check_work()

    def _drive(self, minutes: float) -> None:
        if minutes <= 1e-6:
            return
        parked = self.clock - self.parked_at
        if self.rule.get("stops_count") and parked >= self.rule["minutes"] - SLACK:
            self.at_wheel = 0.0
        self.clock = self.parked_at = self.clock + minutes
        self.at_wheel += minutes
        self.driven += minutes
        self.worked += minutes
        if self.at_wheel > self.rule.get("after_driving", math.inf) + SLACK:
            self.faults.append(f"{self.at_wheel:.0f} minutes of driving with no break")

    def _check_work(self) -> None:
        if self.clock - self.rested_at > self.rule.get("after_work", math.inf) + SLACK:
            self.faults.append(f"{self.clock - self.rested_at:.0f} minutes on duty with no break")


def follow_day(
    trips: list[Json], vehicle: Json, depots: ById, orders: ById, leg: Leg, faults: list[str]
) -> tuple[float, float, float]:
    """Follow one tanker from its depot and back; return (km, minutes worked, minutes on duty)."""

    def road(a: str, b: str) -> tuple[float, float]:
        if leg(a, b) is None:
            faults.append(f"no road from {a} to {b}")
        return leg(a, b) or (0.0, 0.0)

    calls = list(calls_of(trips, vehicle, depots, orders))
    here = vehicle["depot"]
    breaks = [pause for trip in trips for pause in trip.get("breaks", [])]
    on_the_way = sum(
        pause["minutes"] for pause in breaks if pause["start"] < calls[0].start - SLACK
    )
    began = calls[0].start - road(here, calls[0].site)[1] - on_the_way
    driver = Driver(vehicle.get("breaks", {}), breaks, began, faults)
    km, on_trip = Counter(), 0
    for call in calls:
        distance, minutes = road(here, call.site)
        km[on_trip] += distance
        driver.travel(minutes, call.start)
        is_open = any(a - SLACK <= call.start <= b + SLACK for a, b in call.windows)
        if call.start < driver.clock - SLACK or not is_open:
            faults.append(
                f"{call.name} starts at {call.start}: "
                f"ready at {driver.clock:.2f}, windows {call.windows}"
            )
        driver.work(call.start, call.minutes)
        here, on_trip = call.site, call.trip
    distance, minutes = road(here, vehicle["depot"])
    km[on_trip] += distance
    driver.travel(minutes, math.inf)
    driver.work(driver.clock, 0)

    opens, closes = vehicle.get("shift", (0, math.inf))
    if began < opens - SLACK or driver.clock > closes + SLACK:
        faults.append(f"on duty {began:.2f}-{driver.clock:.2f}, shift {opens}-{closes}")
    for key, figure in (
        ("max_trip_km", max(km.values())),
        ("max_driving_minutes", driver.driven),
        ("max_duty_minutes", driver.clock - began),
    ):
        if figure > vehicle.get(key, math.inf) + SLACK:
            faults.append(f"{figure:.1f} is past {key} of {vehicle[key]}")
    return sum(km.values()), driver.worked, driver.clock - began


def trip_faults(trip: Json, vehicle: Json, orders: ById) -> Iterator[str]:
    if not trip["stops"]:
        yield "a trip with no stops"
    depot = trip.get("loads_at", vehicle["depot"])
    if depot not in vehicle.get("loads_at", [vehicle["depot"]]):
        yield f"may not load at {depot}"
    for stop in trip["stops"]:
        if vehicle["id"] not in orders[stop["order"]].get("vehicles", [vehicle["id"]]):
            yield f"{stop['order']} may not be served by this tanker"


def supply(plan: Json, vehicles: ById, depots: ById, faults: list[str]) -> float:
    """Check what is drawn from each depot; return the surcharges on it."""
    drawn = Counter()
    for trip in plan["trips"]:
        depot = trip.get("loads_at", vehicles[trip["vehicle"]]["depot"])
        for stop in trip["stops"]:
            for drop in stop["drops"]:
                drawn[depot, drop["product"]] += drop["litres"]
    cost = 0.0
    for (name, product), litres in drawn.items():
        depot = depots[name]
        held = depot["stock"].get(product, 0) if "stock" in depot else None
        if held is not None and litres > held:
            faults.append(f"{litres} litres of {product} are drawn at {name}, which has {held}")
        cost += litres * depot.get("surcharge", {}).get(product, 0)
    return cost


def deliveries(plan: Json) -> tuple[dict[str, Counter], Counter]:
    """Return each order's litres by product, and its number of stops."""
    delivered, visits = defaultdict(Counter), Counter()
    for trip in plan["trips"]:
        for stop in trip["stops"]:
            visits[stop["order"]] += 1
            for drop in stop["drops"]:
                delivered[stop["order"]][drop["product"]] += drop["litres"]
    return delivered, visits


def most_litres(order: Json) -> dict[str, int]:
    return {**order["litres"], **order.get("max_litres", {})}


def order_faults(plan: Json, orders: ById) -> Iterator[str]:
    """Yield each order that is not delivered as asked, or else reported as unserved."""
    delivered, visits = deliveries(plan)
    unserved = {entry["order"]: entry.get("reason") for entry in plan.get("unserved", [])}
    for name in unserved.keys() - orders.keys():
        yield f"unserved order {name} is not in the problem"
    for name, order in orders.items():
        least, most, got = order["litres"], most_litres(order), delivered[name]
        if name in unserved:
            if visits[name] or not unserved[name]:
                yield f"{name} is listed as unserved, but is visited or has no reason"
        elif not visits[name]:
            yield f"{name} is neither served nor listed as unserved"
        elif any(not least.get(p, 0) <= got[p] <= most.get(p, 0) for p in {*got, *most}):
            yield f"{name} gets {dict(got)}, ordered {least} to {most}"
        elif any(
            0 < q < order.get("min_drop_litres", 0) and q != least.get(p) for p, q in got.items()
        ):
            yield f"{name} gets {dict(got)}, under its least drop of {order['min_drop_litres']}"
        elif visits[name] > 1 and not order.get("may_split", False):
            yield f"{name} is split over {visits[name]} stops"


def forgone(problem: Json, plan: Json) -> float:
    """The prizes of the optional orders left out, and the value of the litres not delivered."""
    delivered, visits = deliveries(plan)
    total = 0.0
    for order in problem["orders"]:
        if not visits[order["id"]]:
            total += order.get("prize", 0)
        for product, value in order.get("litre_value", {}).items():
            total += value * (most_litres(order).get(product, 0) - delivered[order["id"]][product])
    return total


def check(problem: Json, plan: Json) -> tuple[list[str], float, float]:
    """Return (faults, cost, km)."""
    products, depots, vehicles, orders = (
        by_id(problem[key]) for key in ("products", "depots", "vehicles", "orders")
    )
    leg = travel_function(problem)
    faults, days = list(order_faults(plan, orders)), defaultdict(list)
    for trip in sorted(plan["trips"], key=lambda t: t["start"]):
        days[trip["vehicle"]].append(trip)
    cost, total_km = supply(plan, vehicles, depots, faults), 0.0
    for name, trips in days.items():
        vehicle, found = vehicles[name], []
        if len(trips) > vehicle.get("max_trips", 1):
            found.append(f"{len(trips)} trips, at most {vehicle.get('max_trips', 1)} allowed")
        for trip in trips:
            found += [*trip_faults(trip, vehicle, orders), *load_faults(trip, vehicle, products)]
        km, worked, duty = follow_day(trips, vehicle, depots, orders, leg, found)
        total_km += km
        cost += vehicle.get("fixed_cost", 0) + len(trips) * vehicle.get("trip_cost", 0)
        cost += km * vehicle.get("km_cost", 1) + worked / 60 * vehicle.get("hour_cost", 0)
        cost += (duty - worked) / 60 * vehicle.get("wait_cost", 0)
        faults += [f"{name}: {fault}" for fault in found]
    lost, stated = forgone(problem, plan), {"forgone": 0, **plan}
    for key, true in (("cost", cost), ("km", total_km), ("forgone", lost)):
        if not math.isclose(stated[key], true, rel_tol=1e-5, abs_tol=0.06):
            faults.append(f"the plan states {key} {stated[key]}, recomputed {true:.2f}")
    bound = plan.get("lower_bound")
    if bound is not None and bound > (cost + lost) * (1 + 1e-5) + 0.06:
        faults.append(f"lower bound {bound} is above the plan's own cost")
    if plan.get("optimal") and (bound is None or bound < (cost + lost) * (1 - 1e-5) - 0.06):
        faults.append("the plan claims to be optimal with no matching lower bound")
    return faults, cost, total_km


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    problem, plan = (json.loads(Path(name).read_text(encoding="utf-8")) for name in sys.argv[1:])
    try:
        faults, cost, km = check(problem, plan)
    except KeyError as missing:
        sys.exit(f"INVALID: unknown id or missing field {missing}")
    for fault in faults:
        print(fault)
    print(
        f"{'INVALID' if faults else 'valid'}: cost {cost:.2f}, {km:.2f} km, "
        f"{len(plan['trips'])} trips, {len(plan.get('unserved', []))} unserved"
    )
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
