"""What has become of a date's earlier proposals. The audit trail says who has touched them."""

import datetime
import hashlib
from collections import defaultdict
from collections.abc import Collection

from django.db.models import Max, QuerySet

from accounts.models import Change
from deliveries.models import Delivery
from fleet.models import Station
from orders.models import Order
from planning.models import Plan, PlanStatus, UnservedOrder
from planning.snapshots.snapshot import order_id
from portal import company

# Proposing's own lines in an order's history. Any other line is a person's.
PROPOSED, REVISED, WITHDRAWN = "Proposed", "Proposed again", "Cancelled as no longer needed"
ORDER, STATION = Order._meta.label_lower, Station._meta.label_lower


def declined_action(date: datetime.date) -> str:
    """Return the line in a station's history that remembers an unticked proposal."""
    return f"Left out of the proposals for {date.isoformat()}"


def versions(stations: Collection[int], date: datetime.date) -> dict[int, str]:
    """Return for each station a mark that changes with its orders up to the date, or its plan."""
    orders = Order.objects.filter(station__in=stations, date__range=(company.today(), date))
    trail = Change.objects.filter(kind=ORDER, record_id__in=orders.values("pk")).order_by()
    last = dict(trail.values_list("record_id").annotate(Max("pk")))
    plans = dict(_approved(date).values_list("depots", "pk"))
    depots = Station.objects.filter(pk__in=stations).values_list("pk", "depot", "retired")
    facts: dict[int, list[object]] = {
        pk: [(depot, retired, plans.get(depot))] for pk, depot, retired in depots
    }
    for station, pk, plan in orders.values_list("station", "pk", "commitment__plan"):
        facts[station].append((pk, plan, last.get(pk)))
    return {pk: hashlib.sha256(repr(own).encode()).hexdigest()[:12] for pk, own in facts.items()}


def _approved(date: datetime.date) -> QuerySet[Plan]:
    return Plan.objects.filter(date=date, status=PlanStatus.APPROVED)


class Earlier:
    """The orders that some stations have on a date, read in a fixed number of queries."""

    def __init__(self, stations: Collection[int], date: datetime.date) -> None:
        rows = Order.objects.filter(date=date, station__in=stations)
        self._orders: dict[int, list[Order]] = defaultdict(list)
        for order in rows.prefetch_related("lines"):
            self._orders[order.station_id].append(order)

        self._own_lines: dict[int, int] = {}  # the last of proposing's, by order
        self._other_lines: dict[int, int] = {}
        trail = Change.objects.filter(kind=ORDER, record_id__in=rows.values("pk")).order_by("pk")
        for pk, order_pk, action in trail.values_list("pk", "record_id", "action"):
            is_own = action in (PROPOSED, REVISED, WITHDRAWN)
            (self._own_lines if is_own else self._other_lines)[order_pk] = pk
        declined = Change.objects.filter(
            kind=STATION, record_id__in=stations, action=declined_action(date)
        )
        self._declined = dict(declined.order_by("pk").values_list("record_id", "pk"))

        self.planned_depots = set(_approved(date).values_list("depots", flat=True))
        self._taken = set(rows.exclude(commitment=None).values_list("pk", flat=True))
        self._reported = set(
            Delivery.objects.filter(order__in=rows).values_list("order", flat=True)
        )
        unserved = UnservedOrder.objects.filter(plan__in=_approved(date), order__in=rows)
        self._unserved = dict(unserved.values_list("order", "reason"))
        left_out = _approved(date).values_list("left_out", flat=True)
        self._untaken = {name for each in left_out for name in each}

    def orders(self, station: int) -> list[Order]:
        return [order for order in self._orders[station] if not order.cancelled]

    def proposed(self, station: int) -> list[Order]:
        return [order for order in self.orders(station) if order.proposed]

    def revisable(self, station: int) -> Order | None:
        """Return the proposal that is still proposing's own to change."""
        own = (
            order
            for order in self.proposed(station)
            if not (self.is_altered(order) or self.is_taken(order) or self.why_unserved(order))
        )
        return next(own, None)

    def is_altered(self, order: Order) -> bool:
        return order.pk in self._other_lines or order.pk not in self._own_lines

    def is_taken(self, order: Order) -> bool:
        return order.pk in self._taken or self.is_reported(order)

    def is_reported(self, order: Order) -> bool:
        return order.pk in self._reported

    def is_untaken(self, order: Order) -> bool:
        """Whether it is optional, and the approved plan does without it."""
        return order_id(order.pk) in self._untaken

    def why_unserved(self, order: Order) -> str:
        return self._unserved.get(order.pk, "")

    def was_turned_down(self, station: int) -> bool:
        """Whether a person's last word on its proposal was to untick it or to cancel it."""
        proposed = [order for order in self._orders[station] if order.proposed]
        cancelled = (self._other_lines.get(order.pk, 0) for order in proposed if order.cancelled)
        accepted = max((self._own_lines.get(order.pk, 0) for order in proposed), default=0)
        return max([self._declined.get(station, 0), *cancelled]) > accepted
