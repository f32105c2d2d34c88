"""A driver's day as their phone is told it. It holds no costs, and nothing of other tankers."""

import hashlib
from collections import Counter
from collections.abc import Mapping
from typing import Any

from deliveries.changes import news_for
from deliveries.models import Delivery, DriverDay, Kind, Report, Source, StopDips
from deliveries.phone.tanks import keepers
from deliveries.progress import Progress, Run, Step, progress_of
from fleet.models import Product, Site
from orders.models import Order
from orders.references import for_driver
from planning.display.stops import is_share
from planning.display.times import PlanTimes
from planning.models import Plan, PlanStatus, Stop
from planning.snapshots.snapshot import NO_END
from planning.solver.model.wording import duration
from portal import company

Json = dict[str, Any]


def name_of(day: DriverDay) -> str:
    """What a phone files the day's entries under, whichever link opened it."""
    return f"{day.date}/{day.depot_id}/{day.tanker_id}/{day.shift}"


def version_of(day: DriverDay) -> str:
    """Changes whenever `state_of` would, and takes four small queries, or five with tanks."""
    plans = Plan.objects.filter(date=day.date, depots=day.depot_id, status=PlanStatus.APPROVED)
    stops = Stop.objects.filter(trip__in=day.trips()).order_by("pk")
    site = (f"station__{name}" for name in ("address", "note", "lat", "lon"))
    made = Delivery.objects.filter(day__date=day.date, order__in=stops.values("order"))
    own = Report.objects.filter(day__date=day.date, day__tanker=day.tanker_id).order_by()
    calls = list(stops.values_list("station", "order__note", "order__reference", *site))
    tanks = [row for keeper in keepers for row in keeper.version({call[0] for call in calls})]
    facts = (
        day.driver_id,
        list(plans.values_list("pk")),
        sorted(own.values_list("pk").union(made.order_by().values_list("report"), all=True)),
        calls,
        tanks and (tanks, list(StopDips.objects.filter(day=day.pk).values_list("keys"))),
    )
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


def state_of(day: DriverDay) -> Json:
    progress = progress_of(day)
    sites = Site.objects.in_bulk({step.site for step in progress.steps})
    orders = Order.objects.in_bulk({step.stop.order_id for step in progress.steps if step.stop})
    news = news_for(day.date, [progress]).get(progress)
    products = {pk: name for run in progress.runs for pk, name in run.product_names.items()}
    reported = {pk for report in progress.log for pk in report.litres + report.planned_litres}
    others = Product.objects.filter(pk__in=reported - products.keys())
    standing, tanks = {report.pk for report in progress.reports}, _tanks(progress)
    return {
        "tanker": day.label,
        "date": f"{day.date:%A} {day.date.day} {day.date:%B}",
        "driver": day.driver.label if day.driver else "",
        "zone": str(company.time_zone()),
        "plan": progress.plan and progress.plan.pk,
        "has_trace": _has_trace(progress),
        "news": news and {"changes": [c.text for c in news.changes], "is_seen": bool(news.seen)},
        "breakdown": _breakdown(progress),
        "products": products | {each.pk: each.label for each in others},
        "trips": [_trip(run, sites, orders, tanks) for run in progress.runs],
        "log": [_report(report, report.pk in standing, progress) for report in progress.log],
    }


def _tanks(progress: Progress) -> dict[Step, Json]:
    """Return each stop's tanks and dips, where it has tanks."""
    parts = {pk: each for keeper in keepers for pk, each in keeper.advise(progress).items()}
    rows = StopDips.objects.filter(day=progress.day.pk) if parts else ()
    dips = {
        (row.order_id, row.visit): {"at": row.before_at, "before": row.before, "after": row.after}
        for row in rows
    }
    found, visits = {}, Counter[int]()
    for step in progress.steps:
        if (stop := step.stop) and stop.pk in parts:
            visits[stop.order_id] += 1
            visit = step.report.visit if step.report else visits[stop.order_id]
            tanks = [part._asdict() for part in parts[stop.pk]]
            found[step] = {"tanks": tanks, "dips": dips.get((stop.order_id, visit))}
    return found


def _has_trace(progress: Progress) -> bool:
    """Whether the board can already tell that this plan was opened on a phone."""
    return any(
        (report.kind, report.source, report.plan_id) == (Kind.SEEN, Source.PHONE, progress.plan.pk)
        for report in progress.log
        if progress.plan
    )


def _breakdown(progress: Progress) -> Json | None:
    if not (report := progress.breakdown):
        return None
    is_own = report.day_id == progress.day.pk  # or else the other shift's, and not for undoing
    return {"at": report.at, "key": report.key if is_own else None}


def _report(report: Report, stands: bool, progress: Progress) -> Json:
    places = (s.place for s in progress.steps if s.stop and s.stop.order_id == report.order_id)
    return {
        "key": report.key,
        "kind": report.kind,
        "at": report.at,
        "place": next(places, ""),
        "litres": dict(report.litres),
        "reason": report.reason,
        "minutes": report.minutes,
        "note": report.note,
        "stands": stands,
        "is_from_office": report.source != Source.PHONE,
    }


def _trip(
    run: Run, sites: Mapping[int, Site], orders: Mapping[int, Order], tanks: Mapping[Step, Json]
) -> Json:
    trip, times = run.trip, PlanTimes(run.trip.plan)
    steps = [_step(step, sites[step.site], times) for step in run.steps]
    steps[0] |= _loading(run, times)
    for row, step in zip(steps, run.steps, strict=True):
        if step.stop:
            row |= _stop(step, step.stop, orders[step.stop.order_id], sites[step.site], times)
            row["is_share"] = is_share(trip.plan.job.snapshot.problem, step.stop)
            row |= tanks.get(step, {})
    steps[-1]["goes_on"] = bool(trip.ends_at_id)
    return {
        "plan": trip.plan_id,
        "number": trip.number,
        "capacity": trip.capacity,
        "load": dict(run.load),
        "returns": [report.key for report in run.reports if report.kind == Kind.RETURNED],
        "steps": steps,
    }


def _step(step: Step, site: Site, times: PlanTimes) -> Json:
    return {
        "kind": step.kind,
        "place": step.place,
        "address": site.address,
        "coordinates": "" if site.lat is None else f"{site.lat:.6f},{site.lon:.6f}",
        "expected": times.at(step.start),
        "planned": times.at(step.planned_start),
        "ends": times.moment(step.end),
        "breaks": [{"length": duration(b.minutes), "at": times.at(b.start)} for b in step.breaks],
        "report": step.report and step.report.key,
        "is_passed": step.is_passed,
    }


def _loading(run: Run, times: PlanTimes) -> Json:
    trip = run.trip
    compartments = [
        {"compartment": load.number, "product": load.product_id, "litres": load.litres}
        for load in run.loaded.loads
    ]
    sets_out = trip.sets_out is not None and f"{trip.depot_name} at {times.at(trip.sets_out)}"
    return {"compartments": compartments, "sets_out": sets_out or ""}


def _stop(step: Step, stop: Stop, order: Order, station: Site, times: PlanTimes) -> Json:
    spans = ((a or None, b if b < NO_END else None) for a, b in step.windows)
    return {
        "position": stop.position,
        "order": order.pk,
        "reference": for_driver(order.reference),
        "notes": [note for note in (station.note, order.note) if note],
        "window": ", ".join(filter(None, (times.span(*span) for span in spans))),
        "misses_window": step.misses_window,
        "is_delivered_elsewhere": bool(step.elsewhere),
        "compartments": [
            {"compartment": drop.compartment, "product": drop.product_id, "litres": drop.litres}
            for drop in step.drops
        ],
    }
