"""What the depth-first search over one origin's trips works on. labels.py has its kernels."""

import numpy as np

from planning.solver.backends.kernel_struct import FloatRows, Floats, IntRows, Ints, KernelStruct
from planning.solver.proof.budget import Budget
from planning.solver.proof.cuts import Tally
from planning.solver.proof.duals import Duals
from planning.solver.proof.loads import LoadMemo
from planning.solver.proof.periods import Periods
from planning.solver.proof.q_routes import QRoutes
from planning.solver.proof.q_tables import Table
from planning.solver.proof.radial import ways_home
from planning.solver.proof.trip_gains import Cargo
from planning.solver.proof.trips import Trips

MOST_REMEMBERED, LONGEST_REMEMBERED = 2**17, 20  # labels, and the stops of each
FOUND_AT_ONCE = 4096
KM, MINUTES, READY, LATEST, KG, REDUCED, FOR_TIME = range(7)  # the places in a label
END, GAIN = KG, REDUCED  # a trip that is found has these in their stead


class TripSearch(KernelStruct):
    """A *label* is a trip so far. The search holds one for each depth, the first at the depot."""

    # The network.
    orders: int
    km: FloatRows
    minutes: FloatRows
    block_km: FloatRows
    block_minutes: FloatRows
    earliest_end: Floats
    latest_end: Floats
    kg: Floats
    codes: Ints
    has_ranges: bool
    loads: LoadMemo
    cargo: Cargo
    periods: Periods
    tally: Tally

    # The origin's rules, and its rates at the current duals.
    tanker_type: int
    km_rate: float
    minute_rate: float
    minute_cost: float  # the rate without its duals
    pays_for_time: bool  # by the periods' prices
    time_rate: float  # the part of `minute_rate` that goes towards those, as does `FOR_TIME`
    minutes_home: Floats  # by order: the least, to any end
    most_km: float
    most_kg: float
    shift_end: float
    ready_matters: bool  # here and below: a cheaper label may still be worse in this
    timing_matters: bool  # for fitting with the tanker's other trips, new or locked
    prizes: Floats  # by order; minus infinity where the origin cannot serve it
    end_count: int
    ends: Ints
    end_duals: Floats
    free_count: int
    free_periods: FloatRows

    # Its table of q-routes.
    best: FloatRows
    best_next: IntRows
    second: FloatRows
    block_best: FloatRows
    size: Ints
    top_up_gains: FloatRows
    most_top_up: Ints

    # What is asked for. The arrays are by first stop, and never above zero.
    threshold: float
    lowers_duals: bool  # each trip found becomes the threshold, and then lowers its first's dual
    margin: float  # it also brings back a few trips that it meets under this
    most_extras: int  # of those, for each first stop
    effort: int  # the steps that one first stop may take
    lowered: Floats  # enough for the trips found
    needed: Floats  # enough for those not looked at, too

    # By depth.
    depth: int
    stops: Ints  # the last stop of the label one deeper
    labels: FloatRows
    place: Ints  # the node where it stands
    room: Ints  # left, in the table's units
    code: Ints  # a hash of the set of stops
    next_stops: IntRows  # still to be tried, the most promising last
    next_bounds: FloatRows  # under the reduced cost of any trip that goes on that way
    next_count: Ints

    limit: float  # the threshold, for this first stop
    extras: int  # that it may still bring back
    steps: int
    last_step: int  # for this first stop
    visited: Ints  # by order, and one more for the way home
    gains: Floats  # of the label's top-ups, by the room that they take
    taken: Ints
    rival: Floats  # a label

    # Labels that were searched before, placed by a hash.
    stamp: int
    slots: int
    seen_stamp: Ints
    seen_code: Ints
    seen_stops: IntRows
    seen_labels: FloatRows

    found: int
    found_stops: IntRows
    found_labels: FloatRows
    found_length: Ints

    def __init__(self, q_routes: QRoutes, periods: Periods, budget: Budget) -> None:
        self._q_routes = q_routes
        network, families = q_routes.network, q_routes.families
        n, roads, types = network.size, network.roads, network.tanker_types
        rooms, depths = max(q_routes.room.values()) + 1, max(f.most_stops for f in families) + 1
        loads = LoadMemo([k.tanker for k in types], list(network.problem.products), roads.litres)
        self._minutes_to = ways_home(network, roads.minutes, budget)
        slots, found = min(MOST_REMEMBERED, 1 << (n**3).bit_length()), FOUND_AT_ONCE
        shapes = {
            "prizes minutes_home size most_top_up lowered needed": n,
            "visited": n + 1,
            "ends end_duals": len(network.depots),
            "free_periods": (max(len(each.periods) for each in types), 2),
            "best best_next second": (rooms, n),
            "block_best": (rooms, q_routes.blocks.km.shape[1]),
            "top_up_gains": (n, max(family.gains.shape[1] for family in families)),
            "stops place room code next_count taken": depths,
            "labels": (depths, FOR_TIME + 1),
            "next_stops next_bounds": (depths, n),
            "gains": rooms,
            "rival": LATEST + 1,
            "seen_stamp seen_code": slots,
            "seen_stops": (slots, min(depths, LONGEST_REMEMBERED) + 1),
            "seen_labels": (slots, LATEST + 1),
            "found_stops": (found, depths),
            "found_labels": (found, GAIN + 1),
            "found_length": found,
        }
        super().__init__(
            orders=n,
            block_km=q_routes.blocks.km,
            block_minutes=q_routes.blocks.minutes,
            codes=network.codes,
            has_ranges=network.gains.has_ranges,
            loads=loads,
            cargo=Cargo(network, loads, depths),
            periods=periods,
            tally=Tally(n),
            slots=slots,
            **{f: getattr(roads, f) for f in ("km", "minutes", "earliest_end", "latest_end", "kg")},
            **{name: np.zeros(shape) for names, shape in shapes.items() for name in names.split()},
        )

    def steer_by(self, table: Table) -> None:
        rooms = len(table.best)
        self.best[:rooms], self.second[:rooms] = table.best, table.second
        self.best_next[:rooms] = table.best_next % (self.orders + 1)
        self.block_best[:rooms] = table.block_best
        self.size[:], self.most_top_up[:] = table.size, table.most_top_up
        self.top_up_gains[:, : table.gains.shape[1]] = table.gains

    def set_out(self, index: int, duals: Duals, for_time: float, time_rate: float) -> None:
        """Stand at an origin's depot. The duals hold a sum and a rate towards the periods."""
        q_routes, network = self._q_routes, self._q_routes.network
        origin = network.origins[index]
        tanker_type = network.type_of(origin)
        tanker, ends, free = tanker_type.tanker, tanker_type.ends, tanker_type.periods
        self._index, self.tanker_type = index, origin.tanker_type
        self.km_rate, self.minute_cost = tanker.km_cost, tanker_type.minute_cost
        self.minute_rate = q_routes.minute_rate(index, duals)
        self.most_km, self.most_kg = tanker.max_trip_km, tanker.max_payload_kg
        self.shift_end = tanker.shift[1]
        self.ready_matters = network.timed
        self.timing_matters = network.timing_matters(origin)
        self.prizes[:] = duals.prizes(network, origin)
        self.end_count, self.ends[: len(ends)] = len(ends), ends
        self.end_duals[: len(ends)] = q_routes.ending(index, duals)[np.array(ends) - network.size]
        self.free_count, self.free_periods[: len(free)] = len(free), free
        self.minutes_home[:] = np.min([self._minutes_to[end] for end in ends], axis=0)
        self.pays_for_time, self.time_rate = self.periods.paid[self.tanker_type, -1] > 0, time_rate
        if self.pays_for_time:
            self.periods.look_ahead(self.tanker_type, time_rate)
        if self.has_ranges:
            self.cargo.load_at(origin)
        ready = min(max(origin.opens, tanker.shift[0]), origin.closes) + origin.loading
        reduced = q_routes.setting_out(index, duals)
        self.labels[0] = 0.0, origin.loading, ready, origin.closes, 0.0, reduced, for_time
        self.place[0], self.room[0] = origin.depot, q_routes.room[index]
        self.visited[:], self.depth, self.found = 0, -1, 0
        self.stamp += 1

    def take_found(self) -> Trips:
        network, count = self._q_routes.network, self.found
        origin, lengths = network.origins[self._index], self.found_length[:count]
        width = lengths.max(initial=1)
        stops = np.where(np.arange(width) < lengths[:, None], self.found_stops[:count, :width], -1)
        km, minutes, ready, latest, end, gain = self.found_labels[:count].T.copy()
        cost = network.type_of(origin).tanker.trip_cost + self.km_rate * km - gain
        cost += self.minute_cost * minutes
        figures = cost, minutes, ready, latest, minutes - origin.loading
        lane = np.full(count, self._index), end.astype(np.int64)
        trips = Trips(stops.astype(np.int16), *lane, *figures)
        trips.cost[:] += trips.total(network.charges[origin.depot - network.size])
        trips.driving[:] -= trips.total(network.roads.service[: network.size])
        self.found = 0
        return trips
