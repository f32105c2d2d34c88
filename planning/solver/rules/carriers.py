"""Which tankers could take an order, whole or in parts, and what keeps the others from it."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator

from planning.solver.model.plan import Trip
from planning.solver.model.problem import Order, Period, Problem, Tanker
from planning.solver.model.rule_table import Awareness, Rule
from planning.solver.model.tanker_types import loading_key, tanker_types_of
from planning.solver.rules.driving import as_stated, drive_day
from planning.solver.rules.loading import can_load
from planning.solver.rules.locks import by_tanker, first_back, free_periods
from planning.solver.rules.obstacles import Obstacle, obstacle, trip_along
from planning.solver.rules.reach import Reach, Way, roams
from planning.solver.rules.stocks import Stocks
from planning.solver.rules.tolerances import HOURS_ROUNDING

TankerType = list[Tanker]
WayOf = Callable[[Tanker, str, str], Way]  # by way of a depot, to a station

# For ruling a tanker out, and so for calling an order impossible or its split forced.
RULING_OUT = Awareness(
    knows={Rule.ACCESS, Rule.DEDICATED, Rule.LOCKS, Rule.NO_METER, Rule.PAYLOAD, Rule.PRIORITIES}
    | {Rule.SEVERAL_TRIPS, Rule.SHIFTS, Rule.SPLITTING, Rule.TRIP_LENGTH, Rule.WINDOWS}
    | {Rule.BREAKS, Rule.DEPOT_HOURS, Rule.DRIVING_LIMIT, Rule.DUTY_LIMIT, Rule.SEVERAL_WINDOWS}
    | {Rule.NOT_BEFORE, Rule.PREVIOUS, Rule.RESUMED, Rule.STOCK, Rule.TERMINALS}
    | {Rule.OPTIONAL, Rule.RANGES},  # whatever serves an order holds its least litres
    ignores={Rule.PAID_WAITING, Rule.SURCHARGES},
)


class Carriers:
    """Lists of tanker types, narrowed a rule at a time. A type's first tanker speaks for it."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.tanker_types = tanker_types_of(problem)
        self.reach = Reach(problem)
        self.locked = by_tanker(problem.locked_trips)
        self.stocks = Stocks(problem, problem.locked_trips)
        self._left_by_locks = {
            name: (free_periods(problem, problem.tankers[name], trips), self._driving_left(trips))
            for name, trips in self.locked.items()
        }
        layouts: dict[Hashable, int] = {}
        self._layout = {
            tanker.id: layouts.setdefault(loading_key(tanker), len(layouts))
            for tanker, *_ in self.tanker_types
        }
        self._fits: dict[Hashable, bool] = {}

    def allowed(self, order: Order) -> list[TankerType]:
        if order.tankers is None:
            return self.tanker_types
        return [group for group in self.tanker_types if order.allows(group[0].id)]

    def whole(self, order: Order) -> list[TankerType]:
        """Return the allowed types that can load all of the order."""
        return [group for group in self.allowed(order) if self._fit(group[0], order)]

    def in_part(self, order: Order) -> list[TankerType]:
        """Return the allowed types that can load at least a litre of it."""
        return [
            group
            for group in self.allowed(order)
            if any(can_load(self.problem, group[0], [{product: 1}]) for product in order.litres)
        ]

    def may_go_whole(self, order: Order) -> bool:
        """False only if no plan can deliver the order at one stop."""
        return any(
            self._fit(tanker, order) and self._may_come(tanker, order, way_of, whole=True)
            for way_of in (self.reach.direct, self.reach.least)  # the first is quick to look up
            for tanker, *_ in self.allowed(order)
        )

    def reaching(
        self, groups: list[TankerType], order: Order, way_of: WayOf, *, whole: bool = False
    ) -> list[TankerType]:
        """Keep the types that could get to the order and back, on a day with no other trip."""
        return [g for g in groups if any(self.open_ways(g[0], order, way_of, whole=whole))]

    def able(self, groups: list[TankerType], order: Order) -> list[TankerType]:
        """Keep the types that some plan might send to the order, beside the locked trips."""
        return [g for g in groups if self._may_come(g[0], order, self.reach.least, whole=False)]

    def ways(self, tanker: Tanker, order: Order, way_of: WayOf, *, whole: bool) -> Iterator[Way]:
        """Yield a way for each of its depots that has some of the order's fuel, or the `whole`.

        An order that may not be split needs the whole in any case.
        """
        has = self.stocks.has_all if whole or not order.may_split else self.stocks.has_some
        depots = (depot for depot in tanker.loading_depots if has(depot, order))
        return (way_of(tanker, depot, order.station) for depot in depots)

    def open_ways(
        self, tanker: Tanker, order: Order, way_of: WayOf, *, whole: bool
    ) -> Iterator[Way]:
        ways = self.ways(tanker, order, way_of, whole=whole)
        return (way for way in ways if not obstacle(self.problem, tanker, order, way))

    def obstacles(
        self, groups: list[TankerType], order: Order, way_of: WayOf, *, whole: bool
    ) -> list[Obstacle]:
        """Return what keeps each type from the station, by way of each depot."""
        found = (
            obstacle(self.problem, tanker, order, way)
            for tanker, *_ in groups
            for way in self.ways(tanker, order, way_of, whole=whole)
        )
        return [each for each in found if each]

    def has_time(self, order: Order, way: Way, periods: Iterable[Period]) -> bool:
        """Whether a trip to the order, by a way that has roads, could fit in one of the periods."""
        return first_back(trip_along(self.problem, order, way), periods) < math.inf

    def _may_come(self, tanker: Tanker, order: Order, way_of: WayOf, *, whole: bool) -> bool:
        ways = self.open_ways(tanker, order, way_of, whole=whole)
        if tanker.id not in self._left_by_locks:
            return any(ways)
        periods, driving = self._left_by_locks[tanker.id]
        return any(
            way.driving_out + way.driving_back <= driving and self.has_time(order, way, periods)
            for way in ways
        )

    def _driving_left(self, locked: list[Trip]) -> float:
        """A tanker that roams may save driving by a new trip, so it is given no limit here.

        Nor is one that resumes, since each way counts its drive to the depot as well.
        """
        tanker = self.problem.tankers[locked[0].tanker]
        if roams(tanker) or tanker.resumes or tanker.max_driving_minutes == math.inf:
            return math.inf
        driving = drive_day(self.problem, [as_stated(trip) for trip in locked]).driving
        return tanker.max_driving_minutes + HOURS_ROUNDING - sum(b - a for a, b in driving)

    def _fit(self, tanker: Tanker, order: Order) -> bool:
        key = self._layout[tanker.id], *order.litres.items()
        if key not in self._fits:
            self._fits[key] = can_load(self.problem, tanker, [order.litres])
        return self._fits[key]
