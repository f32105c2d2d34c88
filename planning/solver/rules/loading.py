"""Whether a trip's orders go into a tanker's compartments, and which litres go where.

A *need* is what must have compartments to itself: on a metered tanker, one product's total for
the trip; on an unmetered one, one product at one stop.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache

from planning.solver.model.plan import Drop
from planning.solver.model.problem import TOLERANCE, Compartment, Order, Problem, Tanker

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
        weight_kg(problem, stops) <= tanker.max_payload_kg + TOLERANCE
        and allocate(tanker.compartments, needs_of(tanker, stops)) is not None
    )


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
    spare = sum(c.litres for c in compartments) - sum(amount for amount, _ in needs)
    if spare < 0 or len(needs) > len(compartments):
        return None
    return _best_fit(compartments, needs) or _exact(compartments, needs, spare)


def _best_fit(compartments: Sequence[Compartment], needs: Sequence[Need]) -> Allocation | None:
    """Settles most loads at once, but its failure proves nothing."""
    free = sorted(range(len(compartments)), key=lambda index: compartments[index].litres)
    allocation = []
    for amount, product in needs:
        chosen = []
        while amount > 0:
            usable = [index for index in free if compartments[index].takes(product)]
            if not usable:
                return None
            index = next((i for i in usable if compartments[i].litres >= amount), usable[-1])
            free.remove(index)
            chosen.append(index)
            amount -= compartments[index].litres
        allocation.append(tuple(chosen))
    return tuple(allocation)


def _exact(
    compartments: Sequence[Compartment], needs: Sequence[Need], spare: int
) -> Allocation | None:
    """Fill the needs in turn, returning to a set of compartments only with further progress."""
    largest_first = sorted(enumerate(compartments), key=lambda each: -each[1].litres)
    usable = [[(i, c) for i, c in largest_first if c.takes(product)] for _, product in needs]
    chosen: list[list[int]] = [[] for _ in needs]
    furthest: dict[int, tuple[int, int]] = {}  # by set of compartments: needs done, litres held

    def fill(used: int, done: int, held: int, spare: int) -> bool:
        if done == len(needs):
            return True
        if len(needs) - done > len(compartments) - used.bit_count():
            return False
        if furthest.get(used, (-1, 0)) >= (done, held):
            return False
        furthest[used] = done, held
        wanted = needs[done][0] - held
        free = [each for each in usable[done] if not used >> each[0] & 1]
        # The snuggest compartment that ends the need comes first, then those that only add to it.
        ending = [each for each in free if wanted <= each[1].litres <= wanted + spare]
        for index, compartment in (*ending[::-1], *(e for e in free if e[1].litres < wanted)):
            if compartment.litres < wanted:
                after = done, held + compartment.litres, spare
            else:
                after = done + 1, 0, spare - (compartment.litres - wanted)
            if fill(used | 1 << index, *after):
                chosen[done].append(index)
                return True
        return False

    if not fill(0, 0, 0, spare):
        return None
    return tuple(tuple(reversed(indices)) for indices in chosen)
