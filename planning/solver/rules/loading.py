"""Whether a trip's orders go into a tanker, and which litres go where.

`compartments.py` is the test itself, and says what a *need* is.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache

from planning.solver.model.plan import Drop
from planning.solver.model.problem import Compartment, Order, Problem, Tanker
from planning.solver.rules.compartments import NO_LIMIT, add_line, begin, room_for, shortfall
from planning.solver.rules.layouts import PlainLoader, arrange
from planning.solver.rules.tolerances import TOLERANCE, past

Litres = Mapping[str, int]  # by product, at one stop
Need = tuple[int, str]  # litres, product
Allocation = tuple[tuple[int, ...], ...]  # for each need, the indices of its compartments


def weight_kg(problem: Problem, stops: Sequence[Litres]) -> float:
    return sum(
        amount * problem.products[product].density
        for litres in stops
        for product, amount in litres.items()
    )


def can_load(problem: Problem, tanker: Tanker, stops: Sequence[Litres]) -> bool:
    """The exact test, payload included."""
    return (
        not past(weight_kg(problem, stops), tanker.max_payload_kg)
        and allocate(tanker.compartments, needs_of(tanker, stops)) is not None
    )


def most_of(
    problem: Problem,
    tanker: Tanker,
    stops: Sequence[Litres],
    product: str,
    wanted: int,
    most_steps: int = NO_LIMIT,
) -> int:
    """Return the most of a product, up to `wanted`, that one more stop can have beside these."""
    kg_left = tanker.max_payload_kg + TOLERANCE / 2 - weight_kg(problem, stops)
    wanted = int(min(wanted, max(kg_left, 0) / problem.products[product].density))
    products = list(problem.products)
    loader = PlainLoader(arrange(tanker.compartments, tanker.metered, products)[0], len(products))
    begin(loader, 0)
    for litres in stops:
        for other, amount in litres.items():
            add_line(loader, products.index(other), amount)
    return room_for(loader, products.index(product), wanted, most_steps) if wanted else 0


def must_split(problem: Problem, order: Order) -> bool:
    """Whether the order goes in shares: it may be split, and fits no tanker that it allows."""
    return order.may_split and not any(
        order.allows(tanker.id) and can_load(problem, tanker, [order.litres])
        for tanker in problem.tankers.values()
    )


def needs_of(tanker: Tanker, stops: Sequence[Litres]) -> tuple[Need, ...]:
    """Return the needs, largest first."""
    if tanker.metered:
        totals: dict[str, int] = {}
        for litres in stops:
            for product, amount in litres.items():
                totals[product] = totals.get(product, 0) + amount
        stops = [totals]
    needs = [(amount, product) for litres in stops for product, amount in litres.items() if amount]
    return tuple(sorted(needs, reverse=True))


def load(tanker: Tanker, stops: Sequence[Litres]) -> tuple[tuple[Drop, ...], ...] | None:
    """Return each stop's drops, or None if the compartments cannot take them. Ignores payload."""
    return _load(tanker, tuple(tuple(litres.items()) for litres in stops))


@lru_cache(maxsize=1 << 10)  # trying a move loads the tanker's other trips again and again
def _load(
    tanker: Tanker, lines: tuple[tuple[tuple[str, int], ...], ...]
) -> tuple[tuple[Drop, ...], ...] | None:
    stops = [dict(litres) for litres in lines]
    needs = needs_of(tanker, stops)
    allocation = allocate(tanker.compartments, needs)
    if allocation is None:
        return None
    unclaimed = list(zip(needs, allocation, strict=True))
    room = [compartment.litres for compartment in tanker.compartments]
    drops = []
    for litres in stops:
        here = []
        for product, amount in litres.items():
            if not amount:
                continue
            claim = next(
                (need, indices)
                for need, indices in unclaimed
                if need[1] == product and (tanker.metered or need[0] == amount)
            )
            if not tanker.metered:
                unclaimed.remove(claim)
            for index in claim[1]:
                if drawn := min(amount, room[index]):
                    here.append(Drop(index + 1, product, drawn))
                    room[index] -= drawn
                    amount -= drawn
        drops.append(tuple(sorted(here, key=lambda drop: drop.compartment)))
    return tuple(drops)


def delivered(drops: Sequence[Drop]) -> Counter[str]:
    """Return the litres of each product in these drops."""
    litres: Counter[str] = Counter()
    for drop in drops:
        litres[drop.product] += drop.litres
    return litres


@lru_cache(maxsize=1 << 15)
def allocate(compartments: tuple[Compartment, ...], needs: tuple[Need, ...]) -> Allocation | None:
    """Cover the needs with disjoint sets of compartments, or return None if that is impossible."""
    if sum(amount for amount, _ in needs) > sum(c.litres for c in compartments):
        return None
    products = sorted({product for _, product in needs})
    layout, places = arrange(compartments, False, products)
    loader = PlainLoader(layout, len(products))
    begin(loader, 0)
    for amount, product in needs:
        add_line(loader, products.index(product), amount)
    if shortfall(loader, False):
        return None
    return tuple(
        tuple(place for index, place in enumerate(places) if loader.need_in[index] == need)
        for need in range(len(needs))
    )
