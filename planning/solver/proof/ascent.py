"""Raises the q-routes' bound by subgradient steps on the duals. It needs no LP, so it scales."""

import contextlib
from typing import NamedTuple

import numpy as np

from planning.solver.proof.budget import Budget, OutOfTimeError
from planning.solver.proof.duals import Duals
from planning.solver.proof.network import Floats, Network
from planning.solver.proof.q_routes import QRoutes, trace

FIRST_STEP, LAST_STEP = 0.25, 0.005  # as fractions of each dual's own scale
TYPE_STEPS = 15_000  # the work outside the kernels
MOMENTUM, MEMORY = 0.6, 0.9


class Ascent(NamedTuple):
    bound: float
    duals: Duals


def ascend(
    q_routes: QRoutes, radial_costs: Floats, budget: Budget, seconds: float, steps: int
) -> Ascent:
    """Start from each order's radial cost. Steps shrink as the count or the time runs out.

    The point holds each order's dual, each tanker type's scarcity, the dual of the fewest trips
    needed, and how much of a fixed cost is charged by the minute instead of by the trip.
    """
    network = q_routes.network
    n, tanker_types = network.size, len(network.tanker_types)
    start = radial_costs / network.visits * ~network.split
    typical = max(float(radial_costs.sum() / network.visits.sum()), 1e-6 * network.money_unit)
    point = np.concatenate([start, np.zeros(tanker_types + 2)])
    scale = np.concatenate([(start + typical) / 2, np.full(tanker_types + 1, 2 * typical), [1.0]])
    lowest = np.concatenate([np.full(n, -np.inf), np.zeros(tanker_types + 2)])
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
    return best


def _duals(network: Network, point: Floats) -> Duals:
    n, tanker_types = network.size, network.tanker_types
    orders, scarcity, trip_dual = point[:n], point[n:-2], point[-2]
    fixed = np.array([each.tanker.fixed_cost for each in tanker_types])
    by_minute = fixed * np.array([each.is_shift_limited for each in tanker_types]) * point[-1]
    most_trips = np.array([each.tanker.max_trips for each in tanker_types])
    return Duals(
        orders=orders,
        trips=(fixed - by_minute) / most_trips + scarcity - trip_dual,
        minutes=by_minute / np.array([each.shift_minutes for each in tanker_types]),
        constant=float(
            orders @ network.visits
            - scarcity @ _trips_available(network)
            + trip_dual * network.fewest(tankers=False)
        ),
    )


def _trips_available(network: Network) -> Floats:
    return np.array([each.trips_available for each in network.tanker_types], np.float64)


def _evaluate(q_routes: QRoutes, duals: Duals, budget: Budget) -> tuple[float, Floats]:
    """Return the bound at these duals, and its slope along each part of the point."""
    network = q_routes.network
    by_family = [q_routes.table(family, duals, budget) for family in q_routes.families]
    tables = [by_family[q_routes.family[index]] for index in range(len(network.tanker_types))]
    lower_bounds = np.array(
        [q_routes.lower_bounds(index, table, duals) for index, table in enumerate(tables)]
    )
    least = lower_bounds.min(axis=0)
    chosen = np.where(least < 0, lower_bounds.argmin(axis=0), -1)
    visits, trips, shift_slope = np.zeros(network.size), np.zeros(len(network.tanker_types)), 0.0
    for index, (tanker_type, table) in enumerate(zip(network.tanker_types, tables, strict=True)):
        firsts, room = np.flatnonzero(chosen == index), q_routes.room[index]
        minutes = trace(
            table, network.roads, tanker_type.depot, room, firsts, network.visits, visits
        )
        trips[index] = network.visits[firsts].sum()
        if tanker_type.is_shift_limited:
            shifts = (minutes + trips[index] * tanker_type.loading) / tanker_type.shift_minutes
            shift_slope += tanker_type.tanker.fixed_cost * (
                shifts - trips[index] / tanker_type.tanker.max_trips
            )
    budget.spend(TYPE_STEPS * len(network.tanker_types))
    too_few = network.fewest(tankers=False) - trips.sum()
    slopes = [network.visits - visits, trips - _trips_available(network)]
    return duals.bound(network, least), np.concatenate([*slopes, [too_few, shift_slope]])
