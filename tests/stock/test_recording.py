import datetime

import pytest
from django.core.exceptions import PermissionDenied

from accounts.audit import changes_of
from stock.forecasting.minutes import DAY, midnight_of
from stock.models import Flag, Reading, Ruling, Source
from stock.recording import NewReading, ReadingError, record_readings, rule_on
from tests.support.cast import DATE
from tests.support.reports import clock_at, moment
from tests.support.tanks import add_tank, days_before, read, selling, stock_at

MIDNIGHT = midnight_of(DATE)


@pytest.fixture
def tank(cast):
    with clock_at("08:00"):
        tank = add_tank(cast.a, cast.diesel)
        selling(tank, daily=2000, left=9000)
        yield tank


def level_at_midnight(tank):
    return stock_at(tank.station, tank.product).outlook.level(MIDNIGHT)


def test_readings_become_a_forecast(tank):
    outlook = stock_at(tank.station, tank.product).outlook
    assert outlook.level(MIDNIGHT + DAY) == pytest.approx(7000, abs=1)
    assert outlook.runs_out() == pytest.approx(MIDNIGHT + 4 * DAY, abs=5)


def test_sending_a_reading_twice_is_harmless(tank):
    again = selling(tank, daily=2000, left=9000)
    assert (again.added, again.repeated, again.corrected) == (0, 4, 0)
    assert (tank.readings.count(), changes_of(tank).count()) == (4, 0)


def test_another_level_for_the_same_time_corrects_it_and_is_logged(cast, tank):
    assert read(tank, (days_before(0), 8900), user=cast.dispatcher).corrected == 1
    assert level_at_midnight(tank) == 8900
    assert changes_of(tank).get().differences == [
        ["Reading of 25 Mar 2026 00:00", "9,000 L", "8,900 L"]
    ]


@pytest.mark.parametrize(
    ("level", "flag"), [(0, Flag.FALSE_ZERO), (30_000, Flag.OVER_CAPACITY), (15_000, Flag.RISE)]
)
def test_an_unlikely_level_is_kept_flagged_and_left_out_of_the_forecast(tank, level, flag):
    (flagged,) = read(tank, (moment("06:00"), level)).flagged
    assert (flagged.litres, flagged.flag) == (level, flag)
    assert stock_at(tank.station, tank.product).outlook.read_level == 9000


def test_a_dispatcher_outranks_the_flags(cast, tank):
    (risen,) = read(tank, (moment("06:00"), 15_000)).flagged
    rule_on(cast.dispatcher, risen, Ruling.RIGHT)
    assert (risen.flag, stock_at(cast.a, cast.diesel).outlook.read_level) == ("", 15_000)
    rule_on(cast.dispatcher, risen, "")
    assert risen.flag == Flag.RISE
    rule_on(cast.dispatcher, tank.readings.get(litres=9000), Ruling.WRONG)
    assert stock_at(cast.a, cast.diesel).outlook.read_level == 11_000
    assert changes_of(tank).count() == 3


def test_old_readings_are_flagged_too(tank):
    old = [(days_before(200 - day), level) for day, level in enumerate([9000, 8000, 0, 6000])]
    assert [each.flag for each in read(tank, *old).flagged] == [Flag.FALSE_ZERO]
    read(tank, (moment("06:00"), 8900))
    assert Reading.objects.exclude(flag="").count() == 1


@pytest.mark.parametrize(
    ("taken_at", "level", "field"),
    [
        (moment("12:00"), 1, "taken_at"),
        (datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC), 1, "taken_at"),
        (moment("07:00"), -1, "litres"),
    ],
)
def test_one_impossible_reading_stores_none(tank, taken_at, level, field):
    with pytest.raises(ReadingError) as refusal:
        read(tank, (moment("06:00"), 8900), (taken_at, level))
    assert (refusal.value.index, refusal.value.field, tank.readings.count()) == (1, field, 4)


@pytest.mark.parametrize("who", ["manager", "outsider"])
def test_only_the_depots_dispatchers_write(cast, tank, who):
    with pytest.raises(PermissionDenied):
        record_readings([NewReading(tank, moment("06:00"), 1)], Source.API, getattr(cast, who))
    with pytest.raises(PermissionDenied):
        rule_on(getattr(cast, who), tank.readings.first(), Ruling.WRONG)
