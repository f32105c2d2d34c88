"""The tree and its parts, against brute force, on days that are made to need them."""

import math
import random
from collections import Counter

import numpy as np
import pytest

from planning.solver import Route, Visit, evaluate, proof, routes_of, solve
from planning.solver.model.run import Run
from planning.solver.proof import branches, closing, generation, listing, master, sweep, tree
from planning.solver.proof.bounds import Bounds
from planning.solver.proof.budget import Budget, OutOfTimeError
from planning.solver.proof.cuts import PATTERNS, Cuts
from planning.solver.proof.duals import no_duals
from planning.solver.proof.scope import Scope
from planning.solver.proof.trips import NO_STOP
from planning.solver.rules.reasons import impossible_orders
from planning.solver.rules.standing import objective_of
from tests.planning.solver.brute_force import optimum
from tests.planning.solver.proof.crowded_days import crowded_day
from tests.planning.solver.small_days import day, order, tanker


def counted():
    return Run(iterations=1)


@pytest.fixture
def used(monkeypatch):
    """Counts the steps that were taken. No MILP settles a branch that could still be divided."""
    monkeypatch.setattr(closing, "FEWEST_DAYS", 0)
    counts = Counter()

    def watch(owner, name):
        method = getattr(owner, name)

        def watched(*arguments):
            result = method(*arguments)
            counts[f"{owner.__name__}.{name}"] += bool(np.any(np.array(result, object)))
            return result

        monkeypatch.setattr(owner, name, watched)

    watch(master.Master, "count_periods")
    watch(master.Master, "add_cuts")
    watch(branches.Branch, "within")
    watch(branches.Pairing, "allows")
    watch(branches.Placing, "allows")
    watch(listing.Lister, "part")
    return counts


def prove_in_slices(problem, seconds):
    """Return whether a proof came of it. Each bound on the way must be true, and none may fall."""
    routes, prover = routes_of(problem, solve(problem, iterations=0).trips), proof.Prover(problem)
    if not prover.serves_all(routes):
        return True
    least, bounds = optimum(problem)[-1], [0.0]
    for _ in range(300):
        found = prover.prove(routes, counted(), seconds)
        routes = found.routes or routes
        bounds.append(found.bound)
        assert bounds[-2] - 1e-6 <= bounds[-1] <= least + 1e-6
        if found.proven:
            break
    assert not found.proven or objective_of(problem, routes) == pytest.approx(least)
    assert not prover.is_under_way
    return found.proven


def test_cuts_and_branches_close_in_on_the_optimum(used):
    for seed in range(14):
        assert prove_in_slices(crowded_day(seed), 0.05)
    steps = "Master.count_periods Master.add_cuts Branch.within Pairing.allows Placing.allows"
    assert set(steps.split()) <= set(+used)


def test_so_do_short_sweeps_and_lists_of_a_part_of_the_gap(used, monkeypatch):
    monkeypatch.setattr(generation, "FIRST_EFFORT", 1)
    monkeypatch.setattr(sweep, "SLICE_STEPS", 300)
    monkeypatch.setattr(listing, "MOST_LISTED", 40)
    # A day with more trips of equal cost than a list holds gets only a bound.
    assert sum(prove_in_slices(crowded_day(seed), 0.05) for seed in range(14, 22)) >= 6
    assert used["Lister.part"]


def pricer_of(problem):
    bounds = Bounds(Scope(problem, impossible_orders(problem)), ())
    return bounds.pricer(Budget(counted(), math.inf))


def random_duals(pricer, dice):
    network, periods = pricer.network, pricer.periods
    patterns = np.array([dice.randrange(len(PATTERNS)) for _ in range(4)])
    members = np.array([dice.sample(range(network.size), 5) for _ in patterns])
    by_period = [[dice.choice([0, 0, 12]) for _ in range(periods.count)] for _ in periods.length]
    return no_duals(network)._replace(
        orders=np.array([dice.uniform(20, 90) for _ in network.orders]),
        periods=np.array(by_period) * (periods.length[:, None] > 0),
        cuts=Cuts(np.where(PATTERNS[patterns, :-1], members, NO_STOP), patterns),
        cut_prices=np.array([dice.uniform(0, 20) for _ in patterns]),
    )


def every_reduced_cost(pricer, duals):
    """By origin and set of stops. The evaluator judges each sequence, and starts are sampled."""
    network, least = pricer.network, {}
    for index, origin in enumerate(network.origins):
        own = network.type_of(origin).tanker
        edges = own.shift[0] + pricer.periods.length[index] * np.arange(pricer.periods.count + 1)
        paid = np.append(0, duals.periods[index].cumsum())
        level = [()]
        while level := [(*s, n) for s in level for n in range(network.size) if n not in s]:
            level = [s for s in level if network.litres[list(s)].sum() <= own.capacity]
            for stops in level:
                visits = tuple(Visit(network.orders[stop].id) for stop in stops)
                plan = evaluate(network.problem, [Route(own.id, visits)])
                if plan.faults:
                    continue
                (trip,) = plan.trips
                closes = [network.orders[stop].window[1] for stop in stops]
                spare = [close - stop.start for close, stop in zip(closes, trip.stops, strict=True)]
                later = np.linspace(0, min(*spare, own.shift[1] - trip.end, 300), 3_000)
                time = np.interp(trip.end + later, edges, paid)
                time -= np.interp(trip.start + later, edges, paid)
                weights = np.isin(duals.cuts.members, stops) * PATTERNS[duals.cuts.patterns, :-1]
                owed = weights.sum(axis=1) // PATTERNS[duals.cuts.patterns, -1] @ duals.cut_prices
                cost = plan.cost - own.fixed_cost + time.min() + owed
                key = index, frozenset(stops)
                least[key] = min(cost - duals.orders[list(stops)].sum(), least.get(key, math.inf))
    return least


@pytest.mark.parametrize("seed", range(5))
def test_a_sweep_misses_no_trip(seed):
    pricer, budget = pricer_of(crowded_day(seed, orders=6)), Budget(counted(), math.inf)
    duals = random_duals(pricer, random.Random(seed))
    expected = every_reduced_cost(pricer, duals)
    threshold = float(np.median(list(expected.values()))) + 0.5

    trips = pricer.undominated(sweep.Sweep(pricer, duals, threshold).run(budget).trips)
    reduced, _ = pricer.reduced(trips, np.arange(trips.size), duals, math.inf, budget)
    listed = {}
    for origin, stops, cost in zip(trips.origin, trips.stops.tolist(), reduced, strict=True):
        key = origin, frozenset(stops) - {NO_STOP}
        listed[key] = min(cost, listed.get(key, math.inf))
    assert {key for key, cost in expected.items() if cost < threshold} <= listed.keys()
    assert listed == pytest.approx({key: expected[key] for key in listed}, abs=0.2)

    assert min(expected.values()) < 0
    for effort in (1, 60, sweep.ANY_EFFORT):
        needed = sweep.Sweep(pricer, duals, None, effort).run(budget).needed
        assert all(cost - needed[list(key[1])].sum() >= -1e-6 for key, cost in expected.items())


def test_a_sweep_starts_again_if_another_came_between(monkeypatch):
    monkeypatch.setattr(sweep, "SLICE_STEPS", 100)
    pricer, budget = pricer_of(crowded_day(0)), Budget(counted(), math.inf)
    duals, other = (random_duals(pricer, random.Random(seed)) for seed in (0, 1))
    expected, paused = (
        sweep.Sweep(pricer, duals, None).run(budget),
        sweep.Sweep(pricer, duals, None),
    )
    with pytest.raises(OutOfTimeError):
        paused.run(Budget(counted(), 0.001))
    sweep.Sweep(pricer, other, None).run(budget)
    assert paused.run(budget).needed.tolist() == expected.needed.tolist()


def test_the_bound_sees_that_two_long_trips_do_not_make_a_day():
    """Five trips of an hour would fill three shifts of 100 minutes, if they could be cut up."""
    terms = {"max_trips": 2, "fixed_cost": 100, "shift": [0, 100]}
    fleet = [tanker(f"T{n}", [1000], **terms) for n in range(5)]
    problem = day(fleet, [order(f"O{n}", "C", 1000) for n in range(5)])
    assert proof.lower_bound(problem, counted(), 5) == pytest.approx(5 * 100 + 5 * 60)


def test_a_cut_sees_that_three_orders_do_not_go_in_pairs(monkeypatch):
    """Each of two far groups needs two trips, where the LP has one and a half."""
    km = [[0, 50, 70], [50, 0, 120], [70, 120, 0]]
    problem = day(
        [tanker(f"T{n}", [1000]) for n in range(6)],
        [order(f"{station}{n}", station, 500) for station in "AB" for n in range(3)],
        stations=[{"id": "A"}, {"id": "B"}],
        travel={"sites": ["D", "A", "B"], "km": km},
    )
    assert proof.lower_bound(problem, counted(), 5) == pytest.approx(2 * 100 + 2 * 140)
    monkeypatch.setattr(tree.Tree, "_cut", lambda *_: False)
    assert proof.lower_bound(problem, counted(), 5) == pytest.approx(1.5 * 100 + 1.5 * 140)


def test_an_lp_that_cannot_be_solved_leaves_the_bound_so_far(monkeypatch):
    monkeypatch.setattr(master.Master, "_optimise", lambda *_: False)
    problem = crowded_day(0)
    prover = proof.Prover(problem)
    assert 0 < prover.lower_bound(counted(), math.inf) < optimum(problem)[-1]
    assert not prover.is_under_way
