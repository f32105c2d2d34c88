"""The sharing of a trip's cost, against the definition and against the solver's own figures."""

import itertools
import json
import math
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planning import solver
from planning.models.plans import COST_FIELDS
from planning.solver.rules.locks import by_tanker
from reports.ledger.apportioning import in_whole_units
from reports.ledger.shapley import shapley_shares
from reports.ledger.sharing import share_shift

CASES = Path(__file__).parents[1] / "data" / "cases"


def by_definition(count, length):
    """Average what each stop adds over every order of joining. Sites 0 and count + 1 are depots."""

    def way(stops):
        sites = [0, *sorted(stops), count + 1]
        return sum(itertools.starmap(length, itertools.pairwise(sites))) if stops else 0

    shares = [0.0] * count
    for joining in itertools.permutations(range(1, count + 1)):
        for place, stop in enumerate(joining):
            added = way(joining[: place + 1]) - way(joining[:place])
            shares[stop - 1] += added / math.factorial(count)
    return shares


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(1, 5), st.randoms(use_true_random=True))
def test_the_closed_form_is_the_shapley_value(count, chance):
    sites = range(count + 2)
    km = {leg: chance.uniform(0, 90) for leg in itertools.product(sites, sites)}
    expected = by_definition(count, lambda *leg: km[leg])
    assert shapley_shares(sites, lambda *leg: km[leg]) == pytest.approx(expected)


def test_a_missing_short_cut_is_taken_along_the_trip():
    km = {("D", "A"): 10, ("A", "B"): 5, ("B", "E"): 12, ("A", "E"): 10}
    assert shapley_shares("DABE", lambda *leg: km.get(leg, math.inf)) == [10, 17]


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, 10**12), st.lists(st.floats(-1, 1e6), min_size=1, max_size=9))
def test_whole_units_add_up_and_stay_within_one_of_their_due(amount, weights):
    parts, kept = in_whole_units(amount, weights), [max(weight, 0) for weight in weights]
    due = [amount * (weight / sum(kept)) if any(kept) else amount / len(kept) for weight in kept]
    assert sum(parts) == amount
    assert min(parts) >= 0
    assert parts == pytest.approx(due, abs=1.01, rel=0)


@pytest.mark.parametrize("family", ["hours", "terminals", "ranges"])
def test_shares_add_up_to_each_trip_and_to_its_time(family):
    """With rates on every minute, the solver's costs say how long it drove, worked and waited."""
    checked = 0
    for file in sorted((CASES / family).glob("*.json")):
        document = json.loads(file.read_text())
        if len(document.get("orders", [])) not in range(1, 30):
            continue
        for vehicle in document["vehicles"]:
            vehicle.update(hour_cost=60, wait_cost=60, trip_cost=7, fixed_cost=90)
        problem = solver.parse_problem(document)
        for trips in by_tanker(solver.solve(problem, iterations=50).trips).values():
            costs = [
                {
                    name: round(1e4 * cost)
                    for name, cost in zip(COST_FIELDS, vars(t.costs).values(), strict=True)
                }
                for t in trips
            ]
            shared = share_shift(problem, trips, costs)
            for trip, cost, shares in zip(trips, costs, shared, strict=True):
                total = {name: sum(share[name] for share in shares) for name in shares[0]}
                worked = sum(
                    total[f"{doing}_minutes"] for doing in ("driving", "loading", "unloading")
                )
                assert total["cost"] - total["moved_cost"] == sum(cost.values())
                assert (total["km"], worked, total["waiting_minutes"]) == pytest.approx(
                    (trip.km, trip.costs.hours, trip.costs.waiting), abs=1e-3
                )
                assert all(min(share[name] for name in COST_FIELDS) >= 0 for share in shares)
                checked += 1
            assert sum(share["moved_cost"] for shares in shared for share in shares) == 0
    assert checked >= 3
