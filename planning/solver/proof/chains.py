"""Rows of the LP that make a chained type's trips add up to days that begin and end at home.

A trip leads from the depot where it loads to the one where it ends, and has a *turn* in its day:
first, second, and so on. Each tanker used makes one *approach*, from home to its first loading.

    first trips from a = approaches to a
    trips from a = trips to a in the turn before          at each depot a away from home
    trips from home ≤ trips to home in the turn before

A trip in the last turn ends at home. Each real day keeps these rows by itself.
"""

from collections import defaultdict

from planning.solver.proof.network import Network

Entries = list[tuple[int, float]]  # a row, and a coefficient

MOST_TURNS = 5  # the last of them then stands for all later ones too


class Chains:
    """Every row is a sum that is zero, or at least zero."""

    def __init__(self, network: Network) -> None:
        self.is_equality: list[bool] = []
        self._rows: dict[tuple[int, int, int], int] = {}  # by type, turn and depot
        self._network, self.turns = network, 1
        for index, each in enumerate(network.tanker_types):
            if each.is_chained:
                turns = min(each.tanker.max_trips, MOST_TURNS)
                self.turns = max(self.turns, turns)
                loads_at = [o.depot for o in network.origins if o.tanker_type == index]
                for turn in range(turns):
                    for depot in sorted({*loads_at, *each.ends, *each.approaches}):
                        self._rows[index, turn, depot] = len(self.is_equality)
                        self.is_equality.append(turn == 0 or depot != each.home)

    def of_approach(self, tanker_type: int, depot: int) -> Entries:
        return [(self._rows[tanker_type, 0, depot], 1.0)]

    def of_trip(self, origin: int, end: int, turn: int) -> Entries | None:
        """Return None if no such trip can take this turn."""
        index, depot = self._network.origins[origin][:2]
        each = self._network.tanker_types[index]
        if not each.is_chained:
            return None if turn else []
        if end not in each.ends or (index, turn, depot) not in self._rows:
            return None
        entries: dict[int, float] = defaultdict(float, {self._rows[index, turn, depot]: -1.0})
        if turn + 1 < each.tanker.max_trips:
            entries[self._rows[index, min(turn + 1, MOST_TURNS - 1), end]] += 1.0
        elif end != each.home:
            return None
        return list(entries.items())
