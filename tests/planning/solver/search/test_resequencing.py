import math
import random
from itertools import pairwise

import highspy
import pytest

from planning.solver import parse_problem, solve
from tests.planning.solver.verdict import without_proof

STOPS = 40
QUICKER = {  # HiGHS proves the same tour without these
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


def shortest_tour(km):
    """An assignment model, with each subtour cut off as it is met."""
    highs, sites = highspy.Highs(), range(len(km))
    highs.silent()
    for option, value in ({"mip_rel_gap": 0.0} | QUICKER).items():
        highs.setOptionValue(option, value)
    drives = {(i, j): highs.addBinary(obj=km[i][j]) for i in sites for j in sites if i != j}
    for i in sites:
        highs.addConstr(highs.qsum(drives[i, j] for j in sites if j != i) == 1)
        highs.addConstr(highs.qsum(drives[j, i] for j in sites if j != i) == 1)
    while True:
        highs.run()
        values = highs.getSolution().col_value
        following = {i: j for (i, j), value in zip(drives, values, strict=True) if value > 0.5}
        while following:
            cycle = [next(iter(following))]
            while (site := following.pop(cycle[-1])) != cycle[0]:
                cycle.append(site)
            if len(cycle) == len(km):
                return sum(km[i][j] for i, j in pairwise([*cycle, cycle[0]]))
            inside = (drives[i, j] for i in cycle for j in cycle if i != j)
            highs.addConstr(highs.qsum(inside) <= len(cycle) - 1)


def one_long_trip(seed, winding):
    dice = random.Random(seed)
    places = [(dice.uniform(0, 40), dice.uniform(0, 40)) for _ in range(STOPS + 1)]
    km = [[round(math.dist(a, b) * dice.uniform(1, winding), 2) for b in places] for a in places]
    names = [f"S{n}" for n in range(STOPS)]
    data = {
        "format": "tankroute-problem/1",
        "products": [{"id": "diesel"}],
        "depots": [{"id": "D"}],
        "stations": [{"id": name} for name in names],
        "vehicles": [{"id": "T", "depot": "D", "compartments": [20_000]}],
        "orders": [{"id": s, "station": s, "litres": {"diesel": 200}} for s in names],
        "travel": {"sites": ["D", *names], "km": km},
    }
    return data, km


def test_a_long_trip_on_one_way_roads_is_as_short_as_can_be():
    data, km = one_long_trip(1, 1.3)

    with without_proof():
        plan = solve(parse_problem(data), iterations=40_000)

    assert plan.km == pytest.approx(shortest_tour(km))


def test_a_long_trip_keeps_the_windows_that_its_shortest_sequence_breaks():
    data, _ = one_long_trip(2, 1.05)
    free = solve(parse_problem(data), iterations=4000)
    stops = free.trips[0].stops
    urgent = {stops[len(stops) // 3].order, stops[2 * len(stops) // 3].order}
    for entry in data["orders"]:
        if entry["id"] in urgent:
            entry["window"] = [0, 100]

    plan = solve(parse_problem(data), iterations=4000)

    assert not plan.unserved
    assert max(stop.start for stop in plan.trips[0].stops if stop.order in urgent) <= 100
    assert free.km < plan.km
