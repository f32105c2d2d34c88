"""Brings a changed day's depots into line with the tankers that now load there."""

import math
from collections import Counter
from collections.abc import Iterator

from planning.solver import CannotPlanError
from reports.studies.days.hours import last_return
from reports.studies.days.model import (
    Group,
    Offer,
    Place,
    Source,
    Span,
    StoredDay,
    covers,
    users_of,
    working_hours,
)

PRICE_PLACES = 6
REBASED = (
    "Fuel is costed against the cheapest source that the stored day had, so what a cheaper source "
    "saves is taken off the cost."
)


def settle_supply(day: StoredDay) -> None:
    for group in day.groups:
        _complete(day, group)
        if _rebase(group) or any(order.price_shift for order in group.orders.values()):
            day.note(REBASED)
    _share_allocations(day)


def label(fields: dict[str, str]) -> str:
    return fields.get("name") or fields["id"]


def offers_of(group: Group, product: str) -> Iterator[Offer]:
    """Yield those that have some of it to give."""
    offers = (place.offers.get(product) for place in group.places.values())
    return (offer for offer in offers if offer and offer.left)


def move_base(group: Group, product: str, by: float) -> None:
    """Count surcharges from a price that is higher by so much. No plan's cost changes."""
    for offer in offers_of(group, product):
        offer.surcharge = round(offer.surcharge - by, PRICE_PLACES)
    for order in group.orders.values():
        shift = round(order.price_shift.pop(product, 0) + by, PRICE_PLACES)
        order.price_shift |= {product: shift} if shift else {}
    if product in group.base_prices:
        group.base_prices[product] += by


def _complete(day: StoredDay, group: Group) -> None:
    users = users_of(group)
    for code in [*users, *(tanker.depot for tanker in group.tankers.values())]:
        if code not in group.places:
            group.places[code] = Place(_source(day, code).fields)
    # Those with a price come first, as the others count as the dearest.
    for code in sorted(users, key=lambda code: not _source(day, code).prices):
        place, working = group.places[code], working_hours(users[code])
        # A file says the same of a depot that is closed as of one that has nothing.
        is_unknown = not any(place.offers.values()) and len(place.offers) < len(group.products)
        if working and (is_unknown or not covers(place.known_for, working)):
            place.windows = _loading_hours(_source(day, code), working, last_return(group))
            place.known_for = working
            if not any(place.offers.values()):
                place.offers = {}
        for product in group.products:
            if product not in place.offers:
                place.offers[product] = _offer(day, group, _source(day, code), product)


def _source(day: StoredDay, code: str) -> Source:
    if code not in day.sources:
        raise CannotPlanError(f"No depot has the code {code} any more. Start the study again.")
    return day.sources[code]


def _loading_hours(source: Source, working: Span, until: float) -> list[Span] | None:
    if source.hours is None or any(covers(span, working) for span in source.hours):
        return None
    return [span for span in source.hours if span[1] >= working[0] and span[0] < until]


def _offer(day: StoredDay, group: Group, source: Source, product: str) -> Offer | None:
    if source.products is not None and product not in source.products:
        return None
    left = source.left.get(product, math.inf)
    rates = [offer.surcharge for offer in offers_of(group, product)]
    if not left:
        return Offer(0, 0)
    if source.above_cheapest is not None:
        return Offer(left, min(rates, default=0) + source.above_cheapest)
    if product in source.prices and product in group.base_prices:
        return Offer(left, round(source.prices[product] - group.base_prices[product], PRICE_PLACES))
    if rates and (product in source.prices or product in group.base_prices):
        day.note(
            f"The price of {label(group.products[product])} at {label(source.fields)} cannot be "
            "compared, for want of a stored price. It counts as the dearest of the day."
        )
    return Offer(left, max(rates, default=0))


def _rebase(group: Group) -> bool:
    """A problem file has no negative surcharge."""
    lowest = {p: min((o.surcharge for o in offers_of(group, p)), default=0) for p in group.products}
    cheaper = {product: rate for product, rate in lowest.items() if rate < 0}
    for product, rate in cheaper.items():
        move_base(group, product, rate)
    return bool(cheaper)


def _share_allocations(day: StoredDay) -> None:
    """Problems that are planned apart must not each draw the whole of one allocation."""
    claims: dict[tuple[str, str], list[tuple[Group, Offer]]] = {}
    for group in day.groups:
        for code in users_of(group):
            for product, offer in group.places[code].offers.items():
                if offer and product in day.sources[code].left:
                    claims.setdefault((code, product), []).append((group, offer))
    for (code, product), rivals in claims.items():
        whole = day.sources[code].left[product]
        if len(rivals) < 2 or sum(offer.left for _, offer in rivals) <= whole:
            continue
        drew = [group.drew.get((code, product), 0) for group, _ in rivals]
        needs = [_ordered(group)[product] for group, _ in rivals]
        spare = max(whole - sum(drew), 0)
        for (_, offer), own, need in zip(rivals, drew, needs, strict=True):
            offer.left = min(offer.left, own + spare * need // max(sum(needs), 1))
        where = label(day.sources[code].fields)
        day.note(
            f"Depots that are planned apart share an allocation at {where}. Each has what it "
            "really drew, and a part of the rest in proportion to its orders."
        )


def _ordered(group: Group) -> Counter[str]:
    litres: Counter[str] = Counter()
    for order in group.orders.values():
        litres.update(order.fields["litres"] | order.fields.get("max_litres", {}))
    return litres
