"""Plans around locked trips, for any method, by handing it only what is left of the day.

Each free period of a tanker with locked trips becomes a tanker of its own, with no fixed cost.
"""

import dataclasses
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping

from planning.solver.model import wording
from planning.solver.model.errors import CannotPlanError
from planning.solver.model.plan import Plan, Trip
from planning.solver.model.problem import PRIORITIES, Order, Problem, Tanker
from planning.solver.model.run import Run
from planning.solver.rules.check import meets
from planning.solver.rules.driving import calls_of, drive_as_stated
from planning.solver.rules.loading import delivered, must_split
from planning.solver.rules.locks import free_periods
from planning.solver.rules.reach import Reach, times_of_trip
from planning.solver.rules.reasons import explain_unserved
from planning.solver.rules.tolerances import TOLERANCE

FIRST_TRY_FRACTION = 0.6


def solve_around_locks(problem: Problem, method: Callable[[Problem, Run], Plan], run: Run) -> Plan:
    """A tanker's periods share its remaining trips, which no method can express.

    So each period is first offered them all. That is a relaxation, and its bound holds. Only if a
    tanker then makes too many trips are they dealt out among its periods for a second solve.
    """
    rest = _Rest(problem)
    locked_cost = sum(trip.costs.total for trip in problem.locked_trips)
    run.settled_cost = locked_cost
    shared = any(len(periods) > 1 for periods in rest.periods.values()) and run.iterations is None
    first_try = run.within(FIRST_TRY_FRACTION * run.remaining) if shared else run
    relaxed = plan = method(rest.problem(), first_try)
    if rest.overbooked(plan):
        plan = method(rest.problem(rest.deal_trips(plan)), run)

    served = _served(plan)
    for order in rest.begun:
        if order not in served:
            raise CannotPlanError(
                f"A locked trip carries a part of {wording.order(problem, order)}, and no trips "
                "were found for the rest. Unlock that trip, or free a tanker."
            )
    stated = [
        (rest.owner.get(trip.tanker, trip.tanker), trip.start, calls_of(trip))
        for trip in (*problem.locked_trips, *plan.trips)
    ]
    place = {tanker: i for i, tanker in enumerate(problem.tankers)}
    trips = drive_as_stated(problem, sorted(stated, key=lambda trip: (place[trip[0]], trip[1])))
    whole = Plan(trips, explain_unserved(problem, trips), stages=run.stages)
    # What is left of a split order was planned first and, if it fitted, whole: not a relaxation.
    if relaxed.lower_bound is None or rest.begun or served != _served(relaxed):
        return whole
    bound = min(relaxed.lower_bound + locked_cost, whole.cost)
    return dataclasses.replace(whole, lower_bound=bound, optimal=meets(bound, whole.cost))


def _served(plan: Plan) -> set[str]:
    return {stop.order for trip in plan.trips for stop in trip.stops}


class _Rest:
    """The orders and the tankers' time that the locked trips leave."""

    def __init__(self, problem: Problem) -> None:
        self._whole = problem
        self._reach = Reach(problem)
        days: dict[str, list[Trip]] = defaultdict(list)
        given: dict[str, Counter[str]] = defaultdict(Counter)
        for trip in problem.locked_trips:
            days[trip.tanker].append(trip)
            for stop in trip.stops:
                given[stop.order] += delivered(stop.drops)
        self.orders: list[Order] = []
        for order in problem.orders.values():
            if order.id not in given:
                # A tanker that is fully booked must not turn an order that fits it into shares.
                self.orders.append(dataclasses.replace(order, may_split=must_split(problem, order)))
            elif left := Counter(order.litres) - given[order.id]:
                self.orders.append(dataclasses.replace(order, litres=dict(left), priority="high"))
        self.begun = [order.id for order in self.orders if order.id in given]
        self.owner: dict[str, str] = {}
        self.periods = {k: self._periods(problem.tankers[k], trips) for k, trips in days.items()}

    def _periods(self, tanker: Tanker, trips: list[Trip]) -> list[Tanker]:
        left = tanker.max_trips - len(trips)
        free = [
            dataclasses.replace(tanker, shift=period, max_trips=left, fixed_cost=0.0)
            for period in free_periods(tanker, trips)
        ]
        free = [period for period in free if any(self._has_time(period, o) for o in self.orders)]
        if len(free) == 1:
            return free
        named = []
        for period in free:
            name = f"{tanker.id} from {wording.clock(period.shift[0])}"
            while name in self._whole.tankers or name in self.owner:
                name += "′"
            self.owner[name] = tanker.id
            named.append(dataclasses.replace(period, id=name))
        return named

    def _has_time(self, period: Tanker, order: Order) -> bool:
        way = self._reach.least(period.depot, order.station)
        arrival, back = times_of_trip(self._whole, period, order, way, period.shift[0])
        in_time = arrival <= order.window[1] + TOLERANCE and back <= period.shift[1] + TOLERANCE
        return in_time and order.allows(period.id)

    def problem(self, trips_dealt: Mapping[str, int] | None = None) -> Problem:
        tankers = {}
        for tanker in self._whole.tankers.values():
            for period in self.periods.get(tanker.id, [tanker]):
                if trips := (trips_dealt or {}).get(period.id, period.max_trips):
                    tankers[period.id] = dataclasses.replace(period, max_trips=trips)
        lists = {order.tankers for order in self.orders if order.tankers is not None}
        allowed = {
            names: frozenset(k for k in tankers if self.owner.get(k, k) in names) for names in lists
        }
        orders = {
            o.id: o if o.tankers is None else dataclasses.replace(o, tankers=allowed[o.tankers])
            for o in self.orders
        }
        return dataclasses.replace(self._whole, tankers=tankers, orders=orders, locked_trips=())

    def overbooked(self, plan: Plan) -> bool:
        made = Counter(trip.tanker for trip in plan.trips)
        return any(
            sum(made[period.id] for period in periods) > periods[0].max_trips
            for periods in self.periods.values()
            if periods
        )

    def deal_trips(self, plan: Plan) -> dict[str, int]:
        """Give a tanker's trips to the periods whose trips in this plan served the most."""
        orders = {order.id: order for order in self.orders}

        def worth(trip: Trip) -> list[int]:
            stops = [(orders[stop.order].priority, stop.litres) for stop in trip.stops]
            return [sum(n for priority, n in stops if priority == rank) for rank in PRIORITIES]

        dealt = {}
        for periods in filter(None, self.periods.values()):
            ids = [period.id for period in periods]
            made = sorted((t for t in plan.trips if t.tanker in ids), key=worth, reverse=True)
            longest = max(periods, key=lambda period: period.shift[1] - period.shift[0])
            wishes = [trip.tanker for trip in made] + [longest.id] * longest.max_trips
            dealt.update({name: wishes[: longest.max_trips].count(name) for name in ids})
        return dealt
