"""The numbers of trips and of tankers that a branch limits, in the fleet and in parts of it."""

from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from planning.solver.model.tanker_types import loading_key
from planning.solver.proof.network import Flags, Floats, Network

TRIPS, TANKERS = 0, 1  # the places of the whole fleet's counts


class Limits(NamedTuple):
    """Each is by count."""

    tanker_types: Flags  # and by type: whether it is counted
    is_of_trips: Flags  # or else of tankers
    least: Floats
    most: Floats

    def at_least(self, count: int, least: float) -> "Limits":
        return self._replace(least=np.where(np.arange(len(self.least)) == count, least, self.least))

    def at_most(self, count: int, most: float) -> "Limits":
        return self._replace(most=np.where(np.arange(len(self.most)) == count, most, self.most))


def widest_limits(network: Network) -> Limits:
    """The parts are the tankers of each depot, of each build and of each type."""
    types = network.tanker_types
    parts: dict[Hashable, list[int]] = defaultdict(list)
    for index, each in enumerate(types):
        for key in (("depot", each.home), ("build", loading_key(each.tanker)), ("type", index)):
            parts[key].append(index)
    fleet = tuple(range(len(types)))
    counts = [(fleet, True), (fleet, False)]
    for part in dict.fromkeys(map(tuple, parts.values())):
        if part != fleet:
            counts += [(part, False)] + [(part, True)] * any(
                types[index].tanker.max_trips > 1 for index in part
            )
    counted = np.zeros((len(counts), len(types)), np.bool_)
    for row, (part, _) in zip(counted, counts, strict=True):
        row[list(part)] = True
    is_of_trips, least = np.array([of_trips for _, of_trips in counts]), np.zeros(len(counts))
    least[[TRIPS, TANKERS]] = network.fewest(tankers=False), network.fewest(tankers=True)
    trips = counted @ np.array([each.trips_available for each in types], np.float64)
    tankers = counted @ np.array([len(each.tankers) for each in types], np.float64)
    return Limits(counted, is_of_trips, least, np.where(is_of_trips, trips, tankers))
