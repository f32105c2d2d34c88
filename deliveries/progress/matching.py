"""Finds the trip that a report speaks of, though the plan may have been replaced since."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from deliveries.models import Report
from planning.plans.loads import LoadedTrip

Load = frozenset[tuple[int, int, int, int]]  # each drop's order, compartment, product and litres


class Match(NamedTuple):
    loaded: LoadedTrip
    reports: list[Report]
    versions: list[LoadedTrip]  # the rows that its reports name
    is_off_plan: bool


def load_of(loaded: LoadedTrip) -> Load:
    return frozenset(
        (stop.order_id, drop.compartment, drop.product_id, drop.litres)
        for stop, drops in loaded.deliveries
        for drop in drops
    )


def match_reports(
    planned: Sequence[LoadedTrip], reports: Collection[Report], rows: Mapping[int, LoadedTrip]
) -> list[Match]:
    """Share one day's reports among its `planned` trips, and any others that they name.

    `rows` holds the trips that they name, by id.
    """
    matches = [Match(each, [], [], False) for each in planned]
    named: dict[int, list[Report]] = {}
    for report in reports:
        if report.trip_id:
            named.setdefault(report.trip_id, []).append(report)
    # Newest plan first, so that a trip cut short is known by its last shape.
    for pk in sorted(named, key=lambda pk: (-rows[pk].trip.plan_id, rows[pk].trip.start)):
        row, orders = rows[pk], {report.order_id for report in named[pk] if report.order_id}
        alike = [match for match in matches if _is_same(match, row, orders)]
        found = min(alike, key=lambda m: m.loaded.trip.number != row.trip.number, default=None)
        if not found:
            matches.append(found := Match(row, [], [], True))
        found.reports.extend(named[pk])
        found.versions.append(row)
    return matches


def _is_same(match: Match, row: LoadedTrip, reported_orders: set[int]) -> bool:
    trip = match.loaded.trip
    if trip.plan_id == row.trip.plan_id:
        return trip.pk == row.trip.pk
    if any(each.trip.plan_id == row.trip.plan_id for each in match.versions):
        return False  # a split order's equal loads are still two trips
    if (trip.loads_at_id or trip.depot_id) != (row.trip.loads_at_id or row.trip.depot_id):
        return False
    load, named = load_of(match.loaded), load_of(row)
    is_cut_short = trip.begun and load < named and reported_orders <= {drop[0] for drop in load}
    return load == named or is_cut_short
