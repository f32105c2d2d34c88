import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reports.delivered import run_outs
from reports.delivered.report import Delivered
from reports.delivered.spells import Levels, turns
from reports.models import ReadDays, RunOut
from reports.periods import ONE_DAY, Period
from reports.scope import Scope
from stock.models import Ruling
from stock.recording import rule_on
from tests.support.api import Api
from tests.support.cast import DATE
from tests.support.reports import clock_at
from tests.support.tanks import add_tank, days_before, read

HOUR = 3600.0
LEVELS = st.sampled_from([0, 1000, 1090, 1300, 5000])


def tank(hours, litres, **fields):
    return Levels(np.array(hours) * HOUR, np.array(litres, float), 1000, 20_000, **fields)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.tuples(LEVELS, LEVELS), min_size=1, max_size=12), st.integers(0, 12))
def test_spells_are_those_of_a_plain_walk_wherever_it_is_taken_up(pairs, cut):
    expected = []
    for hour, pair in enumerate(pairs):
        left = sum(max(level - 1000, 0) for level in pair)
        if left > 1200 if len(expected) % 2 else left <= 200:
            expected.append(hour * HOUR)
    tanks = [tank(range(len(pairs)), levels) for levels in zip(*pairs, strict=True)]
    assert turns(tanks, 0, was_dry=False) == expected
    before = [at for at in expected if at < cut * HOUR]
    assert before + turns(tanks, cut * HOUR, was_dry=len(before) % 2 == 1) == expected


def test_tanks_dipped_in_turn_are_judged_together_and_a_retired_one_stops_counting():
    first = tank([0, 24], [4000, 1000])
    assert turns([first, tank([0.1, 24.1], [1000, 9000])], 0, was_dry=False) == []
    assert turns([first, tank([0], [9000], is_retired=True)], 0, was_dry=False) == [24 * HOUR]


@pytest.fixture
def report(cast):
    return lambda user=cast.manager: Delivered(Scope(user, Period(DATE - 5 * ONE_DAY, DATE)))


def test_run_outs_follow_the_believed_readings(cast, report, visit):
    diesel, petrol = add_tank(cast.a, cast.diesel), add_tank(cast.a, cast.petrol, "2")
    add_tank(cast.b, cast.diesel)
    times = [days_before(days, "06:00") for days in (4, 3, 2, 1)]
    with clock_at("12:00"):
        read(diesel, *zip(times, (5000, 3000, 1020, 990), strict=True))
        read(petrol, *zip(times, (15000, 0, 13000, 12000), strict=True))  # a false zero
        assert [line.figures.run_outs for line in report().by_period] == [None, 0, 0, 1, 0, None]
        assert [(line.subject.code, line.figures.run_outs) for line in report().by_station] == [
            ("A", 1)
        ]
        assert (
            "Readings from 1 of 2 stations" in visit(cast.manager).get("/reports/delivered/").text
        )
        assert "not yet" in visit(cast.manager).get("/reports/delivered/run-outs/").text
        assert not report(cast.outsider).has_tanks
        rule_on(cast.dispatcher, diesel.readings.get(litres=1020), Ruling.WRONG)

    # By now the spell began before anything that a forecast reads again.
    with clock_at("12:00", DATE + 90 * ONE_DAY):
        read(diesel, (days_before(-88), 1000), (days_before(-89), 9000))
        rule_on(cast.dispatcher, diesel.readings.get(litres=9000), Ruling.RIGHT)
        query = f"?start={DATE - ONE_DAY}&end={DATE + 89 * ONE_DAY}"
        (spell,) = Api(cast.manager)("GET", f"/history/delivered/run-outs/{query}")["results"]
    assert list(spell.values()) == ["A", "diesel", "2026-03-24T06:00:00Z", "2026-06-22T00:00:00Z"]

    def stored():
        days = {row.pk: bytes(row.bits) for row in ReadDays.objects.all() if row.bits}
        return days, list(RunOut.objects.values_list("station", "product", "began_at", "ended_at"))

    kept = stored()
    ReadDays.objects.all().delete()
    RunOut.objects.all().delete()
    run_outs.catch_up()
    assert stored() == kept
