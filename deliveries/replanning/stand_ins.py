"""Finds rows in a fresh problem file, and puts back those that only begun trips still need."""

from typing import Any

from deliveries.progress import Run, Step
from deliveries.replanning.restoring import register_vehicle
from fleet.models import Product, Site
from planning.models import Snapshot
from planning.snapshots.day import Day
from planning.snapshots.snapshot import order_id, site_entry

Json = dict[str, Any]


class StandIns:
    """Each method returns an id of the file. What it puts back gets no new trip."""

    def __init__(self, snapshot: Snapshot, document: Json, day: Day) -> None:
        self.snapshot, self.document, self.sites = snapshot, document, day.sites
        ids = snapshot.row_ids
        self.products = {pk: code for code, pk in ids["products"].items()}
        self._codes = {pk: code for code, pk in ids["sites"].items()}
        self.vehicles: dict[tuple[int, int], Json] = {
            (ids["tankers"][entry["id"]], snapshot.tanker_of(entry["id"])[1]): entry
            for entry in document["vehicles"]
        }
        self.ended: set[str] = set()  # the vehicles that make only their begun trips

    def product(self, pk: int) -> str:
        if pk not in self.products:
            row = Product.objects.get(pk=pk)
            entry = {"id": row.code, "name": row.label, "density": float(row.density)}
            self.document["products"].append(entry)
            self.snapshot.row_ids["products"][row.code], self.products[pk] = pk, row.code
        return self.products[pk]

    def station(self, pk: int) -> str:
        return self._site(pk, "stations", {})

    def depot(self, pk: int, run: Run) -> str:
        if pk in self._codes:
            return self._codes[pk]
        old = run.trip.plan.job.snapshot
        minutes = old.problem.depots[old.site_codes[pk]].loading_minutes
        return self._site(pk, "depots", {"loading_minutes": minutes, "stock": {}})

    def _site(self, pk: int, kind: str, fields: Json) -> str:
        if pk not in self._codes:
            row = Site._base_manager.get(pk=pk)
            self.document[kind].append(site_entry(row) | fields)
            self.snapshot.row_ids["sites"][row.code], self._codes[pk] = pk, row.code
            self.sites.append(row)
        return self._codes[pk]

    def stock_at(self, pk: int) -> Json:
        stocks = {entry["id"]: entry.get("stock", {}) for entry in self.document["depots"]}
        return stocks.get(self._codes.get(pk), {})

    def vehicle(self, run: Run) -> str:
        trip, old = run.trip, run.trip.plan.job.snapshot
        key = trip.tanker_id, trip.shift
        if key not in self.vehicles:
            was = old.vehicle_of(trip.tanker_code, trip.shift)
            entry = next(entry for entry in old.document["vehicles"] if entry["id"] == was)
            self.vehicles[key] = entry = {
                **{name: entry[name] for name in entry.keys() - {"loads_at", "resumes"}},
                "id": register_vehicle(self.snapshot, *key),
                "depot": self.depot(trip.depot_id, run),
                "compartments": trip.compartments,
            }
            self.document["vehicles"].append(entry)
            self.ended.add(entry["id"])
        entry, depot = self.vehicles[key], self.depot(trip.depot_id, run)
        if entry["depot"] != depot:  # its reports belong to the depot that it set out from
            entry["depot"] = depot
            entry.pop("loads_at", None)
            self.ended.add(entry["id"])
        return entry["id"]

    def order(self, step: Step) -> Json:
        """Return a new entry, with no litres yet, for one that has left the day."""
        assert step.stop
        pk, ids = step.stop.order_id, self.snapshot.row_ids
        entry = {
            "id": order_id(pk),
            "station": self.station(step.site),
            "litres": {},
            "service_minutes": step.minutes,
        }
        self.document["orders"].append(entry)
        ids["orders"][order_id(pk)] = pk
        ids["order_depots"][order_id(pk)] = step.stop.station.depot_id
        return entry
