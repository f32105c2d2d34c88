"""What the trials so far say of any fleet's running cost, from above and from below."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from reports.studies.fleet.search.lattice import Amounts, Finding, Fleets, Lattice, Trial, holding

Findings = Mapping[Trial, Finding | None]  # None where the day could not be planned at all
Checkpoint = Callable[[], None]  # called often, and raises if the work must be dropped


class Floors(NamedTuple):
    """The highest and the next highest cost of the trials that hold a fleet, by fleet and day."""

    first: Amounts
    second: Amounts

    @property
    def doubt(self) -> Amounts:
        """How much of each day's floor rests on a single solve."""
        return excess(self.first, self.second)

    def total(self) -> Amounts:
        """Add up the days without the one solve that counts most, since it may be unlucky."""
        days = self.first.copy()
        if days.size:
            weakest = np.arange(len(days)), self.doubt.argmax(axis=1)
            days[weakest] = self.second[weakest]
        return days.sum(axis=1)


def excess(high: Amounts, low: Amounts) -> Amounts:
    """Subtract, taking two infinities as equal."""
    return np.subtract(high, low, out=np.zeros_like(high), where=high > low)


class _Day:
    def __init__(self, lattice: Lattice, found: list[tuple[Trial, Finding]]) -> None:
        self.used = lattice.rows([finding.used for _, finding in found])
        self.costs = np.array([finding.cost for _, finding in found], dtype=np.float64)
        self.tried = lattice.rows([trial.fleet for trial, _ in found])
        # A smaller fleet that did better corrects the larger one's figure, or its failure.
        self.corrected = self.ceilings(self.tried)

    def ceilings(self, fleets: Fleets) -> Amounts:
        return np.where(holding(fleets, self.used), self.costs, np.inf).min(axis=1, initial=np.inf)

    def two_highest(self, fleets: Fleets) -> Amounts:
        witnesses = np.where(holding(self.tried, fleets).T, self.corrected, 0.0)
        return np.sort(np.pad(witnesses, ((0, 0), (2, 0))), axis=1)[:, -2:]


class Evidence:
    def __init__(
        self, lattice: Lattice, findings: Findings, checkpoint: Checkpoint = lambda: None
    ) -> None:
        self.lattice, self.findings, self._checkpoint = lattice, findings, checkpoint
        by_day: list[list[tuple[Trial, Finding]]] = [[] for _ in lattice.days]
        for trial, finding in findings.items():
            if finding:
                by_day[trial.day].append((trial, finding))
        self._days = [_Day(lattice, found) for found in by_day]

    def _each_day(self) -> Iterator[_Day]:
        for day in self._days:
            self._checkpoint()
            yield day

    @property
    def failures(self) -> list[int]:
        """How many trials have failed on each day."""
        return [int(np.isinf(day.corrected).sum()) for day in self._days]

    def ceilings(self, fleets: Fleets) -> Amounts:
        """Return the cheapest known plan that each fleet could drive on each day."""
        found = np.empty((len(fleets), len(self._days)))
        for column, day in enumerate(self._each_day()):
            found[:, column] = day.ceilings(fleets)
        return found

    def floors(self, fleets: Fleets) -> Floors:
        found = np.empty((len(fleets), len(self._days), 2))
        for column, day in enumerate(self._each_day()):
            found[:, column] = day.two_highest(fleets)
        return Floors(found[:, :, 1], found[:, :, 0])

    def at_most(self, fleets: Fleets) -> Amounts:
        return self.lattice.cost_to_own(fleets) + self.ceilings(fleets).sum(axis=1)

    def at_least(self, smallest: Fleets, largest: Fleets) -> Amounts:
        """Bound the whole cost of every fleet between each smallest and its largest."""
        bound = self.lattice.cost_to_own(smallest) + self.floors(largest).total()
        has_room = self.lattice.room(largest) >= max(self.lattice.litres, default=0)
        return np.where(has_room, bound, np.inf)

    def trimmed(self, fleets: Fleets) -> Fleets:
        """Return each fleet without the tankers that its cheapest plans never use."""
        needed = np.tile(self.lattice.rows([self.lattice.least]), (len(fleets), 1))
        for day in self._each_day():
            if len(day.costs):
                cheapest = np.where(holding(fleets, day.used), day.costs, np.inf).argmin(axis=1)
                needed = np.maximum(needed, day.used[cheapest])
        return np.minimum(needed, fleets)
