import pytest

from planning.solver import METHODS, CannotPlanError, solve
from tests.planning.solver.small_days import day, order, tanker


def locked(start, litres=6000):
    drops = [{"compartment": 1, "product": "diesel", "litres": litres}]
    stops = [{"order": "O1", "start": start + 10, "drops": drops}]
    return [{"vehicle": "T1", "start": start, "stops": stops}]


def outline(plan):
    return [(trip.tanker, trip.start, [stop.order for stop in trip.stops]) for trip in plan.trips]


@pytest.mark.parametrize("method", METHODS)
def test_a_locked_tanker_works_before_and_after_at_one_fixed_cost(method):
    orders = [
        order("O1", "A", 6000),
        order("O2", "A", 6000, window=[0, 50], vehicles=["T1"]),
        order("O3", "A", 6000, window=[130, 200]),
    ]
    fleet = [tanker(name, [6000], max_trips=3, fixed_cost=100) for name in ("T1", "T2")]
    heard = []
    problem = day(fleet, orders, locked_trips=locked(100))
    plan = solve(problem, method=method, iterations=500, on_progress=heard.append)
    assert outline(plan) == [("T1", 40, ["O2"]), ("T1", 100, ["O1"]), ("T1", 120, ["O3"])]
    assert plan.cost == heard[-1].best_cost == 160


def test_free_periods_share_the_trips_that_are_left():
    orders = [
        order("O1", "A", 6000),
        order("O2", "A", 1000, window=[0, 50], priority="high"),
        order("O3", "A", 6000, window=[130, 200]),
    ]
    plan = solve(day([tanker(max_trips=2)], orders, locked_trips=locked(100)), iterations=500)
    assert outline(plan) == [("T1", 40, ["O2"]), ("T1", 100, ["O1"])]
    assert [(entry.order, entry.code) for entry in plan.unserved] == [("O3", "fleet_full")]
    assert plan.lower_bound is None


@pytest.mark.parametrize("method", METHODS)
def test_the_spare_trip_goes_to_the_side_of_the_lock_where_it_serves_most(method):
    """The afternoon has the most litres while the order that may go at any time is there too."""
    orders = [
        order("O1", "A", 6000),
        order("early", "A", 4000, window=[0, 50]),
        order("late", "C", 3000, window=[150, 250]),
        order("any", "C", 3000),
    ]
    problem = day([tanker(max_trips=2)], orders, locked_trips=locked(100))
    plan = solve(problem, method=method, iterations=2000)
    assert [entry.order for entry in plan.unserved] == ["late"]


def test_many_begun_orders_are_finished_on_one_trip():
    names = [f"O{n}" for n in range(30)]
    drops = [{"compartment": 1, "product": "diesel", "litres": 100}]
    stops = [{"order": name, "start": 10, "drops": drops} for name in names]
    orders = [order(name, "A", 200, may_split=True) for name in names]
    trips = [{"vehicle": "T1", "start": 0, "stops": stops}]
    plan = solve(day([tanker(max_trips=2)], orders, locked_trips=trips), iterations=500)
    assert [trip.litres for trip in plan.trips] == [3000, 3000]


def test_locked_trips_whose_rounded_times_overlap_leave_the_rest_of_the_day_free():
    second = locked(119.991)[0] | {"stops": [locked(119.991)[0]["stops"][0] | {"order": "O2"}]}
    orders = [order(name, "A", 6000) for name in ("O1", "O2", "O3")]
    fleet = [tanker(max_trips=3, shift=[0, 139.985])]
    plan = solve(day(fleet, orders, locked_trips=[*locked(100), second]), iterations=500)
    assert [stops for _, _, stops in outline(plan)] == [["O3"], ["O1"], ["O2"]]


def test_the_rest_of_a_split_order_is_delivered_or_the_lock_is_blamed():
    orders, trucks = [order("O1", "A", 10_000, may_split=True)], [tanker("T1", [6000], max_trips=2)]
    plan = solve(day(trucks, orders, locked_trips=locked(0)), iterations=500)
    assert [trip.litres for trip in plan.trips] == [6000, 4000]
    with pytest.raises(CannotPlanError, match="Unlock that trip"):
        solve(day(trucks, orders, locked_trips=locked(0, litres=1000)), iterations=500)


@pytest.mark.parametrize("method", METHODS)
def test_a_day_that_is_all_locked_is_returned_as_it_is(method):
    problem = day(orders=[order("O1", "A", 6000)], locked_trips=locked(100))
    assert solve(problem, method=method).trips == problem.locked_trips
