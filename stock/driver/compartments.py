"""With no meter a driver cannot measure a part, so a compartment goes whole into one tank."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product

from django.db.models import QuerySet

from planning.models import Drop, Stop

MOST_WAYS = 5000


def unmetered_drops(stops: QuerySet[Stop]) -> dict[tuple[int, int], list[int]]:
    """Return each compartment's litres, by stop and product."""
    found = defaultdict(list)
    rows = Drop.objects.filter(stop__in=stops, stop__trip__tanker__metered=False)
    for stop, product_id, litres in rows.values_list("stop", "product", "litres"):
        found[stop, product_id].append(litres)
    return found


def in_whole_compartments(
    parts: Sequence[int], rooms: Sequence[float], compartments: Sequence[int]
) -> list[int]:
    """Return the division nearest to `parts` that fits, or else `parts`."""
    if sum(compartments) != sum(parts) or len(parts) ** len(compartments) > MOST_WAYS:
        return list(parts)
    fitting = []
    for tanks in product(range(len(parts)), repeat=len(compartments)):
        way = [0] * len(parts)
        for tank, litres in zip(tanks, compartments, strict=True):
            way[tank] += litres
        if all(litres <= room for litres, room in zip(way, rooms, strict=True)):
            fitting.append(way)

    def distance(way: Sequence[int]) -> int:
        return sum((litres - part) ** 2 for litres, part in zip(way, parts, strict=True))

    return min(fitting, key=distance, default=list(parts))
