"""What a dispatcher should know of the whole day, before accepting its proposals."""

import datetime
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from django.template.defaultfilters import pluralize

from orders.models import Order
from planning.models import Plan, PlanStatus
from planning.solver.model.wording import listing
from portal import company
from stock.managed import Services
from stock.proposals.earlier import Earlier
from stock.proposals.rows import Case


class Note(NamedTuple):
    text: str
    see: datetime.date | None = None  # a day to propose for


def notes_on(
    date: datetime.date, services: Services, cases: Sequence[Case], earlier: Earlier
) -> Iterator[Note]:
    days = services.days
    yield from (Note(why) for depot in days.depots if (why := days.why_off(depot, date)))
    if planned := [row.label for pk, row in days.depots.items() if pk in earlier.planned_depots]:
        yield Note(
            f"This day has an approved plan at {listing(planned)}, so only stations that must go "
            "are ticked there. A new order reaches a driver once the day is replanned."
        )
    if date == company.today() and any(case.need and not case.obstacle for case in cases):
        yield Note("This is today, so the litres are for tankers that have not set out yet.")
    yield from _days_before(date, services, [case for case in cases if case.need])
    later = Order.objects.filter(
        station__depot__in=days.depots, date__gt=date, proposed=True, cancelled=False
    )
    if dates := list(later.order_by("date").values_list("date", flat=True).distinct()):
        yield Note(
            f"Orders are already proposed for {_named(dates)}. They do not count on any that you "
            "accept now, so propose them again afterwards.",
            dates[0],
        )


def _days_before(date: datetime.date, services: Services, cases: Sequence[Case]) -> Iterator[Note]:
    today, depots = company.today(), services.days.depots
    dates = [today + datetime.timedelta(ahead) for ahead in range((date - today).days)]
    plans = Plan.objects.filter(date__in=dates, status=PlanStatus.APPROVED)
    orders = Order.objects.filter(date__in=dates, station__depot__in=depots, cancelled=False)
    planned = set(plans.values_list("date", "depots"))
    ordered = set(orders.order_by().values_list("date", "station__depot").distinct())
    unplanned = {
        (day, case.station.depot_id)
        for case in cases
        for day in dates
        if services.on(case.station, day).windows
    } - planned
    dry = sum(
        bool(case.need and (case.need.runs_out or math.inf) < case.need.station.midnight)
        for case in cases
    )
    empty = sorted({day for day, _ in unplanned - ordered})
    if empty and (dry or empty[-1] > today):
        running_out = f" {dry:,} station{pluralize(dry, ' runs,s run')} dry before this day."
        yield Note(
            f"There are no orders yet for {_named(empty)}, so these proposals suppose that no "
            f"fuel comes then.{running_out if dry else ''}",
            empty[0],
        )
    stocked = {case.station.depot_id for case in cases}
    waiting = {(day, depot) for day, depot in ordered - planned if depot in stocked}
    if lapsed := waiting & {(today, depot) for depot in services.lapsed_depots}:
        yield Note(
            f"Today’s orders at {listing(sorted(depots[pk].label for _, pk in lapsed))} still have "
            "no approved plan, so these proposals do not count on them. If they do go today, "
            "approve their plan and propose again."
        )
    if days := sorted({day for day, _ in waiting - lapsed}):
        yield Note(
            f"The orders for {_named(days)} have no approved plan yet. Only their least litres "
            "are counted on, and room is kept for the rest. Propose again once it is approved."
        )


def _named(dates: Iterable[datetime.date]) -> str:
    return listing(f"{date:%A} {date.day} {date:%B}" for date in dates)
