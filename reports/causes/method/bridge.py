"""Divides the change in cost between two periods into causes, by Bennet's midpoint rule.

Volume is the change in litres at the mean cost of a litre. For the other causes both periods are
scaled to their mean litres, and each is measured against norms halfway between the two. Those
measures are linear in `Work`, so any division of the work gives rows that add up to the cause.
"""

import math
from collections.abc import Callable

from reports.causes.method.causes import PARTS, Cause
from reports.causes.method.work import Work, midpoint, ratio


class Bridge:
    def __init__(self, before: Work, after: Work) -> None:
        self.before, self.after = before, after
        self.comparable = bool(before.litres and after.litres)
        self.mean_litres = (before.litres + after.litres) / 2

        def norm(top: Callable[[Work], float], bottom: Callable[[Work], float]) -> float:
            return midpoint(*(ratio(top(work), bottom(work)) for work in (before, after)))

        def per_litre(top: Callable[[Work], float]) -> float:
            return norm(top, lambda w: w.litres)

        def fleet_rate(place: int) -> float:
            return norm(lambda w: w.costs[place] - w.rises[place], lambda w: w.quantities[place])

        self.cost_per_litre = per_litre(lambda w: w.cost)
        self.capacity_per_litre = per_litre(lambda w: w.capacity)
        self.shifts_per_litre = per_litre(lambda w: w.shifts)
        self.unloading_per_litre = per_litre(lambda w: w.unloading_minutes)
        self.waiting_per_litre = per_litre(lambda w: w.wait_cost - w.wait_rise)
        self.surcharge_per_litre = per_litre(lambda w: w.surcharge)
        self.trips_per_capacity = norm(lambda w: w.trips, lambda w: w.capacity)
        self.km_per_trip = norm(lambda w: w.km, lambda w: w.trips)
        self.loading_per_trip = norm(lambda w: w.loading_minutes, lambda w: w.trips)
        self.minutes_per_km = norm(lambda w: w.driving_minutes, lambda w: w.km)

        # Waiting has no fleet rate: some tankers' waiting is free, so it counts at their own.
        self.fleet_rates = [fleet_rate(place) for place in range(4)]
        self.shift_price, trip_rate, km_rate, self.minute_price = self.fleet_rates
        self.km_price = km_rate + self.minutes_per_km * self.minute_price
        self.trip_price = (
            trip_rate + self.km_per_trip * self.km_price + self.loading_per_trip * self.minute_price
        )

    def parts(self, cause: Cause, before: Work, after: Work) -> list[float]:
        """Return what some of the work added to the change, for each of the cause's `PARTS`."""
        if not self.comparable:
            is_all = cause is Cause.VOLUME
            return [after.cost - before.cost] if is_all else [0.0] * len(PARTS[cause])
        if cause is Cause.VOLUME:
            return [(after.litres - before.litres) * self.cost_per_litre]
        old_scale = self.mean_litres / self.before.litres
        new_scale = self.mean_litres / self.after.litres
        pairs = zip(self._excess(cause, before), self._excess(cause, after), strict=True)
        return [new * new_scale - old * old_scale for old, new in pairs]

    def effect(self, cause: Cause, before: Work, after: Work) -> float:
        return math.fsum(self.parts(cause, before, after))

    def _excess(self, cause: Cause, w: Work) -> tuple[float, ...]:
        """Return what the work cost beyond the norms. Any but volume may be asked for."""
        match cause:
            case Cause.DISTANCE:
                more_km = w.km - w.trips * self.km_per_trip
                more_minutes = w.driving_minutes - w.km * self.minutes_per_km
                return more_km * self.km_price, more_minutes * self.minute_price
            case Cause.FILL:
                more_room = w.capacity - w.litres * self.capacity_per_litre
                more_loading = w.loading_minutes - w.trips * self.loading_per_trip
                more_unloading = w.unloading_minutes - w.litres * self.unloading_per_litre
                return (
                    more_room * self.trips_per_capacity * self.trip_price,
                    (more_loading + more_unloading) * self.minute_price,
                )
            case Cause.TANKERS:
                more_shifts = w.shifts - w.litres * self.shifts_per_litre
                more_trips = w.trips - w.capacity * self.trips_per_capacity
                terms = zip(self.fleet_rates, w.quantities, w.costs, w.rises, strict=False)
                dearer = sum(cost - rise - rate * used for rate, used, cost, rise in terms)
                return more_shifts * self.shift_price, more_trips * self.trip_price, dearer
            case Cause.WAITING:
                return (w.wait_cost - w.wait_rise - w.litres * self.waiting_per_litre,)
            case Cause.RATES:
                return w.rises
            case _:
                return (w.surcharge - w.litres * self.surcharge_per_litre,)
