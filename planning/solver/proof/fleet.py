"""Tanker types as the bounds see them, and the depots at which their trips begin and end."""

import dataclasses
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.solver.model.problem import Tanker
from planning.solver.proof.scope import Scope
from planning.solver.rules.locks import free_periods
from planning.solver.rules.reach import roams
from planning.solver.rules.tolerances import EVALUATED, HOURS_ROUNDING, LIMIT_ROUNDING


class Approach(NamedTuple):
    """The drive from a tanker's origin to its first loading."""

    cost: float
    minutes: float


class Origin(NamedTuple):
    """A tanker type's trips that load at one depot."""

    tanker_type: int
    depot: int  # a node
    loading: float  # minutes
    opens: float  # here and below: for the start of loading
    closes: float
    takes: NDArray[np.bool_]  # by order


class TankerType:
    """Tankers that are alike. `tanker` stands for any of them, as its locked trips leave it.

    A *chained* type's trips are made to follow on from one another: from home, from depot to
    depot, and home. Any other type's may begin and end at whichever of its depots suits them.
    """

    def __init__(
        self,
        scope: Scope,
        tankers: list[Tanker],
        nodes: dict[str, int],
        depots: list[str],
        *,
        is_whole: bool,
    ) -> None:
        """It could load something at the `depots`. `is_whole` says that no order is split."""
        problem, tanker = scope.problem, tankers[0]
        self.tankers, self.home = tankers, nodes[tanker.depot]
        self.minute_cost = tanker.hour_cost / 60
        locked = scope.carriers.locked[tanker.id]
        has_approached = tanker.id in scope.locked_costs  # those hold its least approach
        # A trip whose calls at split orders are all left out would leave a gap in its chain.
        self.is_chained = is_whole and roams(tanker) and not has_approached
        ends = (
            (depots if self.is_chained else tanker.loading_depots) if tanker.max_trips > 1 else ()
        )
        self.ends = sorted({self.home, *(nodes[depot] for depot in ends)})
        legs = {nodes[depot]: problem.travel.leg(tanker.origin, depot) for depot in depots}
        is_paid = roams(tanker)  # else it leads home, which the tanker drives in any case
        self.approaches = {
            node: Approach(is_paid * (tanker.km_cost * km + self.minute_cost * minutes), minutes)
            for node, (km, minutes) in legs.items()
            if km < math.inf and not has_approached
        }
        self.least_approach = min((each.cost for each in self.approaches.values()), default=0.0)

        periods = free_periods(problem, tanker, locked)
        self.periods = np.array(periods, np.float64).reshape(-1, 2)
        self.shift_minutes = min(
            sum(end - start + EVALUATED for start, end in periods), _most_work(tanker)
        )
        if locked and periods:
            shift, trips = (periods[0][0], periods[-1][1]), tanker.max_trips - len(locked)
            tanker = dataclasses.replace(tanker, fixed_cost=0.0, max_trips=trips, shift=shift)
        self.tanker = tanker
        self.day_cost = tanker.fixed_cost + self.least_approach  # the least, before any trip
        self.trips_available = len(tankers) * tanker.max_trips
        lightest = min(product.density for product in problem.products.values())
        by_weight = (tanker.max_payload_kg + LIMIT_ROUNDING) / lightest
        self.most_litres = int(min(tanker.capacity, by_weight))
        # Whether the shift's length, and not only the count of trips, limits a day.
        self.is_shift_limited = tanker.max_trips > 1 and math.isfinite(self.shift_minutes)
        # A split order's passes mix its unloading into the legs, which hides the driving.
        self.most_driving = tanker.driving_left + HOURS_ROUNDING if is_whole else math.inf
        self.is_driving_limited = math.isfinite(self.most_driving)
        self.can_work = bool(self.most_litres and periods and (self.approaches or has_approached))


def _most_work(tanker: Tanker) -> float:
    """Return the most minutes that a day can hold beside its breaks."""
    duty = min(tanker.shift[1] - tanker.shift[0], tanker.duty_left) + 2 * HOURS_ROUNDING
    if not (rule := tanker.breaks) or math.isinf(duty + rule.after_work):
        return duty
    spell, pause = rule.after_work + HOURS_ROUNDING, max(rule.minutes - HOURS_ROUNDING, 0.0)
    spells, rest = divmod(duty, spell + pause)
    return spells * spell + min(rest, spell)
