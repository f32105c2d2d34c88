"""A branch of the tree: the plans that keep some limits and rules."""

import dataclasses
import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.solver.proof.counts import Limits
from planning.solver.proof.cuts import Cuts, no_cuts
from planning.solver.proof.network import Flags, Floats, Ints
from planning.solver.proof.trips import Trips


class Pairing(NamedTuple):
    """A trip carries both of two orders or neither; or else it never carries both."""

    one: int
    other: int
    holds: bool

    def allows(self, trips: Trips) -> Flags:
        has_one, has_other = trips.carry(self.one), trips.carry(self.other)
        return has_one == has_other if self.holds else ~(has_one & has_other)


class Placing(NamedTuple):
    """An order goes only from these origins; or else from none of them."""

    order: int
    origins: Flags
    holds: bool

    def allows(self, trips: Trips) -> Flags:
        return ~trips.carry(self.order) | (self.origins[trips.origin] == self.holds)


Rule = Pairing | Placing


class Listing(NamedTuple):
    """Every trip that a plan of the branch could use, if it costs less than the ceiling."""

    trips: Trips  # shared with the branches that come of it
    kept: NDArray[np.uint8]  # a bit for each
    ceiling: float

    @property
    def places(self) -> Ints:
        return np.flatnonzero(np.unpackbits(self.kept, count=self.trips.size))

    def only(self, places: Ints) -> "Listing":
        is_kept = np.zeros(self.trips.size, np.bool_)
        is_kept[places] = True
        return self._replace(kept=np.packbits(is_kept))


def listing_of(trips: Trips, ceiling: float) -> Listing:
    return Listing(trips, np.packbits(np.ones(trips.size, np.bool_)), ceiling)


@dataclass(eq=False)
class Branch:
    limits: Limits
    bound: float
    centre: Floats  # the orders' duals, where the LP last stood
    cuts: Cuts = field(default_factory=no_cuts)  # that it then had
    listing: Listing | None = None
    rules: tuple[Rule, ...] = ()  # only a listed branch has any
    before_cuts: float = -math.inf  # the LP's value, before the last round
    settlings: int = 0
    is_spent: bool = False  # nothing more can be done, until there is a better plan

    @property
    def ceiling(self) -> float:
        """Another branch, or the best plan, answers for the plans that cost this or more."""
        return self.listing.ceiling if self.listing else math.inf

    def allows(self, trips: Trips) -> Flags:
        allowed = np.ones(trips.size, np.bool_)
        for rule in self.rules:
            allowed &= rule.allows(trips)
        return allowed

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, min(bound, self.ceiling))

    def within(self, limits: Limits) -> "Branch":
        return dataclasses.replace(self, limits=limits, before_cuts=-math.inf, settlings=0)

    def under(self, rule: Rule) -> "Branch":
        assert self.listing
        child, places = self.within(self.limits), self.listing.places
        child.listing = self.listing.only(places[rule.allows(self.listing.trips.take(places))])
        child.rules = (*self.rules, rule)
        return child
