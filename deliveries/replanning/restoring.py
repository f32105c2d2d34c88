"""Puts back in a replan the tankers and terminals that only its locked trips need."""

from collections.abc import Collection, Sequence
from typing import Any

from fleet.models import Depot, Site, Tanker
from fleet.roads import roads_between
from planning import solver
from planning.models import Snapshot
from planning.snapshots.shifts import second_shift_ids
from planning.snapshots.snapshot import NO_END
from planning.snapshots.travel import pack_with_roads
from planning.solver.rules.driving import depot_of
from planning.solver.rules.locks import by_tanker
from planning.solver.rules.supply import drawn

Json = dict[str, Any]


def renamed(old: Snapshot, new: Snapshot, kind: str) -> dict[str, str]:
    """Return {old id: new id} for the rows that both snapshots have."""

    def keys(snapshot: Snapshot) -> dict[str, tuple[int, int]]:
        ids = snapshot.row_ids[kind].items()
        return {n: (pk, snapshot.tanker_of(n)[1] if kind == "tankers" else 1) for n, pk in ids}

    found = {key: name for name, key in keys(new).items()}
    return {name: found[key] for name, key in keys(old).items() if key in found}


def restored(
    old: Snapshot, new: Snapshot, sites: Sequence[Site], trips: Collection[solver.Trip]
) -> Json:
    """Return the new snapshot's file with what was lost, which gets no trip but these."""
    document: Json = new.document
    terminals = _restore_terminals(old, new, document, trips)
    _restore_vehicles(old, new, document, trips)
    if not terminals:
        return document
    sites = [*sites, *terminals]
    pack_with_roads(new, document, [site.code for site in sites], roads_between(sites))
    return new.document


def _restore_terminals(
    old: Snapshot, new: Snapshot, document: Json, trips: Collection[solver.Trip]
) -> list[Depot]:
    """Each has just the stock that the locked trips draw."""
    lost = {trip.loads_at for trip in trips if trip.loads_at} - renamed(old, new, "sites").keys()
    products, vehicles = renamed(old, new, "products"), renamed(old, new, "tankers")
    rows = []
    for code in sorted(lost):
        was, row = old.problem.depots[code], Depot.objects.get(pk=old.row_ids["sites"][code])
        draws = {p: n for (depot, p), n in drawn(old.problem, trips).items() if depot == code}
        entry = {"id": row.code, "name": row.name, "loading_minutes": was.loading_minutes}
        if row.lat is not None:
            entry |= {"lat": row.lat, "lon": row.lon}
        for field, figures in (("stock", draws), ("surcharge", was.surcharge)):
            entry[field] = {products[p]: figure for p, figure in figures.items() if p in products}
        document["depots"].append(entry)
        new.row_ids["sites"][row.code] = row.pk
        users = {vehicles.get(trip.tanker) for trip in trips if trip.loads_at == code}
        for vehicle in document["vehicles"]:
            if vehicle["id"] in users:
                vehicle["loads_at"] = [*vehicle.get("loads_at", [vehicle["depot"]]), row.code]
        rows.append(row)
    return rows


def _restore_vehicles(
    old: Snapshot, new: Snapshot, document: Json, trips: Collection[solver.Trip]
) -> None:
    """A tanker, or a second shift, that is no longer available is as it was."""
    days = by_tanker(trips)
    if not (lost := days.keys() - renamed(old, new, "tankers").keys()):
        return
    products, sites = renamed(old, new, "products"), renamed(old, new, "sites")
    for entry in old.document["vehicles"]:
        if (was := entry["id"]) not in lost:
            continue
        for compartment in entry["compartments"]:
            if isinstance(compartment, dict):
                ordered = (code for code in compartment["products"] if code in products)
                compartment["products"] = [products[code] for code in ordered]
        entry |= {
            "id": register_vehicle(new, old.row_ids["tankers"][was], old.tanker_of(was)[1]),
            "depot": sites[entry["depot"]],
            "loads_at": sorted({sites[depot_of(old.problem, trip)] for trip in days[was]}),
            "max_trips": len(days[was]),
        }
        _make_way_for(entry, new, document, days[was][0].begins)
        document["vehicles"].append(entry)
        served = {stop.order for trip in days[was] for stop in trip.stops}
        for order in document["orders"]:
            if order["id"] in served and "vehicles" in order:
                order["vehicles"].append(entry["id"])


def register_vehicle(new: Snapshot, pk: int, shift: int) -> str:
    """Return the vehicle's id."""
    tanker = Tanker.objects.get(pk=pk)
    vehicle = tanker.code
    if shift == 2:
        vehicle = second_shift_ids([tanker])[tanker]
        new.row_ids.setdefault("second_shifts", {})[vehicle] = tanker.code
    new.row_ids["tankers"][vehicle] = pk
    return vehicle


def _make_way_for(entry: Json, new: Snapshot, document: Json, begins: float) -> None:
    """A tanker that has lost its second shift may have had its first made longer."""
    code, shift = new.tanker_of(entry["id"])
    for first in document["vehicles"] if shift == 2 else ():
        if first["id"] == code:
            start, end = first.get("shift", (0, NO_END))
            first["shift"] = [min(start, begins), min(end, begins)]
