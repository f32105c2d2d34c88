import datetime

import pytest

from fleet.models import Tanker
from fleet.off_road import take_off_road
from planning.models import Trip
from stock.models import DayOff, SalesChange, Tank
from stock.overview import capacity
from stock.overview.capacity import UsualTrip
from stock.overview.survey import Survey
from stock.overview.week import Week
from stock.working_days import WorkingDays
from tests.support.cast import DATE, add_order
from tests.support.plans import plan_with
from tests.support.proposals import TOMORROW, stock_north
from tests.support.reports import approved, clock_at
from tests.support.tanks import add_tank, selling


@pytest.fixture
def c(cast):
    with clock_at("05:00"):
        yield stock_north(cast)


def week_of(*depots):
    return Week(Survey(Tank.objects.all(), DATE, WorkingDays([depot.pk for depot in depots])))


def after(days):
    return DATE + datetime.timedelta(days)


def test_the_day_before_days_off_carries_their_sales_and_holidays_count(c):
    for weekday in (5, 6):
        DayOff.objects.create(depot=c.north, weekday=weekday)
    DayOff.objects.create(depot=c.north, date=after(7))
    SalesChange.objects.create(
        depot=c.north, station=c.a, first_day=after(3), last_day=after(3), percent=100
    )
    days = week_of(c.north).days
    assert [round(day.sales) for day in days] == [8000, 8000, 8000, 10_000, 8000, 8000, 8000]
    assert [round(day.expected) for day in days] == [8000, 8000, 26_000, 0, 0, 8000, 16_000]
    assert [day.is_off for day in days] == [not day.capacity for day in days]


def test_orders_count_where_they_are_more_and_those_by_hand_are_added(c):
    add_order(c.d, {c.diesel: 9000, c.petrol: 1500}, TOMORROW)
    add_order(c.c, {c.petrol: 9999}, TOMORROW, cancelled=True)
    for weeks, litres in ((1, 3000), (2, 1000)):
        add_order(c.c, {c.diesel: 7000, c.petrol: litres}, after(2 - 7 * weeks))
    days = week_of(c.north).days
    assert [(round(day.expected), day.by_hand) for day in days[:3]] == [
        *((8000, 0), (10_500, 1500), (10_000, 2000))
    ]


def test_what_must_go_counts_on_the_date_to_plan(c):
    for day in range(1, 4):
        DayOff.objects.create(depot=c.south, date=after(day))
    selling(add_tank(c.far, c.diesel), daily=2000, left=1000)
    north, south = sorted(week_of(c.north, c.south).days[0].depots, key=lambda d: d.depot.code)
    assert round(north.expected) == 8000
    assert south.expected > 4 * 2000
    assert south.capacity == 2 * 0.85 * 9000


def test_capacity_follows_approved_trips_and_tankers_off_the_road(c, visit, monkeypatch):
    monkeypatch.setattr(capacity, "FEWEST_TRIPS", 1)
    Tanker.objects.update(max_trips=9)
    order = add_order(c.a, {c.diesel: 8000}, after(-9))
    approved(c.dispatcher, plan_with(c.dispatcher, [c.north], [(c.n2, [order])], date=after(-9)))
    Trip.objects.update(start=360, end=360 + 5 * 60)
    take_off_road(None, c.n2, TOMORROW, TOMORROW)
    add_order(c.a, {c.petrol: 5000}, TOMORROW)
    today, tomorrow = week_of(c.north).days[:2]
    assert (today.capacity, today.over) == (2 * (5000 + 8000), [])
    assert (tomorrow.capacity, tomorrow.off_road) == (2 * 5000, 1)
    page = visit(c.manager).get("/stock/").text
    for said in ("Over capacity on Thu<", "Over by 3,000 L", "1 tanker off the road", "5 h 00 min"):
        assert said in page


@pytest.mark.parametrize(
    ("limits", "trips"),
    [
        ({}, 2.5),
        ({"max_trips": 2}, 2),
        ({"max_duty_minutes": 400}, 1.5),
        ({"shift_start": 300, "shift_end": 400}, 1),
        (
            {
                "shift_start": 0,
                "shift_end": 480,
                "second_shift_start": 480,
                "second_shift_end": 960,
            },
            4,
        ),
    ],
)
def test_a_tanker_makes_the_trips_that_fit_its_day(db, limits, trips):
    assert UsualTrip(minutes=240, fill=1).trips_by(Tanker(**{"max_trips": 5} | limits)) == trips
