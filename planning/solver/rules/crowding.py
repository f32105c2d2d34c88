"""Why a plan leaves out an order that some other plan might serve."""

from collections.abc import Hashable, Sequence

from planning.solver.model import wording
from planning.solver.model.plan import Fault, Route, Trip, Unserved, Visit
from planning.solver.model.problem import Order, Tanker
from planning.solver.rules.carriers import Carriers, TankerType
from planning.solver.rules.evaluator import evaluate_day
from planning.solver.rules.hours import has_limits
from planning.solver.rules.locks import by_tanker
from planning.solver.rules.obstacles import describe, surely_keeps_hours
from planning.solver.rules.spare_time import SpareTime, Verdict
from planning.solver.rules.stocks import Stocks

MOST_TRIED_ALONE, MOST_TRIED_AN_ORDER = 1_000, 8  # trips to one order, by the evaluator

_CODES = {"max_driving": "driving_limit", "max_duty": "duty_limit", "breaks": "breaks_needed"}
_LIMITS = {
    "max_driving": "the limit on a day's driving",
    "max_duty": "the limit on a day's duty",
    "breaks": "the rule for breaks",
    "max_trip_km": "the limit on a trip's length",
}


def not_placed(order: Order) -> Unserved:
    return Unserved(order.id, "not_placed", "No place was found for this order.")


class Crowding:
    def __init__(self, carriers: Carriers, trips: Sequence[Trip], left_out: int) -> None:
        self._carriers, self._problem = carriers, carriers.problem
        self._days, self._stocks = by_tanker(trips), Stocks(carriers.problem, trips)
        self._spare = SpareTime(carriers.problem, carriers.tanker_types, trips, left_out)
        self._tries_left = MOST_TRIED_ALONE

    def explain(self, order: Order) -> Unserved:
        carriers, direct = self._carriers, self._carriers.reach.direct
        whole = not order.may_split or carriers.may_go_whole(order)
        loading = carriers.whole(order) if whole else carriers.in_part(order)
        if not (able := carriers.reaching(loading, order, direct, whole=whole)):
            obstacles = carriers.obstacles(loading, order, direct, whole=whole)
            nearest = max(obstacles, key=lambda each: each.nearness)
            cause = describe(self._problem, order, nearest)
            if len(loading) > 1:
                cause += " No other tanker that can carry the order can make the trip either."
            return _not_alone(order, nearest.code, cause)
        if shortfall := self._allocation_used(order, able, whole=whole):
            return Unserved(order.id, "allocation_used", shortfall)
        if not whole:
            amount, names = wording.litres(order.total_litres), wording.listing(_ids(able))
            reason = f"Its {amount} need several trips, and too few were found free on {names}."
            return Unserved(order.id, "fleet_full", reason)
        depots = [depot for depot in self._problem.depots if self._stocks.has_all(depot, order)]
        verdict = self._spare.judge(order, loading, depots)
        if verdict.free:
            reason = (
                f"Planning ended before this order was placed, though {verdict.free.id} has time."
            )
            return Unserved(order.id, "not_placed", reason)
        able, fault = self._able_alone(order, able)
        if able:
            return self._fleet_full(order, able, verdict)
        if fault:
            return _not_alone(order, _CODES.get(fault.rule, "not_placed"), fault.message)
        return not_placed(order)

    def _allocation_used(self, order: Order, able: list[TankerType], *, whole: bool) -> str | None:
        """Count the depots from which a trip of its own could bring it, or any part of it."""
        carriers, stocks, depots = self._carriers, self._stocks, list[str]()
        for tanker, *_ in able:
            if not whole:
                depots += tanker.loading_depots
                continue
            for way in carriers.open_ways(tanker, order, carriers.reach.direct, whole=True):
                if stocks.has_all(way.depot, order):
                    return None
                depots.append(way.depot)
        depots = list(dict.fromkeys(depots))
        if carriers.stocks.lacking(depots, order):  # the other trips are not to blame
            return None
        return stocks.why_too_little(depots, order, whole=whole, drawn_by="other trips")

    def _able_alone(
        self, order: Order, groups: list[TankerType]
    ) -> tuple[list[TankerType], Fault | None]:
        """Return types that surely could serve it with no other trip, or else why one could not.

        The evaluator is asked only until one is found.
        """
        carriers, able = self._carriers, list[TankerType]()
        tried: dict[Hashable, Fault | None] = {}
        for group in groups:
            tanker = group[0]
            if not has_limits(tanker):
                able.append(group)
                continue
            for way in carriers.open_ways(tanker, order, carriers.reach.direct, whole=True):
                hours = tanker.breaks, tanker.max_driving_minutes, tanker.max_duty_minutes
                if (
                    key := (tanker.depot, tanker.shift, tanker.resumes, hours, way.depot)
                ) not in tried:
                    if surely_keeps_hours(self._problem, tanker, order, way):
                        tried[key] = None
                    elif not able and self._tries_left and len(tried) < MOST_TRIED_AN_ORDER:
                        tried[key] = self._fault_alone(tanker, order, way.depot)
                if key in tried and not tried[key]:
                    able.append(group)
                    break
        return able, next(filter(None, tried.values()), None)

    def _fault_alone(self, tanker: Tanker, order: Order, depot: str) -> Fault | None:
        self._tries_left -= 1
        loads_at = None if depot == tanker.depot else depot
        route = Route(tanker.id, (Visit(order.id, order.litres),), loads_at=loads_at)
        return next(iter(evaluate_day(self._problem, [route]).faults), None)

    def _fleet_full(self, order: Order, able: list[TankerType], verdict: Verdict) -> Unserved:
        tankers = [tanker for group in able for tanker in group]
        lead = f"{wording.listing(_ids(able))} could take its {wording.litres(order.total_litres)}"
        verb = "has" if len(tankers) == 1 else "have"
        if all(len(self._days[tanker.id]) >= tanker.max_trips for tanker in tankers):
            lack = f"{verb} no trip left"
        elif verdict.is_sure:
            lack = f"{verb} no time for another trip that would serve it"
            if limits := [words for rule, words in _LIMITS.items() if rule in verdict.rules]:
                lack += f" within {wording.listing(limits)}"
        elif any(map(has_limits, tankers)):
            lack = "no further trip was found within the drivers' hours"
        else:
            return not_placed(order)
        reason = f"{lead}, but {lack}, and no place was found on the trips planned."
        return Unserved(order.id, "fleet_full", reason)


def _not_alone(order: Order, code: str, cause: str) -> Unserved:
    rest = "No trip was found that gets there by way of other stations."
    return Unserved(order.id, code, f"On a trip of its own: {cause} {rest}")


def _ids(groups: list[TankerType]) -> list[str]:
    return [tanker.id for group in groups for tanker in group]
