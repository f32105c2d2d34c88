"""What is left to plan beside the locked trips, and the best that any plan could stand."""

import math
from collections.abc import Collection, Sequence
from functools import cached_property

from planning.solver.model.plan import Route
from planning.solver.model.problem import Order, Problem
from planning.solver.proof.locked_costs import locked_costs, may_save_on_the_way
from planning.solver.rules.carriers import RULING_OUT, Carriers
from planning.solver.rules.forgone import forgone_of
from planning.solver.rules.locks import by_tanker, given_by_locks, locked_orders, open_orders
from planning.solver.rules.standing import Standing, standing_of


class Scope:
    def __init__(self, problem: Problem, impossible: Collection[str]) -> None:
        self.problem = problem
        self.orders = [order for order in open_orders(problem) if order.id not in impossible]
        self._may_rule_out = RULING_OUT.covers(problem)
        self.begun = {order.id for order in self.orders} & locked_orders(problem)
        self.splittable = {o.id for o in self.orders if o.may_split and sum(o.most.values()) > 1}
        # The orders that are split in every plan that serves as much as can be.
        self.forced = self.begun | {order.id for order in self.orders if self._must_split(order)}

        days = by_tanker(problem.locked_trips)
        self.locked_costs = {
            tanker.id: locked_costs(problem, tanker, days[tanker.id])
            for tanker in problem.tankers.values()
            if days[tanker.id] or may_save_on_the_way(tanker)
        }
        # What no plan can avoid. With no order left, no new trip can change what those trips cost.
        self.locked_cost = sum(
            each.least if self.orders else each.alone for each in self.locked_costs.values()
        )
        given, to_go = given_by_locks(problem), {order.id for order in self.orders}
        decided = [order for order in problem.orders.values() if order.id not in to_go]
        # That, and what is forgone at the orders that are complete or impossible.
        self.settled = self.locked_cost + sum(forgone_of(o, given.get(o.id)) for o in decided)
        self._locked_stops = [stop.order for trip in problem.locked_trips for stop in trip.stops]
        # Every order that can go is served, and only the forced ones are split.
        self.ideal = self.standing_with([*(order.id for order in self.orders), *self.forced])
        self.complete = self.ideal._replace(splits=math.inf)
        self._may_get_more = [
            o.id for o in decided if o.may_split and o.id in given and o.less(given[o.id]).most
        ]

    @cached_property
    def carriers(self) -> Carriers:
        return Carriers(self.problem)

    def speaks_for(self, standing: Standing) -> bool:
        """Whether the plans as good as this stop nowhere but at the scope's orders.

        A further stop could top up an order that locked trips complete, if it may be split.
        """
        if standing.splits == math.inf:
            return not self._may_get_more
        return all(self._locked_stops.count(order) == 1 for order in self._may_get_more)

    def standing_with(self, new_stops: Sequence[str]) -> Standing:
        return standing_of(self.problem, [*self._locked_stops, *new_stops])

    def standing(self, routes: Sequence[Route]) -> Standing | None:
        """Return None for routes that are no plan, since they leave a begun order unfinished."""
        stops = [visit.order for route in routes if not route.locked for visit in route.visits]
        return self.standing_with(stops) if self.begun <= set(stops) else None

    def trips_for_part(self, order: Order) -> dict[str, int]:
        """Return the trips left to each tanker that some plan might send with a part of it."""
        groups, locked = self.carriers.allowed(order), self.carriers.locked
        if self._may_rule_out:
            groups = self.carriers.able(self.carriers.in_part(order), order)
        return {t.id: t.max_trips - len(locked[t.id]) for group in groups for t in group}

    def _must_split(self, order: Order) -> bool:
        may_have_to = order.may_split and not order.is_optional and self._may_rule_out
        return may_have_to and not self.carriers.may_go_whole(order)
