"""What a dispatcher is told when a day breaks its driver's hours or its terminal's supply."""

import dataclasses

import pytest

from planning.solver import ProblemError, evaluate
from tests.planning.solver.small_days import day, order, route, tanker

SHORT = {"minutes": 45, "after_driving": 50}
TERMINAL = {
    "travel": {"sites": ["D", "E", "A"], "kmh": 60, "km": [[0, 5, 10], [5, 0, 8], [10, 8, 0]]},
    "stations": [{"id": "A"}],
}


def told(problem, *routes):
    return [(fault.rule, fault.message) for fault in evaluate(problem, routes).faults]


@pytest.mark.parametrize(
    ("fields", "rule", "message"),
    [
        (
            {"max_driving_minutes": 59, "hours_rule": "Own rule"},
            "max_driving",
            "T1 would drive 1 h in the day; under Own rule its limit is 59 min.",
        ),
        (
            {"max_duty_minutes": 100, "breaks": SHORT},
            "max_duty",
            "T1 would be on duty for 1 h 45 min; its limit is 1 h 40 min.",
        ),
        (
            {"shift": [0, 100], "breaks": SHORT},
            "breaks",
            "With its driver's breaks (45 min after 50 min of driving), "
            "T1 would be back at 01:45, after its shift ends at 01:40.",
        ),
        (
            {"shift": [0, 55], "breaks": SHORT},
            "shift",
            "T1 would be back at 01:45, after its shift ends at 00:55.",
        ),
    ],
)
def test_the_limit_that_a_day_passes_is_named(fields, rule, message):
    problem = day([tanker(**fields)], [order("O1", "C", 1000)])
    assert told(problem, route("T1", "O1")) == [(rule, message)]


def test_messages_show_clock_times_after_the_clocks_change():
    late = order("O1", "C", 1000, window=[0, 50])
    problem = day([tanker(shift=[40, 900])], [late], clock_changes=[{"at": 60, "by": 60}])
    ((_, message),) = told(problem, route("T1", "O1"))
    assert message.endswith("at 02:10, after its window closes at 00:50.")


def test_a_trip_loads_only_where_it_may_and_what_is_there():
    depots = [{"id": "D", "stock": {"petrol": None}}, {"id": "E", "stock": {"diesel": 3000}}]
    orders = [order("O1", "A", 2000), order("O2", "A", 2000)]
    problem = day(
        [tanker("T1", loads_at=["D", "E"]), tanker("T2")], orders, depots=depots, **TERMINAL
    )
    first, second = (dataclasses.replace(route(f"T{n}", f"O{n}"), loads_at="E") for n in (1, 2))
    assert told(problem, first) == []
    assert told(problem, route("T1", "O1")) == [("not_stocked", "D has no Diesel for T1.")]
    assert told(problem, first, second) == [
        ("loads_at", "T2 may not load at E."),
        ("stock", "The trips would load 4,000 L of Diesel at E, which has 3,000 L."),
    ]


def test_a_new_trip_waits_for_not_before_and_is_refused_if_it_cannot():
    orders = [order("O1", "A", 1000), order("O2", "A", 1000, window=[0, 50])]
    problem = day(orders=orders, not_before=100)
    assert evaluate(problem, [route("T1", "O1")]).trips[0].start == 100
    assert [rule for rule, _ in told(problem, route("T1", "O2"))] == ["window"]
    shut = day(orders=orders, not_before=100, depots=[{"id": "D", "windows": [[0, 60]]}])
    assert told(shut, route("T1", "O1"))


def test_a_locked_arrival_after_a_break_may_rest_on_three_rounded_figures():
    def with_stop_at(start):
        drops = [{"compartment": 1, "product": "diesel", "litres": 1000}]
        stops = [{"order": "O1", "start": start, "drops": drops}]
        locked = {"vehicle": "T1", "start": 0, "stops": stops}
        locked["breaks"] = [{"start": 5, "minutes": 45}]
        return day([tanker(breaks=SHORT)], [order("O1", "A", 1000)], locked_trips=[locked])

    assert with_stop_at(54.986).locked_trips
    with pytest.raises(ProblemError, match="before it arrives"):
        with_stop_at(54.9)
