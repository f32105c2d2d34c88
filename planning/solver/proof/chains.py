"""Rows of the LP that make a chained type's trips add up to days that begin and end at home.

A trip leads from the depot where it loads to the one where it ends, and each tanker used makes one
*approach*, from home to its first loading. For a type whose tankers make at most M trips:

    trips from a = trips to a + approaches to a                  at each depot a away from home
    trips to home ≥ approaches
    trips from S ≤ M × trips from S to elsewhere                 for sets S of depots away from home

Each real day keeps these rows by itself.
"""

from collections import defaultdict

from planning.solver.proof.network import Network

Entries = list[tuple[int, float]]  # a row, and a coefficient


class Chains:
    """Every row is a sum that is zero, or at least zero."""

    def __init__(self, network: Network) -> None:
        self.is_equality: list[bool] = []
        self.of_lane: dict[tuple[int, int], Entries] = defaultdict(list)  # by origin and end
        self.of_approach: dict[tuple[int, int], Entries] = defaultdict(list)  # by type and depot
        self._network = network
        for index, tanker_type in enumerate(network.tanker_types):
            if tanker_type.is_chained:
                self._add_rows(index)

    def _add_rows(self, index: int) -> None:
        network, tanker_type = self._network, self._network.tanker_types[index]
        home, most = tanker_type.home, tanker_type.tanker.max_trips
        lanes = {
            (number, end): (origin.depot, end)
            for number, origin in enumerate(network.origins)
            if origin.tanker_type == index
            for end in tanker_type.ends
        }

        def add_row(by_lane: list[float], approaches: list[int], *, is_equality: bool) -> None:
            row = len(self.is_equality)
            self.is_equality.append(is_equality)
            for lane, coefficient in zip(lanes, by_lane, strict=True):
                self.of_lane[lane] += [(row, float(coefficient))] * bool(coefficient)
            for depot in approaches:
                self.of_approach[index, depot].append((row, -1.0))

        away = sorted({depot for lane in lanes.values() for depot in lane} - {home})
        for depot in away:
            by_lane = [(a == depot) - (b == depot) + 0.0 for a, b in lanes.values()]
            add_row(by_lane, [depot] * (depot in tanker_type.approaches), is_equality=True)
        to_home = [float(b == home) for _, b in lanes.values()]
        add_row(to_home, list(tanker_type.approaches), is_equality=False)
        sets = [[depot] for depot in away] + [away] * (len(away) > 1)
        for within in sets if most > 1 else []:
            by_lane = [(a in within) * (most * (b not in within) - 1.0) for a, b in lanes.values()]
            add_row(by_lane, [], is_equality=False)
