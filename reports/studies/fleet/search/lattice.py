"""The fleets that may be chosen for one group of depots, and what a trial of one tells."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Fleet = tuple[int, ...]  # how many of each type
Fleets = NDArray[np.int16]  # a fleet in each row
Amounts = NDArray[np.float64]


class Trial(NamedTuple):
    fleet: Fleet
    day: int  # counts the lattice's days from 0
    seed: int


class Finding(NamedTuple):
    cost: float  # running and forgone; infinite if the plan left a required order out
    used: Fleet


@dataclass(frozen=True)
class Lattice:
    owning: tuple[float, ...]  # one tanker of each type, for the whole period
    least: Fleet
    most: Fleet
    carries: tuple[int, ...]  # the most litres that one of each type could deliver in a day
    litres: tuple[int, ...]  # what must be delivered on each day
    present: Fleet | None = None  # it is planned for comparison, even outside the limits

    @property
    def days(self) -> range:
        return range(len(self.litres))

    def allows(self, fleet: Fleet) -> bool:
        return holds(fleet, self.least) and holds(self.most, fleet)

    def rows(self, fleets: list[Fleet]) -> Fleets:
        return np.array(fleets, dtype=np.int16).reshape(len(fleets), len(self.most))

    def neighbours(self, fleet: Fleet) -> list[Fleet]:
        """Return those within the limits that have a tanker more, one fewer, or one swapped."""
        steps = np.eye(len(fleet) + 1, len(fleet), dtype=np.int16)
        near = {tuple((fleet + more - less).tolist()) for more in steps for less in steps}
        return sorted(filter(self.allows, near - {fleet}))

    def cost_to_own(self, fleets: Fleets) -> Amounts:
        return fleets.astype(np.float64) @ np.array(self.owning)

    def room(self, fleets: Fleets) -> Amounts:
        return fleets.astype(np.float64) @ np.array(self.carries)


def holds(fleet: Fleet, other: Fleet) -> bool:
    return all(own >= theirs for own, theirs in zip(fleet, other, strict=True))


def holding(fleets: Fleets, others: Fleets) -> NDArray[np.bool_]:
    """Return whether each of `fleets`, by row, holds each of `others`, by column."""
    found = np.ones((len(fleets), len(others)), dtype=np.bool_)
    for own, theirs in zip(fleets.T, others.T, strict=True):
        found &= own[:, None] >= theirs
    return found
