"""Which tankers could take an order, whole or in parts, and what keeps the others from it."""

import math
from collections.abc import Callable, Hashable, Iterable
from typing import NamedTuple

from planning.solver.model.problem import Order, Period, Problem, Tanker
from planning.solver.model.rule_table import Awareness, Rule
from planning.solver.model.tanker_types import loading_key, tanker_types_of
from planning.solver.rules.loading import can_load
from planning.solver.rules.locks import by_tanker, first_back, free_periods
from planning.solver.rules.reach import Reach, Way, times_of_trip, trip_along
from planning.solver.rules.tolerances import past

TankerType = list[Tanker]
WayOf = Callable[[str, str], Way]  # from a depot and a station

# For ruling a tanker out, and so for calling an order impossible or its split forced.
RULING_OUT = Awareness(
    knows={Rule.ACCESS, Rule.DEDICATED, Rule.LOCKS, Rule.NO_METER, Rule.PAYLOAD, Rule.PRIORITIES}
    | {Rule.SEVERAL_TRIPS, Rule.SHIFTS, Rule.SPLITTING, Rule.TRIP_LENGTH, Rule.WINDOWS}
)


class Obstacle(NamedTuple):
    code: str
    miss: float  # km or minutes


class Carriers:
    """Lists of tanker types, narrowed a rule at a time. A type's first tanker speaks for it."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.tanker_types = tanker_types_of(problem)
        self.reach = Reach(problem)
        self.locked = by_tanker(problem.locked_trips)
        layouts: dict[Hashable, int] = {}
        self._layout = {
            tanker.id: layouts.setdefault(loading_key(tanker), len(layouts))
            for tanker, *_ in self.tanker_types
        }
        self._fits: dict[tuple[int, str], bool] = {}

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
            self._fit(tanker, order)
            and not self.obstacle(tanker, order, way_of)
            and self._locks_leave_time(tanker, order, way_of)
            for way_of in (self.reach.direct, self.reach.least)  # the first is quick to look up
            for tanker, *_ in self.allowed(order)
        )

    def reaching(self, groups: list[TankerType], order: Order, way_of: WayOf) -> list[TankerType]:
        """Keep the types that could get to the order and back, on a day with no other trip."""
        return [group for group in groups if not self.obstacle(group[0], order, way_of)]

    def able(self, groups: list[TankerType], order: Order) -> list[TankerType]:
        """Keep the types that some plan might send to the order, beside the locked trips."""
        return [
            group
            for group in self.reaching(groups, order, self.reach.least)
            if self._locks_leave_time(group[0], order, self.reach.least)
        ]

    def obstacle(self, tanker: Tanker, order: Order, way_of: WayOf) -> Obstacle | None:
        """Return what keeps the tanker from the station, on a day with no other trip."""
        way = way_of(tanker.depot, order.station)
        km = way.km_out + way.km_back
        if math.isinf(km):
            return Obstacle("no_road", 0.0)
        arrival, back = times_of_trip(self.problem, tanker, order, way, tanker.shift[0])
        for code, miss in (
            ("trip_too_long", past(km, tanker.max_trip_km)),
            ("window_unreachable", past(arrival, order.window[1])),
            ("shift_too_short", past(back, tanker.shift[1])),
        ):
            if miss:
                return Obstacle(code, miss)
        return None

    def has_time(
        self, tanker: Tanker, order: Order, way_of: WayOf, periods: Iterable[Period]
    ) -> bool:
        """Whether a trip to the order, which has no `obstacle`, fits in one of the periods."""
        trip = trip_along(self.problem, tanker, order, way_of(tanker.depot, order.station))
        return first_back(trip, periods) < math.inf

    def _locks_leave_time(self, tanker: Tanker, order: Order, way_of: WayOf) -> bool:
        locked = self.locked.get(tanker.id)
        return not locked or self.has_time(tanker, order, way_of, free_periods(tanker, locked))

    def _fit(self, tanker: Tanker, order: Order) -> bool:
        key = self._layout[tanker.id], order.id
        if key not in self._fits:
            self._fits[key] = can_load(self.problem, tanker, [order.litres])
        return self._fits[key]
