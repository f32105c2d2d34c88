"""The search for the best fleet, against brute force."""

import math
import random
from dataclasses import replace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from reports.studies.fleet.search import rounds
from reports.studies.fleet.search.evidence import Evidence
from reports.studies.fleet.search.finalists import ranked_finalists
from reports.studies.fleet.search.lattice import Finding, Lattice
from reports.studies.fleet.search.neighbours import open_neighbours
from reports.studies.fleet.search.rounds import Stage
from reports.studies.outcomes import SEEDS
from tests.reports.fleet_tables import (
    brute_force,
    compare,
    every_fleet,
    invented_table,
    search,
    tiny_days,
)

SEEDED = settings(derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))


def assert_agrees(found, costs):
    """Each leader is priced truly, and they are the five cheapest."""
    assert found.stage == (Stage.SETTLED if costs else Stage.NO_FLEET)
    prices = [price for price, _ in found.leaders]
    assert prices == pytest.approx([costs[way] for _, way in found.leaders], abs=0.01)
    assert prices == pytest.approx(list(costs.values())[:5], abs=0.01)


def true_cost(lattice, plan, fleet):
    alone = replace(lattice, least=fleet, most=fleet)
    return brute_force(alone, lambda *key: plan(*key).cost).get(fleet, math.inf)


@pytest.mark.parametrize(("seed", "types", "most"), [(1, 2, 2), (3, 3, 1), (4, 2, 2)])
def test_the_real_solver_on_every_fleet_and_day_gives_the_same_five(seed, types, most):
    found, _, costs = compare([tiny_days(seed, types, most, days=2)])
    assert len(costs) > 1
    assert_agrees(found, costs)
    assert [way for _, way in found.leaders] == list(costs)[:5]


@settings(SEEDED, max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from([(1,), (3,), (4,), (2, 3), (2, 1, 2)]))
def test_monotone_tables_of_depots_planned_apart(seed, types):
    tables = [invented_table(seed + n, count, most=3, days=3 + n) for n, count in enumerate(types)]
    found, findings, costs = compare(tables)
    assert_agrees(found, costs)
    for _, way in found.leaders:
        for fleet, (lattice, _), own in zip(way, tables, findings, strict=True):
            assert all((fleet, day, each) in own for day in lattice.days for each in SEEDS)


@settings(SEEDED, max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from([2, math.inf]), st.randoms())
def test_no_one_unlucky_solve_hides_the_best(seed, luck, chance):
    lattice, plan = invented_table(seed, 3, most=3, days=3)
    fair, findings, _ = compare([(lattice, plan)])
    best = fair.leaders[0][1][0] if fair.leaders else lattice.most
    speaking = [t for t in findings[0] if all(map(int.__ge__, t.fleet, best))]
    unlucky = chance.choice(speaking)

    def planner(trial):
        found = plan(trial.fleet, trial.day)
        return found._replace(cost=found.cost * luck) if trial == unlucky else found

    assert search([lattice], [planner])[0].leaders[:1] == fair.leaders[:1]


@pytest.mark.parametrize("closing_budgets", [0, 5])
def test_a_vast_lattice_stops_at_its_budget_and_knows_which_neighbours_are_left(
    monkeypatch, closing_budgets
):
    monkeypatch.setattr(rounds, "budget_for", lambda days: 20)
    monkeypatch.setattr(rounds, "CLOSING_BUDGETS", closing_budgets)
    lattice, plan = invented_table(5, types=8, most=4, days=2)
    found, [findings] = search([lattice], [lambda trial: plan(trial.fleet, trial.day)])
    cost, (best,) = found.leaders[0]
    assert found.stage == Stage.OUT_OF_BUDGET
    assert len(findings) <= 20 * (1 + closing_budgets) + rounds.MOST_FINALISTS * 2 * len(SEEDS)

    least = tuple(max(n - 1, low) for n, low in zip(best, lattice.least, strict=True))
    box = replace(lattice, least=least, most=tuple(min(n + 1, 4) for n in best))
    near = [
        fleet
        for fleet in every_fleet(box)
        if sorted(a - b for a, b in zip(fleet, best, strict=True) if a != b) in ([1], [-1], [-1, 1])
    ]
    assert near == lattice.neighbours(best)
    assert cost == pytest.approx(true_cost(lattice, plan, best))
    cheaper = {fleet for fleet in near if true_cost(lattice, plan, fleet) < cost - 0.01}
    left = {*map(tuple, open_neighbours(Evidence(lattice, findings), best, SEEDS).tolist())}
    assert cheaper <= left
    assert bool(cheaper) == bool(left) == (not closing_budgets)


@pytest.mark.parametrize("seed", [4, 5])
def test_the_winner_has_its_neighbours_checked_though_a_luckier_fleet_led(monkeypatch, seed):
    monkeypatch.setattr(rounds, "budget_for", lambda days: 10)
    monkeypatch.setattr(rounds, "CLOSING_BUDGETS", 30)
    lattice, plan = invented_table(seed, types=5, most=3, days=2)

    def planner(trial):
        found, luck = plan(trial.fleet, trial.day), random.Random(str(tuple(trial))).uniform(1, 1.1)
        return found._replace(cost=found.cost * luck)

    found, [findings] = search([lattice], [planner])
    evidence = Evidence(lattice, findings)
    _, winner = ranked_finalists(evidence, SEEDS)[0]
    assert (winner,) != found.leaders[0][1]
    assert not len(open_neighbours(evidence, winner, SEEDS))


def test_fleets_that_cannot_be_planned_leave_the_search_unsettled():
    lattice, plan = invented_table(11, types=3, most=3, days=3)
    best = compare([(lattice, plan)])[0].leaders[0][1][0]
    chance = random.Random(1)

    def planner(trial):
        is_lost = sum(trial.fleet) <= sum(best) or (trial.seed == 2 and chance.random() < 0.2)
        return None if is_lost else plan(trial.fleet, trial.day)

    found, _ = search([lattice], [planner])
    assert found.stage == Stage.UNSETTLED
    assert found.leaders


def test_a_depot_with_no_plans_keeps_its_least_and_one_with_no_types_may_need_none():
    unplanned = Lattice(owning=(5.0,), least=(1,), most=(1,), carries=(9,), litres=(), present=(3,))
    bare = Lattice(owning=(), least=(), most=(), carries=(), litres=(0, 0), present=())
    found, _ = search([unplanned, bare], [None, lambda trial: Finding(7, ())])
    assert (found.stage, found.leaders) == (Stage.SETTLED, [(5 + 14, ((1,), ()))])
