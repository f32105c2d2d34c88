import pytest

from planning.solver import solve
from tests.planning.solver.search.random_days import small_day

LITRES = {f"S{n}": 1000 * (2 + n % 4) for n in range(40)}


def actions(plan):
    search = next(stage for stage in plan.stages if stage.key == "search")
    return [row[0] for row in search.details["table"]["rows"]]


@pytest.mark.parametrize("priorities", [{}, {"S39": "high", "S38": "high", "S0": "low"}])
def test_an_overloaded_day_is_chosen_by_prizes_that_the_caller_never_hears_of(priorities):
    problem, heard = small_day(LITRES, [11_000] * 6, priorities), []

    plan = solve(problem, iterations=300_000, time_limit=3600, on_progress=heard.append)

    assert "Chose the orders that go" in actions(plan)
    assert sum(trip.litres for trip in plan.trips) == 66_000 == plan.most_litres
    left_out = {entry.order for entry in plan.unserved}
    assert all((order in left_out) == (priority == "low") for order, priority in priorities.items())
    assert plan.forgone == 0
    assert max(each.best_cost or 0 for each in heard) < 1.5 * plan.stages[0].cost


def test_a_day_that_fits_or_has_too_little_time_is_not():
    fitting = solve(small_day(LITRES, [30_000] * 6), iterations=300_000, time_limit=3600)
    hurried = solve(small_day(LITRES, [11_000] * 6), iterations=100_000, time_limit=3600)

    assert "Chose the orders" not in str([s.details for p in (fitting, hurried) for s in p.stages])
    assert hurried.unserved
