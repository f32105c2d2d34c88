"""A station's stock page: each tank's past, its forecast, and what the forecast rests on."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from django.db.models import Q
from django.utils import timezone

from fleet.models import Station
from fleet.week import WEEKDAYS
from portal import company
from stock.forecasting.minutes import DAY, midnight_of, shown_at
from stock.forecasting.outlook import BRISK, Outlook
from stock.inflows import Arrival, arrivals_since
from stock.managed import Services
from stock.models import Reading, SalesChange, Tank
from stock.moments import minute_now
from stock.open_orders import open_orders
from stock.outlooks import ProductStock, TankStock, stock_of
from stock.overview.chart import DAYS_AHEAD, Chart, chart_of
from stock.overview.coming import Coming, coming_to
from stock.overview.notes import Note, notes_on
from stock.overview.survey import FLAGGED_FOR
from stock.overview.wording import about, on_the_minute, when
from stock.proposals.preview import usual_date

RECENT_READINGS, RECENT_DELIVERIES = 7, 6
SETTLED_DAYS = 7  # of readings, after which a typed figure counts for little


@dataclass(frozen=True, eq=False)
class TankCard:
    tank: TankStock
    shares_with: int  # other tanks of its product
    outlook: Outlook | None  # with the open orders
    readings: Sequence[Reading]  # in order of time
    delivered: Sequence[Arrival]  # these two are for all of the product's tanks
    coming: Sequence[Coming]
    since: float
    now: float

    @property
    def chart(self) -> Chart:
        drops = self.delivered, [each.arrival for each in self.coming]
        return chart_of(self.tank.row, self.outlook, self.readings, *drops, self.since, self.now)

    @property
    def level(self) -> float | None:
        return self.outlook.level(self.now) if self.outlook else None

    @property
    def margin(self) -> float | None:
        return BRISK * self.outlook.margin(self.now) if self.outlook else None

    @cached_property
    def runs_out(self) -> float | None:
        is_selling = self.tank.forecast and self.tank.forecast.daily_litres
        return self.outlook.run_out_seen_at(self.now) if self.outlook and is_selling else None

    @property
    def is_dry(self) -> bool:
        return self.runs_out is not None and self.runs_out <= self.now

    @property
    def run_out_words(self) -> str:
        return "not for weeks" if self.runs_out is None else about(self.runs_out, self.now)

    @property
    def brisk_run_out_words(self) -> str:
        if not self.outlook or self.runs_out is None or self.is_dry:
            return ""
        words = about(self.outlook.runs_out(BRISK, self.now) or self.runs_out, self.now)
        return "" if words == self.run_out_words else words

    @property
    def read_words(self) -> str:
        return when(self.tank.forecast.read_at, self.now) if self.tank.forecast else ""

    @property
    def weekdays(self) -> list[tuple[str, float, int]]:
        """Each one's name, litres, and percentage of the busiest."""
        sales = self.tank.forecast.weekdays if self.tank.forecast else ()
        busiest = max([*sales, 1])
        return [(WEEKDAYS[n], sold, round(100 * sold / busiest)) for n, sold in enumerate(sales)]

    @property
    def is_new(self) -> bool:
        return bool(self.tank.forecast and self.tank.forecast.days_seen < SETTLED_DAYS)

    @property
    def changed_on(self) -> datetime.date | None:
        day = self.tank.forecast.changed_on if self.tank.forecast else None
        return None if day is None else shown_at(day * DAY).date()

    @property
    def notes(self) -> list[Note]:
        lately = timezone.now() - FLAGGED_FOR
        flagged = [row for row in self.readings if row.flag and row.taken_at >= lately]
        return list(notes_on([self.tank], flagged, self.now))

    @property
    def recent_readings(self) -> Sequence[Reading]:
        return self.readings[: -RECENT_READINGS - 1 : -1]

    @property
    def recent_deliveries(self) -> list[tuple[Arrival, str]]:
        latest = self.delivered[: -RECENT_DELIVERIES - 1 : -1]
        return [(each, on_the_minute(each.time, self.now)) for each in latest]


class StationStock:
    """The caller answers for the user's right to see the station."""

    def __init__(self, station: Station, days_back: int) -> None:
        self._station, self._now, today = station, minute_now(), company.today()
        first = today - datetime.timedelta(days_back)
        self._since = midnight_of(first)
        self._services = Services([station])
        days = self._services.days
        self._date = usual_date(list(days.depots.values()), days)
        self._orders = open_orders([station.pk], today + datetime.timedelta(DAYS_AHEAD))
        self._arrivals = arrivals_since(first, [station.pk])
        self._readings: dict[int, list[Reading]] = defaultdict(list)
        tanks = Tank.objects.filter(station=station)
        start = datetime.datetime.combine(first, datetime.time(), company.time_zone())
        for reading in Reading.objects.filter(tank__in=tanks, taken_at__gte=start):
            self._readings[reading.tank_id].append(reading)
        products = stock_of(tanks).get(station, [])
        self.cards = [card for stock in products for card in self._cards(stock)]
        self.changes = _changes_at(station, [stock.product.pk for stock in products], today)

    def _cards(self, stock: ProductStock) -> Iterator[TankCard]:
        coming = coming_to(stock, self._orders, self._services, self._date, self._now)
        ordered = [each.arrival for each in coming if not each.arrival.plan]
        outlooks = stock.outlooks_with([*stock.arrivals, *ordered])
        by_tank = dict(zip(stock.known, outlooks, strict=True))
        # `stock.arrivals` goes back only a day or so, but knows which of today's stops are late.
        known = {each.order for each in stock.arrivals}
        earlier = self._arrivals.get((self._station.pk, stock.product.pk), [])
        arrivals = [
            each for each in earlier if each.order not in known and each.time < self._now - DAY
        ]
        delivered = [
            each for each in (*arrivals, *stock.arrivals) if self._since <= each.time < self._now
        ]
        for tank in stock.tanks:
            readings, others = self._readings[tank.row.pk], len(stock.tanks) - 1
            yield TankCard(
                tank, others, by_tank.get(tank), readings, delivered, coming, self._since, self._now
            )


def _changes_at(station: Station, products: list[int], today: datetime.date) -> list[SalesChange]:
    rows = SalesChange.objects.filter(
        Q(station=station) | Q(station=None, depot=station.depot_id),
        Q(product=None) | Q(product__in=products),
        last_day__gte=today,
        first_day__lte=today + datetime.timedelta(DAYS_AHEAD),
    )
    return list(rows.select_related("product"))
