"""The cast on the eve of DATE, with one station of each urgency and no orders."""

import datetime

from fleet.models import Station, Tanker
from orders.models import Order
from stock.proposals.accepting import accept
from stock.proposals.preview import preview_of
from tests.support.cast import DATE
from tests.support.tanks import add_tank, selling

TOMORROW = DATE + datetime.timedelta(1)


def stock_north(c):
    """Stop the clock early on DATE first. Each tank holds 20,000 L, and sells 2,000 L a day."""
    Order.objects.all().delete()
    Tanker.objects.update(shift_start=360, shift_end=1080, max_trips=2)
    c.c, c.d = (
        Station.objects.create(code=name[0], name=name, depot=c.north, lat=lat, lon=-7.02)
        for name, lat in (("Cedar", 53.56), ("Damson", 53.52))
    )
    c.tanks = {}
    for station, left in ((c.a, 3000), (c.b, 5600), (c.c, 11_000), (c.d, 19_000)):
        c.tanks[station.code] = add_tank(station, c.diesel, daily_litres=2000)
        selling(c.tanks[station.code], daily=2000, left=left, days=1 if left > 15_000 else 3)
    return c


def shown(c, date=DATE):
    return preview_of(date, [c.north])


def accept_shown(c, choices=None, date=DATE):
    return accept(c.dispatcher, date, shown(c, date).steps, choices)


def proposed(date=DATE):
    rows = Order.objects.filter(date=date, proposed=True, cancelled=False)
    return {order.station.code: order for order in rows}
