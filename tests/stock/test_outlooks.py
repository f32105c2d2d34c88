import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from portal.models import Company
from stock.forecasting.minutes import DAY, midnight_of, minute_of
from stock.models import Flag, SalesChange, Tank
from stock.moments import minutes_at
from stock.outlooks import stock_of
from tests.support.cast import DATE
from tests.support.morning import make_morning, replace_plan
from tests.support.reports import clock_at, moment, report
from tests.support.tanks import add_tank, days_before, read, selling, stock_at

MIDNIGHT = midnight_of(DATE)


@pytest.fixture
def morning(cast):
    make_morning(cast)
    with clock_at("12:00"):
        cast.tank = add_tank(cast.a, cast.diesel)
        selling(cast.tank, daily=2000, left=9000)
        yield cast


def coming(cast):
    deliveries = stock_at(cast.a, cast.diesel).outlook.deliveries
    return [(round(time - MIDNIGHT), litres) for time, litres in deliveries]


def test_an_approved_stop_counts_until_a_report_takes_its_place(morning):
    assert coming(morning) == [(402, 3000)]
    report(morning.n1, "delivered", "07:30", 1, 1, {morning.diesel: 2600, morning.petrol: 2000})
    assert coming(morning) == [(450, 2600)]


def test_a_failed_stop_brings_nothing(morning):
    report(morning.n1, "failed", "07:00", 1, 1, reason="closed")
    assert coming(morning) == []


def test_a_late_tanker_comes_later_and_a_broken_one_does_not(morning):
    report(morning.n1, "loaded", "07:30", 1)
    assert coming(morning) == [(462, 3000)]
    report(morning.n1, "broken", "07:35")
    assert coming(morning) == []


def test_a_replaced_plan_does_not_count_twice(morning):
    replace_plan(morning, [(morning.n2, [morning.order_a])])
    assert coming(morning) == [(402, 3000)]


def test_a_rise_that_comes_before_its_planned_time_counts_once(morning):
    assert not read(morning.tank, (moment("05:00"), 11_900)).flagged
    outlook = stock_at(morning.a, morning.diesel).outlook
    assert outlook.level(MIDNIGHT + DAY) == pytest.approx(10_000, abs=100)


def test_recording_a_delivery_clears_the_flag_of_its_rise(morning):
    report(morning.n1, "failed", "07:00", 1, 1, reason="closed", key="first")
    (risen,) = read(morning.tank, (moment("08:00"), 11_700)).flagged
    assert risen.flag == Flag.RISE
    report(morning.n1, "delivered", "07:00", 1, 1, corrects="first")
    risen.refresh_from_db()
    assert (risen.flag, stock_at(morning.a, morning.diesel).outlook.read_level) == ("", 11_700)


def test_tanks_of_one_product_share_a_drop_and_are_summed(morning):
    selling(add_tank(morning.a, morning.diesel, "2"), daily=2000, left=8000)
    stock = stock_at(morning.a, morning.diesel)
    assert [each.deliveries[0].litres for each in stock.by_tank] == [1000, 2000]
    assert stock.outlook.level(MIDNIGHT + DAY) == pytest.approx(16_000, abs=1)


def test_the_narrowest_change_in_sales_counts(cast):
    days = {"depot": cast.north, "first_day": DATE, "last_day": DATE}
    SalesChange.objects.create(**days, percent=-100, station=cast.b)
    SalesChange.objects.create(**days, percent=50)
    with clock_at("08:00"):
        for station in (cast.a, cast.b, cast.far):
            selling(add_tank(station, cast.diesel), daily=2000, left=9000)
        found = stock_of(Tank.objects.all())
    sales = [
        found[s][0].outlook.sales(MIDNIGHT, MIDNIGHT + 2 * DAY) for s in (cast.a, cast.b, cast.far)
    ]
    assert sales == pytest.approx([5000, 2000, 4000], abs=1)


def test_a_new_tank_says_what_it_lacks_and_starts_from_its_typed_figure(cast):
    tank = add_tank(cast.a, cast.diesel)
    with clock_at("08:00"):
        assert stock_at(cast.a, cast.diesel).tanks[0].lacks == "a reading"
        read(tank, (days_before(3), 9000))
        assert stock_at(cast.a, cast.diesel).outlook is None
        Tank.objects.update(daily_litres=1000)
        read(tank, (days_before(3), 9001))
        stock = stock_at(cast.a, cast.diesel)
    assert stock.is_stale
    assert stock.outlook.level(MIDNIGHT) == pytest.approx(6001, abs=1)


def test_many_times_convert_as_each_would_across_changes_of_the_clocks(db):
    Company(time_zone="Australia/Lord_Howe").save()
    seconds = 1_767_225_600 + np.random.default_rng(0).integers(0, 366 * 86_400, 5000)
    zone = ZoneInfo("Australia/Lord_Howe")
    expected = [minute_of(datetime.datetime.fromtimestamp(each, zone)) for each in seconds]
    assert minutes_at(seconds.astype(float)) == pytest.approx(expected, abs=1e-3)
