"""Why an order is left out: a code for programs, and a true, specific reason for people."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence

from planning.solver.model import wording
from planning.solver.model.plan import Trip, Unserved
from planning.solver.model.problem import Order, Problem, Tanker
from planning.solver.model.tanker_types import loading_key, tanker_types_of
from planning.solver.rules.evaluator import why_unloadable
from planning.solver.rules.loading import can_load, weight_kg
from planning.solver.rules.locks import free_periods
from planning.solver.rules.reach import Reach, Way, times_of_trip
from planning.solver.rules.tolerances import TOLERANCE

TankerType = list[Tanker]

# What can keep a tanker from a station, from the most basic to the nearest miss.
_OBSTACLES = ("no_road", "trip_too_long", "window_unreachable", "shift_too_short")


def impossible_orders(problem: Problem) -> dict[str, Unserved]:
    """Return, by order id, the orders that provably no plan can serve."""
    judge = _Judge(problem)
    locked = {stop.order for trip in problem.locked_trips for stop in trip.stops}
    verdicts = (judge.impossible(o) for o in problem.orders.values() if o.id not in locked)
    return {verdict.order: verdict for verdict in verdicts if verdict}


def explain_unserved(problem: Problem, trips: Sequence[Trip]) -> tuple[Unserved, ...]:
    """Explain each order that is on none of these trips."""
    served = {stop.order for trip in trips for stop in trip.stops}
    left_out = [order for order in problem.orders.values() if order.id not in served]
    if not left_out:
        return ()
    judge = _Judge(problem, trips)
    return tuple(judge.impossible(order) or judge.crowded_out(order) for order in left_out)


class _Judge:
    def __init__(self, problem: Problem, trips: Sequence[Trip] = ()) -> None:
        self.problem = problem
        self.groups = tanker_types_of(problem)
        self.reach = Reach(problem)
        holds: dict[Hashable, Tanker] = {}
        self._same_layout = {
            g[0].id: holds.setdefault(loading_key(g[0]), g[0]) for g in self.groups
        }
        self._fits: dict[tuple[str, str], bool] = {}
        days: dict[str, list[Trip]] = defaultdict(list)
        for trip in trips:
            days[trip.tanker].append(trip)
        self._trips_left = {t.id: t.max_trips - len(days[t.id]) for t in problem.tankers.values()}
        self._free = {
            group[0].id: {period: t for t in group[::-1] for period in free_periods(t, days[t.id])}
            for group in self.groups
        }

    def impossible(self, order: Order) -> Unserved | None:
        allowed = self._allowed(order)
        if not allowed:
            station = wording.site(self.problem, order.station)
            reason = f"No tanker is allowed to deliver this order to {station}."
            return Unserved(
                order.id, "no_tanker_allowed", reason if self.groups else "No tanker is available."
            )
        if any(
            self._fit(group[0], order) and not self._obstacle(group[0], order, self.reach.direct)
            for group in allowed
        ):
            return None
        carriers, is_split = self._carriers(order)
        if not carriers:
            return Unserved(order.id, "fits_no_tanker", self._why_no_fit(order, allowed))
        able = self._able(carriers, order, self.reach.direct)
        if len(able) < len(carriers):
            able = self._able(carriers, order, self.reach.least)
        if not able:
            return self._nearest_miss(carriers, order, self.reach.least)
        if is_split and (shortfall := next(self._shortfalls(order, able), None)):
            return Unserved(order.id, "fits_no_tanker", shortfall)
        return None

    def crowded_out(self, order: Order) -> Unserved:
        """Explain an order that some other plan might serve."""
        carriers, is_split = self._carriers(order)
        able = self._able(carriers, order, self.reach.direct)
        if not able:
            miss = self._nearest_miss(carriers, order, self.reach.direct)
            reason = f"{miss.reason} No trip was found that gets there by way of other stations."
            return Unserved(order.id, miss.code, f"On a trip of its own: {reason}")
        tankers = [tanker.id for group in able for tanker in group]
        names, amount = wording.listing(tankers), wording.litres(order.total_litres)
        if is_split:
            reason = f"Its {amount} need several trips, and too few were found free on {names}."
        elif free := self._free_tanker(able, order):
            reason = f"Planning ended before this order was placed, though {free.id} has time."
            return Unserved(order.id, "not_placed", reason)
        else:
            lacks = "time for another trip that would serve it"
            if not any(self._trips_left[tanker] for tanker in tankers):
                lacks = "trip left"
            verb = "has" if len(tankers) == 1 else "have"
            reason = (
                f"{names} could take its {amount}, but {verb} no {lacks}, "
                "and no place was found on the trips planned."
            )
        return Unserved(order.id, "fleet_full", reason)

    def _allowed(self, order: Order) -> list[TankerType]:
        if order.tankers is None:
            return self.groups
        return [group for group in self.groups if order.allows(group[0].id)]

    def _fit(self, tanker: Tanker, order: Order) -> bool:
        key = self._same_layout[tanker.id].id, order.id
        if key not in self._fits:
            self._fits[key] = can_load(self.problem, tanker, [order.litres])
        return self._fits[key]

    def _carriers(self, order: Order) -> tuple[list[TankerType], bool]:
        """Return the allowed tankers that can load the order, and whether only in shares."""
        allowed = self._allowed(order)
        whole = [group for group in allowed if self._fit(group[0], order)]
        if whole or not order.may_split:
            return whole, False
        drops = [[{product: 1}] for product in order.litres]
        return [g for g in allowed if any(can_load(self.problem, g[0], d) for d in drops)], True

    def _able(
        self, groups: list[TankerType], order: Order, way: Callable[[str, str], Way]
    ) -> list[TankerType]:
        return [group for group in groups if not self._obstacle(group[0], order, way)]

    def _free_tanker(self, groups: list[TankerType], order: Order) -> Tanker | None:
        for group in groups:
            way = self.reach.direct(group[0].depot, order.station)
            for (start, end), tanker in self._free[group[0].id].items():
                arrival, back = times_of_trip(self.problem, tanker, order, way, start)
                if arrival <= order.window[1] + TOLERANCE and back <= end + TOLERANCE:
                    return tanker
        return None

    def _obstacle(
        self, tanker: Tanker, order: Order, way_of: Callable[[str, str], Way]
    ) -> tuple[str, float] | None:
        """Return what keeps the tanker from the station, and by how much it misses."""
        way = way_of(tanker.depot, order.station)
        km = way.km_out + way.km_back
        if math.isinf(km):
            return "no_road", 0.0
        arrival, back = times_of_trip(self.problem, tanker, order, way, tanker.shift[0])
        if km > tanker.max_trip_km + TOLERANCE:
            return "trip_too_long", km - tanker.max_trip_km
        if arrival > order.window[1] + TOLERANCE:
            return "window_unreachable", arrival - order.window[1]
        if back > tanker.shift[1] + TOLERANCE:
            return "shift_too_short", back - tanker.shift[1]
        return None

    def _nearest_miss(
        self, groups: list[TankerType], order: Order, way_of: Callable[[str, str], Way]
    ) -> Unserved:
        misses = [(miss, g[0]) for g in groups if (miss := self._obstacle(g[0], order, way_of))]
        (code, _), tanker = min(misses, key=lambda m: (-_OBSTACLES.index(m[0][0]), m[0][1]))
        way = way_of(tanker.depot, order.station)
        arrival, back = times_of_trip(self.problem, tanker, order, way, tanker.shift[0])
        depot, station = (wording.site(self.problem, s) for s in (tanker.depot, order.station))
        if code == "no_road":
            origin, destination = (depot, station) if math.isinf(way.km_out) else (station, depot)
            reason = f"No road leads from {origin} to {destination}."
        elif code == "trip_too_long":
            reason = (
                f"{depot} to {station} and back is at least {wording.km(way.km_out + way.km_back)}"
                f"; {tanker.id}'s limit is {wording.km(tanker.max_trip_km)}."
            )
        elif code == "window_unreachable":
            reason = (
                f"{tanker.id} cannot reach {station} before {wording.clock(arrival)}; "
                f"the window closes at {wording.clock(order.window[1])}."
            )
        else:
            reason = (
                f"{tanker.id} cannot be back from {station} before {wording.clock(back)}; "
                f"its shift ends at {wording.clock(tanker.shift[1])}."
            )
        if len(groups) > 1:
            reason += " No other tanker that can carry the order can make the trip either."
        return Unserved(order.id, code, reason)

    def _why_no_fit(self, order: Order, allowed: list[TankerType]) -> str:
        problem = self.problem
        largest = max((group[0] for group in allowed), key=lambda tanker: tanker.capacity)
        which = "tanker" if len(allowed) == len(self.groups) else "allowed tanker"
        weight = weight_kg(problem, [order.litres])
        if weight > largest.max_payload_kg and order.total_litres <= largest.capacity:
            cause = (
                f"It weighs {wording.kg(weight)}; "
                f"{largest.id} may carry {wording.kg(largest.max_payload_kg)}."
            )
        else:
            cause = why_unloadable(problem, largest, [order.litres]).message
        rule = "even in shares" if order.may_split else "and may not be split"
        return f"The order fits no {which}, not even the largest, {rule}. {cause}"

    def _shortfalls(self, order: Order, groups: list[TankerType]) -> Iterator[str]:
        """Compare a split order with all that these tankers could carry in a day."""
        trips = [(group[0], group[0].max_trips * len(group)) for group in groups]
        lead = "Even in shares, the tankers that can serve this order carry at most"
        for products in [list(order.litres), *([product] for product in order.litres)]:
            wanted = sum(order.litres[product] for product in products)
            room = sum(
                count * compartment.litres
                for tanker, count in trips
                for compartment in tanker.compartments
                if any(map(compartment.takes, products))
            )
            if room < wanted:
                names = wording.listing(wording.product(self.problem, p) for p in products)
                needed = wording.litres(wanted)
                yield f"{lead} {wording.litres(room)} of {names} in a day; it needs {needed}."
        payload = sum(count * (tanker.max_payload_kg + TOLERANCE) for tanker, count in trips)
        if payload < (weight := weight_kg(self.problem, [order.litres])):
            yield f"{lead} {wording.kg(payload)} in a day; it weighs {wording.kg(weight)}."
