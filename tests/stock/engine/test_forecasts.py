import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stock.forecasting.dividing import divide_drop, with_past
from stock.forecasting.fitting import fit_station
from stock.forecasting.minutes import DAY, HOUR
from stock.forecasting.outlook import BRISK, SLACK, is_stale, outlook_of
from stock.forecasting.records import Forecast, Inflow
from tests.support.histories import MIDNIGHT, history, story

TODAY = MIDNIGHT // DAY
WEEK = [1200, 1200, 1200, 1200, 1500, 700, 0]


def forecast_of(daily, every=DAY, **fields):
    return fit_station([history(*story(daily, every), **fields)])[0].forecast


def even_outlook(daily, level, error=0.0, **fields):
    forecast = Forecast(MIDNIGHT, level, [daily] * 7, [1 / 24] * 24, 0, error, 2 * error, DAY, 28)
    return outlook_of(history([], **fields).tank, forecast, TODAY, TODAY + 20)


@pytest.mark.parametrize("every", [120, DAY])
def test_weekdays_are_learnt(every):
    assert forecast_of(WEEK * 6, every).weekdays == pytest.approx(WEEK, abs=30)


def test_chance_is_not_taken_for_a_weekday():
    tanks = np.random.default_rng(1).gamma(16, 1000 / 16, (10, 4, 7))
    spread = np.mean([np.std(forecast_of(weeks.ravel()).weekdays) for weeks in tanks])
    assert spread < 0.7 * tanks.mean(axis=1).std(axis=1).mean()


def test_a_gauge_shows_the_hours_in_which_a_station_sells():
    hours = np.arange(-14 * 24, 1)
    sold = np.cumsum((hours % 24 > 0) & (hours % 24 <= 4)) * 250  # all of it from 00:00 to 04:00
    readings = np.column_stack([hours * HOUR, 20_000 - sold])
    assert sum(fit_station([history(readings)])[0].forecast.hours[:4]) > 0.85


@pytest.mark.parametrize("new", [0, 600, 1600])
def test_a_lasting_change_of_level_is_followed_within_days(new):
    noise = np.random.default_rng(2).normal(1, 0.05, 45)
    forecast = forecast_of(np.array([1000] * 40 + [new] * 5) * noise)
    assert forecast.daily_litres == pytest.approx(new, abs=80)
    assert forecast.changed_on == TODAY - 5


def test_a_tank_that_wakes_is_followed_too():
    assert forecast_of([0] * 40 + [1000] * 3, 120).daily_litres == pytest.approx(1000, rel=0.2)


def test_a_tank_that_wakes_and_sells_out_between_two_dips_is_wanted_again():
    tank = history(*story([1000] * 14 + [0] * 20 + [1000, 0], left=1000))
    assert fit_station([tank])[0].forecast.daily_litres == pytest.approx(1000, rel=0.1)


@pytest.mark.parametrize("every", [120, DAY])
def test_a_spike_is_not_expected_again(every):
    assert max(forecast_of([1000] * 25 + [8000] + [1000] * 2, every).weekdays) < 1250


def test_a_weekly_market_day_is_no_spike_and_a_rare_sale_no_idle_spell():
    assert forecast_of([500, 500, 3000, 500, 500, 500, 500] * 6).weekdays[2] > 2800
    assert forecast_of([0, 0, 0, 0, 0, 3000] * 8).daily_litres == pytest.approx(500, rel=0.3)


def test_a_past_holiday_does_not_raise_the_usual_sales():
    factors = {TODAY - 2: 1.5, TODAY - 1: 1.5}
    forecast = forecast_of([1000] * 12 + [1500] * 2, sales_factors=factors)
    assert forecast.weekdays == pytest.approx([1000] * 7, abs=5)


def test_a_typed_figure_gives_way_to_readings():
    figures = [forecast_of([1000] * days, daily_litres=3000).daily_litres for days in (0, 2, 21)]
    assert figures[0] == pytest.approx(3000)
    assert 1500 < figures[1] < 2200
    assert figures[2] < 1150


def test_margins_come_from_a_tanks_own_errors():
    noise = np.random.default_rng(3).normal(0, 1, 56)
    calm, wild = (forecast_of(1000 + spread * noise) for spread in (50, 250))
    assert wild.one_day_error == pytest.approx(250 * noise.std(), rel=0.2)
    assert calm.one_day_error < wild.one_day_error / 2.5
    assert wild.one_day_error < wild.three_day_error < 3 * wild.one_day_error


def test_an_old_reading_is_stale_and_widens_the_margin():
    gauge, dip = forecast_of([1000] * 14, 120), forecast_of([1000] * 14)
    assert [is_stale(each, MIDNIGHT + 8 * HOUR) for each in (gauge, dip)] == [True, False]
    assert is_stale(dip, MIDNIGHT + 2 * DAY)
    outlook = even_outlook(1000, 10_000, error=100)
    assert [outlook.margin(MIDNIGHT + days * DAY) for days in (1, 3)] == pytest.approx([100, 200])


def test_a_tank_holds_what_was_read_at_the_moment_of_its_reading():
    forecast = Forecast(MIDNIGHT + 90, 5000, [2400] * 7, [1 / 24] * 24, 0, 0, 0, DAY, 28)
    outlook = outlook_of(history([]).tank, forecast, TODAY, TODAY + 1)
    levels = [outlook.level(MIDNIGHT + time) for time in (0, 90, 105, 150)]
    assert levels == pytest.approx([5000, 5000, 4975, 4900])


def test_sales_stop_at_the_heel_and_resume_with_a_delivery():
    outlook = even_outlook(2400, 2200).receiving([Inflow(MIDNIGHT + DAY, 4800)])
    assert outlook.runs_out() == pytest.approx(MIDNIGHT + 12 * HOUR)
    assert outlook.level(MIDNIGHT + DAY) == 1000
    assert outlook.runs_out(after=MIDNIGHT + DAY) == pytest.approx(MIDNIGHT + 3 * DAY)
    assert outlook.dry_since(MIDNIGHT + 4 * DAY) == pytest.approx(MIDNIGHT + 3 * DAY)
    assert outlook.shortage(MIDNIGHT, MIDNIGHT + 2 * DAY) == pytest.approx(1200)


DELIVERIES = st.lists(st.tuples(st.integers(0, 5 * DAY), st.integers(1, 6000)), max_size=3)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.integers(100, 5000), st.integers(1001, 20_000), DELIVERIES, st.integers(1, 6 * DAY))
def test_an_outlooks_answers_agree(daily, level, deliveries, ahead):
    inflows = [Inflow(MIDNIGHT + time, litres) for time, litres in deliveries]
    outlook, time = even_outlook(daily, level, daily / 10).receiving(inflows), MIDNIGHT + ahead
    assert outlook.level(time, BRISK) <= outlook.level(time) <= outlook.level(time, SLACK)
    if (dry := outlook.runs_out()) is not None:
        assert outlook.level(dry) == pytest.approx(1000, abs=0.1)
        assert outlook.runs_out(BRISK) <= dry
    short = outlook.shortage(MIDNIGHT, time)
    assert (outlook.receiving([Inflow(MIDNIGHT, short + 1)]).runs_out() or time) >= time
    if short > 2:
        assert outlook.receiving([Inflow(MIDNIGHT, short - 1)]).runs_out() < time


def test_a_drop_is_divided_so_that_the_tanks_last_equally_long():
    tanks = [even_outlook(3000, 4000), even_outlook(1000, 4000)]
    assert divide_drop(tanks, MIDNIGHT, 14_000) == [12_000, 2000]  # five days each
    assert divide_drop(tanks, MIDNIGHT, 3000) == [3000, 0]
    assert divide_drop(tanks, MIDNIGHT, 26_000) == [16_000, 10_000]  # the first is full


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.lists(st.tuples(st.integers(0, 5000), st.integers(0, 21_000)), min_size=1, max_size=4),
    st.integers(0, 60_000),
)
def test_the_parts_add_up_and_fit_whenever_the_drop_does(figures, litres):
    tanks = [even_outlook(*each) for each in figures]
    parts, room = divide_drop(tanks, MIDNIGHT, litres), [tank.room(MIDNIGHT) for tank in tanks]
    assert sum(parts) == litres
    assert min(parts) >= 0
    assert litres > sum(room) or all(part <= most for part, most in zip(parts, room, strict=True))


def test_a_past_drop_goes_to_the_tanks_that_rose():
    first = history([[-2 * DAY, 5000], [-DAY, 4000], [0, 10_000]])
    second = history([[-2 * DAY, 9000], [-DAY, 8500], [0, 9000]])
    drops = [Inflow(MIDNIGHT - 600, 8000), Inflow(MIDNIGHT + 600, 3000)]
    shares = [
        [litres for _, litres in each.deliveries] for each in with_past([first, second], drops)
    ]
    assert shares == [pytest.approx([7000, 1500]), pytest.approx([1000, 1500])]
