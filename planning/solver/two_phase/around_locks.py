"""Lets the two-phase method, which knows one trip a tanker, plan around locked trips.

Each free period of a tanker with locked trips stands in as a tanker of its own, with no fixed cost.
Nothing carries from one period to the next, so a rule that spans a day cannot be kept this way.
"""

import dataclasses
import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from itertools import chain, combinations, islice, product

from planning.solver.model import wording
from planning.solver.model.errors import CannotPlanError, InvalidPlanError
from planning.solver.model.plan import Plan, Trip
from planning.solver.model.problem import PRIORITIES, Order, Problem, Tanker
from planning.solver.model.run import Run
from planning.solver.rules.carriers import Carriers
from planning.solver.rules.evaluator import evaluate, routes_of
from planning.solver.rules.locks import (
    by_tanker,
    free_periods,
    locked_orders,
    locked_route,
    open_orders,
    require_begun_orders,
)
from planning.solver.rules.reasons import explain_unserved

FIRST_TRY_FRACTION = 0.6
MOST_CHOICES = 4  # of periods to close, where a tanker has more periods than trips left

Method = Callable[[Problem, Run], Plan]


def solve_around_locks(problem: Problem, method: Method, run: Run) -> Plan:
    """Every period is offered a trip at first. If a tanker then makes too many, some are closed."""
    rest = _Rest(problem)
    run.settled_cost = sum(trip.costs.total for trip in problem.locked_trips)
    may_overbook = any(len(periods) > periods[0].max_trips for periods in rest.periods.values())
    plan = method(rest.problem(), run.part(FIRST_TRY_FRACTION if may_overbook else 1))
    if choices := list(islice(rest.periods_to_close(plan), MOST_CHOICES)):
        plan = _best_choice(rest, choices, method, run)

    require_begun_orders(problem, {stop.order for trip in plan.trips for stop in trip.stops})
    timed = [(trip.start, locked_route(trip)) for trip in problem.locked_trips]
    for trip, route in zip(plan.trips, routes_of(problem, plan.trips), strict=True):
        tanker = rest.owner.get(trip.tanker, trip.tanker)
        timed.append((trip.start, dataclasses.replace(route, tanker=tanker)))
    place = {tanker: i for i, tanker in enumerate(problem.tankers)}
    timed.sort(key=lambda each: (place[each[1].tanker], each[0]))
    evaluation = evaluate(problem, [route for _, route in timed])
    if evaluation.faults:
        raise InvalidPlanError(evaluation.faults[0].message)
    trips = evaluation.trips
    return Plan(trips, explain_unserved(problem, trips), stages=plan.stages)


def _best_choice(rest: "_Rest", choices: list[set[str]], method: Method, run: Run) -> Plan:
    plans, refusals = list[Plan](), list[CannotPlanError]()
    for tried, closed in enumerate(choices):
        if plans and run.should_stop():
            break
        earlier = len(run.stages)
        try:
            plan = method(rest.problem(closed), run.part(1 / (len(choices) - tried)))
        except CannotPlanError as refusal:
            refusals.append(refusal)
        else:
            plans.append(dataclasses.replace(plan, stages=run.stages[earlier:]))
    if not plans:
        raise refusals[0]
    best = max(plans, key=lambda plan: (rest.worth(plan.trips), -plan.cost))
    run.report(best.cost, len(best.unserved))
    return best


class _Rest:
    """The orders and the tankers' time that the locked trips leave."""

    def __init__(self, problem: Problem) -> None:
        self._whole = problem
        self._carriers = Carriers(problem)
        self._begun = locked_orders(problem)
        self._orders = {order.id: order for order in open_orders(problem)}
        self._locked = by_tanker(problem.locked_trips)
        self.owner: dict[str, str] = {}
        self.periods = {
            tanker: periods
            for tanker, trips in self._locked.items()
            if (periods := self._periods(problem.tankers[tanker], trips))
        }

    def _periods(self, tanker: Tanker, trips: list[Trip]) -> list[Tanker]:
        left = tanker.max_trips - len(trips)
        free = [
            dataclasses.replace(tanker, shift=period, max_trips=left, fixed_cost=0.0)
            for period in free_periods(self._whole, tanker, trips)
        ]
        free = [p for p in free if any(self._has_time(p, o) for o in self._orders.values())]
        if len(free) == 1:
            return free
        named = []
        for period in free:
            name = f"{tanker.id} from {wording.time(self._whole, period.shift[0])}"
            while name in self._whole.tankers or name in self.owner:
                name += "′"
            self.owner[name] = tanker.id
            named.append(dataclasses.replace(period, id=name))
        return named

    def _has_time(self, period: Tanker, order: Order) -> bool:
        carriers = self._carriers
        way = carriers.reach.least(period, period.depot, order.station)
        if not order.allows(period.id) or math.isinf(way.km):
            return False
        return carriers.has_time(order, way, [period.shift])

    def problem(self, closed: Collection[str] = ()) -> Problem:
        tankers = {
            period.id: period
            for tanker in self._whole.tankers.values()
            for period in self.periods.get(tanker.id, [] if tanker.id in self._locked else [tanker])
            if period.id not in closed
        }
        lists = {order.tankers for order in self._orders.values() if order.tankers is not None}
        allowed = {
            names: frozenset(k for k in tankers if self.owner.get(k, k) in names) for names in lists
        }
        orders = {
            o.id: o if o.tankers is None else dataclasses.replace(o, tankers=allowed[o.tankers])
            for o in self._orders.values()
        }
        return dataclasses.replace(self._whole, tankers=tankers, orders=orders, locked_trips=())

    def worth(self, trips: Collection[Trip]) -> list[int]:
        """Return the litres on these trips: of begun orders, then by priority."""
        litres: Counter[str] = Counter()
        for stop in chain.from_iterable(trip.stops for trip in trips):
            rank = "begun" if stop.order in self._begun else self._orders[stop.order].priority
            litres[rank] += stop.litres
        return [litres[rank] for rank in ("begun", *PRIORITIES)]

    def periods_to_close(self, plan: Plan) -> Iterator[set[str]]:
        """Yield ways to keep every tanker within its trips, closing the least used periods first.

        There are none if this plan keeps them already.
        """
        made = by_tanker(plan.trips)
        options, overbooked = [], False
        for periods in self.periods.values():
            ids = sorted((period.id for period in periods), key=lambda k: self.worth(made[k]))
            left = periods[0].max_trips
            too_many = sum(len(made[period]) for period in ids) > left
            ways = combinations(ids, max(len(ids) - left, 0))
            options.append(list(islice(ways, MOST_CHOICES if too_many else 1)))
            overbooked |= too_many
        if overbooked:
            yield from (set(chain(*choice)) for choice in product(*options))
