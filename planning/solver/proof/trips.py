"""Trips in bulk, as arrays, and one at a time."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.solver.backends.compiled_rules import timing
from planning.solver.proof.network import Flags, Floats, Ints, Network

Stops = NDArray[np.int16]  # a row for each trip

NO_STOP = -1  # pads a row of stops, and so picks the spare last entry of an array by order


class Trips(NamedTuple):
    stops: Stops
    origin: Ints
    end: Ints  # a depot
    cost: Floats  # without the tanker's fixed cost and its approach
    minutes: Floats  # here and below: its `timing.Stretch`, which has no time warp
    ready: Floats
    latest: Floats
    driving: Floats  # minutes

    @property
    def size(self) -> int:
        return len(self.cost)

    def take(self, which: Ints | Flags) -> "Trips":
        return Trips._make(field[which] for field in self)

    def carry(self, order: int) -> Flags:
        return (self.stops == order).any(axis=1)

    def total(self, by_order: NDArray[Any]) -> NDArray[Any]:
        """Add up a figure over each trip's stops."""
        return np.append(by_order, 0)[self.stops].sum(axis=1)


def no_trips() -> Trips:
    whole, real = np.zeros(0, np.int64), np.zeros(0)
    return Trips(np.zeros((0, 1), np.int16), whole, whole, real, real, real, real, real)


def joined(parts: Sequence[Trips]) -> Trips:
    parts = [no_trips(), *parts]
    shape = sum(part.size for part in parts), max(part.stops.shape[1] for part in parts)
    stops, first = np.full(shape, NO_STOP, np.int16), 0
    for part in parts:
        stops[first : first + part.size, : part.stops.shape[1]] = part.stops
        first += part.size
    return Trips(stops, *map(np.concatenate, list(zip(*parts, strict=True))[1:]))


def spread(groups: NDArray[Any], values: Floats, most: int) -> Ints:
    """Pick up to `most` entries: each group's least value, then each group's next, and so on."""
    order = np.argsort(values, kind="stable")
    if len(values) <= most:
        return order
    by_group = np.argsort(groups[order], kind="stable")
    sizes, rank = np.bincount(groups), np.empty(len(order), np.int64)
    rank[by_group] = np.arange(len(order)) - np.repeat(sizes.cumsum() - sizes, sizes)
    return order[np.argsort(rank, kind="stable")[:most]]


class Column(NamedTuple):
    """A trip."""

    tanker_type: int
    origin: int
    end: int
    stops: tuple[int, ...]
    cost: float
    stretch: timing.Stretch
    driving: float
    reduced: float  # at the duals that it was listed for

    def draws(self, network: Network) -> Ints:
        """Return the litres that it takes from each of the network's stocks."""
        depot = network.origins[self.origin].depot - network.size
        return network.draws[depot, list(self.stops)].sum(axis=0)


def columns_of(network: Network, trips: Trips, reduced: Floats) -> list[Column]:
    """Return them least reduced cost first."""
    rows = zip(*(field.tolist() for field in (*trips, reduced)), strict=True)
    columns = [
        Column(
            network.origins[origin].tanker_type,
            origin,
            end,
            tuple(stop for stop in stops if stop != NO_STOP),
            cost,
            timing.Stretch(minutes, ready, latest, 0.0),
            *rest,
        )
        for stops, origin, end, cost, minutes, ready, latest, *rest in rows
    ]
    return sorted(columns, key=lambda column: column.reduced)
