import json

import pytest

from fleet.models import Distance, Station, Tanker
from fleet.services import CompartmentSpec
from orders.models import Order
from planning import solver
from planning.plans.storing import read_solution
from planning.snapshots.day import Day
from planning.snapshots.snapshot import order_id, take_snapshot
from tests.support.cast import DATE, add_order, add_tanker, make_plan


def snapshot_of(*depots):
    return take_snapshot(Day(DATE, depots))


def test_every_field_reaches_the_problem_file(cast):
    cast.north.loading_minutes = 30
    cast.a.opens, cast.a.closes, cast.a.service_minutes = 420, 1200, 20
    cast.a.max_tanker_litres = 12000
    cast.a.save()
    Order.objects.filter(pk=cast.order_a.pk).update(
        earliest=360, latest=600, priority="high", may_split=True
    )
    costs = {"fixed_cost": 1, "trip_cost": 2, "km_cost": 3.5, "hour_cost": 4}
    limits = {"metered": False, "max_trips": 3, "max_trip_km": 250, "max_payload_kg": 9000}
    layout = [CompartmentSpec(3000, [cast.petrol]), 1000]
    add_tanker("N3", cast.north, layout, shift_start=300, shift_end=1500, **costs, **limits)

    file = json.loads(snapshot_of(cast.north).content)

    assert file["depots"][0]["loading_minutes"] == 30
    assert file["products"][1] == {"id": "petrol", "name": "Petrol", "density": 0.75}
    assert file["vehicles"][2] == costs | limits | {
        "id": "N3",
        "depot": "N",
        "compartments": [{"litres": 3000, "products": ["petrol"]}, 1000],
        "shift": [300, 1500],
    }
    assert file["orders"][0] == {
        "id": order_id(cast.order_a.pk),
        "station": "A",
        "litres": {"diesel": 3000, "petrol": 2000},
        "window": [420, 600],
        "service_minutes": 20,
        "vehicles": ["N1", "N3"],
        "priority": "high",
        "may_split": True,
    }


def test_entered_roads_outrank_estimates_and_keep_their_direction(cast):
    Distance.objects.filter(origin=cast.a, destination=cast.b).update(km=None)
    Distance.objects.filter(origin=cast.north, destination=cast.a).update(minutes=33)
    travel = snapshot_of(cast.north, cast.south).problem.travel
    assert travel.leg("N", "A") == (10, 33)
    assert travel.leg("B", "A") == (5, 6)
    assert travel.leg("A", "B")[0] == float("inf")
    assert travel.leg("N", "SOUTH")[0] == pytest.approx(0.5 * 111.195 * 1.3, abs=0.01)


def test_cancelled_orders_and_retired_tankers_are_left_out(cast):
    Order.objects.filter(pk=cast.order_b.pk).update(cancelled=True)
    Tanker.objects.filter(pk=cast.n1.pk).update(retired=True)
    problem = snapshot_of(cast.north).problem
    assert (list(problem.stations), list(problem.tankers)) == (["A"], ["N2"])


@pytest.mark.parametrize(
    ("station", "order", "code", "reason"),
    [
        ({"retired": True}, {}, "station_retired", "Birch is retired."),
        ({"max_tanker_litres": 5000}, {}, "no_tanker_allowed", "tankers of up to 5,000 L"),
        ({"opens": 600, "closes": 700}, {"latest": 300}, "window_unreachable", "(10:00–11:40)"),
    ],
)
def test_an_order_that_the_data_rules_out_gets_its_true_reason(cast, station, order, code, reason):
    Station.objects.filter(pk=cast.b.pk).update(**station)
    Order.objects.filter(pk=cast.order_b.pk).update(**order)
    unserved = make_plan(cast.dispatcher, cast.north).unserved.get()
    assert (unserved.order, unserved.code) == (cast.order_b, code)
    assert reason in unserved.reason


def test_an_order_pinned_to_an_absent_tanker_says_so(cast):
    cast.order_b.tankers.add(cast.s1)
    assert "SOUTH1 only" in make_plan(cast.dispatcher, cast.north).unserved.get().reason


def test_a_day_past_the_limit_is_refused(cast):
    many = (Order(date=DATE, station=cast.a, reference=str(n)) for n in range(4000))
    Order.objects.bulk_create(many)
    with pytest.raises(solver.CannotPlanError, match="4,002 orders; one plan takes at most 4,000"):
        snapshot_of(cast.north)


def test_a_split_order_is_stored_as_several_stops(cast):
    Tanker.objects.update(max_trips=3)
    large = add_order(cast.b, {cast.diesel: 30000}, reference="large", may_split=True)
    plan = make_plan(cast.dispatcher, cast.north)
    assert plan.unserved_count == 0
    assert large.stops.count() > 1
    assert sum(stop.litres for stop in large.stops.all()) == 30000


def test_a_stored_plan_outlives_changes_to_its_rows(cast, visit):
    plan = make_plan(cast.dispatcher, cast.north, method="two-phase")
    Tanker.objects.filter(pk=cast.n1.pk).update(code="RENAMED", km_cost=99)
    Station.objects.filter(pk=cast.a.pk).update(code="MOVED", name="Moved")
    Distance.objects.all().delete()

    page = visit(cast.manager).get(plan.get_absolute_url()).text
    assert all(text in page for text in ("127.00", "27.0 km", "Alder", "N1"))
    solution = read_solution(plan)
    assert solution.cost == 127
    assert solver.check_plan(plan.job.snapshot.problem, solution) == []
