"""Takes a day that was replanned while under way back to its morning."""

import math
from collections.abc import Iterator

from deliveries.models import Shortfall
from planning.models import Plan
from reports.studies.days.model import Group, Json
from reports.studies.days.reading import Reading

REPLANNED = (
    "This day was replanned while under way. It is planned from the morning, with every order "
    "that it came to have and with no breakdowns or delays."
)


def had_begun(reading: Reading) -> bool:
    document = reading.document
    has_reports = reading.snapshot.row_ids.get("reports")
    return bool(has_reports or document.get("begun_trips") or document.get("not_before"))


def readings_since_morning(plan: Plan) -> Iterator[Reading]:
    """Yield the plan's own, then those it was made from, back to one from before the day began."""
    earlier: Plan | None = plan
    while earlier and not earlier.job.pruned_at:
        yield (reading := Reading(earlier.job.snapshot, plan.date))
        earlier = earlier.job.replans if had_begun(reading) else None


def rewind(group: Group, chain: list[Reading]) -> None:
    """`group` is made from the first of `chain`, which is the newest."""
    morning = chain[-1].group(list(group.homes))
    group.tankers = morning.tankers
    for reading in reversed(chain[:-1]):  # a relief tanker is as it was when it joined
        group.tankers |= {c: t for c, t in reading.tankers().items() if c not in group.tankers}
    group.snapshots = [reading.snapshot.pk for reading in chain]
    _restore_stock(group, morning)
    _restore_orders(group, chain)
    _drop_second_attempts(group, chain[0])


def _restore_stock(group: Group, morning: Group) -> None:
    """Fuel that was stuck on a broken tanker had been taken off the allocation."""
    for code, place in group.places.items():
        earlier = morning.places[code].offers if code in morning.places else {}
        for product, offer in place.offers.items():
            if offer and (was := earlier.get(product)) and was.left < math.inf:
                offer.left = max(offer.left, was.left)


def _restore_orders(group: Group, chain: list[Reading]) -> None:
    """An order that was on board had been altered to suit its load."""
    newest = chain[0]
    altered = set(_on_board(newest))
    for reading in chain[1:]:
        waiting = altered - set(_on_board(reading))
        for entry in (each for each in reading.document["orders"] if each["id"] in waiting):
            altered.remove(entry["id"])
            now, was = (each.values("order", "orders", entry["id"]) for each in (newest, reading))
            order = reading.order(entry)
            wanted = {*order.fields["litres"], *order.fields.get("max_litres", ())}
            is_known = wanted <= group.products.keys() and order.fields["station"] in group.stations
            if is_known and (not now or now == was):
                group.orders[entry["id"]] = order


def _on_board(reading: Reading) -> Iterator[str]:
    trips: list[Json] = reading.document.get("begun_trips", [])
    return (stop["order"] for trip in trips for stop in trip["stops"])


def _drop_second_attempts(group: Group, reading: Reading) -> None:
    """What failed and was ordered again for the same day is in the day once already."""
    ids = {pk: name for name, pk in reading.snapshot.row_ids["orders"].items()}
    again = Shortfall.objects.filter(order__in=ids, new_order__in=ids)
    for pk in again.values_list("new_order", flat=True):
        group.orders.pop(ids[pk], None)
