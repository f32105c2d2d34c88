import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from stock.forecasting.fitting import fit_station
from stock.forecasting.minutes import DAY
from stock.forecasting.outlook import not_yet_shown
from stock.forecasting.sifting import Flag
from tests.support.histories import MIDNIGHT, history, story

BOTH = pytest.mark.parametrize("every", [120, DAY], ids=["gauge", "dip"])


def fitted(readings, deliveries, **fields):
    (found,) = fit_station([history(readings, deliveries, **fields)])
    return {int(p): Flag(found.flags[p]) for p in found.flags.nonzero()[0]}, found.forecast


def quiet_place(readings, deliveries):
    """A reading with no delivery in the steps around it, in a tank with room for a false rise."""
    return next(
        place
        for place in range(len(readings) // 2, len(readings) - 2)
        if readings[place][1] < 15_000
        and not any(readings[place - 2][0] < at < readings[place + 2][0] for at, _ in deliveries)
    )


@BOTH
@pytest.mark.parametrize(
    ("wrong", "flag"),
    [
        (lambda _: 0, Flag.FALSE_ZERO),
        (lambda level: level * 10, Flag.OVER_CAPACITY),
        (lambda level: level + 5000, Flag.RISE),
        (lambda level: level // 10, Flag.DIP),
    ],
)
def test_one_wrong_reading_is_flagged_and_moves_nothing(every, wrong, flag):
    readings, deliveries = story([1000] * 28, every)
    place = quiet_place(readings, deliveries)
    readings[place][1] = wrong(readings[place][1])
    flags, forecast = fitted(readings, deliveries)
    assert flags == {place: flag}
    assert forecast.daily_litres == pytest.approx(1000, rel=0.01)


@BOTH
def test_a_gauge_stuck_at_zero_leaves_the_last_good_reading_standing(every):
    readings, deliveries = story([1000] * 28, every)
    stuck = [[time, 0] for time in range(every, 12 * DAY, every)]
    flags, forecast = fitted(readings + stuck, deliveries)
    assert list(flags.values()) == [Flag.FALSE_ZERO] * len(stuck)
    assert (forecast.read_at, forecast.level) == (MIDNIGHT, 10_000)


def test_a_tank_that_was_sold_empty_reads_a_true_zero_and_its_dry_days_do_not_lower_its_sales():
    readings, deliveries = story([1000] * 14, left=700)
    flags, forecast = fitted(
        [*readings, *([day * DAY, 0] for day in (1, 2, 3))], deliveries, heel=0
    )
    assert (flags, forecast.level) == ({}, 0)
    assert forecast.daily_litres == pytest.approx(1000, rel=0.01)


@BOTH
def test_a_delivery_that_nobody_recorded_is_flagged_once_and_then_believed(every):
    readings, deliveries = story([1000] * 28, every)
    flags, forecast = fitted(readings, deliveries[:-1])
    assert list(flags.values()) == [Flag.RISE]
    assert (forecast.level, forecast.daily_litres) == (10_000, pytest.approx(1000, rel=0.01))


@BOTH
def test_a_planned_delivery_that_never_came_is_not_taken_for_sales(every):
    readings, deliveries = story([1000] * 28, every)
    phantom = [readings[quiet_place(readings, deliveries)][0] + 5, 4000]
    flags, forecast = fitted(readings, sorted([*deliveries, phantom]))
    assert (flags, forecast.daily_litres) == ({}, pytest.approx(1000, rel=0.01))


@BOTH
@pytest.mark.parametrize("late", [-400, -130, 130, 400])
def test_a_delivery_that_is_dated_some_hours_out_explains_its_rise(every, late):
    readings, deliveries = story([1000] * 28, every)
    flags, forecast = fitted(readings, [[time + late, litres] for time, litres in deliveries])
    assert (flags, forecast.daily_litres) == ({}, pytest.approx(1000, rel=0.01))


def test_a_reading_in_mid_drop_leaves_the_rest_to_come():
    readings, deliveries = story([1200] * 14, 120)
    tank = history([*readings, [120, 13_900]], [*deliveries, [150, 9000]])
    (found,) = fit_station([tank])
    assert not found.flags.any()
    assert not_yet_shown(found.forecast, tank.deliveries) == [
        (MIDNIGHT + 150, pytest.approx(5000, abs=10))
    ]


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.dictionaries(
        st.integers(-70 * DAY, DAY), st.sampled_from([0, 1, 900, 5000, 20_000, 99_000])
    ),
    st.lists(st.tuples(st.integers(-70 * DAY, 2 * DAY), st.integers(0, 30_000)), max_size=6),
    st.none() | st.integers(0, 9000),
)
@example({0: 5000, -6 * DAY: 5000}, [], 95)
def test_any_readings_give_a_sound_forecast_or_none(levels, deliveries, typed):
    readings = sorted(levels.items())
    flags, forecast = fitted(readings, sorted(deliveries), daily_litres=typed)
    believed = [each for place, each in enumerate(readings) if place not in flags]
    if not believed:
        assert forecast is None
        return
    assert (forecast.read_at - MIDNIGHT, forecast.level) == believed[-1]
    assert forecast.level <= 21_000
    figures = [
        *forecast.weekdays,
        *forecast.hours,
        forecast.one_day_error,
        forecast.three_day_error,
    ]
    assert all(0 <= figure < 1e9 for figure in figures)
    assert sum(forecast.hours) == pytest.approx(1, abs=1e-3)
