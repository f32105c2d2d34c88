"""Quick sequencing, so that no stage hands on a load that cannot be driven.

The paper's stages before routing know nothing of windows, shifts, route length or missing roads.
Drivers' hours and the gaps between windows are left to the evaluator, once a sequence is whole.
"""

import math
from collections.abc import Sequence

import numpy as np

from planning.solver.model.plan import Route, Visit
from planning.solver.model.problem import Problem, Tanker
from planning.solver.model.rule_table import Rule, rules_used
from planning.solver.rules import timing
from planning.solver.rules.evaluator import LATENESS, evaluate_day
from planning.solver.rules.tolerances import past

SEARCH_STEPS = 2_000  # enough to try every sequence of six stops
LONG_TRIP = 24  # stops
LEFT_TO_THE_EVALUATOR = (
    *(Rule.BREAKS, Rule.DRIVING_LIMIT, Rule.DUTY_LIMIT),
    *(Rule.DEPOT_HOURS, Rule.NOT_BEFORE, Rule.SEVERAL_WINDOWS),
)
HOURS_FAULTS = {*LATENESS, "breaks", "not_before", "max_driving", "max_duty"}
EVALUATION_STEPS = 20

Stops = tuple[str, ...]
_State = tuple[str, timing.Stretch, float, float]  # site, and the day, km and cost so far


def leg_cost(tanker: Tanker, km: float, minutes: float) -> float:
    """What routing minimises: the cost of driving, or km where driving is free."""
    if tanker.km_cost or tanker.hour_cost:
        return km * tanker.km_cost + minutes / 60 * tanker.hour_cost
    return km


class Sequencer:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._known: dict[tuple[str, frozenset[str]], Stops | None] = {}
        self._evaluated = [rule for rule in LEFT_TO_THE_EVALUATOR if rule in rules_used(problem)]
        self.rules = self._rules_in_force() + [rule.words for rule in self._evaluated]

    def _rules_in_force(self) -> list[str]:
        orders, tankers = self._problem.orders.values(), self._problem.tankers.values()
        in_force = {
            "delivery windows": any(math.isfinite(order.window[1]) for order in orders),
            "shifts": any(math.isfinite(tanker.shift[1]) for tanker in tankers),
            "route length limits": any(math.isfinite(tanker.max_trip_km) for tanker in tankers),
            "missing roads": bool(np.isinf(self._problem.travel.km).any()),
        }
        return [rule for rule, applies in in_force.items() if applies]

    def cost(self, tanker: Tanker, stops: Sequence[str]) -> float:
        """Return the cost of driving this sequence, or infinity if it breaks a rule."""
        cost = self._cost_on_the_road(tanker, stops)
        return cost if cost == math.inf or self._keeps_hours(tanker, stops) else math.inf

    def _keeps_hours(self, tanker: Tanker, stops: Sequence[str]) -> bool:
        if not self._evaluated or not stops:
            return True
        day = evaluate_day(self._problem, [Route(tanker.id, tuple(map(Visit, stops)))])
        return not any(fault.rule in HOURS_FAULTS for fault in day.faults)

    def _cost_on_the_road(self, tanker: Tanker, stops: Sequence[str]) -> float:
        state: _State | None = self._leave(tanker)
        for stop in (*stops, None):
            state = state and self._advance(tanker, state, stop)
        return state[3] if state else math.inf

    def insert(self, tanker: Tanker, stops: Stops, order: str) -> Stops | None:
        """Put one more order at its cheapest lawful place."""
        places = [(*stops[:i], order, *stops[i:]) for i in self._places(stops, order)]
        for cost, place in sorted((self._cost_on_the_road(tanker, at), at) for at in places):
            if cost < math.inf and self._keeps_hours(tanker, place):
                self._known[tanker.id, frozenset(place)] = place
                return place
        return None

    def find(self, tanker: Tanker, orders: Sequence[str]) -> Stops | None:
        """Return a lawful sequence. On a long trip, None does not prove that there is none."""
        key = tanker.id, frozenset(orders)
        if key not in self._known:
            urgent = sorted(orders, key=lambda order: self._problem.orders[order].window[::-1])
            self._known[key] = self._by_insertion(tanker, urgent) or self._by_search(tanker, urgent)
        return self._known[key]

    def _places(self, stops: Stops, order: str) -> Sequence[int]:
        """Every position on a trip of ordinary length; on a very long one, a few near ones."""
        if len(stops) <= LONG_TRIP:
            return range(len(stops) + 1)
        orders, leg = self._problem.orders, self._problem.travel.leg
        station = orders[order].station
        near = sorted(range(len(stops)), key=lambda i: leg(orders[stops[i]].station, station))
        return sorted({len(stops), *near[:2], *(i + 1 for i in near[:2])})

    def _by_insertion(self, tanker: Tanker, orders: Sequence[str]) -> Stops | None:
        stops: Stops | None = ()
        for order in orders:
            stops = None if stops is None else self.insert(tanker, stops, order)
        return stops

    def _by_search(self, tanker: Tanker, orders: Sequence[str]) -> Stops | None:
        waiting: list[tuple[Stops, _State]] = [((), self._leave(tanker))]
        steps = 0
        while waiting and steps < SEARCH_STEPS:
            stops, state = waiting.pop()
            if len(stops) == len(orders) and self._advance(tanker, state, None):
                if self._keeps_hours(tanker, stops):
                    return stops
                steps += EVALUATION_STEPS
            for order in reversed(orders):
                if order not in stops:
                    steps += 1
                    if reached := self._advance(tanker, state, order):
                        waiting.append(((*stops, order), reached))
        return None

    def _leave(self, tanker: Tanker) -> _State:
        loading = timing.work(self._problem.depots[tanker.depot].loading_minutes)
        return (
            tanker.depot,
            timing.join(timing.free_from(tanker.shift[0], 0.0), 0.0, loading),
            0.0,
            0.0,
        )

    def _advance(self, tanker: Tanker, state: _State, stop: str | None) -> _State | None:
        """Drive to an order and unload it, or with None drive home."""
        here, day, driven, cost = state
        order = None if stop is None else self._problem.orders[stop]
        there = order.station if order else tanker.depot
        km, minutes = self._problem.travel.leg(here, there)
        if math.isinf(km) or past(driven + km, tanker.max_trip_km):
            return None
        if order:
            day = timing.join(day, minutes, timing.call(*order.window, order.service_minutes))
        else:
            day = timing.join(day, minutes, timing.due_by(tanker.shift[1], 0.0))
        if day.time_warp:
            return None
        return there, day, driven + km, cost + leg_cost(tanker, km, minutes)
