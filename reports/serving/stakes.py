"""Weighs causes: what a station might save if one of its figures were as usual."""

from reports.serving import figures
from reports.serving.figures import Figure
from reports.serving.served import Served

MOSTLY_RESTRICTED = 50  # per cent of the visits


class Stakes:
    """These are estimates, in ledger units, and they overlap. They only choose and order."""

    def __init__(self, served: Served) -> None:
        self.served, sums = served, served.sums
        worked = sums["driving_minutes"] + sums["loading_minutes"] + sums["unloading_minutes"]
        fixed_minute = sums["fixed_cost"] / (worked + sums["waiting_minutes"] or 1)
        minute = sums["hour_cost"] / (worked or 1) + fixed_minute
        self.road_cost = sums["km_cost"] + minute * sums["driving_minutes"]
        self.unloading_cost = minute * sums["unloading_minutes"]
        self.waiting_cost = sums["wait_cost"] + fixed_minute * sums["waiting_minutes"]
        self.carrying_cost = self.road_cost + sums["trip_cost"] + minute * sums["loading_minutes"]
        # A larger drop rightly takes more of a trip, and longer to unload.
        self.bulk = max(1, self.times_usual(figures.DROP))

    def times_usual(self, figure: Figure) -> float:
        own, usual = self.served.own(figure), self.served.usual(figure)
        return own / usual if own is not None and usual else 1

    def _above(self, figure: Figure, allowed: float = 1) -> float:
        return 1 - allowed / max(allowed, self.times_usual(figure))

    def _below(self, figure: Figure) -> float:
        return 1 - min(1, self.times_usual(figure))

    def far(self) -> float:
        return self.road_cost * self._above(figures.DISTANCE)

    def small_drops(self) -> float:
        of_visits = self.road_cost + self.unloading_cost + self.waiting_cost
        return of_visits * self._below(figures.DROP)

    def narrow_window(self) -> float:
        """A window costs nothing unless tankers wait for it, or go out of their way to meet it."""
        return self.waiting() + self.few_neighbours()

    def small_tankers(self) -> float:
        if (self.served.own(figures.RESTRICTED) or 0) < MOSTLY_RESTRICTED:
            return 0
        return self.carrying_cost * self._below(figures.TANKER)

    def few_neighbours(self) -> float:
        return self.road_cost * self._above(figures.ALONE, self.bulk)

    def unloading(self) -> float:
        return self.unloading_cost * self._above(figures.UNLOADING, self.bulk)

    def waiting(self) -> float:
        return self.waiting_cost * self._above(figures.WAITING, self.bulk)

    def low_fill(self) -> float:
        return self.carrying_cost * self._below(figures.FILL)

    def dear_fuel(self) -> float:
        return self.served.sums["surcharge"] * self._above(figures.SURCHARGE)
