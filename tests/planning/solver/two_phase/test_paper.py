"""The figures of Chowmali and Sukto (2020). Order On is at station Cn."""

from dataclasses import replace

import numpy as np
import pytest

from planning.solver import evaluate, proof, routes_of, solve
from planning.solver.model.run import Run
from planning.solver.two_phase.assignment import assign, total
from planning.solver.two_phase.insertion import InsertionCosts
from planning.solver.two_phase.instance import Instance
from tests.planning.solver.small_days import route, thailand, two_phase_plan
from tests.planning.solver.two_phase.single_milp import least_cost

PRINTED_SEEDS = {"k1": "O12", "k2": "O17", "k3": "O6"}


def orders(*numbers):
    return [f"O{number}" for number in numbers]


ROUTES = {
    "k1": orders(16, 12, 18, 15, 5, 20, 13, 9),
    "k2": orders(7, 3, 8, 4, 17, 14),
    "k3": orders(11, 10, 6, 2, 19, 1),
}


def stage(key):
    return next(stage for stage in two_phase_plan(20).stages if stage.key == key)


@pytest.mark.parametrize(
    ("stations", "fleet_cost", "km"),
    [(5, 1705, 973.0), (10, 3275, 1894.6), (15, 4875, 2785.5), (20, 5055, 3283.7)],
)
def test_fleet_cost_and_km(stations, fleet_cost, km):
    plan = two_phase_plan(stations)
    assert (plan.km, plan.cost) == pytest.approx((km, fleet_cost + km))
    assert all(stage.details.get("optimal", True) for stage in plan.stages)
    assert (plan.lower_bound, plan.optimal) == (None, False)


def test_the_fleet():
    assert stage("fleet").summary == (
        "Chose k1, k2 and k3 at a fleet cost of 5,055, for 133,500 L in 137,000 L of capacity."
    )


def test_clusters_and_seeds():
    assert stage("clustering").details["km"] == pytest.approx(568.0)
    assert set(stage("clustering").details["seeds"].values()) == {"O15", "O17", "O6"}
    assert set(stage("seeds").details["seeds"].values()) == {"O18", "O17", "O9"}
    assert stage("assignment").details["km"] == pytest.approx(461.3)


def test_the_printed_seeds_give_table_6_and_the_same_routes():
    day = Instance(thailand(20))
    costs = InsertionCosts(day, PRINTED_SEEDS)
    expected = [[15.0, -42.3, 39.0], [133.1, 258.0, 314.0]]
    assert costs.rows(["O1", "O18"]) == pytest.approx(np.array(expected))
    loads, optimal = assign(day, {k: tuple(stops) for k, stops in ROUTES.items()}, costs, Run())
    assert optimal
    assert total(costs, loads) == pytest.approx(667.7)
    assert {k: set(load) for k, load in loads.items()} == {k: set(r) for k, r in ROUTES.items()}


def test_the_routes():
    trips = sorted(two_phase_plan(20).trips, key=lambda trip: trip.km)
    assert [trip.km for trip in trips] == pytest.approx([889.7, 1189.5, 1204.5])
    for trip, tanker in zip(trips, ("k2", "k3", "k1"), strict=True):
        # Sequences of the same length tie, so the stations and the km are compared.
        (printed,) = evaluate(thailand(20), [route(tanker, *ROUTES[tanker])]).trips
        assert {stop.order for stop in trip.stops} == set(ROUTES[tanker])
        assert trip.km == pytest.approx(printed.km)


def test_the_optimal_plan_is_valid_and_shorter():
    routes = [
        route("k1", *orders(1, 20, 13, 9, 18, 12, 15)),
        route("k2", *orders(11, 10, 6, 5, 2, 19, 16)),
        route("k3", *ROUTES["k2"]),
    ]
    evaluation = evaluate(thailand(20), routes)
    assert evaluation.faults == ()
    assert [trip.km for trip in evaluation.trips] == pytest.approx([1167.1, 1218.9, 889.7])


def test_the_matrix_breaks_the_triangle_inequality():
    km = thailand(20).travel.km
    excess = km - (km[:, :, None] + km).min(axis=1)
    assert (np.triu(excess) > 1e-6).sum() == 90
    assert excess.max() == pytest.approx(86.9)


@pytest.mark.parametrize("max_trip_km", [float("inf"), 960.0])
def test_the_single_milp_agrees_with_the_proof_and_bounds_the_method(max_trip_km):
    five = thailand(5)
    tankers = {k: replace(five.tankers[k], max_trip_km=max_trip_km) for k in ("k1", "k2", "k4")}
    problem = replace(five, tankers=tankers)
    least, plan = least_cost(problem), solve(problem, method="two-phase", iterations=1)
    assert (least == pytest.approx(2678)) == (max_trip_km > 973)
    assert plan.cost >= least - 1e-6
    found = proof.prove(problem, routes_of(problem, plan.trips), Run(iterations=1), 30)
    assert (found.proven, found.bound) == (True, pytest.approx(least))
