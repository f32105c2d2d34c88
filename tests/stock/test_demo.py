import datetime
import io

import pytest
from django.core.management import call_command

from deliveries.recording import after_deliveries_change
from orders.models import Order
from stock.forecasting.minutes import DAY, HOUR, midnight_of
from stock.managed import managed_stations
from stock.models import DayOff, Flag, Reading, SalesChange, Tank
from stock.moments import minute_now
from stock.outlooks import stock_of
from stock.proposing.needs import Need
from stock.proposing.stations import Urgency
from stock.refreshing import refresh_after_deliveries
from tests.support.cast import DATE
from tests.support.reports import clock_at

pytestmark = pytest.mark.one_database
ONE_DAY = datetime.timedelta(1)
SATURDAY = DATE + (5 - DATE.weekday()) * ONE_DAY


@pytest.fixture
def load_demo(db, settings, tmp_path):
    settings.DATA_DIR = tmp_path
    return lambda days: call_command("demo", history_days=days, stdout=io.StringIO())


def flagged():
    return list(Reading.objects.exclude(flag="").values_list("tank__station__code", "flag"))


@pytest.mark.parametrize(("clock", "date"), [("00:10", SATURDAY + ONE_DAY), ("23:50", SATURDAY)])
def test_tomorrow_has_work_and_one_station_is_about_to_run_dry(load_demo, clock, date):
    with clock_at(clock, date):
        load_demo(0)
        stock = stock_of(Tank.objects.all())
        needs = [Need(each) for each in managed_stations(stock, date + ONE_DAY).values()]
        now = minute_now()
    (dry,) = (need for need in needs if need.runs_out and need.runs_out <= need.opening)
    assert dry.runs_out > now
    monday = midnight_of(SATURDAY) + 2 * DAY + 6 * HOUR
    assert all(need.runs_out > monday for need in needs if not need.station.windows)
    assert dry.station.windows
    assert {need.urgency for need in needs} >= {Urgency.MUST, Urgency.SHOULD}
    assert flagged() == [("S114", Flag.FALSE_ZERO)]
    assert {s.code for s, products in stock.items() if any(p.is_stale for p in products)} == {
        "S122"
    }
    assert SalesChange.objects.get().first_day > date + ONE_DAY
    day_off = DayOff.objects.get()
    on_it = Order.objects.filter(date__iso_week_day=day_off.weekday + 1)
    assert not on_it.filter(station__depot=day_off.depot)


def test_readings_agree_with_the_deliveries_after_each_start(load_demo):
    with clock_at("10:00"):
        load_demo(2)
        first = set(Reading.objects.values_list("tank", "taken_at", "litres"))
    with clock_at("15:00", DATE + ONE_DAY):
        load_demo(2)
        stock = stock_of(Tank.objects.all())
    assert first < set(Reading.objects.values_list("tank", "taken_at", "litres"))
    assert flagged() == [("S114", Flag.FALSE_ZERO)]
    tanks = [tank for products in stock.values() for each in products for tank in each.tanks]
    learnt = [t.forecast.daily_litres / t.row.daily_litres for t in tanks if t.forecast.days_seen]
    assert len(learnt) > 100
    assert 0.6 < min(learnt) <= max(learnt) < 1.6
    assert refresh_after_deliveries in after_deliveries_change
