"""Reasons and usual figures, from sums given by hand."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reports.serving.bands import band_of
from reports.serving.figures import COLUMNS, DROP, PARTS, added
from reports.serving.reasons import caution_for, is_dear, reasons_for
from reports.serving.served import Served

# An ordinary visit costs 100, and a tanker's minute of work 1.
VISIT = dict.fromkeys(COLUMNS, 0) | {
    **{"visits": 1, "litres": 8000, "trips": 0.4, "capacity": 9000, "window_minutes": 600},
    **{"km": 40, "direct_km": 80, "driving_minutes": 40, "unloading_minutes": 20},
    **{"km_cost": 40, "hour_cost": 60},
}


def sums(times=1, **changes):
    row = {name: times * value for name, value in (VISIT | changes).items()}
    money = {part.top: row[part.top] * 10_000 for part in PARTS}
    return row | money | {"cost": sum(money.values())}


def station(times=5, **changes):
    own = sums(times, **changes)
    return Served({1: own}, {1: added([own, sums(100_000)])})


def road(km, direct_km):
    return {"km": km, "km_cost": km, "driving_minutes": km, "hour_cost": km + 20} | {
        "direct_km": direct_km
    }


def load(litres):
    return {"litres": litres, "trips": litres / 20_000, "capacity": litres * 9 / 8}


@pytest.mark.parametrize(
    ("changes", "causes"),
    [
        (road(52, 160), []),  # far, but only 24% dearer
        (road(53, 160), ["far"]),
        (road(160, 320) | load(5000), ["far", "small_drops"]),
        (road(60, 120) | load(2000), ["small_drops", "far"]),
        (road(80, 160) | {"window_minutes": 30}, ["far"]),  # nobody waits or detours for it
        (road(80, 160) | {"small_tankers_only": 1}, ["far"]),  # its tankers are as large as any
        (road(80, 80) | {"window_minutes": 30}, ["narrow_window"]),
        (road(80, 80), ["few_neighbours"]),
        ({"unloading_minutes": 80, "hour_cost": 120}, ["long_unloading"]),
        (road(55, 110) | {"unloading_minutes": 99, "hour_cost": 154}, ["long_unloading", "far"]),
        ({"waiting_minutes": 60, "wait_cost": 40}, ["waiting"]),
        (road(60, 100) | {"capacity": 18_000, "trips": 0.8}, ["low_fill"]),
        ({"surcharge": 40}, ["dear_fuel"]),
    ],
)
def test_a_reason_needs_an_unusual_figure_and_money_behind_it(changes, causes):
    assert [reason.code for reason in reasons_for(station(**changes))] == causes


def test_it_says_so_when_nothing_stands_out_or_the_visits_are_few():
    (mild,) = reasons_for(station(**road(50, 100) | load(6400)))
    assert str(mild) == (
        "No single cause: partly small drops (6,400 L a visit, against 8,000) "
        "and far (50.0 km from the depot, against 40.0)"
    )
    (other,) = reasons_for(station(fixed_cost=80))
    assert "most in tankers' fixed cost, at 10.00 per 1,000 L against 0.00" in other.evidence
    cautions = [caution_for(station(times, fixed_cost=80)) for times in (2, 3)]
    assert cautions == ["This rests on only 2 visits.", ""]


def test_a_station_of_two_depots_is_compared_with_each_for_its_part():
    depots = {1: sums(10), 2: sums(10, litres=4000)}  # 12.50 and 25.00 per 1,000 L
    served = Served({1: sums(3), 2: sums(1)}, depots)
    assert served.usual_rate == pytest.approx((3 * 12.5 + 25) / 4)
    assert served.usual(DROP) == pytest.approx((3 * 8000 + 4000) / 4)
    assert served.above_usual == 400 - 500


ROWS = st.randoms(use_true_random=True).map(
    lambda random: {name: random.choice([0, 1, 7, 900]) for name in VISIT}
)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.dictionaries(st.sampled_from([1, 2]), ROWS, min_size=1), min_size=1, max_size=4))
def test_costs_above_the_usual_cancel_out_and_just_the_dear_have_reasons(drawn):
    stations = [
        {depot: sums(**row | {"litres": row["litres"] + 1}) for depot, row in each.items()}
        for each in drawn
    ]
    depots = {depot: added(each[depot] for each in stations if depot in each) for depot in (1, 2)}
    everyone = [Served(each, depots) for each in stations]
    assert sum(served.excess for served in everyone) == pytest.approx(0, abs=0.01)
    for served in everyone:
        assert bool(reasons_for(served)) == is_dear(served) == ("dear" in band_of(served).key)
