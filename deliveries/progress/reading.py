"""Reads a date's progress in a fixed number of queries."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Sequence

from django.db.models import Q

from deliveries.models import Delivery, DriverDay, Kind, Report
from deliveries.models.reports import with_litres
from deliveries.progress.expecting import expect
from deliveries.progress.matching import Match, match_reports
from deliveries.progress.runs import Progress
from deliveries.progress.steps import join_runs, run_of
from deliveries.standing import standing
from fleet.models import Tanker
from planning.models import Plan, PlanStatus, Trip
from planning.plans.loads import LoadedTrip, loaded_trips
from planning.snapshots.snapshot import order_id
from portal import company

Key = tuple[int, int, int]  # a depot, a tanker and a shift


def key_of(row: Trip | DriverDay) -> Key:
    return row.depot_id, row.tanker_id, row.shift


def progress_of(day: DriverDay) -> Progress:
    both_shifts = progress_on(day.date, [day.depot_id], tankers=[day.tanker_id])
    if found := [each for each in both_shifts if each.day.shift == day.shift]:
        return found[0]
    plans = Plan.objects.filter(date=day.date, depots=day.depot_id, status=PlanStatus.APPROVED)
    return Progress(day, plans.first(), [], [], [])


@company.read_once()
def progress_on(
    date: datetime.date, depots: Collection[int], tankers: Collection[int] | None = None
) -> list[Progress]:
    """Return the day of each tanker and shift that has trips, a driver or reports, by code.

    The caller answers for the user's right to see these depots.
    """
    whose = Q(depot__in=depots, **({} if tankers is None else {"tanker__in": tankers}))
    stored = DriverDay.objects.filter(whose, date=date).select_related("driver")
    days = {key_of(day): day for day in stored}
    logs = _logs(list(days.values()))
    approved = Plan.objects.filter(date=date, depots__in=depots, status=PlanStatus.APPROVED)
    in_force = dict(approved.order_by().values_list("depots", "pk"))
    named = {report.trip_id for log in logs.values() for report in log}
    trips = Trip.objects.filter((whose & Q(plan__in=set(in_force.values()))) | Q(pk__in=named))
    rows = {each.trip.pk: each for each in loaded_trips(trips.order_by("start", "number"))}
    plans = _plans({*in_force.values(), *(each.trip.plan_id for each in rows.values())})

    planned: dict[Key, list[LoadedTrip]] = defaultdict(list)
    for each in rows.values():
        trip = each.trip
        trip.plan = plans[trip.plan_id]
        if trip.plan_id == in_force.get(trip.depot_id):
            planned[key_of(trip)].append(each)
    for depot, vehicle, shift in planned.keys() - days.keys():
        day = DriverDay(date=date, depot_id=depot, tanker_id=vehicle, shift=shift)
        days[key_of(day)] = day
    vehicles = Tanker.objects.in_bulk({day.tanker_id for day in days.values()})

    found = []
    for key, day in days.items():
        day.tanker, log = vehicles[day.tanker_id], logs[day.pk]
        reports = standing(log)
        matches = _in_driving_order(match_reports(planned[key], reports, rows))
        plan = plans.get(in_force.get(day.depot_id, 0))
        runs = [run_of(m, plan.job.snapshot.known_reports if plan else ()) for m in matches]
        join_runs(runs)
        found.append(Progress(day, plan, runs, log, reports, rows))
    _note_breakdowns(found)
    _note_deliveries_elsewhere(date, found)
    for progress in found:
        expect(progress)
    return sorted(found, key=lambda each: (each.day.tanker.code, each.day.shift))


def _logs(days: Sequence[DriverDay]) -> dict[int | None, list[Report]]:
    logs: dict[int | None, list[Report]] = defaultdict(list)
    by_pk = {day.pk: day for day in days}
    for report in with_litres(Report.objects.filter(day__in=by_pk)):
        report.day = by_pk[report.day_id]
        logs[report.day_id].append(report)
    return logs


def _plans(pks: Collection[int]) -> dict[int, Plan]:
    plans = Plan.objects.select_related("job__snapshot")
    return plans.defer("stages", "job__progress", "job__snapshot__described").in_bulk(pks)


def _in_driving_order(matches: Sequence[Match]) -> list[Match]:
    """A trip from an earlier plan comes before any that the tanker has yet to start."""
    planned = [match for match in matches if not match.is_off_plan]
    has_left = [bool(match.reports) or match.loaded.trip.begun for match in planned]
    place = has_left.index(False) if False in has_left else len(planned)
    ordered = [*planned[:place], *(m for m in matches if m.is_off_plan), *planned[place:]]
    reported = (match for match in ordered if match.reports)
    in_turn = iter(sorted(reported, key=lambda match: min(r.at for r in match.reports)))
    return [next(in_turn) if match.reports else match for match in ordered]


def _note_breakdowns(days: Sequence[Progress]) -> None:
    reports = (report for each in days for report in each.reports)
    broken: dict[int, Report] = {}
    for report in sorted(reports, key=lambda report: (report.at, report.pk)):
        if report.kind == Kind.BROKEN:
            broken.setdefault(report.day.tanker_id, report)
        elif report.kind == Kind.REPAIRED:
            broken.pop(report.day.tanker_id, None)
    for each in days:
        each.breakdown = broken.get(each.day.tanker_id)


def _note_deliveries_elsewhere(date: datetime.date, days: Sequence[Progress]) -> None:
    """A report that waited on a phone can show that the plan would deliver an order twice."""
    waiting = {
        step.stop.order_id: step
        for each in days
        for run in each.runs
        for step in run.stops
        if step.stop
        and not step.report
        and not run.trip.plan.job.snapshot.problem.orders[order_id(step.stop.order_id)].may_split
    }
    made = Delivery.objects.filter(day__date=date, order__in=waiting, litres__gt=0)
    for delivery in made.select_related("report__day__tanker"):
        waiting[delivery.order_id].elsewhere = delivery.report
