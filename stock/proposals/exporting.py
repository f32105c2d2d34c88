"""A depot's day as a stock file, which `tankroute propose` and `tankroute forecast` read."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import orjson
from django.db.models import Q, prefetch_related_objects
from django.http import HttpResponse
from django.utils import timezone
from django.utils.text import slugify

from fleet.models import Depot, Station
from orders.models import Order
from planning.snapshots.snapshot import NO_END
from portal import company
from portal.downloads import download
from stock.files.stock_file import STOCK_FORMAT
from stock.forecasting.dividing import with_past
from stock.forecasting.minutes import midnight_of
from stock.forecasting.records import HISTORY_DAYS, History, Inflow
from stock.inflows import Key, arrivals_since
from stock.managed import Services, managed_stations
from stock.models import SalesChange
from stock.moments import minute_now
from stock.open_orders import open_orders
from stock.proposals.earlier import Earlier
from stock.proposals.preview import stock_for
from stock.proposals.problems import CannotProposeError, Stock, problem_file, require_within_reach
from stock.proposing.chances import DAYS_AHEAD
from stock.proposing.stations import ManagedStation
from stock.refreshing import LEAD_IN, histories_of

Entry = dict[str, Any]


def stock_download(date: datetime.date, depots: Sequence[Depot]) -> HttpResponse:
    if len(depots) != 1:
        raise CannotProposeError("A stock file holds one depot. Choose one first.")
    content = orjson.dumps(stock_file(date, depots[0]), option=orjson.OPT_SERIALIZE_NUMPY)
    return download(content, f"stock-{slugify(depots[0].code)}-{date}.json")


@company.read_once()
def stock_file(date: datetime.date, depot: Depot) -> Entry:
    """Its orders are the date's open ones, less the proposals that proposing would replace."""
    require_within_reach(date)
    if not (stock := stock_for([depot], date)):
        raise CannotProposeError(f"{depot.label} has no stations with tanks.")
    services, stations = Services(stock), Station.objects.filter(depot=depot).in_bulk()
    earlier, orders = Earlier(stations, date), open_orders(stations, date)
    placed = [o for o in orders if o.date == date and o != earlier.revisable(o.station_id)]
    prefetch_related_objects(placed, "lines__product", "tankers", "station__opening_periods")
    problem = problem_file(date, [depot], stock, placed)
    if date == company.today():
        problem["not_before"] = round(minute_now() - midnight_of(date))

    start = timezone.now() - datetime.timedelta(HISTORY_DAYS) - LEAD_IN
    rows = [tank.row for own in stock.values() for each in own for tank in each.tanks]
    histories = histories_of(rows, start)
    before = [order for order in orders if order.date < date]
    inflows = _inflows(stock, start.date(), before, services, date)

    def tanks(station: Station) -> Iterator[Entry]:
        for each in stock[station]:
            alike = [histories[tank.row.pk] for tank in each.tanks]
            for history in with_past(alike, sorted(inflows[station.pk, each.product.pk])):
                yield _tank(history, each.product.code, midnight_of(date))

    dates = [date + datetime.timedelta(ahead) for ahead in range(DAYS_AHEAD)]
    working = [day for day in dates if services.days.delivers(depot.pk, day)]

    def entry(station: Station, managed: ManagedStation) -> Entry:
        shut = [day.isoformat() for day in working if not services.on(station, day).windows]
        own_days = {"days_off": shut} if shut else {}
        return _station(managed) | own_days | {"tanks": list(tanks(station))}

    return {
        "format": STOCK_FORMAT,
        "date": date.isoformat(),
        "days_off": [day.isoformat() for day in dates if day not in working],
        "sales_changes": list(_sales_changes(depot, problem, start.date(), dates[-1])),
        "problem": problem,
        "stations": [
            entry(station, managed)
            for station, managed in managed_stations(stock, date, (), services).items()
        ],
    }


def _inflows(
    stock: Stock,
    since: datetime.date,
    orders: Sequence[Order],
    services: Services,
    date: datetime.date,
) -> Mapping[Key, list[Inflow]]:
    """The required litres of the earlier days' orders count as deliveries."""
    stations = {station.pk: station for station in stock}
    found: dict[Key, list[Inflow]] = defaultdict(list)
    for key, arrivals in arrivals_since(since, stations).items():
        found[key] += [arrival.inflow for arrival in arrivals]
    for order in orders:
        if (station := stations.get(order.station_id)) and not order.is_optional:
            time = services.counted_start(order, station, date)
            for line in order.lines.all():
                found[station.pk, line.product_id] += [Inflow(time, line.litres)] if time else []
    return found


def _station(station: ManagedStation) -> Entry:
    windows = [[opens, min(closes, NO_END)] for opens, closes in station.windows]
    entry = {
        "id": station.id,
        "windows": windows or None,
        "service_minutes": station.service_minutes,
        "vehicles": None if station.tankers is None else sorted(station.tankers),
        "min_drop_litres": min(station.min_drop_litres.values(), default=0),
    }
    return {key: value for key, value in entry.items() if value is not None}


def _tank(history: History, product: str, midnight: float) -> Entry:
    tank = history.tank
    readings = np.column_stack([history.times - midnight, history.levels])
    deliveries = np.array(history.deliveries, float).reshape(-1, 2) - (midnight, 0)
    return {
        "id": tank.id,
        "product": product,
        "capacity": tank.capacity,
        "safe_fill": tank.safe_fill,
        "heel": tank.heel,
        **({} if tank.daily_litres is None else {"daily_litres": tank.daily_litres}),
        "readings": readings.round(2),
        "deliveries": deliveries.round(2),
    }


def _sales_changes(
    depot: Depot, problem: Entry, first: datetime.date, last: datetime.date
) -> Iterator[Entry]:
    own = Q(station=None, depot=depot) | Q(station__depot=depot)
    rows = SalesChange.objects.filter(own, first_day__lte=last, last_day__gte=first).order_by("pk")
    known = {kind: {each["id"] for each in problem[f"{kind}s"]} for kind in ("station", "product")}
    for row in rows.select_related("station", "product"):
        named = {kind: each.code for kind in known if (each := getattr(row, kind))}
        if all(code in known[kind] for kind, code in named.items()):
            days = max(row.first_day, first).isoformat(), min(row.last_day, last).isoformat()
            yield {"first_day": days[0], "last_day": days[1], "percent": row.percent} | named
