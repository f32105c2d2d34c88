"""Ranges of litres and optional orders, in the files, the evaluator, the check and the reasons."""

import dataclasses
import re

import pytest

from benchmarks.check_plan import check
from planning.solver import (
    CannotPlanError,
    Plan,
    ProblemError,
    Route,
    Unserved,
    Visit,
    check_plan,
    evaluate,
    explain_unserved,
    forgone,
    impossible_orders,
    parse_problem,
    plan_from_json,
    plan_to_json,
    routes_of,
    solve,
    trip_to_json,
)
from planning.solver.model.rule_table import Rule, rules_used
from planning.solver.rules.choosing import with_chosen_litres
from planning.solver.rules.loading import delivered
from planning.solver.rules.locks import open_orders
from planning.solver.rules.rest_of_day import rest_of, settled_forgone, whole_day_routes
from planning.solver.rules.standing import objective_of, standing_of
from tests.planning.solver.small_days import day, day_json, order, route, tanker
from tests.planning.solver.test_begun_trips import begun, under_way


def ranged(name="O1", station="A", least=2000, most=9000, value=0.01, **fields):
    limits = {"max_litres": {"diesel": most}, "litre_value": {"diesel": value}}
    return order(name, station, least, **limits | fields)


def stated(*litres, name="O1"):
    return [Route("T1", (Visit(name, {"diesel": amount}),)) for amount in litres]


def litres_in(trips):
    return [dict(delivered(stop.drops)) for trip in trips for stop in trip.stops]


def plan_of(problem, routes):
    evaluation = evaluate(problem, routes)
    assert evaluation.faults == ()
    trips = evaluation.trips
    return Plan(trips, explain_unserved(problem, trips), forgone=forgone(problem, trips))


def stocked(litres, **fields):
    return [{"id": "D", "stock": {"diesel": litres, "petrol": None}, **fields}]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"most": 1999}, "max_litres.diesel: is 1,999, which is under the order's 2,000 litres"),
        (
            {"max_litres": {"disel": 9}},
            'max_litres.disel: unknown product (did you mean "diesel"?)',
        ),
        ({"litre_value": {"gas": 1}}, "litre_value.gas: unknown product"),
        ({"value": -1}, "litre_value.diesel: must be a number from 0"),
        ({"prize": None}, "prize: must be a number, not null"),
        ({"min_drop_litres": 0.5}, "min_drop_litres: must be a whole number"),
        ({"least": 0}, "litres: needs more than 0 litres of at least one product, unless"),
        (
            {"least": 0, "most": 0, "prize": 1},
            "litres: needs more than 0 litres of a product, here",
        ),
    ],
)
def test_a_bad_range_is_refused_by_name(fields, words):
    with pytest.raises(ProblemError, match=re.escape(f"orders[0].{words}")):
        day(orders=[ranged(**fields)])


def test_fields_that_change_nothing_bring_in_no_rule():
    idle = ranged(most=2000, min_drop_litres=500, litre_value={"diesel": 0, "petrol": 3})
    assert rules_used(day(orders=[idle])) == set()
    assert rules_used(day(orders=[ranged(prize=0)])) == {Rule.RANGES, Rule.OPTIONAL}


@pytest.mark.parametrize(
    ("orders", "truck", "depots", "litres"),
    [
        ([ranged(), ranged("O2", value=0.02, most=7000)], {}, None, [3000, 7000]),
        ([ranged(value=0)], {}, None, [9000]),
        ([ranged(), ranged("O2", value=0.02)], {"metered": False}, None, [4000, 6000]),
        ([ranged()], {"max_payload_kg": 4200}, None, [5000]),
        ([ranged()], {}, stocked(3500), [3500]),
        ([ranged(min_drop_litres=4000)], {}, stocked(3500), [2000]),
        ([ranged()], {}, stocked(None, surcharge={"diesel": 0.02}), [2000]),
        ([ranged(most=10_000), ranged("O2", least=0, value=0, prize=0)], {}, None, [9999, 1]),
    ],
    ids=["value", "spare room", "no meter", "payload", "stock", "least drop", "dear", "a litre"],
)
def test_a_visit_with_no_litres_gets_the_most_valuable(orders, truck, depots, litres):
    data = day_json([tanker(**truck)], orders, **({"depots": depots} if depots else {}))
    problem = parse_problem(data)
    plan = plan_of(problem, [route("T1", *problem.orders)])
    assert litres_in(plan.trips) == [{"diesel": amount} for amount in litres]
    assert check_plan(problem, plan) == check(data, plan_to_json(plan))[0] == []
    assert evaluate(problem, routes_of(problem, plan.trips)).trips == plan.trips
    assert objective_of(problem, [route("T1", *problem.orders)]) == pytest.approx(plan.objective)


def test_the_least_litres_that_were_stated_are_not_chosen_again():
    problem = day(orders=[ranged()])
    trips = evaluate(problem, stated(2000)).trips
    assert litres_in(evaluate(problem, routes_of(problem, trips)).trips) == [{"diesel": 2000}]


def test_a_top_up_leaves_the_stock_that_later_trips_need():
    orders = [ranged(), ranged("O2"), ranged("O3", least=0, prize=0, min_drop_litres=1000)]
    problem = day([tanker(max_trips=3)], orders, depots=stocked(8000))
    plan = plan_of(problem, [route("T1", name) for name in problem.orders])
    assert litres_in(plan.trips) == [{"diesel": 5000}, {"diesel": 2000}, {"diesel": 1000}]
    (alone,) = with_chosen_litres(problem, [route("T1", "O2")], beside=plan.trips[:1])
    assert alone.visits == (Visit("O2", {"diesel": 3000}),)


def test_the_open_share_of_a_split_order_makes_up_its_range():
    problem = day([tanker(max_trips=2)], [ranged(least=12_000, most=15_000, may_split=True)])
    plan = plan_of(problem, [*stated(8000), route("T1", "O1")])
    assert (litres_in(plan.trips), plan.forgone) == ([{"diesel": 8000}, {"diesel": 7000}], 0)


@pytest.mark.parametrize(
    ("litres", "rule", "words"),
    [
        ([1999], "quantity", "1,999 L of Diesel, and needs at least 2,000 L"),
        ([9001], "quantity", "9,001 L of Diesel, and takes at most 9,000 L"),
        ([5000, 4001], "quantity", "9,001 L of Diesel, and takes at most 9,000 L"),
        ([2999], "min_drop", "2,999 L of Diesel, which is under its least drop of 3,000 L"),
        *((litres, None, None) for litres in ([2000], [3000], [9000], [1500, 1500])),
    ],
)
def test_an_order_gets_its_least_or_from_its_least_drop_to_its_most(litres, rule, words):
    problem = day([tanker(max_trips=2)], [ranged(min_drop_litres=3000, may_split=True)])
    evaluation = evaluate(problem, stated(*litres))
    plan = Plan(evaluation.trips, forgone=forgone(problem, evaluation.trips))
    wanted = [(rule, f"Ash (order O1) would get {words}.")] if rule else []
    for faults in (evaluation.faults, check_plan(problem, plan)):
        assert [(fault.rule, fault.message) for fault in faults] == wanted


def test_an_optional_stop_with_no_room_names_the_rule():
    bare = ranged("O2", least=0, prize=0, min_drop_litres=1000)
    problem = day(orders=[order("O1", "A", 9500), bare])
    assert [f.rule for f in evaluate(problem, [route("T1", "O1", "O2")]).faults] == ["capacity"]


def test_the_check_holds_forgone_and_claims_against_the_trips():
    problem = day(orders=[ranged(), ranged("O2", "B", most=3000, prize=5)])
    plan = plan_of(problem, stated(8000))
    assert (plan.cost, plan.forgone, plan.objective) == (20, 45, 65)
    assert plan_from_json(problem, plan_to_json(plan) | {"forgone": 1}).forgone == 45

    def rules(**changes):
        return [fault.rule for fault in check_plan(problem, dataclasses.replace(plan, **changes))]

    assert rules(lower_bound=65, optimal=True) == []
    assert rules(lower_bound=20, optimal=True) == rules(lower_bound=66) == ["bound"]
    assert rules(forgone=0) == ["figures"]
    nothing = (Unserved("O1", "not_needed", "Why not."), *plan.unserved)
    assert rules(trips=(), unserved=nothing, forgone=125) == ["unserved"]


def test_only_the_least_litres_of_orders_that_must_go_are_ranked():
    problem = day(orders=[ranged(), ranged("O2", priority="high", prize=0)])
    assert standing_of(problem, []).unserved == (0, 2000, 0)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({}, None),
        ({"least": 0, "max_litres": {"diesel": 900, "petrol": 5000}}, None),
        ({"window": [0, 5]}, "window"),
        ({"least": 0, "vehicles": []}, "No tanker is allowed"),
        ({"least": 0, "most": 20_000, "min_drop_litres": 11_000}, "fits no tanker"),
        ({"least": 0, "most": 999}, "room for less than its least drop, 1,000 L"),
    ],
)
def test_an_optional_order_is_not_needed_and_says_if_it_could_not_go(fields, words):
    problem = day(orders=[ranged(**{"prize": 0, "min_drop_litres": 1000} | fields)])
    (verdict,) = explain_unserved(problem, [])
    assert verdict.code == "not_needed"
    assert impossible_orders(problem) == ({"O1": verdict} if words else {})
    assert ("could not be served" in verdict.reason) == bool(words)
    assert (words or "worth what it costs") in verdict.reason


@pytest.mark.parametrize(
    ("locked", "left"),
    [(2000, None), (5000, None), (1500, (500, 7500)), (2500, (500, 6500))],
)
def test_a_locked_part_completes_its_order_or_must_be_finished(locked, left):
    data = day_json(orders=[ranged(min_drop_litres=3000, may_split=True, prize=1)])
    trips = evaluate(parse_problem(data), stated(locked)).trips
    rest = open_orders(parse_problem(data | {"locked_trips": list(map(trip_to_json, trips))}))
    figures = [(each.litres["diesel"], each.most["diesel"], each.prize) for each in rest]
    assert figures == ([(*left, None)] if left else [])


def test_a_begun_stop_with_the_least_litres_completes_its_order():
    problem = under_way({"at": 110}, [begun(3000)], [ranged(station="B", prize=7)])
    plan = plan_of(problem, whole_day_routes(problem, []))
    assert (plan.unserved, plan.forgone, settled_forgone(problem)) == ((), 60, 60)
    assert rest_of(problem).orders == {}
    faults = evaluate(problem, whole_day_routes(problem, stated(1000))).faults
    assert [fault.rule for fault in faults] == ["quantity"]


def test_a_begun_stop_that_falls_short_leaves_the_rest_of_the_range():
    problem = under_way({"at": 110}, [begun(500)], [ranged(station="B", prize=7)])
    left = plan_of(problem, whole_day_routes(problem, []))
    assert ([entry.code for entry in left.unserved], left.forgone) == (["not_needed"], 92)
    served = plan_of(problem, whole_day_routes(problem, [route("T1", "O1")]))
    assert (litres_in(served.trips)[1], served.forgone) == ({"diesel": 8500}, 0)
    assert check_plan(problem, left) == check_plan(problem, served) == []


def test_a_begun_stop_that_gave_nothing_does_not_serve_an_order_of_no_least_litres():
    trip = begun()
    trip["stops"][0]["drops"] = []
    problem = under_way({"at": 110}, [trip], [ranged(station="B", least=0, prize=7)])
    plan = plan_of(problem, whole_day_routes(problem, []))
    assert ([entry.order for entry in plan.unserved], plan.forgone) == (["O1"], 97)
    assert check_plan(problem, plan) == []


def test_two_phase_names_what_it_cannot_weigh():
    with pytest.raises(CannotPlanError, match="flexible litres and optional orders"):
        solve(day(orders=[ranged(prize=0)]), method="two-phase")
