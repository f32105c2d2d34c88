"""Brings a changed day's depots into line with the tankers that now load there."""

from collections import Counter
from collections.abc import Iterator

from planning.solver import CannotPlanError
from portal.clock import DAY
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
    "Fuel is costed against the cheapest source that the stored day had, so the cost includes what "
    "the change saves or loses on its price."
)


def settle_supply(day: StoredDay) -> None:
    for group in day.groups:
        _complete(day, group)
        _rebase(group)
        if any(order.price_shift for order in group.orders.values()):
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
            place.windows = _loading_hours(
                _source(day, code), working, max(last_return(group), DAY)
            )
            place.known_for = working
            if not any(place.offers.values()):
                place.offers = {}
        for product in group.products:
            if product not in place.offers:
                place.offers[product] = _offer(day, group, _source(day, code), product)
    for code in group.places.keys() - users.keys():
        group.places[code] = Place(group.places[code].fields)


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
    left = source.left(product)
    rates = [offer.surcharge for offer in offers_of(group, product)]
    if not left:
        return Offer(0, 0)
    if source.above_cheapest is not None:
        return Offer(left, min(rates, default=0) + source.above_cheapest)
    if product in source.prices and product in group.base_prices:
        return Offer(left, round(source.prices[product] - group.base_prices[product], PRICE_PLACES))
    if rates and (product in source.prices or product in group.base_prices):
        day.note(
            f"Prices are missing at {label(source.fields)} or at the day's other sources, so its "
            "fuel counts as costing as much as their dearest."
        )
    return Offer(left, max(rates, default=0))


def _rebase(group: Group) -> None:
    """As in a real plan, the cheapest source has no surcharge."""
    for product in group.products:
        if lowest := min((offer.surcharge for offer in offers_of(group, product)), default=0):
            move_base(group, product, lowest)


def _share_allocations(day: StoredDay) -> None:
    """Problems that are planned apart must not each draw the whole of one allocation."""
    claims: dict[tuple[str, str], list[tuple[Group, Offer]]] = {}
    for group in day.groups:
        for code in users_of(group):
            for product, offer in group.places[code].offers.items():
                if offer and product in day.sources[code].granted:
                    claims.setdefault((code, product), []).append((group, offer))
    for (code, product), rivals in claims.items():
        whole = int(day.sources[code].left(product))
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
