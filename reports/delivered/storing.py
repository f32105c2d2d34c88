"""Keeps the packed stops in step with approvals and reports."""

import logging
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef

from deliveries.models import Delivery, DriverDay, Report, StopDips
from planning.models import Plan, PlanStatus, Snapshot, Stop, Trip
from planning.plans.approval import hold_approvals
from planning.snapshots.snapshot import order_id
from planning.solver.model.problem import Order
from portal import company
from reports.delivered.packing import CAUSES, DURATIONS, PLANNED, RECORDED, pack
from reports.delivered.timing import DayTimes
from reports.models import PlannedStops, RecordedStops
from reports.sparing import sparing

logger = logging.getLogger(__name__)


def store_planned(plan: Plan, superseded: Collection[int] = ()) -> None:
    """Call it in the approval's transaction."""
    PlannedStops.objects.filter(plan__in=[plan.pk, *superseded]).delete()
    with sparing("The stops of plan %s cannot be packed for the reports.", plan.pk):
        PlannedStops.objects.bulk_create(_planned(plan))


def _planned(plan: Plan) -> list[PlannedStops]:
    rows = Stop.objects.filter(trip__plan=plan).order_by("start")
    names = "order", "tanker", "shift", "depot", "station", "due", "due_at"
    columns = "order", "trip__tanker", "trip__shift", "trip__depot", "station", "litres", "start"
    visits, by_depot = Counter[Any](), defaultdict(list)
    for row in rows.values_list(*columns):
        visits[row[:3]] += 1
        stop = dict(zip(names, row, strict=True), visit=visits[row[:3]])
        by_depot[stop["depot"]].append(stop)
    return [
        PlannedStops(plan=plan, date=plan.date, depot_id=depot, stops=pack(PLANNED, stops))
        for depot, stops in by_depot.items()
    ]


@company.read_once()
def store_recorded(days: Collection[DriverDay]) -> None:
    """Call it in the transaction that changed their reports, and so holds them."""
    RecordedStops.objects.filter(day__in=days).delete()
    with sparing(
        "The records of the days %s cannot be packed for the reports.", [day.pk for day in days]
    ):
        RecordedStops.objects.bulk_create(_recorded(days))


def _recorded(days: Collection[DriverDay]) -> list[RecordedStops]:
    deliveries = defaultdict(list)
    columns = "day", "report", "planned_litres", "litres", "order__service_minutes"
    for day, *delivery in Delivery.objects.filter(day__in=days).values_list(*columns):
        deliveries[day].append(delivery)
    recorded = [day for day in days if day.pk in deliveries]
    return [_packed(day, times, deliveries[day.pk]) for day, times in _times_of(recorded)]


def _packed(day: DriverDay, times: DayTimes, deliveries: Sequence[Any]) -> RecordedStops:
    reports, stops = {report.pk: report for report in times.log}, []
    for pk, due, litres, own_minutes in deliveries:
        report = reports[pk]
        stop = {
            "order": report.order_id,
            "tanker": day.tanker_id,
            "shift": day.shift,
            "visit": report.visit,
            "depot": day.depot_id,
            "station": times.stops[report.stop_id].station_id,
            "due": due,
            "litres": litres,
            "cause": CAUSES.index(report.reason),
        }
        is_usual = litres >= due and own_minutes is None
        stops.append(stop | times.times_of(report) | times.durations_of(report, is_usual))
    packed = {"stops": pack(RECORDED, stops), "durations": pack(DURATIONS, stops)}
    return RecordedStops(day=day, date=day.date, depot_id=day.depot_id, **packed)


def _times_of(days: Sequence[DriverDay]) -> Iterator[tuple[DriverDay, DayTimes]]:
    """Read any number of days in a fixed number of queries."""
    if not days:
        return
    logs, dips = defaultdict(list), defaultdict[int, Any](dict)
    for report in Report.objects.filter(day__in=days):
        logs[report.day_id].append(report)
    for row in StopDips.objects.filter(day__in=days):
        dips[row.day_id][row.order_id, row.visit] = row
    plans = Plan.objects.filter(
        date__in={day.date for day in days},
        depots__in={day.depot_id for day in days},
        approved_at__isnull=False,
    )
    by_pk = {plan.pk: plan for plan in plans.only("date", "approved_at")}
    trips, stops = defaultdict[Any, Any](dict), defaultdict[Any, Any](dict)
    rows = Stop.objects.filter(trip__plan__in=by_pk, trip__tanker__in={d.tanker_id for d in days})
    for stop in rows.select_related("trip").order_by():
        trip: Trip = stop.trip
        trip.plan = by_pk[trip.plan_id]
        whose = trip.plan.date, trip.depot_id, trip.tanker_id, trip.shift
        trips[whose][trip.pk], stops[whose][stop.pk] = trip, stop
    snapshots: dict[int, Snapshot] = {}

    def as_ordered(stop: Stop) -> Order:
        if (plan := stop.trip.plan_id) not in snapshots:
            snapshots[plan] = Snapshot.objects.defer("described").get(job__plan=plan)
        # A report must never be refused for the sake of these sums.
        bare = Order("", stop.station_code, {}, service_minutes=stop.end - stop.start)
        return snapshots[plan].problem.orders.get(order_id(stop.order_id), bare)

    for day in days:
        whose = day.date, day.depot_id, day.tanker_id, day.shift
        read = logs[day.pk], dips[day.pk], trips[whose], stops[whose]
        yield day, DayTimes(day.date, *read, as_ordered)


def catch_up() -> None:
    """Pack what was approved or recorded before these tables were, a date to a transaction."""
    plans = Plan.objects.filter(
        ~Exists(PlannedStops.objects.filter(plan=OuterRef("pk"))),
        status=PlanStatus.APPROVED,
        trip_count__gt=0,
    )
    days = DriverDay.objects.filter(
        ~Exists(RecordedStops.objects.filter(day=OuterRef("pk"))),
        Exists(Delivery.objects.filter(day=OuterRef("pk"))),
    )
    dates = {*plans.values_list("date", flat=True), *days.values_list("date", flat=True)}
    if dates:
        logger.info("Preparing planned against delivered for %d dates.", len(dates))
    for date in sorted(dates):
        with transaction.atomic():
            hold_approvals()
            for plan in plans.filter(date=date).only("date"):
                store_planned(plan)
        with transaction.atomic():
            store_recorded(list(days.filter(date=date).select_for_update(no_key=True)))
