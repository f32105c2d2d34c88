"""Carries a plan's trips into its replan: locked ones exactly, the others as a start."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from deliveries.replanning.restoring import renamed, restored
from fleet.models import Site
from orders.lines import span_of
from planning import solver
from planning.editing.draft import LocksError, Trips
from planning.models import Snapshot
from planning.snapshots.travel import legs_of, pack_with_roads, roads_of
from planning.solver.model import wording
from planning.solver.model.problem import Order
from planning.solver.rules.driving import depot_of
from planning.solver.rules.evaluator import locked_trip_faults
from planning.solver.rules.loading import delivered
from planning.solver.rules.locks import by_tanker
from planning.solver.rules.quantities import quantity_faults
from planning.solver.rules.supply import stock_faults

Json = dict[str, Any]


class Carry:
    """Carries trips from an old snapshot into a fresh one. Codes may have changed in between."""

    def __init__(self, old: Snapshot, new: Snapshot, sites: Sequence[Site], locks: Trips) -> None:
        self.old, self.new, self.trips = old, new, locks
        self.document = restored(old, new, sites, locks.values())
        self.products, self.sites, self.tankers = (
            renamed(old, new, kind) for kind in ("products", "sites", "tankers")
        )
        self.problem = solver.parse_problem(self.document)
        self._previous: Json = {}

    def start_from(self, trips: Trips, change_cost: Decimal) -> None:
        """Have the solver change these trips only where that pays."""
        problem, entries = self.problem, {}
        served = {stop.order for trip in problem.begun_trips for stop in trip.stops}
        waiting = {o.id for o in problem.orders.values() if o.may_split or o.id not in served}
        for number, trip in sorted(trips.items(), key=lambda item: item[1].start):
            orders = [stop.order for stop in trip.stops if stop.order in waiting]
            if orders and (tanker := problem.tankers.get(self.tankers.get(trip.tanker, ""))):
                entries[number] = {"vehicle": tanker.id, "orders": orders}
                if (depot := self.sites.get(trip.loads_at or "")) in tanker.loading_depots:
                    entries[number]["loads_at"] = depot
        if entries:
            self._previous = {
                "previous_trips": [*entries.values()],
                "change_cost": float(change_cost),
            }
            self.new.row_ids["previous_trips"] = list(entries)

    def finished(self) -> Snapshot:
        refuse(f"Trip {n}: {why}" for n, trip in self.trips.items() for why in self._changes(trip))
        self._keep_legs()
        if entries := [self._entry(trip) for trip in self.trips.values()]:
            stated = {"format": solver.PLAN_FORMAT, "trips": entries}
            carried = solver.plan_from_json(self.problem, stated).trips
            refuse(self._faults(dict(zip(self.trips, carried, strict=True))))
            self.document["locked_trips"] = entries
            self.new.row_ids["locked_trips"] = list(self.trips)
        self.document |= self._previous
        solver.parse_problem(self.document)  # the trips together, such as an order's shares
        self.new.pack(self.document)
        vars(self.new).pop("problem", None)
        return self.new

    def _faults(self, carried: Trips) -> Iterator[str]:
        """Blame one trip where it breaks the rule by itself, and otherwise those that share it."""
        problem, numbers = self.problem, {trip: number for number, trip in carried.items()}
        for day in by_tanker(numbers).values():
            for fault in locked_trip_faults(problem, day):
                if fault.rule != "stock":
                    alone = [trip for trip in day if fault in locked_trip_faults(problem, [trip])]
                    yield f"{trips_named(numbers[trip] for trip in alone or day)}: {fault.message}"
        for depot in problem.depots:
            there = [trip for trip in numbers if depot_of(problem, trip) == depot]
            for fault in stock_faults(problem, there):
                yield f"{trips_named(numbers[trip] for trip in there)}: {fault.message}"

    def _changes(self, trip: solver.Trip) -> Iterator[str]:
        """Say what has changed so that the trip would no longer be the same trip."""
        old, new = self.old.problem, self.problem
        tanker = new.tankers[self.tankers[trip.tanker]]
        if tanker.depot != self.sites[old.tankers[trip.tanker].depot]:
            yield f"{tanker.id} now works from {wording.site(new, tanker.depot)}."
        begun = {stop.order for other in new.begun_trips for stop in other.stops}
        for stop in trip.stops:
            was, now = old.orders[stop.order], new.orders.get(stop.order)
            lead = f"The order for {wording.site(old, was.station)}"
            if now is None or now.station != self.sites.get(was.station):
                yield f"{lead} was cancelled or moved."
            elif now.id in begun and not now.may_split:
                yield f"{lead} is on a trip that has left."
            elif not self._still_takes(was, now, stop):
                before, after = _amounts(old, was.id), _amounts(new, now.id)
                yield f"{lead} was for {before}, and is now for {after}."

    def _still_takes(self, was: Order, now: Order, stop: solver.Stop) -> bool:
        """Whether the order is as it was, or has a range that the stop's litres still suit."""

        def renamed(litres: Mapping[str, int]) -> dict[str, int]:
            return {self.products.get(product, ""): n for product, n in litres.items()}

        before = renamed(was.litres), renamed(was.most), was.min_drop_litres
        if before == (now.litres, now.most, now.min_drop_litres):
            return True
        load = renamed(delivered(stop.drops))
        if not (was.has_range or now.has_range) or load.keys() - now.most.keys():
            return False
        return not any(quantity_faults(self.problem, [(now.id, load)]))

    def _keep_legs(self) -> None:
        """A locked trip's times hold only on the distances that they were worked out from."""
        old, new = self.old.problem.travel, self.problem.travel
        changed = {
            (new.index[self.sites[one]], new.index[self.sites[other]]): (one, other)
            for one, other in legs_of(self.old.problem, self.trips.values())
            if other in self.sites
            and _differs(old.leg(one, other), new.leg(self.sites[one], self.sites[other]))
        }
        if not changed:
            return
        # The carried trips are timed on `self.problem`, so its own matrices are the ones to change.
        roads = replace(roads_of(self.new), km=new.km, minutes=new.minutes)
        earlier = roads_of(self.old)
        for cell, (one, other) in changed.items():
            was = old.index[one], old.index[other]
            roads.km[cell], roads.minutes[cell] = old.leg(one, other)
            roads.estimated[cell] = earlier.estimated[was]
            roads.credit(cell, earlier.credit_of(was))
        pack_with_roads(self.new, self.document, list(new.index), roads)
        self.document = self.new.document

    def _entry(self, trip: solver.Trip) -> Json:
        entry = solver.trip_to_json(trip)
        for stop in entry["stops"]:
            for drop in stop["drops"]:
                drop["product"] = self.products[drop["product"]]
        return {
            "vehicle": self.tankers[trip.tanker],
            **({"loads_at": self.sites[trip.loads_at]} if trip.loads_at else {}),
            **{key: entry[key] for key in ("start", "stops", "breaks") if key in entry},
        }


def refuse(causes: Iterable[str]) -> None:
    if told := list(dict.fromkeys(causes)):
        raise LocksError(*told)


def trips_named(trips: Iterable[int]) -> str:
    numbers = sorted(trips)
    return f"Trip{'s' * (len(numbers) > 1)} {wording.listing(map(str, numbers))}"


def _differs(was: tuple[float, float], now: tuple[float, float]) -> bool:
    """A road that has closed is not carried over, so that the trip is refused for it."""
    return math.isfinite(now[0]) and math.dist(was, now) > 1e-6


def _amounts(problem: solver.Problem, order: str) -> str:
    asked = problem.orders[order]
    amounts = wording.listing(
        f"{span_of(asked.litres.get(product, 0), most)} L of {wording.product(problem, product)}"
        for product, most in asked.most.items()
    )
    drop = wording.litres(asked.min_drop_litres)
    return f"{amounts} with a least drop of {drop}" if asked.min_drop_litres else amounts
