import hashlib
import json

from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.derived_days import overloaded_day, small_day, tiled_day
from benchmarks.solver.cases import DERIVED
from planning.solver import impossible_orders, parse_problem

few_seeds = settings(max_examples=5, deadline=None, derandomize=True)


@few_seeds
@given(st.integers())
def test_a_small_day_has_two_depots_and_several_trips(seed):
    problem = parse_problem(small_day(seed))
    assert len(problem.orders) == 30
    assert {(t.depot, t.max_trips) for t in problem.tankers.values()} == {("D1", 3), ("D2", 3)}
    assert not impossible_orders(problem)


@few_seeds
@given(st.integers())
def test_an_overloaded_day_cannot_be_served_in_full(seed):
    problem = parse_problem(overloaded_day("day-0100", seed))
    room = sum(tanker.capacity * tanker.max_trips for tanker in problem.tankers.values())
    assert 0.5 < room / sum(order.total_litres for order in problem.orders.values()) <= 0.8


def test_regions_lie_side_by_side_each_with_its_own_fleet():
    one, two = tiled_day(1), parse_problem(tiled_day(2))
    assert (len(one["orders"]), len(two.orders)) == (400, 800)
    assert (len(two.depots), len(two.tankers)) == (4, 2 * len(one["vehicles"]))
    west, east = ([s.lon for s in two.stations.values() if s.id[-1] == n] for n in "01")
    assert max(west) <= min(east) + 1e-9


def test_the_derived_cases_stay_those_whose_best_costs_are_recorded():
    text = json.dumps({name: make() for name, make in DERIVED.items()})
    assert hashlib.sha256(text.encode()).hexdigest()[:12] == "3984c65c00fc"
