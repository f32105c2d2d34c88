import datetime
import math

import pytest

from fleet.models import Depot, OffRoad, OpeningPeriod, Station, Tanker
from orders.services import Line
from stock.forecasting.minutes import DAY, midnight_of
from stock.managed import Services, managed_stations
from stock.models import DayOff, Tank
from stock.outlooks import stock_of
from stock.working_days import WorkingDays
from tests.support.cast import DATE, add_order
from tests.support.plans import plan_with
from tests.support.reports import approved, clock_at
from tests.support.tanks import add_tank, selling

THURSDAY, FRIDAY, SATURDAY = (DATE + datetime.timedelta(days) for days in (1, 2, 3))


@pytest.fixture
def c(cast):
    with clock_at("09:05"):
        Tanker.objects.update(shift_start=360, shift_end=1080)
        selling(add_tank(cast.a, cast.diesel), daily=2000, left=9000)
        yield cast


def alder(date):
    (station,) = managed_stations(stock_of(Tank.objects.all(), date), date).values()
    return station


def obstacle(station, date):
    station = Station.objects.get(pk=station.pk)
    return Services([station]).obstacle(station, date)


def coming(date):
    deliveries = alder(date).products["diesel"].deliveries
    return [(round(time - midnight_of(DATE)), litres) for time, litres in deliveries if litres]


def test_a_depot_says_why_it_does_not_deliver(c):
    DayOff.objects.create(depot=c.north, date=DATE, note="Stocktaking")
    OpeningPeriod.objects.create(site=c.north, weekday=THURSDAY.weekday())
    OffRoad.objects.create(tanker=c.n1, first_day=FRIDAY)
    OffRoad.objects.create(tanker=c.n2, first_day=FRIDAY, last_day=FRIDAY)
    days = WorkingDays([c.north.pk, c.south.pk])
    assert [days.why_off(c.north.pk, date) for date in (DATE, THURSDAY, FRIDAY, SATURDAY)] == [
        "North makes no deliveries on 25 Mar 2026 (Stocktaking).",
        "The tankers of North have nowhere to load: North is closed on Thursdays.",
        "Every tanker of North is off the road.",
        "",
    ]
    assert days.tankers(c.north.pk, SATURDAY) == [c.n2]
    assert days.delivers(c.south.pk, DATE)


def test_a_garage_delivers_only_with_a_terminal(c):
    Depot.objects.filter(pk=c.north.pk).update(fuel="none")
    assert not WorkingDays([c.north.pk]).delivers(c.north.pk, DATE)
    c.south.serves.add(c.north)
    c.n1.loads_at.add(c.south)
    assert WorkingDays([c.north.pk]).tankers(c.north.pk, DATE) == [c.n1]


def test_the_next_chances_skip_days_off_and_closed_days(c):
    DayOff.objects.create(depot=c.north, weekday=THURSDAY.weekday())
    OpeningPeriod.objects.create(site=c.a, weekday=SATURDAY.weekday())
    Station.objects.update(opens=300, closes=900)
    chances = [(a - midnight_of(DATE), b - midnight_of(DATE)) for a, b in alder(DATE).next_chances]
    assert chances == [(day * DAY + 360, day * DAY + 900) for day in (2, 4)]
    assert not alder(THURSDAY).windows
    assert not alder(SATURDAY).windows
    assert obstacle(c.a, SATURDAY) == "Alder is closed on Saturdays."


def test_today_starts_now_and_ends_with_the_shifts(c):
    assert (alder(DATE).not_before, alder(THURSDAY).not_before) == (555, 360)
    assert alder(DATE).windows == [(0, math.inf)]
    with clock_at("18:30"):
        assert "too late" in obstacle(c.a, DATE)


def test_a_night_shift_reaches_the_next_morning(c):
    Tanker.objects.update(shift_start=1320, shift_end=1920)
    Station.objects.update(opens=360, closes=1200)
    assert alder(THURSDAY).windows[0][0] == DAY + 360


def test_only_tankers_that_can_get_in_count(c):
    Tanker.objects.update(second_shift_start=1080, second_shift_end=1400)
    Station.objects.update(max_tanker_litres=12_000)
    assert alder(DATE).tankers == {"N1", "N1 (shift 2)"}
    OffRoad.objects.create(tanker=c.n1, first_day=DATE, last_day=DATE)
    assert obstacle(c.a, DATE) == "Every available tanker is too large for Alder."


def test_open_orders_count_from_today_to_the_date(c):
    add_order(c.a, {c.diesel: 500}, DATE - datetime.timedelta(1))
    add_order(c.a, {c.diesel: Line(700, 1000)}, THURSDAY, earliest=600)
    add_order(c.a, {c.diesel: Line(900, 2000)}, THURSDAY, reference="maybe", prize=0)
    add_order(c.a, {c.diesel: 800}, THURSDAY, reference="gone", cancelled=True)
    assert coming(DATE) == [(555, 3000)]
    assert coming(THURSDAY) == [(555, 3000), (DAY + 600, 700)]
    assert alder(THURSDAY).on_order == {"diesel": 2300}


def test_todays_orders_lapse_for_later_days_if_no_plan_is_approved_in_six_hours(c):
    with clock_at("12:10"):
        assert (coming(DATE), coming(THURSDAY)) == ([(735, 3000)], [])
        approved(c.dispatcher, plan_with(c.dispatcher, [c.north], [(c.n1, [c.order_b])]))
        add_order(c.a, {c.diesel: 700}, reference="for the replan")
        add_order(c.a, {c.diesel: 900}, reference="missed", latest=600)
        assert coming(THURSDAY) == [(735, 700)]


def test_what_an_approved_plan_leaves_brings_nothing_and_what_it_takes_counts_once(c):
    add_order(c.a, {c.diesel: Line(0, 2000)}, reference="maybe", prize=0)
    small = add_order(c.a, {c.diesel: 400}, reference="small")
    approved(c.dispatcher, plan_with(c.dispatcher, [c.north], [(c.n1, [small])]))
    assert [litres for _, litres in coming(THURSDAY)] == [400]
    assert alder(THURSDAY).on_order == {}
