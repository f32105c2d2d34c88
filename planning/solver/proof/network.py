"""What is left to plan, as arrays. Nodes are the orders, then the depots."""

import math
from collections.abc import Collection, Hashable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.solver.backends.compiled_rules import timing
from planning.solver.backends.jit import inner_kernel, kernel
from planning.solver.model.nearness import between, neighbours_together
from planning.solver.model.tanker_types import loading_key
from planning.solver.proof.budget import Budget
from planning.solver.proof.fleet import Origin, TankerType
from planning.solver.proof.gains import Gains
from planning.solver.proof.scope import Scope
from planning.solver.rules.forgone import forgone_of
from planning.solver.rules.loading import can_load, weight_kg
from planning.solver.rules.tolerances import ROUNDING, smallest_rate

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

BLOCK = 12  # orders; neighbours are numbered together, so that whole blocks can be ruled out


class Roads(NamedTuple):
    km: Floats  # infinite where no trip can go
    minutes: Floats  # driving, and unloading at the far end
    service: Floats
    earliest_end: Floats  # of unloading
    latest_end: Floats
    litres: Ints  # by order and product
    kg: Floats


@inner_kernel
def unloaded(earliest_end: Floats, latest_end: Floats, order: int) -> timing.Stretch:
    """The moment when a stop ends, since the leg to it holds its unloading."""
    return timing.call(earliest_end[order], latest_end[order], 0.0)


class Network:
    """A `split` order is one node that takes no room, visited as often as its litres need.

    One that only a single trip could carry keeps its litres, since its parts all ride together.
    """

    def __init__(self, scope: Scope, split: Collection[str], budget: Budget) -> None:
        self.scope, self.problem = scope, (problem := scope.problem)
        self.orders = orders = neighbours_together(problem, scope.orders, BLOCK)
        self.size = len(orders)
        self.codes = np.random.default_rng(0).integers(0, 2**63, self.size)  # to hash sets by
        self.is_revisited = np.array([order.id in split for order in orders])
        in_part = self._tankers_for_parts(scope, budget)
        self.split = np.array([node in in_part for node in range(self.size)])
        self.litres = np.array([order.total_litres for order in orders])
        self.is_optional = np.array([order.is_optional for order in orders])
        self.left_out = np.array([forgone_of(order, None) for order in orders], np.float64)
        # An order's dual never passes what leaving it out costs.
        self.highest_duals = np.where(self.is_optional, self.left_out, np.inf)
        # HiGHS's tolerances are absolute, so it is given money in units near the smallest rate.
        self.money_unit = 16.0 ** round(math.log(smallest_rate(problem), 16))
        used = (d for t in problem.tankers.values() for d in (t.depot, *t.loading_depots))
        self.depots = depots = list(dict.fromkeys(used))
        self.tanker_types: list[TankerType] = []
        self.origins: list[Origin] = []
        self._add_fleet(in_part, budget)
        # By origin: its type, and its depot's place among the depots.
        self.types_at = np.array([each.tanker_type for each in self.origins], np.int64)
        self.depots_at = np.array([each.depot - self.size for each in self.origins], np.int64)
        largest = np.ones(self.size, np.int64)
        for each in self.origins:
            largest = np.maximum(largest, self.type_of(each).most_litres * each.takes)
        self.visits = np.where(self.split, -(-self.litres // largest), 1)
        self.roads = self._roads(depots)
        # The litres that a stop takes at the least. An order may have a least drop and no more.
        drops = [0 if o.litres or o.id in split else max(o.min_drop_litres, 1) for o in orders]
        self.least_room = self.roads.litres.sum(axis=1) + drops
        self.gains = Gains(problem, orders, split, depots, scope.carriers.stocks)
        self._add_fuel()
        ends = [self.roads.latest_end, *(each.periods[:, 1] for each in self.tanker_types)]
        self.timed = (
            bool(np.isfinite(np.concatenate(ends)).any())
            or any(each.closes < math.inf for each in self.origins)
            or any(each.is_shift_limited or each.is_driving_limited for each in self.tanker_types)
        )

    def type_of(self, origin: Origin) -> TankerType:
        return self.tanker_types[origin.tanker_type]

    def timing_matters(self, origin: Origin) -> bool:
        """Whether a trip must fit with its tanker's other trips, new or locked."""
        each = self.type_of(origin)
        has_others = each.tanker.max_trips > 1 or len(each.periods) > 1
        return each.is_driving_limited or (self.timed and has_others)

    def _tankers_for_parts(self, scope: Scope, budget: Budget) -> dict[int, set[str]]:
        """Return, for each order that may go on several trips, the tankers that could make them."""
        in_part = {}
        for node in np.flatnonzero(self.is_revisited).tolist():
            budget.spend()
            trips = scope.trips_for_part(self.orders[node])
            if sum(trips.values()) > 1:
                in_part[node] = set(trips)
        return in_part

    def _add_fleet(self, in_part: dict[int, set[str]], budget: Budget) -> None:
        """Add the types that can make a new trip with something on it, and where they can load."""
        problem, orders, carriers = self.problem, self.orders, self.scope.carriers
        nodes = {depot: self.size + place for place, depot in enumerate(self.depots)}
        has = carriers.stocks.has_all, carriers.stocks.has_some
        supplies = {
            depot: np.array([has[node in in_part](depot, o) for node, o in enumerate(orders)])
            for depot in self.depots
        }
        is_whole = not self.is_revisited.any()
        fits: dict[Hashable, Flags] = {}
        for group in carriers.tanker_types:
            budget.spend()
            tanker = group[0]
            if (key := loading_key(tanker)) not in fits:
                fits[key] = np.array([can_load(problem, tanker, [o.litres]) for o in orders])
            takes = fits[key] & np.array([order.allows(tanker.id) for order in orders])
            for node, tankers in in_part.items():
                takes[node] = tanker.id in tankers
            origins = {}
            for depot in map(problem.depots.__getitem__, tanker.loading_depots):
                there = tanker.shift[0] + carriers.reach.to_depot(tanker, depot.id)
                windows = problem.loading_windows(depot.id)
                opens, closes = max(there, windows[0][0]), windows[-1][1]
                supplied = takes & supplies[depot.id]
                if supplied.any() and opens < closes + ROUNDING:
                    hours = depot.loading_minutes, min(opens, closes), closes
                    index = len(self.tanker_types)
                    origins[depot.id] = Origin(index, nodes[depot.id], *hours, supplied)
            tanker_type = TankerType(self.scope, group, nodes, list(origins), is_whole=is_whole)
            if origins and tanker_type.can_work:
                self.tanker_types.append(tanker_type)
                self.origins += origins.values()

    def _add_fuel(self) -> None:
        """Charge each order's least litres at each depot, and list the stocks that could run out.

        A split order pays its least surcharge wherever it loads. Neither it nor a top-up draws on
        a stock.
        """
        problem, stocks, litres = self.problem, self.scope.carriers.stocks, self.roads.litres
        rates = [
            [problem.depots[depot].surcharge.get(product, 0.0) for product in problem.products]
            for depot in self.depots
        ]
        self.charges = np.reshape(rates, (-1, litres.shape[1])) @ litres.T  # by depot and order
        self.charges += self.gains.forgone
        for node in np.flatnonzero(self.split):
            self.charges[:, node] = stocks.least_surcharge(self.orders[node]) / self.visits[node]
        limited = [
            (place, column, depot, product)
            for place, depot in enumerate(self.depots)
            for column, product in enumerate(problem.products)
            if 0 < stocks.left(depot, product) < litres[:, column].sum()
        ]
        self.stocks = [(depot, product) for _, _, depot, product in limited]
        self.stock_litres = np.array([stocks.left(*stock) for stock in self.stocks], np.float64)
        # By depot, order and stock: the litres that the order draws if it is loaded there.
        self.draws = np.zeros((len(self.depots), self.size, len(limited)), np.int64)
        for stock, (place, column, _, _) in enumerate(limited):
            self.draws[place, :, stock] = litres[:, column]

    def _roads(self, depots: list[str]) -> Roads:
        problem, orders, spare = self.problem, self.orders, [0.0] * len(depots)
        sites = [problem.travel.index[s] for s in (*(order.station for order in orders), *depots)]
        service = np.array([order.service_minutes for order in orders] + spare)
        minutes = between(problem.travel.minutes, sites)
        minutes += service
        windows = np.array([order.window for order in orders], np.float64)
        whole = ~self.split  # a part may be as little as a litre
        return Roads(
            km=between(problem.travel.km, sites),
            minutes=minutes,
            service=service,
            earliest_end=windows[:, 0] + service[: self.size],
            latest_end=windows[:, 1] + service[: self.size],
            litres=np.array([[o.litres.get(p, 0) for p in problem.products] for o in orders])
            * whole[:, None],
            kg=np.array([weight_kg(problem, [order.litres]) for order in orders]) * whole,
        )

    def simplify_roads(self, budget: Budget) -> None:
        """Let trips pass through split orders' stations, and close legs that are always late.

        A real trip may call at a split order twice, or more trips may call than `visits`. With
        the passes, leaving out those calls makes no trip longer.
        """
        roads = self.roads
        for node in np.flatnonzero(self.is_revisited):
            budget.spend(4 * roads.km.size)
            for legs in (roads.km, roads.minutes):
                np.minimum(legs, legs[:, node, None] + legs[node], out=legs)
        _close_late_legs(roads)
        np.fill_diagonal(roads.km, np.inf)

    def fewest(self, *, tankers: bool) -> int:
        """Return the fewest trips, or tankers, that could hold the whole orders that must go."""
        wanted, count = int(self.litres[~self.split & ~self.is_optional].sum()), 0
        units = [
            (each.most_litres * each.tanker.max_trips, len(each.tankers))
            if tankers
            else (each.most_litres, each.trips_available)
            for each in self.tanker_types
        ]
        for litres, available in sorted(units, reverse=True):
            taken = min(available, max(0, -(-wanted // litres)))
            wanted, count = wanted - taken * litres, count + taken
        return max(count, int(not self.is_optional.all()))


@kernel
def _close_late_legs(roads: Roads) -> None:
    opens, closes = roads.earliest_end, roads.latest_end
    for here in range(len(closes)):
        for there in range(len(closes)):
            leg = roads.minutes[here, there]
            first, second = unloaded(opens, closes, here), unloaded(opens, closes, there)
            if leg < np.inf and timing.join(first, leg, second).time_warp:
                roads.km[here, there] = np.inf
