"""Subset-row cuts (Jepsen et al. 2008), with the weights of Pecin et al. (2017).

No order is on two trips. So of three orders, at most one trip carries two or more, though the LP
would take three such trips by halves. In general a cut gives a few orders whole weights and has a
divisor. A trip counts its orders' weight over the divisor, rounded down, and a plan's trips count
no more than all of those orders would together.
"""

import math
from typing import NamedTuple

import numpy as np

from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import Floats, IntRows, Ints, KernelStruct
from planning.solver.proof.trips import NO_STOP, Trips

MOST_MEMBERS = 5
MOST_CUTS_AN_ORDER = 32
# The weights, and then the divisor.
PATTERNS = np.array(
    [
        (1, 1, 1, 0, 0, 2),
        (2, 1, 1, 1, 0, 3),
        (1, 1, 1, 1, 1, 3),
        (1, 1, 1, 1, 1, 2),
        (2, 2, 1, 1, 1, 4),
        (3, 1, 1, 1, 1, 4),
        (3, 2, 2, 1, 1, 5),
        (2, 2, 2, 1, 1, 3),
        (3, 3, 2, 2, 1, 4),
    ]
)


class Cuts(NamedTuple):
    members: Ints  # rows of orders, padded as a trip's stops are
    patterns: Ints

    @property
    def size(self) -> int:
        return len(self.patterns)

    @property
    def limits(self) -> Ints:
        return PATTERNS[self.patterns, :-1].sum(axis=1) // PATTERNS[self.patterns, -1]

    def take(self, which: Ints) -> "Cuts":
        return Cuts(self.members[which], self.patterns[which])

    def plus(self, more: "Cuts") -> "Cuts":
        return Cuts(*map(np.concatenate, zip(self, more, strict=True)))

    def room_for(self, more: "Cuts", orders: int) -> "Cuts":
        """Return those that are not among these, as long as no order is then in too many."""
        room = MOST_CUTS_AN_ORDER - np.bincount(self.members.ravel() + 1, minlength=orders + 1)
        left, taken = [*room[1:].tolist(), math.inf], []
        held = set(map(tuple, np.column_stack(self).tolist()))
        for place, cut in enumerate(np.column_stack(more).tolist()):
            if tuple(cut) not in held and all(left[order] for order in cut[:-1]):
                taken.append(place)
                for order in cut[:-1]:
                    left[order] -= 1
        return more.take(np.array(taken, np.int64))

    def counted(self, trips: Trips, orders: int) -> Ints:
        """Return what each trip counts in each cut."""
        weights = np.zeros((orders + 1, self.size), np.int8)
        weights[self.members, np.arange(self.size)[:, None]] = PATTERNS[self.patterns, :-1]
        divisors = PATTERNS[self.patterns, -1].astype(np.int8)
        return weights[trips.stops].sum(axis=1, dtype=np.int8) // divisors


def no_cuts() -> Cuts:
    return Cuts(np.zeros((0, MOST_MEMBERS), np.int64), np.zeros(0, np.int64))


class Tally(KernelStruct):
    """What a trip owes to the cuts, as stops are added to it and taken off."""

    count: Ints  # by order: the cuts that it is in
    cut: IntRows  # here and below: by order, and then in step with each other
    weight: IntRows
    divisor: Ints  # here and below: by cut
    price: Floats
    rest: Ints  # of the trip's weight, after dividing

    def __init__(self, orders: int) -> None:
        by_order, most = (orders, MOST_CUTS_AN_ORDER), orders * MOST_CUTS_AN_ORDER
        super().__init__(
            count=np.zeros(orders),
            **{name: np.zeros(by_order) for name in ("cut", "weight")},
            **{name: np.zeros(most) for name in ("divisor", "price", "rest")},
        )

    def charge(self, cuts: Cuts, prices: Floats) -> None:
        """Start again, with an empty trip."""
        cuts, prices = cuts.take(np.flatnonzero(prices)), prices[prices != 0]
        self.divisor[: cuts.size], self.price[: cuts.size] = PATTERNS[cuts.patterns, -1], prices
        self.rest[: cuts.size] = 0
        cut, place = np.nonzero(cuts.members != NO_STOP)
        by_order = np.argsort(cuts.members[cut, place], kind="stable")
        cut, place = cut[by_order], place[by_order]
        orders = cuts.members[cut, place]
        self.count[:] = np.bincount(orders, minlength=len(self.count))
        rank = np.arange(len(orders)) - (self.count.cumsum() - self.count)[orders]
        self.cut[orders, rank], self.weight[orders, rank] = cut, PATTERNS[cuts.patterns[cut], place]


@inner_kernel
def add_stop(tally: Tally, order: int) -> float:
    """Return what more the trip owes."""
    owed = 0.0
    for place in range(tally.count[order]):
        cut = tally.cut[order][place]
        rest = tally.rest[cut] + tally.weight[order][place]
        is_due = rest >= tally.divisor[cut]
        tally.rest[cut] = rest - is_due * tally.divisor[cut]
        owed += is_due * tally.price[cut]
    return owed


@inner_kernel
def remove_stop(tally: Tally, order: int) -> None:
    for place in range(tally.count[order]):
        cut = tally.cut[order][place]
        rest = tally.rest[cut] - tally.weight[order][place]
        tally.rest[cut] = rest + (rest < 0) * tally.divisor[cut]
