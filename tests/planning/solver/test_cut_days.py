"""Random days that are under way, held against checks that share nothing with the planner."""

import json
import math
from itertools import chain, permutations, product

import pytest

from planning.solver import (
    Route,
    Visit,
    check_plan,
    evaluate,
    forgone,
    impossible_orders,
    parse_problem,
    plan_from_json,
    plan_to_json,
    routes_of,
    solve,
)
from planning.solver.model.problem import PRIORITIES
from planning.solver.rules.evaluator import evaluate_day
from planning.solver.rules.locks import locked_route
from planning.solver.rules.rest_of_day import rest_of, whole_day_routes
from planning.solver.search.insertion import insert
from planning.solver.search.state import objective
from tests.planning.solver import by_the_minute as minutes
from tests.planning.solver.cut_days import real_cut_day, tiny_cut_day, with_previous_trips
from tests.planning.solver.flexible_days import flexible_cut_day
from tests.planning.solver.search.random_days import anneal, searcher_for
from tests.planning.solver.tachograph import offences


def planned(problem, iterations=2000):
    return solve(problem, iterations=iterations, time_limit=3600)


def assert_keeps_the_facts(data, problem, plan):
    written = json.loads(json.dumps(plan_to_json(plan)))
    read = plan_from_json(problem, written)
    assert check_plan(problem, read) == []
    assert read.cost == pytest.approx(plan.cost)
    assert evaluate(problem, _routes(problem, plan)).cost == pytest.approx(plan.cost)
    begun = [trip for trip in read.trips if trip.begun]
    for trip, fact in zip(begun, data["begun_trips"], strict=True):
        assert (trip.sets_out, trip.start) == (fact.get("sets_out"), fact["start"])
        assert [[trip.departure, s.arrival, s.start, s.end] for s in trip.stops] == [
            [fact["departure"], s["arrival"], s["start"], s["end"]] for s in fact["stops"]
        ]
    return written


def _routes(problem, plan):
    locks = {(trip.tanker, round(trip.start, 3)) for trip in problem.locked_trips}
    return [
        locked_route(trip) if (trip.tanker, round(trip.start, 3)) in locks else route
        for trip, route in zip(plan.trips, routes_of(problem, plan.trips), strict=True)
    ]


@pytest.mark.parametrize("batch", range(4))
def test_the_rest_of_a_day_keeps_its_drivers_hours_minute_by_minute(batch):
    going_on = 0
    for seed in range(12 * batch, 12 * batch + 12):
        data = tiny_cut_day(seed, splits=seed % 4 == 0)
        plan = planned(problem := parse_problem(data), iterations=0)
        assert offences(data, assert_keeps_the_facts(data, problem, plan)) == [], seed
        going_on += any(problem.tankers[t.tanker].resumes and not t.begun for t in plan.trips)
    assert going_on


def _days_of(problem, tanker, orders):
    """Yield every way for a tanker to serve these orders after its begun trips."""
    locks = [locked_route(trip) for trip in problem.locked_trips if trip.tanker == tanker.id]
    for sequence in permutations([*orders, *locks]):
        for depots in product([None, *tanker.loading_depots], repeat=len(sequence)):
            routes = []
            for stop, depot in zip(sequence, depots, strict=True):
                if isinstance(stop, Route):
                    routes.append(stop)
                    if depot:
                        break
                elif depot:
                    routes.append(Route(tanker.id, (Visit(stop),), loads_at=depot))
                elif routes and not routes[-1].locked:
                    visits = (*routes[-1].visits, Visit(stop))
                    routes[-1] = Route(tanker.id, visits, loads_at=routes[-1].loads_at)
                else:
                    break
            else:
                yield routes


def _every_plan(problem):
    """Yield the litres left out, the money and the orders served, of all that the rules accept."""
    locked = {stop.order for trip in problem.locked_trips for stop in trip.stops}
    left = {
        order.id: sum(problem.left_by_begun.get(order.id, order.litres).values())
        for order in problem.orders.values()
        if problem.left_by_begun.get(order.id, True) and order.id not in locked
    }
    valid = {}
    for takers in product([None, *problem.tankers], repeat=len(left)):
        days = []
        for name, tanker in problem.tankers.items():
            orders = tuple(o for o, taker in zip(left, takers, strict=True) if taker == name)
            if (name, orders) not in valid:
                ways = _days_of(problem, tanker, orders)
                valid[name, orders] = [way for way in ways if not _day(problem, name, way).faults]
            days.append(valid[name, orders])
        out = [order for order, taker in zip(left, takers, strict=True) if not taker]
        unserved = _by_priority(problem, {order: left[order] for order in out})
        for plan in product(*days):
            result = evaluate(problem, whole_day_routes(problem, chain(*plan)))
            if not result.faults:
                yield unserved, result.cost + forgone(problem, result.trips), left.keys() - set(out)


def _day(problem, tanker, routes):
    routes = [route for route in whole_day_routes(problem, routes) if route.tanker == tanker]
    return evaluate_day(problem, routes)


def _by_priority(problem, litres):
    needed = [order for order in map(problem.orders.get, litres) if not order.is_optional]
    return [sum(litres[o.id] for o in needed if o.priority == priority) for priority in PRIORITIES]


@pytest.mark.parametrize("batch", range(3))
def test_no_claim_about_the_rest_of_a_day_is_false(batch):
    proven = 0
    for seed in range(1000 + 6 * batch, 1006 + 6 * batch):
        problem = parse_problem(tiny_cut_day(seed))
        plan, plans = planned(problem, 300_000), list(_every_plan(problem))
        left = {u.order: rest_of(problem).orders[u.order].total_litres for u in plan.unserved}
        mine = _by_priority(problem, left)
        assert min(plans)[:2] == (mine, pytest.approx(plan.cost)), seed
        assert all(served.isdisjoint(impossible_orders(problem)) for *_, served in plans), seed
        proven += plan.optimal
    assert proven >= 4


def is_proven_with_flexible_litres(data):
    """The evaluator shares a short stock out trip by trip, so a plan may beat all that it loads."""
    problem = parse_problem(data)
    plan, plans = planned(problem, 40_000), list(_every_plan(problem))
    assert_keeps_the_facts(data, problem, plan)
    left = {u.order: rest_of(problem).orders[u.order].total_litres for u in plan.unserved}
    assert (_by_priority(problem, left), plan.objective - 1e-6) <= min(plans)[:2]
    assert all(served.isdisjoint(impossible_orders(problem)) for *_, served in plans)
    return plan.optimal


def test_the_rest_of_a_day_with_flexible_litres_gets_the_best_plan():
    assert sum(is_proven_with_flexible_litres(flexible_cut_day(seed)) for seed in range(8)) >= 5


def _earliest_return(problem, tanker, routes):
    """By trying all that the driver could do in each minute."""
    resumes, hours = tanker.resumes, minutes.hours_of(tanker)
    trips = [(r.loads_at, [visit.order for visit in r.visits], None) for r in routes]
    steps = list(minutes.steps_of(problem, tanker, trips))
    if resumes.site not in (None, routes[0].loads_at):
        steps.insert(0, minutes.Step(0, 0, ((problem.not_before, math.inf),)))
    parked = (resumes.at - resumes.parked_at) * hours.stops_count
    driven = min(resumes.driven_since_break, hours.after_driving)
    driven *= not (hours.stops_count and parked >= hours.break_minutes)
    spell = min(resumes.at - resumes.rested_at, hours.after_work)
    free = {int(resumes.at): [minutes.Driver(resumes.began, 0, driven, spell, parked)]}
    for step in steps:
        free = minutes._after(hours, step, free, int(min(hours.shift[1], resumes.at + 150)))
    fits = resumes.driven + sum(step.drive for step in steps) <= hours.max_driving
    return min((minute for minute in free if minute <= hours.shift[1] and fits), default=None)


@pytest.mark.parametrize("batch", range(2))
def test_a_resumed_day_is_timed_to_end_as_early_as_it_can(batch):
    timed = 0
    for seed in range(2000 + 10 * batch, 2010 + 10 * batch):
        problem = parse_problem(tiny_cut_day(seed) | {"locked_trips": []})
        rest = rest_of(problem)
        for tanker in (problem.tankers[t.id] for t in rest.tankers.values() if t.resumes):
            for routes in list(_days_of(problem, tanker, list(rest.orders)[:2]))[:4]:
                day = _day(problem, tanker.id, routes)
                rules = {fault.rule for fault in day.faults}
                if routes and "no_road" not in rules:
                    late = rules & {"breaks", "window", "shift", "depot_hours", "overlap"}
                    late |= rules & {"max_driving", "max_duty"}
                    end = None if late else pytest.approx(day.trips[-1].end)
                    assert _earliest_return(problem, tanker, routes) == end, seed
                    timed += not late
    assert timed


@pytest.mark.parametrize("seed", range(6))
def test_the_kernels_and_the_evaluator_agree_on_a_replan(seed):
    data = real_cut_day(seed, orders=30, tankers=(6, 14)[seed % 2])
    first = planned(problem := parse_problem(data), iterations=0)
    assert_keeps_the_facts(data, problem, first)
    problem = parse_problem(with_previous_trips(data, first.trips, change_cost=seed % 3 * 5))
    if not (rest := rest_of(problem)).tankers or not rest.orders:
        return
    searcher = searcher_for(rest, seed)

    anneal(searcher, 1000, strict=seed % 4 < 2)

    evaluation = evaluate(problem, whole_day_routes(problem, searcher.routes()))
    assert evaluation.faults == ()
    begun_alone = evaluate(problem, whole_day_routes(problem, [])).cost
    assert searcher.cost + begun_alone == pytest.approx(evaluation.cost)

    model, solution, state = searcher.model, searcher.solution, searcher.state
    searcher.move_to([], model.line_ordered)
    state.overload_penalty, state.violation_penalty, state.opening_fraction = 0.01, 0.3, 0
    for delivery in range(model.orders):
        before = objective(solution, state)
        if insert(model, solution, state, delivery, True):
            assert objective(solution, state) - before == pytest.approx(state.place_cost, abs=1e-5)
