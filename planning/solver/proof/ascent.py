"""Raises the q-routes' bound by subgradient steps on the duals. It needs no LP, so it scales."""

import numpy as np

from planning.solver.proof.budget import Budget
from planning.solver.proof.duals import Duals, no_duals
from planning.solver.proof.network import Floats, Network
from planning.solver.proof.q_routes import QRoutes
from planning.solver.proof.q_tables import trace

FIRST_STEP, LAST_STEP = 0.25, 0.005  # as fractions of each dual's own scale
TYPE_STEPS = 15_000  # the work outside the kernels
STOCK_SCALE = 0.2  # of what delivering a litre costs
MOMENTUM, MEMORY = 0.6, 0.9


class Ascent:
    """Starts from each order's radial cost.

    The point holds each order's dual, each tanker type's scarcity, each stock's, the dual of the
    fewest trips needed, and how much of a fixed cost is charged by the minute and not by the trip.
    """

    def __init__(self, q_routes: QRoutes, radial_costs: Floats, steps: int) -> None:
        self._q_routes, self._steps, self._made = q_routes, steps, 0
        network, types = q_routes.network, len(q_routes.network.tanker_types)
        start = radial_costs / network.visits * ~network.split
        typical = max(float(radial_costs.sum() / network.visits.sum()), 1e-6 * network.money_unit)
        a_litre = STOCK_SCALE * typical / max(network.litres.mean(), 1)
        scales = np.repeat([2 * typical, a_litre], [types, len(network.stocks)])
        self._scale = np.concatenate([(start + typical) / 2, scales, [2 * typical, 1.0]])
        self._point = np.concatenate([start, np.zeros(len(scales) + 2)])
        self._direction, self._spread = np.zeros((2, len(self._point)))
        self._start = float(radial_costs.sum())
        self.bound, self.duals = 0.0, _duals(network, self._point)

    @property
    def is_done(self) -> bool:
        return self._made >= self._steps

    @property
    def is_promising(self) -> bool:
        """Its first steps overshoot, so one that is barely begun may take long to gain anything."""
        return not self.is_done and (self.bound > self._start or 4 * self._made >= self._steps)

    def climb(self, budget: Budget, seconds: float) -> None:
        """Steps shrink as the count or the time runs out. A later call makes the rest."""
        began, first = budget.spent, self._made / self._steps
        while not self.is_done and (used := (budget.spent - began) / max(seconds, 1e-9)) < 1:
            duals = _duals(self._q_routes.network, self._point)
            bound, slope = _evaluate(self._q_routes, duals, budget)
            if bound > self.bound:
                self.bound, self.duals = bound, duals
            self._step(slope, max(self._made / self._steps, first + (1 - first) * used))

    def _step(self, slope: Floats, progress: float) -> None:
        network, point = self._q_routes.network, self._point
        self._made += 1
        self._direction += (1 - MOMENTUM) * (slope - self._direction)
        self._spread += max(1 - MEMORY, 1 / self._made) * (slope**2 - self._spread)
        length = FIRST_STEP * (LAST_STEP / FIRST_STEP) ** progress
        point += length * self._scale * self._direction / np.sqrt(self._spread + 1e-9)
        point[: network.size] = np.minimum(point[: network.size], network.highest_duals)
        point[network.size :] = np.maximum(point[network.size :], 0.0)
        point[-1] = min(point[-1], 1.0)


def _duals(network: Network, point: Floats) -> Duals:
    n, tanker_types = network.size, network.tanker_types
    orders, scarcity, stocks = np.split(point[:-2].copy(), [n, n + len(tanker_types)])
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
