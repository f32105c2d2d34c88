"""The cheapest *q-routes*: trips relaxed so that a dynamic programme can price them all at once.

A q-route (Christofides, Mingozzi and Toth) knows its load as one number, its *room*, and may return
to a station, though not straight after the next one. Every real trip is a q-route, so no real way
home from a station is cheaper than the cheapest q-route's. A stop may take more room than it
needs, for what its top-up gains.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable

import numpy as np

from planning.solver.model.problem import Tanker
from planning.solver.model.tanker_types import loading_key
from planning.solver.proof.budget import Budget
from planning.solver.proof.duals import Duals, rated
from planning.solver.proof.fleet import Origin, TankerType
from planning.solver.proof.network import BLOCK, Floats, Ints, Network
from planning.solver.proof.q_tables import Blocks, Table, fill, no_ways

MOST_ROOM, LEAST_ROOM = 420, 80
MOST_ROOM_WITH_RANGES = 64  # the work then grows with its square
FEWEST_FAMILIES = 4
MOST_CELLS_BY_DEPOT = 600_000  # past this, one table serves depots whose fuel differs


class Family:
    """Origins that share one table, which takes the most hopeful figures of any of them."""

    def __init__(self, network: Network, members: list[int], most_room: int) -> None:
        self.members = members
        origins = [network.origins[member] for member in members]
        tanker_types = [network.type_of(origin) for origin in origins]
        self.takes = np.any([origin.takes for origin in origins], axis=0)
        tanker, sizes = tanker_types[0].tanker, network.least_room
        rooms, has_ranges = [each.most_litres for each in tanker_types], network.gains.has_ranges
        is_one_build = len({loading_key(each.tanker) for each in tanker_types}) == 1
        if not tanker.metered and is_one_build and not has_ranges:
            sizes, room = _compartments_taken(tanker, network.roads.litres)
            rooms = [room] * len(tanker_types)
        sizes = np.where(self.takes, sizes, 0)
        unit = int(np.gcd.reduce(sizes)) or max(rooms)
        if has_ranges or max(rooms) // unit > most_room:
            unit = -(-max(rooms) // most_room)
        # An order too small to measure takes one unit, and trips get a unit for each that fits.
        tiny = np.sort(sizes[self.takes & (sizes < unit)]).cumsum()
        if has_ranges:  # top-ups would use every unit that no such stop does
            tiny = tiny[: max(_most_stops(network, each) for each in tanker_types)]
        self.rooms = {
            member: room // unit + int(np.searchsorted(tiny, room, side="right"))
            for member, room in zip(members, rooms, strict=True)
        }
        self.size = np.maximum(sizes // unit, 1)
        smallest = np.sort(self.size[self.takes]).cumsum()
        self.most_stops = int(np.searchsorted(smallest, max(self.rooms.values()), side="right"))
        self.cells = (max(self.rooms.values()) + 1) * network.size
        self.gains = np.zeros((network.size, 1))
        if has_ranges:  # litres are rounded down, so a stop may have all but one of the next unit's
            units = self.size[:, None] + np.arange(max(self.rooms.values()) + 1)
            spare = (units + 1) * unit - 1 - network.litres[:, None]
            depots = [origin.depot - network.size for origin in origins]
            self.gains = network.gains.of_orders(depots, spare)
        self.most_top_up = self.gains.argmax(axis=1)


def _most_stops(network: Network, tanker_type: TankerType) -> int:
    unloading = np.sort(network.roads.service[: network.size]).cumsum()
    in_time = int(np.searchsorted(unloading, tanker_type.shift_minutes, side="right"))
    tanker = tanker_type.tanker
    return in_time if tanker.metered else min(in_time, len(tanker.compartments))


def _compartments_taken(tanker: Tanker, litres: Ints) -> tuple[Ints, int]:
    """With no meter an order takes whole compartments. Weigh each by its size and by its count."""
    sizes = np.array([compartment.litres for compartment in tanker.compartments])
    subsets = (np.arange(2 ** len(sizes))[:, None] >> np.arange(len(sizes))) & 1
    weights = sizes + np.sort(sizes)[len(sizes) // 2]
    by_volume = np.argsort(subsets @ sizes)
    lightest = np.minimum.accumulate((subsets @ weights)[by_volume][::-1])[::-1]
    covers = np.searchsorted((subsets @ sizes)[by_volume], np.minimum(litres, sizes.sum()))
    return lightest[covers].sum(axis=1), int(weights.sum())


def families_of(network: Network, most_cells: int) -> list[Family]:
    """Return the finest grouping of origins whose tables are small enough."""
    tanker_types, n = network.tanker_types, network.size
    rank = np.argsort(np.argsort([each.most_litres for each in tanker_types], kind="stable"))

    def build(origin: Origin) -> Hashable:
        tanker = network.type_of(origin).tanker
        return loading_key(tanker), tanker.km_cost, tanker.hour_cost

    def size(origin: Origin) -> Hashable:
        return rank[origin.tanker_type] * FEWEST_FAMILIES // len(tanker_types)

    def fuel(origin: Origin) -> Hashable:
        depot = origin.depot - n
        return network.charges[depot].tobytes(), network.draws[depot].any() and depot

    fuels = len(set(map(fuel, network.origins)))
    by_fuel = fuels * FEWEST_FAMILIES * LEAST_ROOM * n <= MOST_CELLS_BY_DEPOT
    keys: list[Callable[[Origin], Hashable]] = [
        lambda origin: (origin.tanker_type, origin.depot),
        lambda origin: origin.tanker_type,
        build,
        size,
    ]
    for key in keys:
        groups = defaultdict(list)
        for index, origin in enumerate(network.origins):
            groups[key(origin), fuel(origin) if by_fuel else None].append(index)
        affordable = most_cells // (n * len(groups))
        if affordable >= LEAST_ROOM // 2 or len(groups) <= FEWEST_FAMILIES * (
            fuels if by_fuel else 1
        ):
            break
    room = min(MOST_ROOM, max(LEAST_ROOM, affordable))
    if network.gains.has_ranges:
        room = min(room, MOST_ROOM_WITH_RANGES)
    return [Family(network, members, room) for members in groups.values()]


class QRoutes:
    def __init__(self, network: Network, most_cells: int) -> None:
        self.network = network
        self.families = families_of(network, most_cells)
        # By origin: its family's number, and the room that it sets out with.
        self.family = {index: i for i, each in enumerate(self.families) for index in each.members}
        self.room = {index: room for each in self.families for index, room in each.rooms.items()}
        roads, n = network.roads, network.size
        starts = np.arange(0, n, BLOCK)
        nearest = (np.minimum.reduceat(legs[:, :n], starts, axis=1) for legs in roads[:2])
        self.blocks = Blocks(*nearest)

    def table(self, family: Family, duals: Duals, budget: Budget) -> Table:
        network, roads, n = self.network, self.network.roads, self.network.size
        origins = [network.origins[member] for member in family.members]
        km_rate = float(min(network.type_of(origin).tanker.km_cost for origin in origins))
        minute_rate = float(min(self.minute_rate(member, duals) for member in family.members))
        ending = np.min([self.ending(member, duals) for member in family.members], axis=0)
        home = rated(km_rate, minute_rate, roads.km[:n, n:], roads.minutes[:n, n:]) + ending
        dual = np.max([duals.prizes(network, origin) for origin in origins], axis=0)
        ways = no_ways(family.cells // n, n)
        plain = no_ways(*ways.best.shape) if network.gains.has_ranges else ways
        by_block = np.full((len(ways.best), self.blocks.km.shape[1]), np.inf)
        table = Table(*ways, by_block, family.size, family.gains, family.most_top_up, plain)
        rates, room = (km_rate, minute_rate), 1
        while room <= len(ways.best):
            room, steps = fill(table, roads, self.blocks, rates, home.min(axis=1), dual, room)
            budget.spend(steps + 20_000)
        return table

    def minute_rate(self, index: int, duals: Duals) -> float:
        """Here and below, the index is an origin's."""
        origin = self.network.origins[index]
        dual = duals.minutes[origin.tanker_type] + duals.driving[origin.tanker_type]
        return self.network.type_of(origin).minute_cost + float(dual)

    def setting_out(self, index: int, duals: Duals) -> float:
        """Return a trip's reduced cost at the depot's gate, with the least of its lanes' duals."""
        origin = self.network.origins[index]
        loading = origin.loading * (
            self.minute_rate(index, duals) - duals.driving[origin.tanker_type]
        )
        a_trip = self.network.type_of(origin).tanker.trip_cost + duals.trips[origin.tanker_type]
        return float(a_trip + loading + self._lanes(index, duals).min())

    def ending(self, index: int, duals: Duals) -> Floats:
        """Return the rest of each lane's dual, by depot; infinity where no trip may end."""
        lanes = self._lanes(index, duals)
        return lanes - lanes.min()

    def _lanes(self, index: int, duals: Duals) -> Floats:
        network = self.network
        ends = np.array(network.type_of(network.origins[index]).ends) - network.size
        lanes = np.full(len(network.depots), np.inf)
        lanes[ends] = duals.lanes[index, ends]
        return lanes

    def lower_bounds(self, index: int, table: Table, duals: Duals) -> Floats:
        """Return the least reduced cost of this origin's q-routes, by their first stop."""
        network = self.network
        origin, roads, n = network.origins[index], network.roads, network.size
        legs = roads.km[origin.depot, :n], roads.minutes[origin.depot, :n]
        out = rated(network.type_of(origin).tanker.km_cost, self.minute_rate(index, duals), *legs)
        reduced = self.setting_out(index, duals) + out + table.best[self.room[index]]
        return np.where(origin.takes, reduced, np.inf)
