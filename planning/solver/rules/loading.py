"""Whether a trip's orders go into a tanker, and which litres go where.

`compartments.py` is the test itself, and says what a *need* is.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import groupby

from planning.solver.model.plan import Drop
from planning.solver.model.problem import Compartment, Order, Problem, Tanker
from planning.solver.rules.compartments import NO_LIMIT, add_line, begin, room_for, shortfall
from planning.solver.rules.fewest_drops import fewest_drops
from planning.solver.rules.layouts import PlainLoader, arrange
from planning.solver.rules.pouring import Batch, Line, Pour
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
    """Return each stop's drops, or None if the compartments cannot take them. Ignores payload.

    They are as few as can be, but for loads so intricate that `fewest_drops` cuts its search short.
    """
    return _load(tanker, tuple(tuple(litres.items()) for litres in stops))


@lru_cache(maxsize=1 << 10)  # trying a move loads the tanker's other trips again and again
def _load(
    tanker: Tanker, stops: tuple[tuple[Line, ...], ...]
) -> tuple[tuple[Drop, ...], ...] | None:
    totals: Counter[str] = Counter()
    for lines in stops:
        totals.update(dict(lines))
    placed = [(line, stop) for stop, lines in enumerate(stops) for line in lines if line[1]]
    placed.sort(key=lambda entry: (-totals[entry[0][0]], entry[0][0], -entry[0][1]))
    pours = _pours(tanker.compartments, tanker.metered, tuple(line for line, _ in placed))
    if pours is None:
        return None
    drops: list[list[Drop]] = [[] for _ in stops]
    for pour in sorted(pours, key=lambda pour: pour.compartment):
        (product, _), stop = placed[pour.line]
        drops[stop].append(Drop(pour.compartment + 1, product, pour.litres))
    return tuple(map(tuple, drops))


@lru_cache(maxsize=1 << 12)  # the sequence of stops plays no part, so an order's places share it
def _pours(
    compartments: tuple[Compartment, ...], metered: bool, lines: tuple[Line, ...]
) -> tuple[Pour, ...] | None:
    by_need = groupby(range(len(lines)), lambda line: lines[line][0] if metered else line)
    owns = [tuple(own) for _, own in by_need]
    needs = sorted(((sum(lines[n][1] for n in o), lines[o[0]][0]), o) for o in owns)[::-1]
    allocation = allocate(compartments, tuple(need for need, _ in needs))
    if allocation is None:
        return None
    batches = [Batch(own, places) for (_, own), places in zip(needs, allocation, strict=True)]
    return fewest_drops(compartments, metered, lines, batches).pours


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
