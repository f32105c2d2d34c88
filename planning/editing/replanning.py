"""Plans a day afresh round the trips that a plan has locked."""

import json
import math
from collections.abc import Collection, Iterator
from typing import Any

from accounts.models import User
from accounts.scoping import require
from fleet.models import Tanker
from fleet.roads import Roads
from planning import solver
from planning.editing.draft import LocksError, Trips, read_draft
from planning.editing.late_start import start_no_earlier
from planning.jobs.requests import submit_job
from planning.models import Plan, PlanJob, Snapshot
from planning.plans.approval import day_of
from planning.snapshots.day import Day
from planning.snapshots.snapshot import take_snapshot
from planning.snapshots.travel import estimated_pairs, legs_of, pack_with_roads
from planning.solver.model import wording
from planning.solver.rules.faults import stated_trip_faults

Json = dict[str, Any]


def replan(
    user: User,
    plan: Plan,
    locked: Collection[int],
    *,
    time_limit: int,
    not_before: int | None = None,
    request_key: str = "",
) -> PlanJob:
    """Queue a job that keeps the trips numbered in `locked`, and plans everything else."""
    require(Plan.objects.editable_by(user).filter(pk=plan.pk).exists())

    def snapshot_of(day: Day) -> Snapshot:
        trips = {n: trip for n, trip in read_draft(plan).trips.items() if n in locked}
        carry = _Carry(plan.job.snapshot, take_snapshot(day), trips)
        return carry.finished(not_before)

    return submit_job(
        user,
        day_of(plan),
        time_limit=time_limit,
        request_key=request_key,
        replans=plan,
        snapshot_of=snapshot_of,
    )


class _Carry:
    """Carries trips from an old snapshot into a fresh one. Codes may have changed in between."""

    def __init__(self, old: Snapshot, new: Snapshot, trips: Trips) -> None:
        self.old, self.new, self.trips = old, new, trips
        self.document: Json = json.loads(new.content)
        self.products, self.sites = self._renamed("products"), self._renamed("sites")
        self._restore_lost_tankers()
        self.tankers = self._renamed("tankers")
        self.problem = solver.parse_problem(self.document)

    def finished(self, not_before: int | None) -> Snapshot:
        self._refuse({n: list(self._changes(trip)) for n, trip in self.trips.items()})
        self._keep_legs()
        entries = [self._entry(trip) for trip in self.trips.values()]
        stated = {"format": solver.PLAN_FORMAT, "trips": entries}
        carried = solver.plan_from_json(self.problem, stated).trips
        self._refuse(
            {
                number: [fault.message for fault in stated_trip_faults(self.problem, [trip])]
                for number, trip in zip(self.trips, carried, strict=True)
            }
        )
        if entries:
            self.document["locked_trips"] = entries
            self.new.row_ids["locked_trips"] = list(self.trips)
        if not_before:
            self.new.obstacles |= start_no_earlier(self.document, self.problem, carried, not_before)
        solver.parse_problem(self.document)  # the trips together, such as too many for a tanker
        self.new.pack(self.document)
        vars(self.new).pop("problem", None)
        return self.new

    def _refuse(self, causes: dict[int, list[str]]) -> None:
        told = [f"Trip {number}: {cause}" for number, its in causes.items() for cause in its]
        if told:
            raise LocksError(*told)

    def _renamed(self, kind: str) -> dict[str, str]:
        """Return {old code: new code} for the rows that both snapshots have."""
        codes = {pk: code for code, pk in self.new.row_ids[kind].items()}
        return {code: codes[pk] for code, pk in self.old.row_ids[kind].items() if pk in codes}

    def _restore_lost_tankers(self) -> None:
        """A tanker that is no longer available keeps its locked trips, and gets no other."""
        lost = {trip.tanker for trip in self.trips.values()} - self._renamed("tankers").keys()
        if not lost:
            return
        old_ids, orders = self.old.row_ids["tankers"], self.document["orders"]
        rows = Tanker.objects.in_bulk([old_ids[code] for code in lost])
        for entry in json.loads(self.old.content)["vehicles"]:
            if entry["id"] not in lost:
                continue
            row = rows[old_ids[entry["id"]]]
            trips = [trip for trip in self.trips.values() if trip.tanker == entry["id"]]
            for compartment in entry["compartments"]:
                if isinstance(compartment, dict):
                    ordered = (code for code in compartment["products"] if code in self.products)
                    compartment["products"] = [self.products[code] for code in ordered]
            entry |= {"id": row.code, "depot": self.sites[entry["depot"]], "max_trips": len(trips)}
            self.document["vehicles"].append(entry)
            self.new.row_ids["tankers"][row.code] = row.pk
            served = {stop.order for trip in trips for stop in trip.stops}
            for order in orders:
                if order["id"] in served and "vehicles" in order:
                    order["vehicles"].append(row.code)

    def _changes(self, trip: solver.Trip) -> Iterator[str]:
        """Say what has changed so that the trip would no longer be the same trip."""
        old, new = self.old.problem, self.problem
        tanker = new.tankers[self.tankers[trip.tanker]]
        if tanker.depot != self.sites[old.tankers[trip.tanker].depot]:
            yield f"{tanker.id} now works from {wording.site(new, tanker.depot)}."
        for stop in trip.stops:
            was, now = old.orders[stop.order], new.orders.get(stop.order)
            lead = f"The order for {wording.site(old, was.station)}"
            if now is None or now.station != self.sites.get(was.station):
                yield f"{lead} was cancelled or moved."
            elif now.litres != {self.products.get(p): n for p, n in was.litres.items()}:
                before, after = _amounts(old, was.id), _amounts(new, now.id)
                yield f"{lead} was for {before}, and is now for {after}."

    def _keep_legs(self) -> None:
        """A locked trip's times hold only on the distances that they were worked out from."""
        old, new = self.old.problem.travel, self.problem.travel
        changed = {
            (new.index[self.sites[one]], new.index[self.sites[other]]): (one, other)
            for one, other in legs_of(self.old.problem, self.trips.values())
            if _differs(old.leg(one, other), new.leg(self.sites[one], self.sites[other]))
        }
        if not changed:
            return
        roads = Roads(new.km, new.minutes, estimated_pairs(self.new))
        was_estimated = estimated_pairs(self.old)
        for cell, (one, other) in changed.items():
            roads.km[cell], roads.minutes[cell] = old.leg(one, other)
            roads.estimated[cell] = was_estimated[old.index[one], old.index[other]]
        pack_with_roads(self.new, self.document, list(new.index), roads)
        self.document = json.loads(self.new.content)

    def _entry(self, trip: solver.Trip) -> Json:
        entry = solver.trip_to_json(trip)
        for stop in entry["stops"]:
            for drop in stop["drops"]:
                drop["product"] = self.products[drop["product"]]
        return {
            "vehicle": self.tankers[trip.tanker],
            "start": entry["start"],
            "stops": entry["stops"],
        }


def _differs(was: tuple[float, float], now: tuple[float, float]) -> bool:
    """A road that has closed is not carried over, so that the trip is refused for it."""
    return math.isfinite(now[0]) and math.dist(was, now) > 1e-6


def _amounts(problem: solver.Problem, order: str) -> str:
    return wording.listing(
        f"{wording.litres(amount)} of {wording.product(problem, product)}"
        for product, amount in problem.orders[order].litres.items()
    )
