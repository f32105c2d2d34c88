"""The stock in a release's database, and what it must go on saying."""

import datetime

from django.test import override_settings

from fleet.models import Depot, Station
from orders.models import Order
from stock.forecasting.minutes import DAY, midnight_of
from stock.models import DayOff, Reading, Ruling, SalesChange, Tank
from stock.outlooks import stock_of
from stock.proposals.accepting import accept
from stock.proposals.preview import preview_of
from stock.recording import rule_on
from tests.support.cast import DATE, add_tanker, make_plan
from tests.support.phone import link_of, send
from tests.support.reports import approved, clock_at, moment
from tests.support.tanks import add_tank, days_before, read, selling


def make_wet_stations(cast):
    """A fifth depot's tanks, proposed orders, a plan that leaves one out, and a driver's dip."""
    depot = Depot.objects.create(code="M", name="Midland", lat=53.2, lon=-7.6)
    tanker = add_tanker("M1", depot, [12_000, 9000], shift_start=360, shift_end=1080)
    SalesChange.objects.create(depot=depot, first_day=DATE, last_day=DATE, percent=20)
    DayOff.objects.create(depot=depot, weekday=6)
    with clock_at("05:00"):
        tanks = []
        for code, lat, left in (("FORD", 53.3, 2500), ("MOOR", 54.3, 10_000)):
            station = Station.objects.create(code=code, depot=depot, lat=lat, lon=-7.6)
            tanks.append(add_tank(station, cast.diesel, daily_litres=2000))
            selling(tanks[-1], daily=2000, left=left)
        read(tanks[1], (days_before(1, "12:00"), 0), (days_before(2, "12:00"), 13_000))
        rule_on(cast.admin, tanks[1].readings.get(litres=13_000), Ruling.WRONG)
        accept(cast.admin, DATE, preview_of(DATE, [depot]).steps, None)
        assert approved(cast.admin, make_plan(cast.admin, depot)).left_out
    with clock_at("06:30"), override_settings(ALLOWED_HOSTS=["testserver"]):
        times = dict.fromkeys(["at", "entered_at"], moment("06:10").isoformat())
        entry = {"key": "1", "kind": "dips", "trip": 1, "stop": 1, "before": {tanks[0].pk: 2300}}
        send(link_of(tanker), entry | times)
    assert Reading.objects.filter(source="driver").exists()


def what_is_in_stock():
    """Empty for a release that had no tanks."""
    with clock_at("12:00"):
        stock = stock_of(Tank.objects.all())
    return {
        station.code: {
            "readings": [
                [
                    row.taken_at.astimezone(datetime.UTC).isoformat(),
                    row.litres,
                    row.flag,
                    row.ruling,
                ]
                for row in product.tanks[0].row.readings.all()
            ],
            "tomorrow": round(product.outlook.level(midnight_of(DATE) + DAY), -2),
            "orders": [
                [order.is_optional, order.reason, line.litres, line.most, str(line.litre_value)]
                for order in Order.objects.filter(station=station, proposed=True)
                for line in order.lines.all()
            ],
        }
        for station, (product,) in stock.items()
    }
