"""Whether a trip's orders go into a tanker's compartments, and which litres go where.

A *need* is what must have compartments to itself: on a metered tanker, one product's total for
the trip; on an unmetered one, one product at one stop.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache

from planning.solver.plan import Drop
from planning.solver.problem import TOLERANCE, Compartment, Order, Problem, Tanker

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
    """Fill the needs in turn, keeping for each set of compartments only the furthest progress."""
    if not needs:
        return ()
    usable = [
        [(i, 1 << i, c.litres) for i, c in enumerate(compartments) if c.takes(product)]
        for _, product in needs
    ]
    # By set of compartments: needs done, litres towards the next, litres wasted, the choices made.
    level: dict[int, tuple[int, int, int, tuple[tuple[int, int], ...]]] = {0: (0, 0, 0, ())}
    for unused in range(len(compartments), 0, -1):
        grown: dict[int, tuple[int, int, int, tuple[tuple[int, int], ...]]] = {}
        for used, (done, held, wasted, choices) in level.items():
            if len(needs) - done > unused:
                continue
            for index, bit, size in usable[done]:
                if used & bit:
                    continue
                over = held + size - needs[done][0]
                progress = (
                    (done + 1, 0, wasted + over) if over >= 0 else (done, held + size, wasted)
                )
                known = grown.get(used | bit)
                if progress[2] > spare or (known and known[:2] >= progress[:2]):
                    continue
                made = (*choices, (done, index))
                if progress[0] == len(needs):
                    return tuple(
                        tuple(i for owner, i in made if owner == need) for need in range(len(needs))
                    )
                grown[used | bit] = (*progress, made)
        level = grown
    return None
