"""Raises the q-routes' bound by subgradient steps on the duals. It needs no LP, so it scales."""

import contextlib
from typing import NamedTuple

import numpy as np

from planning.solver.proof.budget import Budget, OutOfTimeError
from planning.solver.proof.duals import Duals, no_duals
from planning.solver.proof.network import Floats, Network
from planning.solver.proof.q_routes import QRoutes
from planning.solver.proof.q_tables import trace

FIRST_STEP, LAST_STEP = 0.25, 0.005  # as fractions of each dual's own scale
TYPE_STEPS = 15_000  # the work outside the kernels
STOCK_SCALE = 0.2  # of what delivering a litre costs
MOMENTUM, MEMORY = 0.6, 0.9


class Ascent(NamedTuple):
    bound: float
    duals: Duals


def ascend(
    q_routes: QRoutes, radial_costs: Floats, budget: Budget, seconds: float, steps: int
) -> Ascent:
    """Start from each order's radial cost. Steps shrink as the count or the time runs out.

    The point holds each order's dual, each tanker type's scarcity, each stock's, the dual of the
    fewest trips needed, and how much of a fixed cost is charged by the minute and not by the trip.
    """
    network = q_routes.network
    n, tanker_types = network.size, len(network.tanker_types)
    start = radial_costs / network.visits * ~network.split
    typical = max(float(radial_costs.sum() / network.visits.sum()), 1e-6 * network.money_unit)
    a_litre = np.full(len(network.stocks), STOCK_SCALE * typical / max(network.litres.mean(), 1))
    point = np.concatenate([start, np.zeros(tanker_types + len(a_litre) + 2)])
    by_type = np.full(tanker_types, 2 * typical)
    scale = np.concatenate([(start + typical) / 2, by_type, a_litre, [2 * typical, 1.0]])
    lowest = np.where(np.arange(len(point)) < n, -np.inf, 0.0)
    direction, spread = np.zeros_like(point), np.zeros_like(point)
    best = Ascent(0.0, _duals(network, point))
    began = budget.spent
    with contextlib.suppress(OutOfTimeError):
        for step in range(steps):
            progress = max(step / steps, (budget.spent - began) / max(seconds, 1e-9))
            if progress >= 1:
                break
            duals = _duals(network, point)
            bound, slope = _evaluate(q_routes, duals, budget)
            if bound > best.bound:
                best = Ascent(bound, duals)
            direction += (1 - MOMENTUM) * (slope - direction)
            spread += max(1 - MEMORY, 1 / (step + 1)) * (slope**2 - spread)
            length = FIRST_STEP * (LAST_STEP / FIRST_STEP) ** progress
            point = np.maximum(point + length * scale * direction / np.sqrt(spread + 1e-9), lowest)
            point[-1] = min(point[-1], 1.0)
            point[:n] = np.minimum(point[:n], network.highest_duals)
    return best


def _duals(network: Network, point: Floats) -> Duals:
    n, tanker_types = network.size, network.tanker_types
    orders, scarcity, stocks = np.split(point[:-2], [n, n + len(tanker_types)])
    trip_dual = point[-2]
    fixed = np.array([each.day_cost for each in tanker_types])
    by_minute = fixed * np.array([each.is_shift_limited for each in tanker_types]) * point[-1]
    most_trips = np.array([each.tanker.max_trips for each in tanker_types])
    return Duals(
        orders=orders,
        trips=(fixed - by_minute) / most_trips + scarcity - trip_dual,
        minutes=by_minute / np.array([each.shift_minutes for each in tanker_types]),
        driving=np.zeros(len(tanker_types)),
        lanes=no_duals(network).lanes,
        stocks=stocks,
        constant=float(
            orders @ network.visits
            - scarcity @ _trips_available(network)
            - stocks @ network.stock_litres
            + trip_dual * network.fewest(tankers=False)
        ),
    )


def _trips_available(network: Network) -> Floats:
    return np.array([each.trips_available for each in network.tanker_types], np.float64)


def _evaluate(q_routes: QRoutes, duals: Duals, budget: Budget) -> tuple[float, Floats]:
    """Return the bound at these duals, and its slope along each part of the point."""
    network = q_routes.network
    by_family = [q_routes.table(family, duals, budget) for family in q_routes.families]
    tables = [by_family[q_routes.family[index]] for index in range(len(network.origins))]
    lower_bounds = np.array(
        [q_routes.lower_bounds(index, table, duals) for index, table in enumerate(tables)]
    )
    least = lower_bounds.min(axis=0)
    chosen = np.where(least < 0, lower_bounds.argmin(axis=0), -1)
    visits, trips, shift_slope = np.zeros(network.size), np.zeros(len(network.tanker_types)), 0.0
    n, drawn = network.size, np.zeros(len(network.stocks))
    for index, (origin, table) in enumerate(zip(network.origins, tables, strict=True)):
        tanker_type, called = network.type_of(origin), np.zeros(n)
        firsts, room = np.flatnonzero(chosen == index), q_routes.room[index]
        last_legs = network.roads.minutes[:n, tanker_type.ends].min(axis=1)
        minutes = trace(
            table, network.roads, origin.depot, last_legs, room, firsts, network.visits, called
        )
        made = network.visits[firsts].sum()
        trips[origin.tanker_type] += made
        visits += called
        drawn += called @ network.draws[origin.depot - n]
        if tanker_type.is_shift_limited:
            shifts = (minutes + made * origin.loading) / tanker_type.shift_minutes
            shift_slope += tanker_type.day_cost * (shifts - made / tanker_type.tanker.max_trips)
    budget.spend(TYPE_STEPS * len(network.origins))
    too_few = network.fewest(tankers=False) - trips.sum()
    slopes = [network.visits - visits, trips - _trips_available(network)]
    slopes.append(drawn - network.stock_litres)
    return duals.bound(network, least), np.concatenate([*slopes, [too_few, shift_slope]])
