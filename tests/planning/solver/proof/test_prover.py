import pytest
from hypothesis import given

from planning.solver import evaluate, impossible_orders, parse_problem, proof, routes_of, solve
from planning.solver.model.run import Run
from planning.solver.proof import bounds, generation, q_routes
from planning.solver.proof.scope import Scope
from tests.planning.solver.brute_force import optimum, outcomes, standing_of
from tests.planning.solver.search.random_days import random_day_json
from tests.planning.solver.small_days import (
    day,
    edge,
    examples,
    order,
    route,
    small_days,
    tanker,
    thailand,
    two_phase_plan,
)


def counted():
    return Run(iterations=1)


def cost_of_serving_all(problem):
    """With no order split that could go whole, since `lower_bound` speaks only of such plans."""
    impossible = impossible_orders(problem)
    wanted = frozenset(problem.orders.keys() - impossible.keys())
    return outcomes(problem).get((wanted, len(Scope(problem, impossible).forced)))


def assert_bound_holds(data):
    problem = parse_problem(data)
    bound, least = proof.lower_bound(problem, counted(), 5), cost_of_serving_all(problem)
    assert bound >= 0
    if least is not None:
        impossible = impossible_orders(problem)
        orders = [each for each in problem.orders.values() if each.id not in impossible]
        assert max(bound, proof.trivial_bound(problem, orders)) <= least + 1e-4


def test_a_plan_that_is_stopped_at_once_still_has_a_bound():
    problem = thailand(15)
    plan = solve(problem, should_stop=lambda: True)
    assert (plan.unserved, plan.stages[-1].key) == ((), "first_plan")
    assert 0 < plan.lower_bound < plan.cost


@given(small_days())
@examples(120)
def test_no_bound_is_above_the_optimum(data):
    assert_bound_holds(data)


@given(small_days())
@examples(60)
def test_bounds_hold_with_the_coarse_tables_and_short_sweeps_of_a_large_day(data):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in (("FEWEST_FAMILIES", 1), ("LEAST_ROOM", 3)):
            patch.setattr(q_routes, name, value)
        patch.setattr(bounds, "ASCENT_CELLS", 0)
        patch.setattr(bounds, "PRICING_CELLS", 0)
        patch.setattr(generation, "FIRST_EFFORT", 1)
        assert_bound_holds(data)


@given(small_days(most_orders=6, splits=False))
@examples(70)
def test_a_small_day_is_proven_from_a_poor_plan(data):
    problem = parse_problem(data)
    start = routes_of(problem, solve(problem, iterations=0).trips)
    found = proof.prove(problem, start, counted(), 30)
    assert found.proven
    trips = evaluate(problem, start if found.routes is None else found.routes).trips
    assert standing_of(problem, trips) == pytest.approx(optimum(problem), abs=1e-3)
    assert found.bound == pytest.approx(optimum(problem)[-1], abs=1e-3)


@pytest.mark.parametrize(
    ("stations", "cost"), [(5, 2678), (10, 5110.6), (15, 7638.3), (20, 8330.7)]
)
def test_the_papers_cases_are_proven_from_the_two_phase_plan(stations, cost):
    problem = thailand(stations)
    start = routes_of(problem, two_phase_plan(stations).trips)
    found = proof.prove(problem, start, counted(), 60)
    assert found.proven
    assert found.bound == pytest.approx(cost)
    assert evaluate(problem, found.routes or start).cost == pytest.approx(cost)


def test_a_trip_that_is_on_time_only_as_a_whole_is_listed():
    found = proof.prove(edge("shortcut"), [route("T1", "O1")], counted(), 5)
    assert (found.routes, found.bound) == ((route("T1", "O1", "O2"),), 12)


def test_a_split_order_pays_for_every_trip_that_it_needs():
    assert proof.lower_bound(edge("larger-than-any-tanker"), counted(), 5) == pytest.approx(60)


def test_trips_that_fit_a_shift_only_on_average_need_a_second_tanker():
    fleet = [tanker(name, [1000], max_trips=2, fixed_cost=100) for name in ("T1", "T2")]
    orders = [order(name, "A", 1000, window=[10, 15]) for name in ("O1", "O2")]
    found = proof.prove(day(fleet, orders), [route("T1", "O1"), route("T2", "O2")], counted(), 5)
    assert (found.proven, found.bound) == (True, 240)


def test_a_large_overloaded_day_gets_no_bound():
    problem = day([tanker(compartments=[1000])], [order(f"O{n}", "A", 100) for n in range(40)])
    assert proof.prove(problem, [route("T1", "O1")], counted(), 5) == proof.Proof(None)


def test_a_bound_repeats_improves_with_work_and_stays_under_a_plan():
    data = random_day_json(3, orders=60, tankers=60)
    for entry in data["orders"]:
        entry["may_split"] = False
    problem = parse_problem(data)
    plan = solve(problem, iterations=2_000)
    assert len(plan.unserved) == len(impossible_orders(problem))
    first, better, again = (proof.lower_bound(problem, counted(), s) for s in (0, 0.5, 0.5))
    assert 0 < first < better == again <= plan.cost


def test_a_stopped_run_claims_nothing():
    assert proof.lower_bound(thailand(10), Run(should_stop=lambda: True), 5) is None
