"""The search with ranges of litres and optional orders, with no help from the proof."""

import random

import pytest

from planning.solver import evaluate, parse_problem, read_problem, solve
from planning.solver.model.run import Run
from planning.solver.rules.standing import objective_of
from planning.solver.search.diving import Diver
from planning.solver.search.recombine import Recombiner
from tests.planning.solver import brute_force
from tests.planning.solver.flexible_days import FLEXIBLE, loosen
from tests.planning.solver.search.random_days import (
    anneal,
    insert_all_as_foreseen,
    random_day_json,
    searcher_for,
    small_day_json,
    with_hours_and_terminals,
)
from tests.planning.solver.small_days import CASES
from tests.planning.solver.test_flexible_trust import ANSWERS
from tests.planning.solver.verdict import NO_TIME_LIMIT


def flexible_day_json(seed, orders, tankers):
    data = random_day_json(seed, orders, tankers)
    if seed % 2:
        with_hours_and_terminals(data, seed)
    loosen(data, random.Random(seed), unit=500)
    return data


def searched(data, steps=2000, seed=0):
    """Return the cost plus forgone, and each order's litres."""
    problem = parse_problem(data)
    searcher = searcher_for(problem, seed)
    anneal(searcher, steps)
    routes = searcher.routes()
    evaluation = evaluate(problem, routes)
    assert not evaluation.faults
    litres = dict.fromkeys(problem.orders, 0)
    for stop in (stop for trip in evaluation.trips for stop in trip.stops):
        litres[stop.order] += stop.litres
    return objective_of(problem, routes), litres


def line_day(orders, tankers):
    """Every order is at a station of its own, 50 km out and no distance from the others."""
    data = small_day_json(dict.fromkeys(orders, 1), tankers)
    for entry, fields in zip(data["orders"], orders.values(), strict=True):
        entry |= fields
    sites = ["depot", *orders]
    km = [[50 * ((a == "depot") != (b == "depot")) for b in sites] for a in sites]
    return data | {"travel": {"sites": sites, "km": km}}


def wanting(most, value, **fields):
    order = {"litres": {}, "prize": 0, "max_litres": {"diesel": most}}
    return order | {"litre_value": {"diesel": value}} | fields


@pytest.mark.parametrize("name", ANSWERS)
def test_the_search_alone_reaches_each_cases_answer(name):
    searcher = searcher_for(read_problem(CASES / f"ranges/{name}.json"))
    anneal(searcher, 400)
    assert searcher.cost == pytest.approx(ANSWERS[name]["cost"] + ANSWERS[name]["forgone"])


@pytest.mark.parametrize("make_day", FLEXIBLE[:2])
def test_the_search_alone_finds_what_trying_every_amount_finds(make_day):
    for seed in range(6):
        problem = parse_problem(make_day(seed))
        searcher = searcher_for(problem, seed)
        anneal(searcher, 1000, strict=True)
        searcher.return_to_best()
        anneal(searcher, 1000)
        trips = evaluate(problem, searcher.routes()).trips
        assert brute_force.standing_of(problem, trips) == pytest.approx(
            brute_force.optimum(problem)
        )


@pytest.mark.parametrize("seed", range(16))
def test_the_kernels_and_the_evaluator_agree_on_cost_and_forgone(seed):
    problem = parse_problem(flexible_day_json(seed, orders=16, tankers=(4, 8, 30)[seed % 3]))
    searcher = searcher_for(problem, seed)
    first = searcher.rank

    anneal(searcher, 400, strict=seed % 4 < 2)

    routes = searcher.routes()
    assert not evaluate(problem, routes).faults
    assert searcher.rank <= first
    if not searcher.is_estimating:
        assert searcher.cost == pytest.approx(objective_of(problem, routes))


@pytest.mark.parametrize("seed", [0, 2, 6, 8, 10, 12])
def test_an_insertion_costs_what_was_foreseen_with_the_top_ups_that_it_displaces(seed):
    searcher = searcher_for(parse_problem(flexible_day_json(seed, orders=20, tankers=3)))
    solution = insert_all_as_foreseen(searcher)
    assert solution.day_forgone.any()


@pytest.mark.parametrize(("prize", "best"), [(30, 100), (24, 96)])
def test_a_trip_goes_only_if_its_optional_orders_pay_for_it_together(prize, best):
    orders = {name: {"litres": {"diesel": 100}, "prize": prize} for name in "ABCD"}
    assert searched(line_day(orders, [400]))[0] == best


@pytest.mark.parametrize(("fixed_cost", "best"), [(140, 440), (160, 450)])
def test_a_tanker_works_only_if_its_trips_pay_its_fixed_cost_together(fixed_cost, best):
    data = line_day({name: wanting(1000, 0.15) for name in "ABC"}, [1000])
    data["vehicles"][0] |= {"max_trips": 3, "fixed_cost": fixed_cost}
    assert searched(data)[0] == pytest.approx(best)


def test_a_short_stock_goes_to_the_most_valuable_litres_of_all_the_trips():
    least = {"litres": {"diesel": 1000}, "max_litres": {"diesel": 5000}}
    values = {"A": 0.01, "B": 0.03, "C": 0.02}
    data = line_day(
        {n: least | {"litre_value": {"diesel": v}} for n, v in values.items()}, [5000] * 3
    )
    for order, tanker in zip(data["orders"], data["vehicles"], strict=True):
        order["vehicles"] = [tanker["id"]]
    data["depots"][0]["stock"] = {"diesel": 9000}
    assert searched(data)[1] == {"A": 1000, "B": 5000, "C": 3000}


def test_no_trip_goes_for_top_ups_that_the_stock_cannot_give():
    data = line_day({name: wanting(5000, 0.03, min_drop_litres=1000) for name in "AB"}, [5000] * 2)
    data["depots"][0]["stock"] = {"diesel": 6000}
    total, litres = searched(data)
    assert (total, sorted(litres.values())) == (pytest.approx(250), [0, 5000])


def test_a_surcharge_above_a_litres_value_stops_its_top_up():
    least = {"litres": {"diesel": 1000}, "max_litres": {"diesel": 3000}}
    values = {"A": 0.01, "B": 0.03}
    data = line_day({n: least | {"litre_value": {"diesel": v}} for n, v in values.items()}, [9000])
    data["depots"][0]["surcharge"] = {"diesel": 0.02}
    assert searched(data) == (pytest.approx(100 + 80 + 20), {"A": 1000, "B": 3000})


def test_a_split_order_is_topped_up_on_each_of_its_loads():
    order = {"litres": {"diesel": 11_000}, "max_litres": {"diesel": 20_000}, "may_split": True}
    assert searched(line_day({"A": order}, [5000] * 3)) == (300, {"A": 15_000})


def test_a_replan_keeps_an_optional_stop_unless_dropping_it_saves_the_change_cost():
    data = line_day({"A": wanting(1000, 0.09)}, [1000])
    data["previous_trips"] = [{"vehicle": "T0", "orders": ["A"]}]
    plans = [
        solve(
            parse_problem(data | {"change_cost": cost}), iterations=2000, time_limit=NO_TIME_LIMIT
        )
        for cost in (5, 15)
    ]
    assert [plan.objective for plan in plans] == pytest.approx([90, 100])


def day_of_choices(stations):
    dice = random.Random(0)
    data = small_day_json({f"S{n}": 500 for n in range(stations)}, [9000] * 30)
    for order in data["orders"]:
        order |= {"max_litres": {"diesel": dice.randint(2, 7) * 1000}}
        order |= {"litre_value": {"diesel": dice.randint(20, 40) / 1000}}
        order |= {"prize": 0} if dice.random() < 0.7 else {}
    return parse_problem(data)


def test_a_short_run_on_a_day_of_many_choices_dives_and_reports_cost_plus_forgone():
    plan = solve(day_of_choices(30), iterations=8000, time_limit=NO_TIME_LIMIT)
    stages = {stage.key: stage for stage in plan.stages}
    assert list(stages) == ["first_plan", "quick_search", "bound", "search", "polish"]
    assert "Searched from a mix of days" in str(stages["search"].details)
    assert stages["polish"].cost == pytest.approx(plan.objective)


@pytest.fixture
def searcher_with_a_pool():
    """Its best plan is the best of several short rounds, whose days make a better one."""
    searcher = searcher_for(day_of_choices(80))
    for _ in range(5):
        searcher.move_to([])
        searcher.serve_waiting()
        anneal(searcher, 1000)
    return searcher


def test_a_dive_mixes_the_rounds_days_into_a_better_plan(searcher_with_a_pool):
    before = searcher_with_a_pool.rank
    Diver(searcher_with_a_pool, 0).start(Run())
    assert searcher_with_a_pool.rank < before


def test_recombination_may_serve_other_optional_orders(searcher_with_a_pool):
    searcher = searcher_with_a_pool
    before, served = searcher.rank, searcher.served()
    Recombiner(searcher, 0).improve(Run(iterations=1), 1)
    assert searcher.rank < before
    assert (searcher.served() != served).any()
