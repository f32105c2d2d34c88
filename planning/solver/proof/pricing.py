"""The reduced costs of the trips in hand."""

from typing import NamedTuple

import numpy as np

from planning.solver.backends.compiled_rules import timing
from planning.solver.backends.jit import kernel
from planning.solver.proof.budget import Budget
from planning.solver.proof.cuts import add_stop, remove_stop
from planning.solver.proof.duals import Duals
from planning.solver.proof.network import Flags, Floats, Ints
from planning.solver.proof.periods import Periods, cheapest_start
from planning.solver.proof.q_routes import QRoutes
from planning.solver.proof.trip_search import TripSearch
from planning.solver.proof.trips import NO_STOP, Stops, Trips

CALL_STEPS = 60_000  # the work outside the kernel


class Rates(NamedTuple):
    """Each is by origin."""

    tanker_type: Ints
    lanes: Floats  # and by end; with all else that is paid by the trip
    minute: Floats
    driving: Floats
    prizes: Floats  # and by order
    least_time_sum: Floats
    least_time_rate: Floats


class Pricer:
    def __init__(self, q_routes: QRoutes, budget: Budget) -> None:
        self.q_routes, self.network = q_routes, (network := q_routes.network)
        self.periods = Periods(network)
        self.search = TripSearch(q_routes, self.periods, budget)
        self.sweep: object = None  # the one whose prices the kernels hold

    def charge(self, duals: Duals) -> tuple[Floats, Floats]:
        """Give the kernels the prices of cuts and periods. Return the latter's `least_line`."""
        self.sweep = None
        self.search.tally.charge(duals.cuts, duals.cut_prices)
        self.periods.paid[:, 1:] = duals.periods.cumsum(axis=1) if duals.periods.size else 0.0
        return self.periods.least_line()

    def reduced(
        self, trips: Trips, which: Ints, duals: Duals, threshold: float, budget: Budget
    ) -> tuple[Floats, Floats]:
        """Return the reduced costs of some trips, and their cheapest starts.

        One that is over the threshold may be understated, and starts as early as it can.
        """
        types, (sums, rates) = self.network.types_at, self.charge(duals)
        prizes = duals.orders - self.network.draws @ duals.stocks
        by_origin = Rates(
            types,
            duals.lanes + duals.trips[types, None],
            duals.minutes[types],
            duals.driving[types],
            prizes[self.network.depots_at],
            sums[types],
            rates[types],
        )
        reduced, starts = np.empty((2, len(which)))
        steps = _reprice(self.search, trips, which, by_origin, threshold, reduced, starts)
        budget.spend(steps + CALL_STEPS)
        return reduced, starts

    def undominated(self, trips: Trips) -> Trips:
        """Of trips with the same lane and the same stops, keep those that no other dominates."""
        network = self.network
        codes = trips.total(network.codes) + trips.origin * len(network.depots) + trips.end
        by_code = np.lexsort((trips.cost, codes))
        trips = trips.take(by_code)
        sets = np.sort(trips.stops, axis=1)
        timing_matters = np.array([network.timing_matters(each) for each in network.origins])
        return trips.take(_undominated(trips, sets, network.timed, timing_matters))


@kernel
def _reprice(
    search: TripSearch,
    trips: Trips,
    which: Ints,
    rates: Rates,
    threshold: float,
    reduced: Floats,
    starts: Floats,
) -> int:
    steps, stops = 0, trips.stops
    for place in range(len(which)):
        trip = which[place]
        origin, minutes = trips.origin[trip], trips.minutes[trip]
        cost = trips.cost[trip] + rates.lanes[origin, trips.end[trip] - search.orders]
        cost += rates.minute[origin] * minutes + rates.driving[origin] * trips.driving[trip]
        count = 0
        while count < stops.shape[1] and stops[trip, count] != NO_STOP:
            cost -= rates.prizes[origin, stops[trip, count]]
            count += 1
        time = rates.least_time_sum[origin] + rates.least_time_rate[origin] * minutes
        steps, starts[place] = steps + 3, min(trips.ready[trip] - minutes, trips.latest[trip])
        if cost + time <= threshold:
            for position in range(count):
                cost += add_stop(search.tally, stops[trip, position])
                steps += search.tally.count[stops[trip, position]]
            for position in range(count):
                remove_stop(search.tally, stops[trip, position])
        if cost + time <= threshold:
            stretch = timing.Stretch(minutes, trips.ready[trip], trips.latest[trip], 0.0)
            time, starts[place] = cheapest_start(search.periods, rates.tanker_type[origin], stretch)
            steps += 40 if time else 2
        reduced[place] = cost + time
    return steps


@kernel
def _undominated(trips: Trips, sets: Stops, ready_matters: bool, timing_matters: Flags) -> Flags:
    """Trips that are alike in lane and stops come together, the cheapest first."""
    kept, first = np.ones(len(sets), np.bool_), 0
    for trip in range(len(sets)):
        same = trips.origin[trip] == trips.origin[first] and trips.end[trip] == trips.end[first]
        for position in range(sets.shape[1]):
            same &= sets[trip, position] == sets[first, position]
        if not same:
            first = trip
        for other in range(first, trip):
            is_later = trips.ready[other] > trips.ready[trip]
            is_tighter = trips.latest[other] < trips.latest[trip]
            is_tighter |= trips.minutes[other] > trips.minutes[trip]
            if kept[other] and not (
                (ready_matters and is_later) or (timing_matters[trips.origin[trip]] and is_tighter)
            ):
                kept[trip] = False
                break
    return kept
