"""Litres that an order was to get and did not, and what becomes of them."""

import datetime
import itertools
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, QuerySet, Sum

from accounts.audit import editing, new_change
from accounts.models import User
from accounts.scoping import require
from deliveries.models import Delivery, Report, Shortfall
from deliveries.models.reports import with_litres
from fleet.models import Product
from orders.models import Order
from orders.services import set_lines
from planning.models import Drop, PlanStatus
from portal import company, figures


@dataclass(frozen=True)
class Short:
    order: Order
    reports: list[Report]  # of its stops that fell short
    litres: dict[Product, int]  # that nobody has decided about
    decisions: list[Shortfall]

    @property
    def total(self) -> int:
        return sum(self.litres.values())


def shorts_on(date: datetime.date, depots: Collection[int]) -> list[Short]:
    """Return the orders that these depots' tankers left short, decided or not."""
    return shorts_among(Delivery.objects.filter(day__date=date, day__depot__in=depots))


def shorts_among(deliveries: QuerySet[Delivery]) -> list[Short]:
    fell_short = deliveries.filter(report__lines__litres__lt=F("report__lines__planned"))
    orders = Order.objects.filter(pk__in=set(fell_short.values_list("order", flat=True)))
    made = defaultdict(list)
    reports = Report.objects.filter(delivery__order__in=orders).select_related("day__tanker")
    for report in with_litres(reports):
        made[report.order_id].append(report)
    products = Product.objects.in_bulk() if made else {}
    orders = orders.select_related("station").prefetch_related("lines", "shortfalls__new_order")
    return [short for order in orders if (short := _short(order, made[order.pk], products))]


def _short(order: Order, reports: list[Report], products: Mapping[int, Product]) -> Short | None:
    planned = sum((report.planned_litres for report in reports), Counter[int]())
    delivered = sum((report.litres for report in reports), Counter[int]())
    # Only its least is owed: neither a top-up, nor all that two tankers were both sent with.
    ordered = Counter({line.product_id: line.litres for line in order.lines.all()})
    missing = (planned & ordered) - delivered
    if missing and order.may_split and order.most_litres > order.total_litres:
        missing &= ordered - delivered - (_approved_litres(order) - planned)  # others may top up
    if not missing:
        return None
    decisions = list(order.shortfalls.all())
    for decision in decisions:
        missing -= Counter({int(pk): litres for pk, litres in decision.litres.items()})
    fell_short = [report for report in reports if report.planned_litres - report.litres]
    return Short(order, fell_short, {products[pk]: n for pk, n in missing.items()}, decisions)


def _approved_litres(order: Order) -> Counter[int]:
    drops = Drop.objects.filter(stop__order=order, stop__trip__plan__status=PlanStatus.APPROVED)
    return Counter(dict(drops.order_by().values_list("product").annotate(Sum("litres"))))


def keep_visited_order(order: Order) -> None:
    """It stays in its day's plan for good, so no plan for another day could be approved with it."""
    visited = Order.objects.filter(pk=order.pk, deliveries__isnull=False)
    if order.date and visited.exclude(date=order.date, station=order.station_id):
        raise ValidationError(
            "A tanker has been there with this order, so its date and station stay. "
            "What it did not get can be ordered again from Today."
        )


@company.read_once()
@transaction.atomic
def settle_shortfall(user: User, order: Order, date: datetime.date | None) -> Shortfall:
    """Order what is missing for `date`, or with None do without it. Raises ValidationError.

    Repeating it returns the first decision.
    """
    rows = Order.objects.editable_by(user).filter(pk=order.pk)
    require(rows.exists())
    list(Order.objects.filter(pk=order.pk).select_for_update(no_key=True))
    shorts = shorts_among(Delivery.objects.filter(order=order))
    if not shorts:
        raise ValidationError(f"The order {order} is not short.")
    short = shorts[0]
    if not short.litres:
        return short.decisions[-1]
    new_order = _order_again(user, short, date) if date else None
    outcome = f"ordered again for {date:%d %b %Y}" if date else "not ordered again"
    new_change(user, order, f"{figures.litres(short.total)} short, {outcome}").save()
    litres = {product.pk: amount for product, amount in short.litres.items()}
    return Shortfall.objects.create(order=order, litres=litres, new_order=new_order, user=user)


def _order_again(user: User, short: Short, date: datetime.date) -> Order:
    old = short.order
    if date < company.today():
        raise ValidationError("A shortfall is ordered for today or a later day.")
    for row in (old.station, *short.litres):
        if row.retired:
            raise ValidationError(f"{row.label} is retired, and takes no new orders.")
    order = Order(
        date=date,
        station=old.station,
        reference=_free_reference(old, date),
        service_minutes=old.service_minutes,
        priority=old.priority,
        may_split=old.may_split,
        note=old.note,
        one_off=True,
    )
    if date > old.date and date > company.today():  # today's window is likely to have closed
        order.earliest, order.latest = old.earliest, old.latest
        if order.is_shut_out():
            order.earliest = order.latest = None
    with editing(user, order):
        order.full_clean()
        order.save()
        order.tankers.set(old.tankers.all())
        set_lines(order, short.litres)
    return order


def _free_reference(old: Order, date: datetime.date) -> str:
    taken = set(old.station.orders.filter(date=date).values_list("reference", flat=True))
    first = f"Shortfall {old.date.day} {old.date:%b}"
    names = itertools.chain([first], (f"{first} ({n})" for n in itertools.count(2)))
    return next(name for name in names if name not in taken)
