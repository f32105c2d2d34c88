"""The problem as arrays. Nodes are the orders, then the depots; a *type* is a group of twins."""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.solver.model.problem import Order, Problem, Tanker
from planning.solver.model.tanker_types import loading_key, tanker_types_of
from planning.solver.proof.budget import Budget
from planning.solver.rules.loading import can_load, must_split, weight_kg
from planning.solver.rules.tolerances import TOLERANCE

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

BLOCK = 12  # orders; neighbours are numbered together, so that whole blocks can be ruled out


class Roads(NamedTuple):
    km: Floats  # infinite where no trip can go
    minutes: Floats  # driving, and unloading at the far end
    service: Floats
    opens: Floats
    closes: Floats
    litres: Ints  # by order and product
    kg: Floats


class TankerType:
    """Twin tankers, and what they can do."""

    def __init__(self, problem: Problem, tankers: list[Tanker], depot: int, takes: Flags) -> None:
        self.tankers, self.depot, self.takes = tankers, depot, takes
        self.tanker = tanker = tankers[0]
        self.loading = problem.depots[tanker.depot].loading_minutes
        self.minute_cost = tanker.hour_cost / 60
        self.shift_minutes = tanker.shift[1] - tanker.shift[0] + 2 * TOLERANCE
        lightest = min(product.density for product in problem.products.values())
        self.most_litres = int(min(tanker.capacity, (tanker.max_payload_kg + 1e-3) / lightest))
        # Whether the shift's length, and not only the count of trips, limits a day.
        self.is_shift_limited = tanker.max_trips > 1 and math.isfinite(self.shift_minutes)


class Network:
    """A split order is one node, to be visited as often as the largest tanker would need."""

    def __init__(self, problem: Problem, orders: Sequence[Order], budget: Budget) -> None:
        self.problem = problem
        self.orders = orders = _neighbours_together(problem, orders)
        self.size = len(orders)
        self.codes = np.random.default_rng(0).integers(0, 2**63, self.size)  # to hash sets by
        self.split = np.array([must_split(problem, order) for order in orders])
        self.litres = np.array([order.total_litres for order in orders])
        groups = tanker_types_of(problem)
        depots = list(dict.fromkeys(group[0].depot for group in groups))
        fits: dict[Hashable, Flags] = {}
        self.tanker_types: list[TankerType] = []
        for group in groups:
            budget.spend()
            tanker = group[0]
            if (layout := loading_key(tanker)) not in fits:
                fits[layout] = np.array([can_load(problem, tanker, [o.litres]) for o in orders])
            takes = (fits[layout] | self.split) & np.array([o.allows(tanker.id) for o in orders])
            depot = self.size + depots.index(tanker.depot)
            if (
                takes.any()
                and (tanker_type := TankerType(problem, group, depot, takes)).most_litres
            ):
                self.tanker_types.append(tanker_type)
        largest = np.max(
            [tanker_type.most_litres * tanker_type.takes for tanker_type in self.tanker_types],
            axis=0,
        )
        self.visits = np.where(self.split, -(-self.litres // np.maximum(largest, 1)), 1)
        self.roads = self._roads(depots)
        self.timed = bool(np.isfinite(self.roads.closes).any()) or any(
            math.isfinite(tanker_type.shift_minutes) for tanker_type in self.tanker_types
        )

    def _roads(self, depots: list[str]) -> Roads:
        problem, orders, spare = self.problem, self.orders, [0.0] * len(depots)
        sites = [problem.travel.index[s] for s in (*(order.station for order in orders), *depots)]
        service = np.array([order.service_minutes for order in orders] + spare)
        minutes = problem.travel.minutes.take(sites, 0).take(sites, 1)
        minutes += service
        whole = ~self.split  # a share may be as little as a litre
        return Roads(
            km=problem.travel.km.take(sites, 0).take(sites, 1),
            minutes=minutes,
            service=service,
            opens=np.array([order.window[0] for order in orders], dtype=np.float64),
            closes=np.array([order.window[1] for order in orders], dtype=np.float64),
            litres=np.array([[o.litres.get(p, 0) for p in problem.products] for o in orders])
            * whole[:, None],
            kg=np.array([weight_kg(problem, [order.litres]) for order in orders]) * whole,
        )

    def simplify_roads(self, budget: Budget) -> None:
        """Let trips pass through split orders' stations, and close legs that are always late.

        A real trip may call at a split order twice, or more trips may call than `visits`. With
        the passes, leaving out those calls makes no trip longer.
        """
        roads, n = self.roads, self.size
        for node in np.flatnonzero(self.split):
            budget.spend(4 * roads.km.size)
            for legs in (roads.km, roads.minutes):
                np.minimum(legs, legs[:, node, None] + legs[node], out=legs)
        late = roads.opens[:, None] + roads.service[:n, None] + roads.minutes[:n, :n]
        roads.km[:n, :n][late > roads.closes + roads.service[:n] + 2 * TOLERANCE] = np.inf
        np.fill_diagonal(roads.km, np.inf)

    def fewest(self, *, tankers: bool) -> int:
        """Return the fewest trips, or tankers, that could hold the whole orders' litres."""
        wanted, count = int(self.litres[~self.split].sum()), 0
        units = [
            (tanker_type.most_litres * tanker_type.tanker.max_trips, len(tanker_type.tankers))
            if tankers
            else (tanker_type.most_litres, len(tanker_type.tankers) * tanker_type.tanker.max_trips)
            for tanker_type in self.tanker_types
        ]
        for litres, available in sorted(units, reverse=True):
            taken = min(available, max(0, -(-wanted // litres)))
            wanted, count = wanted - taken * litres, count + taken
        return max(count, 1)


def _neighbours_together(problem: Problem, orders: Sequence[Order]) -> list[Order]:
    """Halve the orders again and again, across the line between two that lie far apart."""
    sites = np.array([problem.travel.index[order.station] for order in orders])

    def km_from(order: int, among: Ints) -> Floats:
        return np.minimum(problem.travel.km[sites[order], sites[among]], 1e12)

    def arrange(among: Ints) -> list[int]:
        if len(among) <= BLOCK:
            return among.tolist()
        one_end = km_from(among[km_from(among[0], among).argmax()], among)
        other_end = km_from(among[one_end.argmax()], among)
        along = among[np.argsort(one_end**2 - other_end**2, kind="stable")]
        half = BLOCK * math.ceil(len(among) / (2 * BLOCK))
        return arrange(along[:half]) + arrange(along[half:])

    return [orders[i] for i in arrange(np.arange(len(orders)))]
