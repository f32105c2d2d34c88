"""Makes one problem of depots that were planned apart."""

from collections import Counter

from reports.studies.days.model import Group, Json, Place, Source, StoredDay
from reports.studies.days.supply import move_base, offers_of


def plan_together(day: StoredDay, change: Json) -> bool:
    chosen = set(change["depots"])
    groups = [group for group in day.groups if not chosen or chosen & group.homes.keys()]
    for other in groups[1:]:
        _align_prices(day, groups[0], other)
        _absorb(day, groups[0], other)
    day.groups = [group for group in day.groups if all(group is not gone for gone in groups[1:])]
    return len(groups) > 1


def _align_prices(day: StoredDay, group: Group, other: Group) -> None:
    """Each counted its surcharges from its own cheapest source."""
    for product in other.products:
        ours, theirs = (each.base_prices.get(product) for each in (group, other))
        if ours is not None and theirs is not None:
            move_base(other, product, ours - theirs)
        elif ours != theirs and all(any(offers_of(each, product)) for each in (group, other)):
            day.note(
                "Some depots have no stored price. Their cheapest source counts as costing the "
                "same as the other depots' cheapest."
            )


def _absorb(day: StoredDay, group: Group, other: Group) -> None:
    group.name = f"{group.name} {' '.join(other.homes)}"[:200]
    group.homes |= other.homes
    group.products = group.products | other.products
    group.base_prices = other.base_prices | group.base_prices
    group.stations |= other.stations
    group.tankers |= other.tankers
    group.orders |= other.orders
    # The hours for which every order's windows hold.
    group.working = max(group.working[0], other.working[0]), min(group.working[1], other.working[1])
    group.snapshots += other.snapshots
    group.drew = dict(Counter(group.drew) + Counter(other.drew))
    group.clock_changes = max(group.clock_changes, other.clock_changes, key=len)
    for code, place in other.places.items():
        if code in group.places and group.places[code].offers:
            _pool(group.places[code], place, day.sources[code])
        else:
            group.places[code] = place


def _pool(place: Place, other: Place, source: Source) -> None:
    """An allocation that both drew on counts once."""
    for product, theirs in other.offers.items():
        ours = place.offers.get(product)
        if not ours or not theirs:
            place.offers[product] = ours or theirs
            continue
        place.offers[product] = offer = max(ours, theirs, key=lambda each: each.left)
        if product in source.granted:
            offer.left = source.left(product)
