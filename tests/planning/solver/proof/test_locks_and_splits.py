"""The prover alone, from a poor plan, against brute force."""

from dataclasses import replace

import pytest

from planning.solver import (
    Route,
    Visit,
    evaluate,
    impossible_orders,
    parse_problem,
    proof,
    read_problem,
    routes_of,
)
from planning.solver.model.run import Run
from planning.solver.rules.locks import by_tanker, locked_route
from tests.planning.solver import brute_force
from tests.planning.solver.small_days import CASES, day, locked_day, order, route, tanker, tight_day
from tests.planning.solver.verdict import plan_or_none, without_proof


def locked_routes(problem):
    return [locked_route(trip) for day in by_tanker(problem.locked_trips).values() for trip in day]


def first_routes(problem, iterations):
    with without_proof():
        plan = plan_or_none(problem, iterations)
    if plan is None:
        return None
    locks = {(trip.tanker, trip.start): locked_route(trip) for trip in problem.locked_trips}
    pairs = zip(plan.trips, routes_of(problem, plan.trips), strict=True)
    return [locks.get((trip.tanker, trip.start), new) for trip, new in pairs]


def checked_claim(problem, routes):
    prover = proof.Prover(problem)
    routes = prover.prove(routes, Run(iterations=1), 30).routes or routes
    evaluation, claim = evaluate(problem, routes), prover.final_claim(routes)
    assert evaluation.faults == ()
    assert sum(bool(each.locked) for each in routes) == len(problem.locked_trips)
    mine = brute_force.standing_of(problem, evaluation.trips)
    if claim.bound is not None:
        assert claim.bound <= brute_force.least_cost_as_good_as(problem, mine) + 1e-6
    if claim.optimal:
        assert mine == pytest.approx(brute_force.optimum(problem))
    return claim


@pytest.mark.parametrize("make", [tight_day, locked_day])
@pytest.mark.parametrize("seed", range(60))
def test_no_claim_is_false(make, seed):
    problem = parse_problem(make(seed))
    assert not any(brute_force.can_serve(problem, name) for name in impossible_orders(problem))
    for routes in (first_routes(problem, 0), first_routes(problem, 500)):
        if routes is not None:
            checked_claim(problem, routes)


@pytest.mark.parametrize("seed", range(60))
def test_a_locked_day_with_no_splits_is_proven_from_its_locked_trips_alone(seed):
    problem = parse_problem(locked_day(seed))
    begun = {stop.order for trip in problem.locked_trips for stop in trip.stops}
    if begun & brute_force.litres_to_go(problem).keys():
        assert proof.prove(problem, locked_routes(problem), Run(iterations=1), 5).bound is None
        return
    orders = {name: replace(o, may_split=name in begun) for name, o in problem.orders.items()}
    problem = replace(problem, orders=orders)
    assert checked_claim(problem, locked_routes(problem)).optimal


def test_the_spare_trip_is_proven_to_belong_before_the_locked_one():
    problem = read_problem(CASES / "reported/locked-gap.json")
    found = proof.prove(problem, [*locked_routes(problem), route("T1", "c")], Run(iterations=1), 5)
    assert (found.proven, found.bound) == (True, 120)
    assert [bool(each.locked) for each in found.routes] == [False, True]


def part(tanker_id, order_id, litres):
    return Route(tanker_id, (Visit(order_id, {"diesel": litres}),))


def test_whole_orders_prove_nothing_where_a_split_serves_more():
    fleet = [tanker(name, [3]) for name in ("T1", "T2")]
    orders = [order(name, "A", 2, may_split=True) for name in ("O1", "O2", "O3")]
    whole = [route("T1", "O1"), route("T2", "O2")]
    assert checked_claim(day(fleet, orders), whole) == (None, False)


def test_whole_orders_prove_a_plan_where_no_split_could_help():
    orders = [order(name, "A", 3, may_split=True) for name in ("O1", "O2")]
    assert checked_claim(day([tanker("T1", [3])], orders), [route("T1", "O1")]) == (20, True)


def test_a_needless_split_is_bounded_but_never_optimal():
    """Two trips of the small tanker are cheaper than one of the large, and rank after it."""
    fleet = [tanker("small", [2], max_trips=2), tanker("large", [4], fixed_cost=100)]
    problem = day(fleet, [order("O1", "A", 4, may_split=True)])
    halves = [part("small", "O1", 2)] * 2
    prover = proof.Prover(problem)
    found = prover.prove(halves, Run(iterations=1), 5)
    assert (found.routes, found.bound, found.proven) == ((route("large", "O1"),), 120, True)
    assert prover.claim(halves) == (pytest.approx(40), False)


def test_a_split_is_forced_when_the_tanker_that_fits_cannot_come():
    fleet = [tanker("small", [2], max_trips=2), tanker("large", [4], max_trip_km=5)]
    problem = day(fleet, [order("O1", "A", 4, may_split=True)])
    assert checked_claim(problem, [part("small", "O1", 2)] * 2) == (40, True)


def test_splitting_is_no_help_on_the_only_trip():
    orders = [order(name, "A", 1, 1, may_split=True) for name in ("O1", "O2")]
    problem = day([tanker("T1", [2, 2], metered=False)], orders)
    assert checked_claim(problem, [route("T1", "O1")]) == (20, True)
