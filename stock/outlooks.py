"""Reads stations' coming levels from their stored forecasts, in a fixed number of queries."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from django.db.models import QuerySet

from deliveries.models import Report
from deliveries.progress import Progress, progress_on
from fleet.models import Product, Station
from portal import company
from stock.describing import described_tanks, forecast_from
from stock.forecasting import records
from stock.forecasting.dividing import with_coming
from stock.forecasting.minutes import DAY, day_number, shown_at
from stock.forecasting.outlook import Outlook, as_one, is_stale, outlook_of
from stock.forecasting.records import HISTORY_DAYS, Forecast, what_it_lacks
from stock.inflows import Arrival, arrivals_since
from stock.models import StoredForecast, Tank
from stock.moments import minute_now
from stock.proposing.chances import DAYS_AHEAD


@dataclass(frozen=True, eq=False)
class TankStock:
    row: Tank
    described: records.Tank
    forecast: Forecast | None  # None with no believed reading in the days that forecasts look back
    is_stale: bool

    @property
    def lacks(self) -> str:
        """What it needs before it can be forecast, or ""."""
        return what_it_lacks(self.described, self.forecast)


@dataclass(frozen=True, eq=False)
class ProductStock:
    """A station's tanks of one product, which are planned as one."""

    station: Station
    product: Product
    tanks: Sequence[TankStock]
    arrivals: Sequence[Arrival]  # recorded or approved, from the day before its oldest reading on
    last_day: int

    @cached_property
    def known(self) -> list[TankStock]:
        """A tank that cannot be forecast is left out of the sums, and so gets no fuel."""
        return [tank for tank in self.tanks if not tank.lacks]

    @property
    def is_stale(self) -> bool:
        return any(tank.is_stale for tank in self.known)

    def outlooks_with(self, arrivals: Iterable[Arrival]) -> list[Outlook]:
        """Return one for each known tank, as if these were all the deliveries."""
        known = [(tank.described, tank.forecast) for tank in self.known if tank.forecast]
        if not known:
            return []
        forecasts = [forecast for _, forecast in known]
        first_day = int(min(forecast.read_at for forecast in forecasts) // DAY)
        bare = [outlook_of(tank, forecast, first_day, self.last_day) for tank, forecast in known]
        return with_coming(bare, forecasts, sorted(each.inflow for each in arrivals))

    @cached_property
    def by_tank(self) -> list[Outlook]:
        return self.outlooks_with(self.arrivals)

    @cached_property
    def outlook(self) -> Outlook | None:
        return as_one(self.by_tank) if self.by_tank else None


@company.read_once()
def stock_of(
    tanks: QuerySet[Tank],
    through: datetime.date | None = None,
    running: Iterable[Progress] | None = None,
) -> dict[Station, list[ProductStock]]:
    """Return the stock of these tanks' stations, to `DAYS_AHEAD` days past `through` or today.

    The caller narrows the tanks by station, and answers for the user's right to see them. Give
    `running` where the tankers' progress has been read already.
    """
    tanks = tanks.filter(retired=False, station__retired=False)
    rows = list(tanks.order_by("station", "product", "pk"))
    if not rows:
        return {}
    stations = Station.objects.filter(pk__in=tanks.values("station")).in_bulk()
    products, now, today = Product.objects.in_bulk(), minute_now(), company.today()
    stored = StoredForecast.objects.filter(tank__in=tanks).values_list("tank", "read_at", "figures")
    forecasts = {
        pk: each
        for pk, read_at, figures in stored
        if (each := forecast_from(read_at, figures)).read_at > now - HISTORY_DAYS * DAY
    }
    oldest = min((forecast.read_at for forecast in forecasts.values()), default=now)
    first = shown_at(
        min(oldest, now) - DAY
    ).date()  # a night shift delivers the day before's orders
    last = max(through or today, today) + datetime.timedelta(DAYS_AHEAD)
    if running is None:
        running = _running(today, {station.depot_id for station in stations.values()})
    arrivals = arrivals_since(first, stations, running)

    groups: dict[tuple[int, int], list[TankStock]] = defaultdict(list)
    for row in rows:
        row.station, row.product = stations[row.station_id], products[row.product_id]
    described = described_tanks(rows, first, last)
    for row in rows:
        forecast = forecasts.get(row.pk)
        tank = TankStock(
            row, described[row.pk], forecast, bool(forecast and is_stale(forecast, now))
        )
        groups[row.station_id, row.product_id].append(tank)
    found: dict[Station, list[ProductStock]] = defaultdict(list)
    for (station, product), alike in groups.items():
        coming = arrivals.get((station, product), [])
        found[stations[station]].append(
            ProductStock(stations[station], products[product], alike, coming, day_number(last))
        )
    return dict(found)


def _running(today: datetime.date, depots: Collection[int | None]) -> list[Progress]:
    """Only a tanker that has reported can be off its plan's times."""
    reports = Report.objects.filter(day__date=today, day__depot__in=depots).order_by()
    heard = list(reports.values_list("day__depot", "day__tanker").distinct())
    if not heard:
        return []
    return progress_on(today, {depot for depot, _ in heard}, {tanker for _, tanker in heard})
