"""Alerts about orders: those left short, and those in no plan."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

from django.db.models import Sum
from django.utils import timezone

from deliveries.board.alerts.kinds import Alert
from deliveries.board.depots import Standing
from deliveries.board.wording import by_product, carrier, quoted_note
from deliveries.models import Kind
from deliveries.shortfalls import Short
from orders.models import Order
from planning.models import UnservedOrder
from planning.solver.model.wording import count, listing
from portal import figures


def short_alerts(shorts: Iterable[Short], visible: Collection[int]) -> Iterator[Alert]:
    for short in shorts:
        if not short.litres:
            continue
        order, lines = short.order, []
        for report in short.reports:
            what = f"delivered {figures.grouped(report.litres.total())} of"
            what = "could not deliver" if report.kind == Kind.FAILED else what
            why = f": {report.get_reason_display().lower()}" if report.reason else ""
            planned = figures.litres(report.planned_litres.total())
            lines += [
                f"{carrier(report, visible)} {what} {planned} "
                f"at {timezone.localtime(report.at):%H:%M}{why}.",
                *quoted_note(report),
            ]
        missing = {product.pk: litres for product, litres in short.litres.items()}
        lines.append(f"Missing: {by_product(missing, {p.pk: p.label for p in short.litres})}.")
        has_failed = all(report.kind == Kind.FAILED for report in short.reports)
        outcome = "was not delivered" if has_failed else f"is {figures.litres(short.total)} short"
        title, depot = f"{order.station.label} {outcome}", order.station.depot_id or 0
        about = {"order": order, "is_ours": depot in visible}
        yield Alert("short", order.pk, title, lines, order.date, depot, None, short.total, about)


def unplanned_alerts(date: datetime.date, standings: Sequence[Standing]) -> Iterator[Alert]:
    """Required orders that came after the approved plan. Those that it left out were known."""
    plans = {day.depot.pk: day.approved_plan for day in standings if day.approved_plan}
    left_out = UnservedOrder.objects.filter(plan__in=set(plans.values())).values("order")
    orders = Order.objects.filter(
        date=date, station__depot__in=plans, cancelled=False, commitment=None, deliveries=None
    )
    orders = orders.filter(prize=None).exclude(pk__in=left_out).select_related("station")
    waiting = defaultdict(list)
    for order in orders.annotate(litres=Sum("lines__litres")).order_by("pk"):
        waiting[order.station.depot_id].append(order)
    for day in standings:
        if found := waiting[day.depot.pk]:
            title = f"{count(len(found), 'order')} of {day.depot.label} in no plan yet"
            names = (
                f"{order.station.label} ({figures.litres(order.litres or 0)}"
                f"{', ' + order.reference if order.reference else ''})"
                for order in found
            )
            yield Alert(
                "unplanned", day.depot.pk, title, [f"{listing(names)}."], date, day.depot.pk
            )
