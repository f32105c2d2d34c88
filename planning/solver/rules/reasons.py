"""Why an order is left out: a code for programs, and a true, specific reason for people."""

import dataclasses
from collections.abc import Iterable, Iterator, Sequence

from planning.solver.model import wording
from planning.solver.model.plan import Trip, Unserved
from planning.solver.model.problem import Order, Problem, Tanker
from planning.solver.model.rule_table import Awareness, Rule
from planning.solver.rules.begun_reasons import with_begun_causes
from planning.solver.rules.carriers import RULING_OUT, Carriers, TankerType
from planning.solver.rules.crowding import Crowding, not_placed
from planning.solver.rules.evaluator import why_unloadable
from planning.solver.rules.forgone import NOT_NEEDED
from planning.solver.rules.loading import weight_kg
from planning.solver.rules.locks import locked_orders
from planning.solver.rules.obstacles import Obstacle, describe
from planning.solver.rules.rest_of_day import rest_of
from planning.solver.rules.tolerances import TOLERANCE

# For saying that a tanker could take an order, or has time. Any rule that it ignored, even one
# that tightens, could make that false.
CROWDING = Awareness(
    knows={Rule.ACCESS, Rule.DEDICATED, Rule.LOCKS, Rule.NO_METER, Rule.PAYLOAD, Rule.PRIORITIES}
    | {Rule.SEVERAL_TRIPS, Rule.SHIFTS, Rule.SPLITTING, Rule.TRIP_LENGTH, Rule.WINDOWS}
    | {Rule.BREAKS, Rule.DEPOT_HOURS, Rule.DRIVING_LIMIT, Rule.DUTY_LIMIT, Rule.SEVERAL_WINDOWS}
    | {Rule.NOT_BEFORE, Rule.PAID_WAITING, Rule.STOCK, Rule.SURCHARGES, Rule.TERMINALS}
    | {Rule.PREVIOUS, Rule.RESUMED, Rule.OPTIONAL, Rule.RANGES}
)
NOT_WORTH_IT = "It is optional, and no place was found where serving it is worth what it costs."


def impossible_orders(problem: Problem) -> dict[str, Unserved]:
    """Return, by order id, the orders that provably no plan can serve."""
    rest = rest_of(problem)
    if not RULING_OUT.covers(rest):
        return {}
    judge, locked = _Judge(rest), locked_orders(rest)
    judged = (judge.impossible(o) for o in rest.orders.values() if o.id not in locked)
    return {each.order: each for each in _for_the_whole_day(problem, filter(None, judged))}


def explain_unserved(problem: Problem, trips: Sequence[Trip]) -> tuple[Unserved, ...]:
    """Explain each order that is on none of these trips, or that begun ones leave short."""
    planned = [trip for trip in trips if not trip.begun]
    return tuple(_for_the_whole_day(problem, _explained(rest_of(problem), planned)))


def _explained(problem: Problem, trips: Sequence[Trip]) -> Iterator[Unserved]:
    served = {stop.order for trip in trips for stop in trip.stops}
    left_out = [order for order in problem.orders.values() if order.id not in served]
    judge = _Judge(problem) if left_out and RULING_OUT.covers(problem) else None
    needed, explain = sum(not order.is_optional for order in left_out), not_placed
    if judge and needed and CROWDING.covers(problem):
        explain = Crowding(judge.carriers, trips, needed).explain
    for order in left_out:
        if judge and (verdict := judge.impossible(order)):
            yield verdict
        else:
            yield (
                Unserved(order.id, NOT_NEEDED, NOT_WORTH_IT)
                if order.is_optional
                else explain(order)
            )


def _for_the_whole_day(problem: Problem, verdicts: Iterable[Unserved]) -> Iterator[Unserved]:
    """Take verdicts on the rest of the day. An optional order has one code, whatever its cause."""
    for verdict in with_begun_causes(problem, verdicts) if problem.begun_trips else verdicts:
        if problem.orders[verdict.order].is_optional and verdict.code != NOT_NEEDED:
            reason = f"It is optional, and could not be served in any case. {verdict.reason}"
            yield Unserved(verdict.order, NOT_NEEDED, reason)
        else:
            yield verdict


class _Judge:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.carriers = problem, Carriers(problem)
        self._least = self.carriers.reach.least

    def impossible(self, order: Order) -> Unserved | None:
        carriers = self.carriers
        if not order.litres:
            return self._no_drop(order)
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
        if verdict := self._no_fuel(order, loading):
            return verdict
        if not (reaching := carriers.reaching(loading, order, self._least)):
            obstacles = carriers.obstacles(loading, order, self._least, whole=False)
            return self._nearest_miss(order, obstacles, len(loading))
        if order.may_split and (
            verdict := self._too_large_in_parts(order, whole, reaching)
            or self._fuel_out_of_reach(order, loading)
        ):
            return verdict
        return self._locked_out(order, reaching)

    def _no_drop(self, order: Order) -> Unserved | None:
        """Judge an order that any one of its products would serve. The first speaks for all."""
        verdicts = []
        for litres in order.least_loads:
            if not (verdict := self.impossible(dataclasses.replace(order, litres=litres))):
                return None
            verdicts.append(verdict)
        if verdicts:
            return verdicts[0]
        drop = wording.litres(order.min_drop_litres)
        reason = f"It has room for less than its least drop, {drop}, of every product."
        return Unserved(order.id, "fits_no_tanker", reason)

    def _no_fuel(self, order: Order, groups: list[TankerType]) -> Unserved | None:
        usable = {depot for group in groups for depot in group[0].loading_depots}
        depots = [depot for depot in self.problem.depots if depot in usable]
        stocks, whole = self.carriers.stocks, not order.may_split
        if reason := stocks.why_not_stocked(depots, order, whole=whole):
            return Unserved(order.id, "not_stocked", reason)
        if reason := stocks.why_too_little(depots, order, whole=whole, drawn_by="locked trips"):
            return Unserved(order.id, "allocation_too_small", reason)
        return None

    def _fuel_out_of_reach(self, order: Order, groups: list[TankerType]) -> Unserved | None:
        """Some of a split order can come, but a product may lie only where no trip can fetch it."""
        carriers, stocks = self.carriers, self.carriers.stocks
        ways = (carriers.open_ways(g[0], order, self._least, whole=False) for g in groups)
        usable = {way.depot for of_type in ways for way in of_type}
        if not (product := stocks.lacking(usable, order)):
            return None
        obstacles = [
            each
            for each in carriers.obstacles(groups, order, self._least, whole=False)
            if each.way.depot not in usable and stocks.left(each.way.depot, product)
        ]
        miss = self._nearest_miss(order, obstacles, 1)
        name = wording.product(self.problem, product)
        lead = f"The depots from which it can be delivered have too little {name}."
        return Unserved(order.id, miss.code, f"{lead} {miss.reason}")

    def _too_large_in_parts(
        self, order: Order, whole: list[TankerType], reaching: list[TankerType]
    ) -> Unserved | None:
        trips = [(group[0], group[0].max_trips * len(group)) for group in reaching]
        if not (shortfall := next(self._shortfalls(order, trips), None)):
            return None
        if not (obstacles := self.carriers.obstacles(whole, order, self._least, whole=True)):
            return Unserved(order.id, "fits_no_tanker", shortfall)
        miss = self._nearest_miss(order, obstacles, len(whole))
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

    def _nearest_miss(self, order: Order, obstacles: list[Obstacle], types: int) -> Unserved:
        nearest = max(obstacles, key=lambda each: each.nearness)
        reason = describe(self.problem, order, nearest)
        if sum(each.tanker is nearest.tanker for each in obstacles) > 1:
            reason += " Loading at another depot does not help."
        if types > 1:
            reason += " No other tanker that can carry the order can make the trip either."
        return Unserved(order.id, nearest.code, reason)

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
