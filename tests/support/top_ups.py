"""The cast's day with litres to choose. It can be followed by hand.

N1 holds 6,000 + 4,000 L and costs 100 a day; N2 holds 8,000 + 8,000 L and costs 150. A km costs 1.

| Order | Diesel | A litre's value | From North |
|---|---|---|---|
| Alder | 3,000-9,000 | 0.02 | 10 km |
| Birch | 2,500-6,000 | 0.01 | 12 km, and 5 from Alder |
| Cedar, optional with a prize of 5 | 0-4,000, at least 1,000 | 0.03 | 20 km, and 15 from either |
"""

from decimal import Decimal

from fleet.models import Station
from orders.services import Line, set_lines
from tests.support.cast import add_order, add_road


def ranged(least, most, value="0"):
    return Line(least, most, Decimal(value))


def add_ranges(c):
    set_lines(c.order_a, {c.diesel: ranged(3000, 9000, "0.02")})
    set_lines(c.order_b, {c.diesel: ranged(2500, 6000, "0.01")})
    c.c = Station.objects.create(code="C", name="Cedar", depot=c.north, lat=53.6, lon=-7.2)
    for site, km in ((c.north, 20), (c.a, 15), (c.b, 15)):
        add_road(site, c.c, km)
    c.order_c = add_order(
        c.c,
        {c.diesel: ranged(0, 4000, "0.03")},
        prize=5,
        min_drop_litres=1000,
        proposed=True,
        reason="Diesel lasts until <Friday>.",
    )
    return c


def lines(order):
    order.refresh_from_db()
    return {line.product.code: line.asked for line in order.lines.all()}


def loads(plan):
    """Return {trip number: {station code: litres}}."""
    trips = plan.trips.prefetch_related("stops")
    return {t.number: {stop.station_code: stop.litres for stop in t.stops.all()} for t in trips}
