"""The arithmetic of Why it changed, on invented days that are costed here by plain code."""

from datetime import date, timedelta
from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reports.causes.method.bridge import Bridge
from reports.causes.method.causes import PARTS, Cause
from reports.causes.method.matching import Match, match_days
from reports.causes.method.rates import rate_changes, rises, rises_by_cost, rises_by_quantity
from reports.causes.method.rounding import apportion
from reports.causes.method.work import NO_WORK, Work, total
from reports.causes.waterfall import waterfall

MONEY = 10_000


class Shift(NamedTuple):
    """One tanker's day of like trips to one station. Minutes and km are for each trip."""

    tanker: int = 1
    station: str = "A"
    trips: int = 2
    size: int = 20_000
    load: int = 16_000
    km: float = 100
    speed: float = 50
    loading: float = 30
    unloading: float = 30
    waiting: float = 15
    rates: tuple = (200, 10, 1.2, 30, 20)
    surcharge: float = 0.001

    def work(self):
        n, litres = self.trips, self.trips * self.load
        minutes = [n * m for m in (60 * self.km / self.speed, self.loading, self.unloading)]
        used = 1, n, n * self.km, sum(minutes) / 60, n * self.waiting / 60
        costs = [rate * amount for rate, amount in zip(self.rates, used, strict=True)]
        stored = [round(cost * MONEY) for cost in (*costs, litres * self.surcharge)]
        return Work(litres, n * self.size, 1, n, n * self.km, *minutes, n * self.waiting, *stored)


def added_up(works, key):
    return {key(one): total(w for s, w in works if key(s) == key(one)) for one, _ in works}


def compare(before, after):
    """Return the bridge, and each period's shifts with their work."""
    periods = [[(shift, shift.work()) for shift in shifts] for shifts in (before, after)]
    changes = rate_changes(*(added_up(works, lambda s: s.tanker) for works in periods))
    periods = [
        [(s, w.with_rises(rises(w, changes.get(s.tanker, {})))) for s, w in works]
        for works in periods
    ]
    return Bridge(*(total(w for _, w in works) for works in periods)), periods


def effects(before, after):
    bridge, _ = compare(before, after)
    return {cause: bridge.effect(cause, bridge.before, bridge.after) / MONEY for cause in Cause}


def by_station(cause, before, after):
    bridge, periods = compare(before, after)
    old, new = (added_up(works, lambda s: s.station) for works in periods)
    return {
        key: bridge.effect(cause, old.get(key, NO_WORK), new.get(key, NO_WORK)) / MONEY
        for key in old | new
    }


def cost(shifts):
    return sum(shift.work().cost for shift in shifts) / MONEY


def test_the_case_worked_by_hand_in_the_docs():
    plain = Shift(size=10_000, loading=0, unloading=0, waiting=0, surcharge=0)
    before = [plain._replace(trips=2, load=10_000, km=50, rates=(100, 0, 1, 0, 0))]
    after = [plain._replace(trips=5, load=8_000, km=60, rates=(100, 0, 1.2, 0, 0), surcharge=5e-4)]
    assert (cost(before), cost(after)) == (200, 480)
    by_hand = {"volume": 220, "distance": 37.125, "fill": 45.375, "tankers": -75}
    by_hand |= {"waiting": 0, "rates": 37.5, "prices": 15}
    assert effects(before, after) == pytest.approx(by_hand)


NEAR, FAR = Shift(), Shift(2, "B", km=240)
FLEET = [NEAR, FAR]
DEARER = (260, 12, 1.5, 36, 20)


def both(**changes):
    return [shift._replace(**changes) for shift in FLEET]


@pytest.mark.parametrize(
    ("after", "cause", "part"),
    [
        (FLEET * 2, "volume", "litres"),
        ([NEAR._replace(km=130), FAR], "distance", "trip_length"),
        (both(speed=40), "distance", "speed"),
        (both(trips=4, load=8_000, waiting=7.5, unloading=15), "fill", "loads"),
        (both(unloading=50), "fill", "handling"),
        ([NEAR._replace(trips=1), NEAR._replace(tanker=3, trips=1), FAR], "tankers", "shifts"),
        (both(trips=4, size=10_000, load=8_000, waiting=7.5, unloading=15), "tankers", "size"),
        ([NEAR, FAR._replace(tanker=3, rates=DEARER)], "tankers", "choice"),
        ([NEAR._replace(waiting=90), FAR], "waiting", "waiting"),
        ([NEAR._replace(rates=(200, 10, 1.21, 30, 20)), FAR], "rates", "km_rate"),
        ([NEAR, FAR._replace(rates=(200, 10, 1.2, 30, 25))], "rates", "wait_rate"),
        ([NEAR, FAR._replace(surcharge=0.004)], "prices", "surcharge"),
    ],
)
def test_one_change_lands_in_its_own_cause_and_part(after, cause, part):
    change = cost(after) - cost(FLEET)
    assert change > 1
    expected = dict.fromkeys(Cause, 0) | {cause: change}
    assert effects(FLEET, after) == pytest.approx(expected, abs=0.001)
    bridge, _ = compare(FLEET, after)
    parts = bridge.parts(Cause(cause), bridge.before, bridge.after)
    assert parts[PARTS[cause].index(part)] / MONEY == pytest.approx(change, abs=0.001)


def test_a_mixed_fleet_moves_no_rate_and_free_waiting_costs_nothing():
    dear, unpaid = FAR._replace(rates=DEARER), NEAR._replace(rates=(200, 10, 1.2, 30, 0))
    shifted = effects([NEAR, NEAR, dear._replace(km=100)], [NEAR, *[dear._replace(km=100)] * 2])
    assert shifted == pytest.approx(dict.fromkeys(Cause, 0) | {"tankers": 60 + 4 + 60 + 36})
    waited = effects([unpaid, dear], [unpaid._replace(waiting=200), dear._replace(waiting=45)])
    assert waited == pytest.approx(dict.fromkeys(Cause, 0) | {"waiting": 20}, abs=1e-6)


def test_rounding_dust_is_no_change_of_rate():
    odd = NEAR._replace(km=33.33337, waiting=1e-7, rates=(200, 10, 1.2345, 31.17, 20))
    assert rate_changes({1: odd.work()}, {1: odd._replace(km=71.77773, waiting=9).work()}) == {}


def test_the_station_that_changed_is_blamed_and_not_the_one_that_was_always_far():
    moved = [NEAR._replace(km=130), FAR]
    # 30 km more on each of two trips, at 1.20 a km and 30 an hour at 50 km/h.
    assert by_station(Cause.DISTANCE, FLEET, moved) == pytest.approx({"A": 108, "B": 0})
    # Over three times as many days it counts at the mean of the two volumes.
    longer = by_station(Cause.DISTANCE, FLEET, moved * 3)
    assert longer == pytest.approx({"A": 216, "B": 0}, abs=1e-6)


rates = st.sampled_from([(200, 10, 1.2, 30, 20), DEARER, (0, 0, 1, 0, 0), (0,) * 5])
shifts = st.builds(
    Shift,
    tanker=st.integers(1, 3),
    station=st.sampled_from("ABC"),
    trips=st.integers(1, 4),
    size=st.sampled_from([20_000, 36_000]),
    load=st.sampled_from([0, 1, 7_300, 20_000]),
    km=st.sampled_from([0, 0.001, 47.31, 900]),
    speed=st.sampled_from([31.7, 60]),
    loading=st.sampled_from([0, 30]),
    unloading=st.sampled_from([0, 22.5]),
    waiting=st.sampled_from([0, 1e-9, 45]),
    rates=rates,
    surcharge=st.sampled_from([0, 0.0137]),
)
periods = st.lists(shifts, max_size=4)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(periods, periods)
def test_causes_and_their_rows_add_up_and_swapping_negates_them(before, after):
    found, change = effects(before, after), cost(after) - cost(before)
    dust = 1e-6 + 1e-12 * max(map(abs, found.values()))
    assert sum(found.values()) == pytest.approx(change, abs=dust)
    assert effects(after, before) == {cause: -amount for cause, amount in found.items()}
    assert set(effects(before, before[::-1]).values()) == {0}
    for cause in Cause:
        rows = by_station(cause, before, after)
        assert sum(rows.values()) == pytest.approx(found[cause], abs=dust)
    bridge, (_, works) = compare(before, after)
    for estimate in rises_by_cost, rises_by_quantity:
        spread = total(NO_WORK.with_rises(estimate(work, bridge.after)) for _, work in works)
        assert spread.rises == pytest.approx(bridge.after.rises, abs=0.01)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.floats(-1e9, 1e9) | st.just(0.0), min_size=1, max_size=8), st.floats(-0.5, 0.5))
def test_rounded_amounts_add_up_and_stay_near(amounts, error):
    whole = round(sum(amounts) + error)
    rounded = apportion(amounts, whole)
    assert sum(rounded) == whole
    assert apportion([-amount for amount in amounts], -whole) == [-each for each in rounded]
    assert all(abs(each - amount) < 1.5 for each, amount in zip(rounded, amounts, strict=True))
    if any(abs(amount) > 1 for amount in amounts):
        assert not any(each for each, amount in zip(rounded, amounts, strict=True) if not amount)


def test_days_are_set_against_the_same_weekday():
    def march(first, count):
        return [date(2026, 3, first) + timedelta(offset) for offset in range(count)]

    monday, tuesday, next_monday = date(2026, 3, 2), date(2026, 3, 3), date(2026, 3, 9)
    assert match_days([tuesday], [monday]) == [Match(tuesday, (monday,))]
    assert match_days(march(16, 14), march(2, 14))[7] == Match(date(2026, 3, 23), (next_monday,))
    assert match_days(march(17, 7), march(2, 7))[0] == Match(date(2026, 3, 17), (tuesday,))
    assert match_days(march(16, 8), march(2, 14))[0][1:] == ((monday, next_monday), 0.5)
    assert match_days(march(16, 1), march(2, 2))[1] == Match(None, (tuesday,))


def test_small_causes_fill_the_waterfall_and_its_axis_starts_at_zero_when_it_can():
    spans, is_cut = waterfall(1_000_000, [40, -20])
    assert is_cut
    assert [span[:2] for span in spans] == [(0, 20), (20, 80), (60, 40), (0, 60)]
    spans, is_cut = waterfall(0, [50, 0])
    assert not is_cut
    assert [span[:2] for span in spans] == [(0, 0), (0, 100), (100, 0), (0, 100)]
    assert [span.width for span in waterfall(0, [0]).spans] == [0, 0, 0]
