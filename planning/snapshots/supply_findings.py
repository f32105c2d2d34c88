"""What would go wrong with a day's fuel: where it is loaded, how much there is, and its price."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator

from django.urls import reverse

from fleet.models import Depot, Product, Site
from orders.models import Order
from planning.snapshots.day import Day
from planning.snapshots.findings import Finding, Fix
from planning.snapshots.opening import closed_words
from planning.snapshots.supply import Offer
from planning.solver.model.wording import count, listing
from portal.figures import litres

STALE_DAYS = 7


def supply_findings(day: Day, orders: list[Order], own: Collection[Depot]) -> Iterator[Finding]:
    """`orders` are those that need fuel, and `own` the depots whose pages the reader may open."""
    yield from _garages(day)
    yield from _closed_depots(day, own)
    wanted: Counter[Product] = Counter()
    for order in orders:
        wanted.update({line.product: line.litres for line in order.lines.all()})
    for product, offers in day.supply.offers.items():
        if offers:
            yield from _short_allocation(day, offers, wanted[product])
        else:
            yield from _missing_product(day, product, own)
    yield from _doubtful_prices(day)


def _fuel_page(day: Day) -> Fix:
    return "See prices and allocations", reverse("fuel", query={"date": day.date.isoformat()})


def _depot_links(depots: Iterable[Depot], own: Collection[Depot]) -> list[Fix]:
    return [(f"Open {each.label}", each.get_absolute_url()) for each in depots if each in own]


def _garages(day: Day) -> Iterator[Finding]:
    dry = [
        tanker
        for tanker, sources in day.sources.items()
        if all(depot.fuel == Site.Fuel.NONE for depot in sources)
    ]
    for depot in day.depots:
        if tankers := [tanker for tanker in dry if tanker.depot == depot]:
            has, its = ("has", "its") if len(tankers) == 1 else ("have", "their")
            yield Finding(
                f"{count(len(tankers), 'tanker')} of {depot.label} {has} nowhere to load",
                f"A garage has no fuel, and {listing(tanker.code for tanker in tankers)} {has} "
                f"no terminal on {its} list.",
                [(f"Say where {tankers[0].code} loads", tankers[0].get_absolute_url())],
            )


def _closed_depots(day: Day, own: Collection[Depot]) -> Iterator[Finding]:
    for depot in day.loading_sites:
        if day.supply.is_closed(depot) and depot.fuel != Site.Fuel.NONE:
            stranded = [
                tanker.code
                for tanker, sources in day.sources.items()
                if depot in sources and all(map(day.supply.is_closed, sources))
            ]
            text = f"{listing(stranded)} can load nowhere else." if stranded else ""
            yield Finding(
                closed_words(depot, day.date),
                f"No trip loads there on this day. {text}".strip(),
                _depot_links([depot], own),
            )


def _missing_product(day: Day, product: Product, own: Collection[Depot]) -> Iterator[Finding]:
    depots = [depot for depot in day.supply.periods if depot.fuel != Site.Fuel.NONE]
    if all(map(day.supply.is_closed, depots)):
        return  # the findings on garages and closed depots say it better
    lines = (line for order in day.orders if not order.is_optional for line in order.lines.all())
    if not (orders := sum(line.product == product and line.litres > 0 for line in lines)):
        return  # only top-ups and optional orders go without
    is_shut_in = any(depot.has_product(product) for depot in depots)
    yield Finding(
        f"No {'open ' * is_shut_in}depot where the tankers may load has {product.label}",
        f"{count(orders, 'order')} cannot be served.",
        [*_depot_links(depots[:3], own), ("See the tankers", reverse("tanker-list"))],
    )


def _short_allocation(day: Day, offers: list[Offer], wanted: int) -> Iterator[Finding]:
    if wanted > (left := sum(offer.left for offer in offers)):
        where = listing(f"{litres(offer.left)} at {offer.depot.label}" for offer in offers)
        drawn = " after other approved plans" * any(offer.drawn for offer in offers)
        yield Finding(
            f"The orders are {litres(wanted - left)} of {offers[0].product.label} over the "
            "allocation",
            f"They need {litres(wanted)}, and what is left{drawn} is {where}. "
            "Low priorities are left out first.",
            [_fuel_page(day)],
        )


def _doubtful_prices(day: Day) -> Iterator[Finding]:
    """Only where prices decide between depots."""
    deciding = {
        product
        for product, offers in day.supply.offers.items()
        if day.supply.has_choice(product) and any(offer.price for offer in offers)
    }
    for depot in day.loading_sites:
        offers = [offer for offer in day.supply.at(depot) if offer.product in deciding]
        if unpriced := [offer.product.label for offer in offers if not offer.price]:
            yield Finding(
                f"{depot.label} has no price for {listing(unpriced)}",
                "The plan takes it to cost as much as at the dearest depot that has a price.",
                [_fuel_page(day)],
            )
        stale = {
            offer.product.label: offer.price.date
            for offer in offers
            if offer.price and (day.date - offer.price.date).days > STALE_DAYS
        }
        if stale:
            dated = listing(f"{name} from {date.day} {date:%b %Y}" for name, date in stale.items())
            yield Finding(
                f"{depot.label} has prices that are over {STALE_DAYS} days old",
                f"The plan uses the latest: {dated}.",
                [_fuel_page(day)],
            )
