"""Warns of what a dispatcher has altered: litres that may not fit, and windows that come late."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from orders.models import Order
from portal.figures import litres
from stock.managed import Services, first_start, managed_stations
from stock.models import Tank
from stock.open_orders import open_orders
from stock.outlooks import stock_of
from stock.proposing.needs import Need
from stock.proposing.stations import ManagedStation


def misfits(orders: Sequence[Order]) -> Iterator[str]:
    """The orders are stored, and share a date."""
    if not orders:
        return
    date, stations = orders[0].date, {order.station_id: order for order in orders}
    stock = stock_of(Tank.objects.filter(station__in=stations), date)
    services, own = Services(stock), set(orders)
    others = [order for order in open_orders(stations, date) if order not in own]
    for station, managed in managed_stations(stock, date, others, services).items():
        order = stations[station.pk]
        if managed.products and (start := first_start(order, services.on(station, date))):
            yield from (f"{station.label}: {text}" for text in _misfits(order, managed, start))


def _misfits(order: Order, station: ManagedStation, start: float) -> Iterator[str]:
    soonest, need = Need(station), Need(replace(station, not_before=start - station.midnight))
    for line in order.lines.all():
        name, room = line.product.label, need.room.get(line.product.code)
        if room is not None and line.most > room:
            yield (
                f"{litres(line.most)} of {name} may not fit. "
                f"There is room for about {litres(room)} at the start of its window."
            )
    if soonest.runs_out and soonest.runs_out < start and soonest.opening < start:
        yield "it runs dry before its window opens."
