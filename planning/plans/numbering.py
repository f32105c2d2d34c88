"""Numbers a new plan's trips. A replan's keep the numbers that are on their printed sheets."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

from planning import solver
from planning.models import Snapshot
from planning.solver.rules.tolerances import ROUNDING

Numbered = tuple[int, str, Sequence[str]]  # a trip's number, vehicle and orders


def first_numbers(snapshot: Snapshot, trips: Sequence[solver.Trip]) -> list[int]:
    """The others are numbered by tanker and time."""
    numbers: dict[int, int] = {}
    taken: set[int] = set()
    for place, number in itertools.chain(_fixed(snapshot, trips), _successors(snapshot, trips)):
        if place not in numbers and number not in taken:
            numbers[place] = number
            taken.add(number)
    free = (n for n in itertools.count(snapshot.last_number + 1) if n not in taken)
    rank = {code: place for place, code in enumerate(snapshot.problem.tankers)}
    in_order = sorted(range(len(trips)), key=lambda n: (rank[trips[n].tanker], trips[n].start))
    numbers |= {place: next(free) for place in in_order if place not in numbers}
    return [numbers[place] for place in range(len(trips))]


def _fixed(snapshot: Snapshot, trips: Sequence[solver.Trip]) -> Iterator[tuple[int, int]]:
    kept = *snapshot.problem.begun_trips, *snapshot.problem.locked_trips
    for number, was in zip(snapshot.locked_numbers, kept, strict=True):
        for place, trip in enumerate(trips):
            if _way(was) == _way(trip) and abs(was.start - trip.start) <= ROUNDING:
                yield place, number


def _way(trip: solver.Trip) -> tuple[str, str, bool]:
    return trip.tanker, trip.stops[0].order, trip.begun


def _successors(snapshot: Snapshot, trips: Sequence[solver.Trip]) -> list[tuple[int, int]]:
    """The approved plan's numbers come first. A draft's own hold only if no sheet has had them."""
    ids = snapshot.row_ids
    previous = zip(ids.get("previous_trips", []), snapshot.problem.previous_trips, strict=True)
    drafted = [(n, was.tanker, was.orders) for n, was in previous if n > ids.get("last_printed", 0)]
    return [*_paired(ids.get("approved_trips", []), trips), *_paired(drafted, trips)]


def _paired(earlier: Iterable[Numbered], trips: Sequence[solver.Trip]) -> list[tuple[int, int]]:
    """Pair each earlier trip with those of its tanker that have its orders, likeliest first."""
    pairs = []
    for turn, (number, tanker, had) in enumerate(earlier):
        for place, trip in enumerate(trips):
            if trip.tanker == tanker:
                orders = {stop.order for stop in trip.stops}
                if shared := len(orders & set(had)):
                    pairs.append((-shared, len(orders), trip.start, turn, place, number))
    return [(place, number) for *_, place, number in sorted(pairs)]
