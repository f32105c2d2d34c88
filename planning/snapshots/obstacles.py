"""Why the portal's own data rules an order out, where the problem file could not say."""

import math

from fleet.models import Depot, Tanker
from orders.models import Order
from planning.snapshots.day import Day
from planning.snapshots.opening import closed_words
from planning.solver.model.wording import listing
from portal.figures import litres


def obstacle(order: Order, day: Day) -> tuple[str, str] | None:
    """Return (code, reason)."""
    station = order.station
    if station.retired:
        return "station_retired", f"{station.label} is retired."
    if not day.windows[order]:
        return "window_unreachable", order.closed_reason()
    pinned = list(order.tankers.all())
    if pinned and not set(pinned) & set(day.tankers):
        codes = ", ".join(tanker.code for tanker in pinned)
        return "no_tanker_allowed", f"The order is for {codes} only, which this plan cannot use."
    allowed = allowed_tankers(order, day)
    if allowed == []:
        largest = litres(station.max_tanker_litres)
        which = "tanker chosen for this order" if pinned else "available tanker"
        reason = f"{station.label} takes tankers of up to {largest}; every {which} is larger."
        return "no_tanker_allowed", reason
    if closed := _closed_sources(order, allowed or day.tankers, day):
        causes = listing(closed_words(depot, day.date) for depot in closed)
        return "depot_closed", f"{causes}, and the order cannot be loaded anywhere else."
    return None


def allowed_tankers(order: Order, day: Day) -> list[Tanker] | None:
    """Return None when the order rules no tanker out."""
    pinned, largest = set(order.tankers.all()), order.station.max_tanker_litres
    if not pinned and largest is None:
        return None
    return [
        tanker
        for tanker, capacity in day.capacities.items()
        if (not pinned or tanker in pinned) and capacity <= (largest or math.inf)
    ]


def _closed_sources(order: Order, tankers: list[Tanker], day: Day) -> list[Depot]:
    """Return the closed depots without which the order's products are not to be had."""
    closed = [depot for depot in day.loading_sites if day.supply.is_closed(depot)]
    if not closed:
        return []
    usable = {depot for tanker in tankers for depot in day.sources[tanker]}
    products = [line.product for line in order.lines.all() if line.litres]
    loads = [[product] for product in products] if order.may_split else [products]
    found = [{depot for depot in usable if all(map(depot.has_product, load))} for load in loads]
    missed = {depot for depots in found if depots <= set(closed) for depot in depots}
    return [depot for depot in closed if depot in missed]
