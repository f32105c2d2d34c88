"""The bound on the litres of a day when not everything fits."""

import json

import pytest

from benchmarks.check_plan import check
from planning.solver import (
    ProblemError,
    check_plan,
    impossible_orders,
    parse_problem,
    plan_from_json,
    plan_to_json,
    solve,
)
from planning.solver.cli import main
from planning.solver.methods import search_only
from planning.solver.model.run import Run
from planning.solver.proof.most_litres import MostLitres, pooled
from planning.solver.rules.check import due_litres
from planning.solver.rules.locks import by_tanker, locked_orders, locked_route, open_orders
from planning.solver.rules.rest_of_day import rest_of
from tests.planning.solver import brute_force, flexible_days, ruled_days
from tests.planning.solver.cut_days import tiny_cut_day
from tests.planning.solver.small_days import (
    day,
    day_json,
    locked_day,
    order,
    plain_day,
    tanker,
    tight_day,
)
from tests.planning.solver.test_cut_days import _every_plan
from tests.planning.solver.test_rule_table import with_new_rule


def limits(problem):
    """Return the bound at a glance and after its stage, for a plan of the locked trips alone."""
    days = by_tanker(problem.locked_trips).values()
    routes = [locked_route(trip) for trips in days for trip in trips]
    most = MostLitres(problem, impossible_orders(problem))
    first = most.claim(routes, optimal=False)
    rest = rest_of(problem)
    if not locked_orders(rest) & {each.id for each in open_orders(rest)}:  # else they are no plan
        most.tighten(routes, Run(iterations=1), 1, optimal=False)
    return first, most.claim(routes, optimal=False)


def true_most(problem):
    if problem.begun_trips:
        shortfall = min(sum(unserved) for unserved, *_ in _every_plan(problem))
        return due_litres(problem, ()).ordered - shortfall
    return max(-sum(each[:3]) for each in brute_force.standings(problem))


# Random days on which the orders that could each go do not all fit.
OVERLOADED = {
    plain_day: [2, 15, 16, 20, 23, 25],
    tight_day: [6, 7, 17, 21, 24, 27],
    locked_day: [4, 7, 8, 9, 12, 15],
    ruled_days.ruled_day: [5, 9, 10, 17, 24, 33],
    ruled_days.ruled_split_day: [1, 9, 12, 13, 17, 43],
    ruled_days.ruled_locked_day: [4, 8, 16, 18, 19, 23],
    flexible_days.flexible_ruled_day: [3, 20, 25, 26, 54, 69],
    flexible_days.flexible_locked_day: [4, 27, 36, 49, 66, 68],
    flexible_days.flexible_cut_day: [160, 286, 294, 326],
    tiny_cut_day: [8, 79, 111, 129],
}


@pytest.mark.parametrize("make_day", OVERLOADED)
def test_no_plan_delivers_more_and_the_bound_is_often_met(make_day):
    met = 0
    for seed in OVERLOADED[make_day]:
        problem = parse_problem(make_day(seed))
        (first, last), most = limits(problem), true_most(problem)
        assert first >= last >= most, seed
        met += last == most
    assert met >= 2


def orders_of(*litres, station="A", **fields):
    return [order(f"O{n}", station, each, **fields) for n, each in enumerate(litres)]


SPLIT = {"may_split": True}  # which keeps the prover out
HARBOUR = {"id": "D", "loading_minutes": 40}


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (day([tanker(max_trips=2)], orders_of(*[1000] * 30, **SPLIT)), (20_000, 20_000)),
        (day([tanker(max_payload_kg=4200)], orders_of(*[1000] * 9, **SPLIT)), (5000, 5000)),
        (
            day(
                None,
                orders_of(*[1000] * 9, **SPLIT),
                depots=[{"id": "D", "stock": {"diesel": 3500}}],
            ),
            (3000, 3000),
        ),
        (  # no sum of these is 10,000
            day(None, orders_of(7000, 7000, 2000, 9001, **SPLIT)),
            (9001, 9001),
        ),
        (  # 200 minutes hold five loadings, but only two trips to C
            day(
                [tanker(max_trips=9, shift=[0, 200])],
                orders_of(*[10_000] * 9, station="C", **SPLIT),
                depots=[HARBOUR],
            ),
            (50_000, 20_000),
        ),
        (  # with no meter, each order takes a compartment
            day(
                [tanker(metered=False)],
                [*orders_of(*[1000] * 20), order("X", "B", 1, prize=0, **SPLIT)],
            ),
            (10_000, 2000),
        ),
        (  # only the prover sees that the two are due at the same time
            day(
                [tanker(max_trips=2)],
                [order("O1", "A", 9000, window=[10, 12]), order("O2", "A", 8000, window=[10, 12])],
            ),
            (17_000, 9000),
        ),
    ],
    ids=["room", "payload", "stock", "sums", "time", "compartments", "windows"],
)
def test_each_limit_by_hand(problem, expected):
    assert limits(problem) == expected


def test_a_split_order_may_take_each_product_from_another_depot():
    stocks = {"D": {"diesel": None}, "E": {"petrol": None}}
    problem = day(
        [tanker(compartments=[5000], max_trips=2, loads_at=["D", "E"])],
        [order("O1", "A", 5000, 5000, **SPLIT), order("O2", "A", 1000)],
        depots=[{"id": name, "stock": stock} for name, stock in stocks.items()],
        stations=[{"id": "A"}],
        travel={"sites": ["D", "E", "A"], "km": [[0, 1, 1], [1, 0, 1], [1, 1, 0]]},
    )
    assert limits(problem) == (10_000, 10_000)


def test_the_only_road_may_lead_through_an_optional_order():
    problem = day(
        orders=[*orders_of(6000, 7000, station="B"), order("X", "A", 1000, prize=0)],
        stations=[{"id": "A"}, {"id": "B"}],
        travel={"sites": ["D", "A", "B"], "km": [[0, 1, None], [1, 0, 1], [1, 1, 0]]},
    )
    assert limits(problem) == (7000, 7000)


def test_the_best_plan_may_deliver_less_where_priorities_differ(tmp_path, capsys):
    data = day_json(orders=[order("O1", "A", 6000, priority="high"), order("O2", "A", 9000)])
    (tmp_path / "day.json").write_text(json.dumps(data))
    assert main([str(tmp_path / "day.json"), "--iterations", "100000"]) == 0
    out, err = capsys.readouterr()
    written = json.loads(out)
    assert (written["optimal"], written["most_litres"]) == (True, 9000)
    assert check(data, written)[0] == []
    said = "Delivers 6,000 L of the 15,000 L that must go. No plan can deliver more than 9,000 L."
    assert f"{said} Higher priorities go first" in err


def test_a_run_that_is_stopped_at_once_has_the_bound_and_a_study_has_none():
    problem = day(orders=orders_of(*[3000] * 5))
    assert solve(problem, should_stop=lambda: True).most_litres == 9000
    assert search_only(problem, seed=0, iterations=100).most_litres is None
    assert solve(with_new_rule(problem), iterations=100).most_litres is None


@pytest.mark.parametrize("litres", [[3000], [3000, 30_000]])
def test_a_day_on_which_all_that_could_go_fits_has_nothing_new(litres):
    plan = solve(day(orders=orders_of(*litres)), iterations=100)
    assert "most_litres" not in {*plan_to_json(plan), *(stage.key for stage in plan.stages)}


def test_the_stage_repeats_and_reports_no_litres_as_a_cost():
    orders = [order(f"O{n}", "ABC"[n % 3], 1700 + 130 * n, window=[0, 70]) for n in range(28)]
    problem = day([tanker(max_trips=9)], orders)
    one, other = (solve(problem, iterations=20_000) for _ in range(2))
    keys = [stage.key for stage in one.stages]
    before, stage = one.stages[keys.index("most_litres") - 1 :][:2]
    assert stage.cost == before.cost
    assert stage.summary == f"No plan can deliver more than {other.most_litres:,} L."


def test_a_false_bound_is_withdrawn(monkeypatch, refutations):
    monkeypatch.setattr(pooled.Pool, "at_a_glance", lambda _: 3000)
    plan = solve(day(orders=orders_of(*[3000] * 5, **SPLIT)), iterations=100_000)
    assert plan.most_litres == 9000
    assert "the fleet's size" in refutations.pop()


def test_the_check_refuses_a_plan_that_delivers_more_than_its_bound():
    problem = day(orders=orders_of(*[3000] * 5))
    written = plan_to_json(solve(problem, iterations=100))
    assert check_plan(problem, plan_from_json(problem, written)) == []
    (fault,) = check_plan(problem, plan_from_json(problem, written | {"most_litres": 8999}))
    assert fault.message == "The plan delivers 9,000 L, but says that 8,999 L is the most."
    with pytest.raises(ProblemError, match="most_litres"):
        plan_from_json(problem, written | {"most_litres": 0.5})
