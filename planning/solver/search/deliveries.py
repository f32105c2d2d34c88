"""Numbers the deliveries that the search may use; `model.py` says what they are."""

from collections.abc import Sequence
from itertools import accumulate

from planning.solver.model.plan import Trip
from planning.solver.model.problem import PRIORITIES, Order, Problem, Tanker
from planning.solver.rules.loading import must_split
from planning.solver.rules.locks import by_tanker, locked_orders
from planning.solver.search.model import FORCED_SPLIT, NEVER_SPLIT, OPTIONAL_LEVEL, OPTIONAL_SPLIT

MOST_LOADS = 2_000  # of one order
MOST_OPTIONAL_LOADS = 12  # of an order that some tanker takes whole
LOADS_TO_SPARE = 3


class Deliveries:
    def __init__(self, problem: Problem, orders: Sequence[Order]) -> None:
        """`orders` have the litres that are still to go."""
        begun = locked_orders(problem)
        self.orders = orders
        self.priority = [_priority(order, order.id in begun) for order in orders]
        self.is_optional = [priority == OPTIONAL_LEVEL for priority in self.priority]
        self.splitting = [_splitting(problem, order, order.id in begun) for order in orders]
        fleets = {
            access: [t for t in problem.tankers.values() if access is None or t.id in access]
            for access in {order.tankers for order in orders if order.may_split}
        }
        reach = {access: _smallest_and_trips(problem, fleet) for access, fleet in fleets.items()}
        spares = [
            _most_loads(order, splitting, *reach[order.tankers]) - 1
            if order.may_split and splitting != NEVER_SPLIT
            else 0
            for order, splitting in zip(orders, self.splitting, strict=True)
        ]
        self.first_spare = list(accumulate(spares, initial=len(orders)))
        self.order_of = [*range(len(orders)), *(n for n, s in enumerate(spares) for _ in range(s))]
        self.first_lock = len(self.order_of)
        self.locks: list[Trip] = [
            trip for day in by_tanker(problem.locked_trips).values() for trip in day
        ]

    def __len__(self) -> int:
        return self.first_lock + len(self.locks)

    def of_order(self, order: int) -> list[int]:
        return [order, *range(self.first_spare[order], self.first_spare[order + 1])]


def _priority(order: Order, begun: bool) -> int:
    if begun:
        return 0
    return OPTIONAL_LEVEL if order.is_optional else 1 + PRIORITIES.index(order.priority)


def _splitting(problem: Problem, order: Order, begun: bool) -> int:
    if order.is_optional and not begun:
        return NEVER_SPLIT  # that would serve no more of the litres that rank plans
    if begun or must_split(problem, order):
        return FORCED_SPLIT
    return OPTIONAL_SPLIT if order.may_split else NEVER_SPLIT


def _smallest_and_trips(problem: Problem, fleet: Sequence[Tanker]) -> tuple[float, int]:
    """Return the least that a tanker with room for a product takes of it, and all their trips."""
    heaviest = max(product.density for product in problem.products.values())
    loads = (
        min(t.max_payload_kg / heaviest, *(compartment.litres for compartment in t.compartments))
        for t in fleet
    )
    return max(1.0, min(loads, default=1.0)), sum(tanker.max_trips for tanker in fleet)


def _most_loads(order: Order, splitting: int, smallest: float, trips: int) -> int:
    needed = min(int(order.total_litres / smallest) + len(order.litres), trips)
    most = MOST_LOADS if splitting == FORCED_SPLIT else MOST_OPTIONAL_LOADS
    return min(needed + LOADS_TO_SPARE, most)
