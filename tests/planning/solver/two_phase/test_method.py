import random
from dataclasses import replace

import pytest

from planning.solver import CannotPlanError, StoppedError, solve
from planning.solver.model import run
from planning.solver.two_phase import suits
from tests.planning.solver.small_days import EDGE_ANSWERS, day, edge, order, tanker, thailand


def two_phase(problem, **options):
    return solve(problem, method="two-phase", iterations=1, time_limit=300, **options)


def sequences(plan):
    return {trip.tanker: [stop.order for stop in trip.stops] for trip in plan.trips}


@pytest.mark.parametrize(
    "name", ["exact-fit", "island", "one-way", "shortcut", "no-eligible-tanker", "dedicated"]
)
def test_edge_cases_of_one_trip_a_tanker(name):
    plan = two_phase(edge(name))
    assert plan.cost == EDGE_ANSWERS[name]["cost"]
    assert [entry.order for entry in plan.unserved] == EDGE_ANSWERS[name]["unserved"]


def test_too_small_a_fleet_is_put_in_litres():
    problem = thailand(20)
    problem = replace(problem, tankers={k: problem.tankers[k] for k in ("k1", "k2")})
    with pytest.raises(
        CannotPlanError, match=r"^Orders need 133,500 L; available tankers hold 92,000 L\.$"
    ):
        two_phase(problem)


@pytest.mark.parametrize(
    ("fleet", "orders", "cause"),
    [
        ([tanker(max_trips=2)], [order("O1", "A", 15000, may_split=True)], "cannot split orders"),
        ([tanker(max_trips=2)], [order(n, "A", 6000) for n in "XY"], "cannot plan several trips"),
        (
            [tanker(metered=False)],
            [order("X", "A", 500), order("Y", "B", 600), order("Z", "B", 700)],
            "within the compartments: 500 L for Ash would be left over",
        ),
        (
            [tanker()],
            [order("X", "A", 500, window=[30, 30]), order("Y", "C", 600, window=[30, 30])],
            "delivery windows",
        ),
        ([tanker()], [order("X", "A", 50000)], "No order can be served"),
    ],
)
def test_what_it_cannot_honour_is_named(fleet, orders, cause):
    with pytest.raises(CannotPlanError, match=cause):
        two_phase(day(fleet, orders))


def test_windows_decide_the_sequence():
    orders = [
        order("O1", "A", 1, window=[40, 50]),
        order("O2", "B", 1, window=[60, 70]),
        order("O3", "C", 1, window=[0, 30]),
    ]
    assert sequences(two_phase(day(orders=orders))) == {"T1": ["O3", "O1", "O2"]}


def test_a_tie_goes_to_fewer_tankers_then_to_the_earlier_twin():
    small = [tanker(name, [3000], trip_cost=50) for name in ("S1", "S2")]
    large = [tanker(name, [9000], trip_cost=100) for name in ("L1", "L2")]
    plan = two_phase(day(small + large, [order(name, "A", 3000) for name in "XY"]))
    assert list(sequences(plan)) == ["L1"]


def test_each_depot_serves_its_own_side():
    problem = day(
        [tanker("T1", [6000]), tanker("T2", [6000], depot="C")],
        [order("O1", "A", 4000), order("O2", "B", 4000)],
        depots=[{"id": "D"}, {"id": "C"}],
        stations=[{"id": "A"}, {"id": "B"}],
    )
    assert sequences(two_phase(problem)) == {"T1": ["O1"], "T2": ["O2"]}


def larger_day():
    rng = random.Random(1)
    sites = [{"id": f"S{n}", "lat": rng.random(), "lon": rng.random()} for n in range(30)]
    return day(
        [tanker(f"T{n}", [7000, 5000, 4000], metered=n % 2 == 0, trip_cost=90) for n in range(18)],
        [order(s["id"], s["id"], rng.randint(1, 8) * 500, rng.randint(0, 1) * 1500) for s in sites],
        depots=[{"id": "D", "lat": 0.5, "lon": 0.5}],
        stations=sites,
        travel={},
    )


def test_a_larger_day_is_solved_in_parts_and_a_stop_keeps_the_loads_so_far(monkeypatch):
    monkeypatch.setattr(run, "POLL_SECONDS", 0)
    heard = []
    stopped = two_phase(
        larger_day(), on_progress=heard.append, should_stop=lambda: heard[-1].stage != "fleet"
    )
    keys = ["fleet", "clustering", "seeds", "insertion", "assignment", "routing"]
    assert list(dict.fromkeys(progress.stage for progress in heard)) == keys
    assert stopped.unserved == ()
    finished = two_phase(larger_day())
    clustering_km = [plan.stages[1].details["km"] for plan in (finished, stopped)]
    assert clustering_km[0] < clustering_km[1]
    assert [plan.stages[-1].details["optimal"] for plan in (finished, stopped)] == [True, False]


def test_a_stop_before_any_loads_gives_no_plan():
    with pytest.raises(StoppedError):
        two_phase(thailand(5), should_stop=lambda: True)


def test_it_suits_small_days_that_it_can_plan_in_the_time():
    assert suits(thailand(20), 3)
    assert not suits(thailand(20), 0.1)
    assert not suits(edge("larger-than-any-tanker"), 3)
