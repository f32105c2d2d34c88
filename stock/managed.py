"""Turns stations' stock into what proposing works with, in a fixed number of queries."""

import datetime
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, cast

from django.db.models import prefetch_related_objects

from fleet.models import Station, Tanker
from orders.models import Order
from orders.windows import OpenSpan, Span, delivery_windows
from planning.models import Plan, PlanStatus
from planning.snapshots.shifts import second_shift_ids
from portal import company
from stock.forecasting.minutes import midnight_of
from stock.moments import minute_now
from stock.open_orders import open_orders
from stock.outlooks import ProductStock
from stock.proposing.chances import next_chances
from stock.proposing.stations import ManagedStation, Ordered
from stock.working_days import WorkingDays

NOW_STEP = 15  # minutes; "now" moves in steps, so that today's proposals hold still in between
# Minutes into a depot's working day. With no plan approved by then, its orders will not go today,
# or else went unrecorded and show in the readings. To count on them would risk a run-out.
LAPSE = 6 * 60


class Service(NamedTuple):
    """How a station can be served on a date. Times are clock minutes from its midnight."""

    windows: Sequence[Span]  # none if it cannot be
    not_before: float
    tankers: Sequence[Tanker] | None  # those that can get in; None if it bars none
    obstacle: str = ""  # why it has no windows, with {} for the station


class Services:
    """Works out each pattern of hours once, since most stations share theirs."""

    def __init__(self, stations: Collection[Station], days: WorkingDays | None = None) -> None:
        prefetch_related_objects(list(stations), "opening_periods")
        self.days = days or WorkingDays({station.depot_id for station in stations})
        self._now = math.ceil(minute_now() / NOW_STEP) * NOW_STEP
        self._patterns = {
            row: (row.depot_id, row.max_tanker_litres, row.opens, row.closes, row.weekday_hours)
            for row in stations
        }
        self._known: dict[object, Service] = {}

    def on(self, station: Station, date: datetime.date) -> Service:
        key = self._patterns[station], date
        if key not in self._known:
            self._known[key] = self._work_out(station, date)
        return self._known[key]

    def obstacle(self, station: Station, date: datetime.date) -> str:
        """Say why it cannot be served on the date, or return ""."""
        off = self.days.why_off(_depot_of(station), date)
        return off or self.on(station, date).obstacle.format(station.label)

    @cached_property
    def lapsed_depots(self) -> set[int]:
        """Those whose orders for today no later day may count on."""
        today = company.today()
        late = {
            depot
            for depot in self.days.depots
            if self._now - midnight_of(today) > _first_start(self.days.fleet(depot)) + LAPSE
        }
        planned = Plan.objects.filter(date=today, status=PlanStatus.APPROVED)
        return late - set(planned.values_list("depots", flat=True))

    def has_lapsed(self, order: Order, station: Station, seen_from: datetime.date) -> bool:
        """Whether it is today's, and a later day should no longer count on it."""
        if not order.date == company.today() < seen_from:
            return False
        is_past = order.latest is not None and midnight_of(order.date) + order.latest < self._now
        return is_past or station.depot_id in self.lapsed_depots

    def counted_start(
        self, order: Order, station: Station, seen_from: datetime.date
    ) -> float | None:
        """Return an open order's `first_start`, or None if that date may not count on it."""
        if self.has_lapsed(order, station, seen_from):
            return None
        return first_start(order, self.on(station, order.date))

    def chances_after(self, station: Station, date: datetime.date) -> list[Span]:
        def windows_on(day: datetime.date) -> list[Span]:
            service = self.on(station, day)
            return [(max(opens, service.not_before), closes) for opens, closes in service.windows]

        return next_chances(date, windows_on)

    def _work_out(self, station: Station, date: datetime.date) -> Service:
        depot, largest = _depot_of(station), station.max_tanker_litres or math.inf
        working = self.days.tankers(depot, date)
        fitting = [tanker for tanker in working if tanker.capacity <= largest]
        allowed = None if station.max_tanker_litres is None else fitting
        shifts = _shifts(fitting or self.days.fleet(depot)) or [(None, None)]
        starts = min(start or 0 for start, _ in shifts)
        ends = max(end or math.inf for _, end in shifts)
        not_before = max(starts, self._now - midnight_of(date))
        hours = delivery_windows((None, None), station, date, _shifts(working))
        in_shifts = [
            (opens, closes) for opens, closes in hours if closes >= starts and opens < ends
        ]
        windows = [span for span in in_shifts if min(span[1], ends) > not_before]
        if not self.days.delivers(depot, date):
            return Service((), not_before, allowed)
        if working and not fitting:
            return Service((), not_before, allowed, "Every available tanker is too large for {}.")
        if not hours:
            return Service((), not_before, allowed, f"{{}} is closed on {date:%A}s.")
        if not in_shifts:
            return Service((), not_before, allowed, "{} is closed while the tankers work.")
        obstacle = "" if windows else "It is too late in the day for a tanker to reach {}."
        return Service(windows, not_before, allowed, obstacle)


def _depot_of(station: Station) -> int:
    return cast(int, station.depot_id)  # only a depot has none


def _shifts(tankers: Iterable[Tanker]) -> list[OpenSpan]:
    return list({shift for tanker in tankers for shift in tanker.shifts})


def _first_start(tankers: Iterable[Tanker]) -> int:
    return min((start or 0 for start, _ in _shifts(tankers)), default=0)


@company.read_once()
def managed_stations(
    stock: Mapping[Station, Sequence[ProductStock]],
    date: datetime.date,
    orders: Iterable[Order] | None = None,
    services: Services | None = None,
) -> dict[Station, ManagedStation]:
    """Return each station of `stock_of(tanks, date)` on that date, which is today or later.

    Ids are the codes of stations and products. A product that cannot be forecast is left out, so a
    station may have none. They count on `orders`, which are by default all the open ones.
    """
    services = services or Services(stock)
    if orders is None:
        orders = open_orders([station.pk for station in stock], date)
    ordered = defaultdict(list)
    for order in orders:
        ordered[order.station_id].append(order)
    fleets = (tanker for depot in services.days.depots for tanker in services.days.fleet(depot))
    second = second_shift_ids([tanker for tanker in fleets if len(tanker.shifts) > 1])

    def managed(station: Station, products: Sequence[ProductStock]) -> ManagedStation:
        service = services.on(station, date)
        tankers = service.tankers or ()
        names = [*(row.code for row in tankers), *(second[row] for row in tankers if row in second)]
        known = {each.product.code: each for each in products if each.outlook}
        codes = {each.product.pk: code for code, each in known.items()}
        bare = ManagedStation(
            id=station.code,
            products={code: each.outlook for code, each in known.items() if each.outlook},
            midnight=midnight_of(date),
            windows=service.windows,
            next_chances=services.chances_after(station, date),
            not_before=service.not_before,
            service_minutes=station.service_minutes,
            tankers=None if service.tankers is None else frozenset(names),
            min_drop_litres={
                code: min(tank.row.min_drop_litres for tank in each.known)
                for code, each in known.items()
            },
            stale=frozenset(code for code, each in known.items() if each.is_stale),
        )
        counted = {
            row: _ordered(row, opens, codes)
            for row in ordered[station.pk]
            if (opens := services.counted_start(row, station, date)) is not None
        }
        found = bare.with_orders(counted.values())
        # An earlier day's exact litres are as good as a delivery, and bar no top-up on the date.
        on_the_date = {code for row in counted if row.date == date for code in counted[row].most}
        kept = {code: room for code, room in found.on_order.items() if room or code in on_the_date}
        return replace(found, on_order=kept)

    return {station: managed(station, products) for station, products in stock.items()}


def first_start(order: Order, service: Service) -> float | None:
    """Return when it could first be unloaded, in the forecasts' minutes; None if it cannot be."""
    earliest = max(order.earliest or 0, service.not_before)
    starts = (max(opens, earliest) for opens, closes in service.windows if closes >= earliest)
    start = next(starts, None)
    return None if start is None else midnight_of(order.date) + start


def _ordered(order: Order, opens: float, codes: Mapping[int, str]) -> Ordered:
    lines = {codes[row.product_id]: row for row in order.lines.all() if row.product_id in codes}
    sure = {} if order.is_optional else {code: line.litres for code, line in lines.items()}
    return Ordered(opens, sure, {code: line.most for code, line in lines.items()})
