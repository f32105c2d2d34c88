"""Searching a plan by regions: on several cores at once, and one region at a time."""

import threading

import numpy as np
import pytest

from planning.solver import evaluate, parse_problem, plan_to_json, solve
from planning.solver.model.nearness import between, neighbours_together
from planning.solver.model.run import Run
from planning.solver.search.lp_dive import PoolLp
from planning.solver.search.pooled_regions import regions_in_turn
from planning.solver.search.regions import divide
from planning.solver.search.reworking import Reworker
from planning.solver.search.schedules import TankerSchedule
from planning.solver.search.searcher import Searcher
from planning.solver.search.side_by_side import race
from tests.planning.solver.search.random_days import (
    anneal,
    random_day,
    random_locked_day,
    random_locked_real_day,
    random_real_day,
    searcher_for,
    small_day,
    small_day_json,
)
from tests.planning.solver.search.test_flexible import flexible_day_json


@pytest.fixture
def small_regions(monkeypatch):
    monkeypatch.setattr("planning.solver.search.team.FEWEST_ORDERS", 40)


def flexible_day(seed, orders, tankers):
    return parse_problem(flexible_day_json(seed, orders, tankers))


def spiral_day(orders=200):
    litres = {f"S{n}": 1500 + 310 * (n % 11) for n in range(orders)}
    return small_day(litres, [9000, 14_000] * (orders // 5))


def days_of(days):
    return sorted((int(day.tanker_type), day.nodes) for day in days)


@pytest.mark.usefixtures("small_regions")
@pytest.mark.parametrize(
    "make_day",
    [random_day, random_locked_day, random_real_day, random_locked_real_day, flexible_day],
)
@pytest.mark.parametrize(("seed", "cores", "strict"), [(0, 2, True), (1, 3, False)])
def test_regions_that_several_cores_change_add_up_to_a_valid_plan(seed, cores, make_day, strict):
    problem = make_day(seed, orders=150, tankers=40)
    searcher = searcher_for(problem, seed, cores)
    first = searcher.rank

    anneal(searcher, 4000, strict)

    assert all(each.state.steps for each in searcher.assistants)
    assert searcher.assistants
    assert searcher.rank <= first
    faults = {fault.rule for fault in evaluate(problem, searcher.routes()).faults}
    assert faults == ({"quantity"} if searcher.rank.left_out[0] else set())
    model, solution = searcher.model, searcher.solution
    stops = [n for day in searcher.working_days() for n in day.nodes if n < model.first_lock]
    assert len(stops) == len(set(stops))
    litres = np.bincount(model.site[stops], solution.cargo.litres[stops], model.orders)
    assert ((litres == 0) | (litres == model.ordered_litres)).all()


@pytest.mark.usefixtures("small_regions")
def test_cores_that_overdraw_a_stock_together_do_not_stall_a_strict_search():
    data = small_day_json({f"S{n}": 1000 + 37 * (n % 50) for n in range(160)}, [6000] * 60)
    data["depots"][0]["stock"] = {"diesel": 200_000}
    searcher = searcher_for(parse_problem(data), cores=2)
    searcher.move_to(searcher.best_days()[:20])  # each core finds the same stock to spare

    anneal(searcher, 4000, strict=True)

    assert not searcher.solution.overloaded_days
    assert searcher.solution.cargo.litres[searcher.solution.tanker_of >= 0].sum() > 199_000


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_a_division_gives_each_tanker_and_order_to_one_part_with_all_its_loads(seed):
    searcher = searcher_for(random_day(seed, orders=60, tankers=30), seed)
    model, solution = searcher.model, searcher.solution

    parts = divide(model, solution, 3, np.random.default_rng(seed))

    assert (sum(part.tankers.astype(int) for part in parts) == 1).all()
    assert (sum(part.orders.astype(int) for part in parts) == 1).all()
    placed = np.flatnonzero(solution.tanker_of[: model.first_lock] >= 0)
    assert (placed >= model.orders).any()
    for part in parts:
        assert (part.tankers[solution.tanker_of[placed]] == part.orders[model.site[placed]]).all()


@pytest.mark.parametrize("strict", [True, False])
@pytest.mark.parametrize("make_day", [random_real_day, flexible_day])
def test_a_round_in_a_region_leaves_the_other_days_alone(make_day, strict):
    searcher = searcher_for(make_day(2, orders=40, tankers=20))
    model, solution = searcher.model, searcher.solution
    region = divide(model, solution, 2, np.random.default_rng(0))[0]
    before = [row[:size].tolist() for row, size in zip(solution.nodes, solution.size, strict=True)]

    searcher.anneal(lambda: searcher.steps / 3000, 0.5, strict=strict, region=region)

    after = [row[:size].tolist() for row, size in zip(solution.nodes, solution.size, strict=True)]
    changed = np.array([old != new for old, new in zip(before, after, strict=True)])
    assert changed.any()
    assert not changed[~region.tankers].any()
    assert not solution.is_frozen.any()


def test_a_dive_finds_the_cheap_plan_that_lies_in_pieces_in_the_pool():
    searcher = searcher_for(spiral_day(80))
    finder = searcher_for(spiral_day(80))
    anneal(finder, 20_000)
    for day in finder.best_days():
        searcher.move_to([day])
    assert searcher.cost > 1.08 * finder.cost
    rng, model = np.random.default_rng(0), searcher.model
    pooled = next(regions_in_turn(searcher, 80, rng))
    duals = np.full(model.deliveries + model.tanker_types, np.nan)

    searcher.move_to(PoolLp(searcher, pooled, duals, rng).dive(Run()))

    searcher.serve_waiting()
    assert searcher.cost == pytest.approx(finder.cost, rel=0.03)


def test_a_dive_keeps_within_the_stock_that_the_other_days_leave():
    data = small_day_json({f"S{n}": 1000 + 37 * (n % 50) for n in range(60)}, [6000] * 30)
    home = data["depots"][0]
    data["depots"].append(home | {"id": "Dear", "surcharge": {"diesel": 0.01}})
    home["stock"] = {"diesel": 50_000}
    for vehicle in data["vehicles"]:
        vehicle["loads_at"] = [home["id"], "Dear"]
    searcher = searcher_for(parse_problem(data))
    anneal(searcher, 10_000)
    rng, model = np.random.default_rng(0), searcher.model
    pooled = next(regions_in_turn(searcher, 40, rng))
    duals = np.full(model.deliveries + model.tanker_types, np.nan)
    drawn = searcher.solution.supply.drawn
    assert pooled.stock() - pooled.draws(pooled.days).sum() == 50_000 - drawn[0]

    searcher.move_to(PoolLp(searcher, pooled, duals, rng).dive(Run()))

    assert 40_000 < drawn[0] <= 50_000


@pytest.mark.parametrize("cores", [1, 3])
def test_reworking_gains_and_keeps_the_plan_valid(cores):
    problem = spiral_day(300)
    searcher = searcher_for(problem, cores=cores)
    anneal(searcher, 2000)
    before = searcher.cost

    assert Reworker(searcher, 0).rework(Run(iterations=0)) == cores

    evaluation = evaluate(problem, searcher.routes())
    assert not evaluation.faults
    assert searcher.serves_all
    assert evaluation.cost == pytest.approx(searcher.cost)
    assert searcher.cost < before


def test_an_assistants_change_joins_the_plan_unless_its_days_have_changed_meanwhile():
    searcher = searcher_for(small_day(dict.fromkeys("ABCDEF", 1000), [2000] * 6))
    alone, reworker = [TankerSchedule(0, [6, n, 6]) for n in range(6)], Reworker(searcher, 0)
    searcher.best.found = 0
    searcher.move_to(alone)

    def pair(one, other):
        rest = [day for n, day in enumerate(alone) if n not in (one, other)]
        return [*rest, TankerSchedule(0, [6, one, other, 6])]

    for stops in ((0, 1), (1, 2), (4, 5)):
        reworker.take_over(alone, pair(*stops))

    assert [nodes[1:-1] for _, nodes in days_of(searcher.best_days())] == [[0, 1], [2], [3], [4, 5]]


def test_an_assistants_change_is_dropped_if_the_fleet_has_no_tanker_left_for_it():
    searcher = searcher_for(small_day({"A": 1000, "B": 1000, "C": 3000}, [2000, 3000]))
    before, reworker = searcher.best_days(), Reworker(searcher, 0)
    on_one_type = [TankerSchedule(1, day.nodes) for day in before]

    reworker.take_over(before, on_one_type)

    assert days_of(searcher.working_days()) == days_of(before)


def test_a_seed_a_count_and_the_cores_give_one_plan_and_only_one_thread_calls_back():
    problem, callers = spiral_day(84), set()

    def plan(cores):
        solved = solve(
            problem,
            iterations=300_000,
            time_limit=3600,
            cores=cores,
            on_progress=lambda _: callers.add(threading.get_ident()),
            should_stop=lambda: bool(callers.add(threading.get_ident())),
        )
        return plan_to_json(solved)["trips"]

    assert plan(2) == plan(2)
    assert callers == {threading.get_ident()}


def test_a_large_days_cores_share_a_round_and_repeat_it():
    searchers = [searcher_for(spiral_day(500), cores=2) for _ in range(2)]

    for searcher in searchers:
        anneal(searcher, 10_000)

    assert searchers[0].team.size == 2
    assert searchers[0].working_days() == searchers[1].working_days()


def test_after_a_shared_round_on_the_clock_every_core_is_free_for_other_work():
    problem = spiral_day(500)
    searcher = Searcher(problem, list(problem.orders.values()), Run(cores=2))
    searcher.serve_waiting()
    anneal(searcher, 3000)
    (assistant,) = searcher.assistants
    assert not assistant.solution.is_frozen.any()
    steps = assistant.state.steps

    assistant.follow(searcher)
    anneal(assistant, 1000)

    assert assistant.state.steps - steps >= 1000


def test_a_race_keeps_the_best_end():
    searcher = searcher_for(spiral_day(120), cores=3)
    first, luckiest = searcher.cost, searcher.assistants[0]

    race(searcher, Run(), lambda each: anneal(each, 20_000 if each is luckiest else 200))

    assert searcher.cost == pytest.approx(luckiest.cost)
    assert searcher.cost < searcher.assistants[1].cost <= first


def test_a_stop_reaches_every_core():
    heard, threads = [], threading.active_count()

    plan = solve(
        spiral_day(),
        time_limit=3600,
        cores=2,
        on_progress=heard.append,
        should_stop=lambda: any(each.stage == "quick_search" and each.best_cost for each in heard),
    )

    assert not plan.unserved
    assert threading.active_count() == threads


def test_a_run_set_aside_stops_once_its_own_has():
    run = Run(should_stop=lambda: True)
    assert not run.aside().should_stop()
    assert run.should_stop()
    assert run.aside().should_stop()


@pytest.mark.parametrize("cores", [0, -1, 17])
def test_cores_outside_the_range_are_refused(cores):
    with pytest.raises(ValueError, match="cores must be from 1 to 16"):
        solve(spiral_day(5), cores=cores)


def test_numbering_by_nearness_keeps_every_order_and_brings_neighbours_together():
    problem = spiral_day(150)
    shuffled = list(np.random.default_rng(0).permutation(list(problem.orders.values())))

    orders = neighbours_together(problem, shuffled, 8)

    def mean_step(orders):
        sites = [problem.travel.index[order.station] for order in orders]
        km = between(problem.travel.km, sites)
        assert np.array_equal(km, problem.travel.km[np.ix_(sites, sites)])
        return np.diag(km, 1).mean()

    assert sorted(order.id for order in orders) == sorted(problem.orders)
    assert mean_step(orders) < mean_step(shuffled) / 2
