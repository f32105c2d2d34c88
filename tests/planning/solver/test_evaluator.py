import dataclasses

import pytest

from planning.solver import Costs, Route, Visit, evaluate, routes_of
from planning.solver.model.wording import clock
from tests.planning.solver.small_days import day, edge, order, route, tanker


def test_times_and_costs_by_hand():
    truck = tanker(
        fixed_cost=100, trip_cost=5, km_cost=2, hour_cost=60, max_trips=2, shift=[60, 900]
    )
    orders = [
        order("O1", "A", 3000, window=[200, 300], service_minutes=15),
        order("O2", "B", 2000, window=[240, 300]),
        order("O3", "C", 1000),
    ]
    problem = day([truck], orders, depots=[{"id": "D", "loading_minutes": 20}])
    evaluation = evaluate(problem, [route("T1", "O1", "O2"), route("T1", "O3")])
    first, second = evaluation.trips
    assert evaluation.faults == ()
    assert (first.start, first.departure, first.end, first.km) == (185, 205, 260, 40)
    assert [(s.arrival, s.start, s.end) for s in first.stops] == [(215, 215, 230), (240, 240, 240)]
    assert first.costs == Costs(fixed=100, trip=5, km=80, hours=75)
    assert (second.start, second.costs) == (260, Costs(fixed=0, trip=5, km=120, hours=80))


DEDICATED = [{"litres": 6000, "products": ["petrol"]}, 4000]


@pytest.mark.parametrize(
    ("truck", "second", "rule", "message"),
    [
        ({}, {"diesel": 9000}, "capacity", "The load is 12,000 L; T1 holds 10,000 L."),
        (
            {"compartments": DEDICATED},
            {"diesel": 2000},
            "dedicated",
            "The load has 5,000 L of Diesel; T1's compartments for it hold 4,000 L.",
        ),
        (
            {},
            {"petrol": 6500},
            "compartments",
            "T1's 2 compartments cannot keep 6,500 L of petrol and 3,000 L of Diesel apart.",
        ),
        ({"metered": False}, {"diesel": 6500}, "no_meter", "stops cannot share a compartment"),
        ({"max_payload_kg": 3000}, {}, "payload", "would weigh 3,360 kg; T1 may carry 3,000 kg."),
        ({"max_trip_km": 39}, {}, "max_trip_km", "would be 40.0 km; its limit is 39.0 km."),
        ({"shift": [0, 39]}, {}, "shift", "back at 00:40, after its shift ends at 00:39."),
        ({}, {"window": [0, 19]}, "window", "at Birch at 00:20, after its window closes at 00:19."),
        ({}, {"vehicles": []}, "tanker_not_allowed", "not allowed to serve Birch (order O2)."),
    ],
)
def test_each_broken_rule_is_named(truck, second, rule, message):
    orders = [
        order("O1", "A", 3000),
        order("O2", "B", **{"diesel": 1000 * ("petrol" not in second), **second}),
    ]
    (fault,) = evaluate(day([tanker(**truck)], orders), [route("T1", "O1", "O2")]).faults
    assert (fault.rule, fault.tanker) == (rule, "T1")
    assert message in fault.message


def rules(problem, routes):
    return [fault.rule for fault in evaluate(problem, routes).faults]


def test_faults_across_routes():
    assert rules(day(), [route("T1", "O1"), route("T1", "O1")]) == ["max_trips", "split"]
    assert rules(day(), [route("T1")]) == ["empty_trip"]


def test_a_missing_road_is_a_fault_with_finite_figures():
    evaluation = evaluate(edge("island"), [route("T1", "O2")])
    assert evaluation.faults[0].message == "No road leads from D to B."
    assert evaluation.cost == 0


def test_shares_must_add_up_and_survive_routes_of():
    problem = edge("larger-than-any-tanker")
    routes = [Route("T1", (Visit("O1", {"diesel": n}),)) for n in (2000, 2000, 1000)]
    assert rules(problem, routes) == []
    assert rules(problem, routes[:2]) == ["quantity"]
    assert routes_of(problem, evaluate(problem, routes).trips) == routes


@pytest.mark.parametrize(("opens", "expected"), [(100, []), (45, ["overlap"])])
def test_a_locked_trip_keeps_its_times_while_others_fit_round_it(opens, expected):
    orders = [order("O1", "A", 3000), order("O2", "B", 100), order("O3", "A", 100)]
    held = [{**orders[0], "window": [opens, 999]}]
    (trip,) = evaluate(day(orders=held), [route("T1", "O1")]).trips
    problem = day([tanker(max_trips=3, fixed_cost=7)], orders)
    routes = [
        route("T1", "O2"),
        dataclasses.replace(route("T1", "O1"), locked=trip),
        route("T1", "O3"),
    ]
    before, kept, after = evaluate(problem, routes).trips
    assert kept == trip
    assert before.costs.fixed == 7
    assert expected or (before.end, after.start) == (trip.start, trip.end)
    assert rules(problem, routes) == expected


def test_clock_times_past_midnight():
    assert [clock(m) for m in (59.6, 1500, 2940)] == [
        "01:00",
        "01:00 the next day",
        "01:00 on day 3",
    ]
