"""Raises the bound from walks by subgradient steps on the prices. It needs no LP, so it scales."""

import contextlib
from typing import NamedTuple

import numpy as np

from planning.solver.proof.budget import Budget, OutOfTimeError
from planning.solver.proof.duals import Prices
from planning.solver.proof.network import Floats, Network
from planning.solver.proof.q_routes import Walks, trace

FIRST_STEP, LAST_STEP = 0.25, 0.005  # as shares of each price's own scale
KIND_STEPS = 15_000  # the work outside the kernels
MOMENTUM, MEMORY = 0.6, 0.9


class Ascent(NamedTuple):
    bound: float
    prices: Prices


def ascend(walks: Walks, shares: Floats, budget: Budget, seconds: float, steps: int) -> Ascent:
    """Start from each order's radial share. Steps shrink as the count or the time runs out.

    The point holds each order's price, each kind's scarcity, the prize for a trip (a plan needs
    so many), and how much of a fixed cost is charged by the minute instead of by the trip.
    """
    network = walks.network
    n, kinds = network.size, len(network.kinds)
    start = shares / network.visits * ~network.split
    typical = max(float(shares.sum() / network.visits.sum()), 1e-6)
    point = np.concatenate([start, np.zeros(kinds + 2)])
    scale = np.concatenate([(start + typical) / 2, np.full(kinds + 1, 2 * typical), [1.0]])
    lowest = np.concatenate([np.full(n, -np.inf), np.zeros(kinds + 2)])
    direction, spread = np.zeros_like(point), np.zeros_like(point)
    best = Ascent(0.0, _prices(network, point))
    began = budget.spent
    with contextlib.suppress(OutOfTimeError):
        for step in range(steps):
            progress = max(step / steps, (budget.spent - began) / max(seconds, 1e-9))
            if progress >= 1:
                break
            prices = _prices(network, point)
            bound, slope = _evaluate(walks, prices, budget)
            if bound > best.bound:
                best = Ascent(bound, prices)
            direction += (1 - MOMENTUM) * (slope - direction)
            spread += max(1 - MEMORY, 1 / (step + 1)) * (slope**2 - spread)
            length = FIRST_STEP * (LAST_STEP / FIRST_STEP) ** progress
            point = np.maximum(point + length * scale * direction / np.sqrt(spread + 1e-9), lowest)
            point[-1] = min(point[-1], 1.0)
    return best


def _prices(network: Network, point: Floats) -> Prices:
    n, kinds = network.size, network.kinds
    orders, scarcity, trip_prize = point[:n], point[n:-2], point[-2]
    by_minute = np.array([kind.tanker.fixed_cost * kind.shares_shift for kind in kinds]) * point[-1]
    by_trip = np.array([kind.tanker.fixed_cost for kind in kinds]) - by_minute
    most_trips = np.array([kind.tanker.max_trips for kind in kinds])
    return Prices(
        orders=orders,
        trips=by_trip / most_trips + scarcity - trip_prize,
        minutes=by_minute / np.array([kind.shift_minutes for kind in kinds]),
        constant=float(
            orders @ network.visits
            - scarcity @ _trips_available(network)
            + trip_prize * network.fewest(tankers=False)
        ),
    )


def _trips_available(network: Network) -> Floats:
    return np.array([float(len(kind.tankers) * kind.tanker.max_trips) for kind in network.kinds])


def _evaluate(walks: Walks, prices: Prices, budget: Budget) -> tuple[float, Floats]:
    """Return the bound at these prices, and its slope along each part of the point."""
    network = walks.network
    by_family = [walks.table(family, prices, budget) for family in walks.families]
    tables = [by_family[walks.family[index]] for index in range(len(network.kinds))]
    floors = np.array([walks.floors(index, table, prices) for index, table in enumerate(tables)])
    least = floors.min(axis=0)
    chosen = np.where(least < 0, floors.argmin(axis=0), -1)
    visits, trips, shift_slope = np.zeros(network.size), np.zeros(len(network.kinds)), 0.0
    for index, (kind, table) in enumerate(zip(network.kinds, tables, strict=True)):
        firsts, room = np.flatnonzero(chosen == index), walks.room[index]
        minutes = trace(table, network.roads, kind.depot, room, firsts, network.visits, visits)
        trips[index] = network.visits[firsts].sum()
        if kind.shares_shift:
            shifts = (minutes + trips[index] * kind.loading) / kind.shift_minutes
            shift_slope += kind.tanker.fixed_cost * (shifts - trips[index] / kind.tanker.max_trips)
    budget.spend(KIND_STEPS * len(network.kinds))
    too_few = network.fewest(tankers=False) - trips.sum()
    slopes = [network.visits - visits, trips - _trips_available(network)]
    return prices.bound(network, least), np.concatenate([*slopes, [too_few, shift_slope]])
