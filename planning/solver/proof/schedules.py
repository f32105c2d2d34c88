"""Joins listed trips into tankers' days, and lets a MILP choose the best set of days."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import pyomo.environ as pyo

from planning.solver.backends.milp import Outcome, solve_milp
from planning.solver.model.plan import Route, Visit
from planning.solver.model.problem import PRIORITIES
from planning.solver.proof.budget import STEPS_A_SECOND, Budget
from planning.solver.proof.listing import Column
from planning.solver.proof.master import Limits
from planning.solver.proof.network import Network
from planning.solver.rules.tolerances import TOLERANCE

JOIN_STEPS = 60  # what trying one trip after one day costs, in a kernel's steps
JOINS_PER_DAY = 300  # tries allowed for each day that may be kept
NODES_A_SECOND = 100


class TankerSchedule(NamedTuple):
    tanker_type: int
    trips: tuple[Column, ...]
    orders: int  # a bit for each
    cost: float
    back: float
    reduced: float


def join_trips(
    network: Network, columns: Sequence[Column], threshold: float, most: int, budget: Budget
) -> list[TankerSchedule] | None:
    """Return every day under the threshold that no other beats, or None if there are too many.

    `columns` come least reduced cost first.
    """
    days: list[TankerSchedule] = []
    tries = JOINS_PER_DAY * most
    for index, tanker_type in enumerate(network.tanker_types):
        trips = [(c, sum(1 << stop for stop in c.stops)) for c in columns if c.tanker_type == index]
        level = [
            TankerSchedule(
                index, (), 0, tanker_type.tanker.fixed_cost, tanker_type.tanker.shift[0], 0.0
            )
        ]
        for _ in range(tanker_type.tanker.max_trips):
            longer: dict[int, list[TankerSchedule]] = defaultdict(list)
            for day in level:
                tried = _add_a_trip(network, day, trips, threshold, longer)
                budget.spend(JOIN_STEPS * tried)
                if (tries := tries - tried) < 0 or len(days) + len(longer) > most:
                    return None
            level = [day for rivals in longer.values() for day in rivals]
            days += (min(rivals, key=lambda day: day.cost) for rivals in longer.values())
    return days


def _add_a_trip(
    network: Network,
    day: TankerSchedule,
    trips: list[tuple[Column, int]],
    threshold: float,
    longer: dict[int, list[TankerSchedule]],
) -> int:
    """Keep, for each set of orders, the days that no other beats on both cost and return."""
    shift_end = network.tanker_types[day.tanker_type].tanker.shift[1] + TOLERANCE
    for tried, (trip, orders) in enumerate(trips):
        if day.reduced + trip.reduced > threshold:
            return tried
        back = max(day.back + trip.minutes, trip.back) if network.timed else day.back
        if orders & day.orders or day.back > trip.latest + TOLERANCE or back > shift_end:
            continue
        cost, served = day.cost + trip.cost, day.orders | orders
        rivals = longer[served]
        if not any(rival.cost <= cost and rival.back <= back for rival in rivals):
            rivals[:] = (rival for rival in rivals if rival.cost < cost or rival.back < back)
            reduced = day.reduced + trip.reduced
            rivals.append(
                TankerSchedule(day.tanker_type, (*day.trips, trip), served, cost, back, reduced)
            )
    return len(trips)


class Choice(NamedTuple):
    bound: float  # on any plan made of these days; infinite if there is none under the upper bound
    routes: list[Route] | None


def cheapest_cover(
    network: Network,
    days: Sequence[TankerSchedule],
    limits: Limits,
    upper_bound: float,
    budget: Budget,
) -> Choice:
    """Serve every order exactly once, within the branch's limits and at most at the upper bound."""
    model = _model(network, days, limits, must_serve=True)
    if model is None:
        return Choice(math.inf, None)
    model.objective = pyo.Objective(expr=model.cost)
    outcome = _solve(model, budget, upper_bound)
    # HiGHS drops what passes the upper bound unseen, so its bound holds only up to there.
    if outcome.infeasible:
        return Choice(upper_bound, None)
    bound = -math.inf if outcome.bound is None else min(outcome.bound, upper_bound)
    return Choice(bound, _routes(network, days, model) if outcome.found else None)


def fullest_cover(
    network: Network, days: Sequence[TankerSchedule], limits: Limits, budget: Budget
) -> list[Route] | None:
    """Serve the most litres by priority, then cost least. Return None unless that is proven."""
    if not days:
        return []
    model = _model(network, days, limits, must_serve=False)
    assert model is not None
    model.kept = pyo.ConstraintList()
    model.objective = pyo.Objective(expr=0)
    for priority in PRIORITIES:
        litres = [o.total_litres * (o.priority == priority) for o in network.orders]
        served = [sum(litres[stop] for trip in day.trips for stop in trip.stops) for day in days]
        if not any(served):
            continue
        total = pyo.quicksum(n * model.chosen[i] for i, n in enumerate(served) if n)
        model.objective.set_value(-total)
        if not _solve(model, budget, math.inf).optimal:
            return None
        most = sum(n for i, n in enumerate(served) if model.chosen[i].value > 0.5)
        model.kept.add(total >= most - 0.5)
    model.objective.set_value(model.cost)
    return _routes(network, days, model) if _solve(model, budget, math.inf).optimal else None


def _model(
    network: Network, days: Sequence[TankerSchedule], limits: Limits, *, must_serve: bool
) -> pyo.ConcreteModel | None:
    """Return None where some row plainly cannot be met."""
    model = pyo.ConcreteModel()
    model.chosen = chosen = pyo.Var(range(len(days)), domain=pyo.Binary)
    model.cost = pyo.Expression(expr=pyo.quicksum(d.cost * chosen[i] for i, d in enumerate(days)))
    serving: list[list[object]] = [[] for _ in network.orders]
    of_type: list[list[object]] = [[] for _ in network.tanker_types]
    for i, day in enumerate(days):
        of_type[day.tanker_type].append(chosen[i])
        for trip in day.trips:
            for stop in trip.stops:
                serving[stop].append(chosen[i])
    trips = [len(day.trips) * chosen[i] for i, day in enumerate(days)]
    counts = zip(limits.least, [trips, list(chosen.values()), *of_type], limits.most, strict=True)
    model.rows = pyo.ConstraintList()
    for least, terms, most in (*((1, terms, 1) for terms in serving), *counts):
        if terms:
            model.rows.add((float(least * must_serve), pyo.quicksum(terms), float(most)))
        elif least and must_serve:
            return None
    return model


def _solve(model: pyo.ConcreteModel, budget: Budget, upper_bound: float) -> Outcome:
    nodes = max(1, int(NODES_A_SECOND * budget.left)) if budget.counted else None
    budget.spend(STEPS_A_SECOND * (0.02 + 3e-4 * len(model.chosen)))
    # Presolve and feasibility jump neither pay on these models nor heed an interrupt.
    options = {
        "objective_bound": upper_bound,
        "presolve": "off",
        "mip_heuristic_run_feasibility_jump": False,
    }
    return solve_milp(model, budget.run, node_limit=nodes, options=options)


def _routes(
    network: Network, days: Sequence[TankerSchedule], model: pyo.ConcreteModel
) -> list[Route]:
    idle = [iter(tanker_type.tankers) for tanker_type in network.tanker_types]
    routes = []
    for i, day in enumerate(days):
        if model.chosen[i].value > 0.5:
            tanker = next(idle[day.tanker_type])
            for trip in day.trips:
                routes.append(
                    Route(tanker.id, tuple(Visit(network.orders[s].id) for s in trip.stops))
                )
    return routes
