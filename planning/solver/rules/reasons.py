"""Why an order is left out: a code for programs, and a true, specific reason for people."""

import math
from collections.abc import Iterator, Sequence

from planning.solver.model import wording
from planning.solver.model.plan import Trip, Unserved
from planning.solver.model.problem import Order, Problem, Tanker
from planning.solver.model.rule_table import Awareness, Rule
from planning.solver.rules.carriers import RULING_OUT, Carriers, TankerType, WayOf
from planning.solver.rules.evaluator import why_unloadable
from planning.solver.rules.loading import weight_kg
from planning.solver.rules.locks import by_tanker, free_periods, locked_orders
from planning.solver.rules.reach import times_of_trip
from planning.solver.rules.tolerances import TOLERANCE

# For saying that a tanker could take an order, or has time. Any rule that it ignored, even one
# that tightens, could make that false.
CROWDING = Awareness(
    knows={Rule.ACCESS, Rule.DEDICATED, Rule.LOCKS, Rule.NO_METER, Rule.PAYLOAD, Rule.PRIORITIES}
    | {Rule.SEVERAL_TRIPS, Rule.SHIFTS, Rule.SPLITTING, Rule.TRIP_LENGTH, Rule.WINDOWS}
)

# What can keep a tanker from a station, from the most basic to the nearest miss.
_OBSTACLES = ("no_road", "trip_too_long", "window_unreachable", "shift_too_short")


def impossible_orders(problem: Problem) -> dict[str, Unserved]:
    """Return, by order id, the orders that provably no plan can serve."""
    if not RULING_OUT.covers(problem):
        return {}
    judge, locked = _Judge(problem), locked_orders(problem)
    verdicts = (judge.impossible(o) for o in problem.orders.values() if o.id not in locked)
    return {verdict.order: verdict for verdict in verdicts if verdict}


def explain_unserved(problem: Problem, trips: Sequence[Trip]) -> tuple[Unserved, ...]:
    """Explain each order that is on none of these trips."""
    served = {stop.order for trip in trips for stop in trip.stops}
    left_out = [order for order in problem.orders.values() if order.id not in served]
    if not left_out or not RULING_OUT.covers(problem):
        return tuple(map(_not_placed, left_out))
    judge = _Judge(problem, trips)
    otherwise = judge.crowded_out if CROWDING.covers(problem) else _not_placed
    return tuple(judge.impossible(order) or otherwise(order) for order in left_out)


def _not_placed(order: Order) -> Unserved:
    return Unserved(order.id, "not_placed", "No place was found for this order.")


class _Judge:
    def __init__(self, problem: Problem, trips: Sequence[Trip] = ()) -> None:
        self.problem, self.carriers = problem, Carriers(problem)
        self.reach = self.carriers.reach
        days = by_tanker(trips)
        self._trips_left = {t.id: t.max_trips - len(days[t.id]) for t in problem.tankers.values()}
        self._free = {
            group[0].id: {period: t for t in group[::-1] for period in free_periods(t, days[t.id])}
            for group in self.carriers.tanker_types
        }

    def impossible(self, order: Order) -> Unserved | None:
        carriers = self.carriers
        if not (allowed := carriers.allowed(order)):
            station = wording.site(self.problem, order.station)
            reason = f"No tanker is allowed to deliver this order to {station}."
            reason = reason if self.problem.tankers else "No tanker is available."
            return Unserved(order.id, "no_tanker_allowed", reason)
        if carriers.may_go_whole(order):
            return None
        whole = carriers.whole(order)
        if not (loading := carriers.in_part(order) if order.may_split else whole):
            return Unserved(order.id, "fits_no_tanker", self._why_no_fit(order, allowed))
        if not (reaching := carriers.reaching(loading, order, self.reach.least)):
            return self._nearest_miss(loading, order, self.reach.least)
        if order.may_split and (verdict := self._too_large_in_parts(order, whole, reaching)):
            return verdict
        return self._locked_out(order, reaching)

    def crowded_out(self, order: Order) -> Unserved:
        """Explain an order that some other plan might serve."""
        carriers = self.carriers
        is_split = order.may_split and not carriers.may_go_whole(order)
        loading = carriers.in_part(order) if is_split else carriers.whole(order)
        able = carriers.reaching(loading, order, self.reach.direct)
        if not able:
            miss = self._nearest_miss(loading, order, self.reach.direct)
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

    def _too_large_in_parts(
        self, order: Order, whole: list[TankerType], reaching: list[TankerType]
    ) -> Unserved | None:
        trips = [(group[0], group[0].max_trips * len(group)) for group in reaching]
        if not (shortfall := next(self._shortfalls(order, trips), None)):
            return None
        if not whole:
            return Unserved(order.id, "fits_no_tanker", shortfall)
        miss = self._nearest_miss(whole, order, self.reach.least)
        return Unserved(order.id, miss.code, f"{miss.reason} {shortfall}")

    def _locked_out(self, order: Order, reaching: list[TankerType]) -> Unserved | None:
        """Judge an order that cannot go whole, though these tankers can get to it."""
        locked = self.carriers.locked
        trips = [
            (group[0], group[0].max_trips * len(group) - len(locked[group[0].id]))
            for group in self.carriers.able(reaching, order)
        ]
        if trips and not any(self._shortfalls(order, trips)):
            return None
        busy = [group[0] for group in reaching if locked[group[0].id]]
        if trips:
            lack = f"too few trips for its {wording.litres(order.total_litres)}"
        elif any(len(locked[tanker.id]) < tanker.max_trips for tanker in busy):
            lack = "no time for another trip that would serve it"
        else:
            lack = "no trip for it"
        names = wording.listing(tanker.id for tanker in busy)
        return Unserved(order.id, "fleet_full", f"The locked trips of {names} leave {lack}.")

    def _free_tanker(self, groups: list[TankerType], order: Order) -> Tanker | None:
        for group in groups:
            for period, tanker in self._free[group[0].id].items():
                if self.carriers.has_time(tanker, order, self.reach.direct, [period]):
                    return tanker
        return None

    def _nearest_miss(self, groups: list[TankerType], order: Order, way_of: WayOf) -> Unserved:
        obstacles = ((self.carriers.obstacle(t, order, way_of), t) for t, *_ in groups)
        misses = [(obstacle, tanker) for obstacle, tanker in obstacles if obstacle]
        (code, _), tanker = min(misses, key=lambda m: (-_OBSTACLES.index(m[0].code), m[0].miss))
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
        which = "tanker" if len(allowed) == len(self.carriers.tanker_types) else "allowed tanker"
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

    def _shortfalls(self, order: Order, trips: list[tuple[Tanker, int]]) -> Iterator[str]:
        """Compare a split order with all that so many trips of these tankers could carry."""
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
