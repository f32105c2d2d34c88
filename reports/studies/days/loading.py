"""Reads a date's approved plans, and what is known of every depot on that date."""

import datetime
from collections.abc import Iterable

from fleet.models import Depot, Product
from fleet.supply import allocations_on, prices_on
from planning.models import Plan
from planning.snapshots.draws import approved_draws, draws_of
from planning.snapshots.snapshot import site_entry
from planning.solver import CannotPlanError
from portal import company
from portal.day_clock import DayClock
from reports.studies.days.hours import hours_of, stored_hours
from reports.studies.days.model import Group, Source, StoredDay
from reports.studies.days.reading import Reading
from reports.studies.days.replans import REPLANNED, had_begun, readings_since_morning, rewind


@company.read_once()
def load_day(date: datetime.date, plan_ids: Iterable[int]) -> StoredDay:
    ids = set(plan_ids)
    rows = Plan.objects.filter(pk__in=ids, date=date, job__pruned_at=None).order_by("pk")
    plans = list(rows.select_related("job__snapshot").prefetch_related("depots"))
    if not plans or len(plans) < len(ids):
        raise CannotPlanError("A plan of this day is no longer stored.")
    chains = [list(readings_since_morning(plan)) for plan in plans]
    depots = {d.pk: d for d in Depot.objects.prefetch_related("products", "opening_periods")}
    products = dict(Product.objects.values_list("pk", "code"))
    clock = chains[0][0].clock
    day = StoredDay(date, clock, [], _sources(date, clock, depots, products, ids))
    for plan, chain in zip(plans, chains, strict=True):
        group = chain[0].group([depot.code for depot in plan.depots.all()])
        if had_begun(chain[0]):
            rewind(group, chain)
            day.note(REPLANNED)
        for home in group.homes:
            own = (tanker for tanker in group.tankers.values() if tanker.depot == home)
            group.homes[home] = sorted({code for each in own for code in each.loads_at}) or [home]
        if any(source.left for source in day.sources.values()):
            drew = draws_of([plan], depots).items()
            group.drew = {(depots[depot].code, products[p]): n for (depot, p), n in drew}
        _recall_sources(day, group, chain[0])
        day.groups.append(group)
    return day


def _sources(
    date: datetime.date,
    clock: DayClock,
    depots: dict[int, Depot],
    products: dict[int, str],
    plan_ids: set[int],
) -> dict[str, Source]:
    sources = {
        pk: Source(
            site_entry(depot) | {"loading_minutes": depot.loading_minutes},
            hours_of(depot, date, clock),
            _products_at(depot.fuel, (product.code for product in depot.products.all())),
        )
        for pk, depot in depots.items()
    }
    for (depot, product), row in prices_on(date, depots.values()).items():
        sources[depot].prices[products[product]] = float(row.price)
    granted = allocations_on(date, depots.values())
    others = approved_draws(date, depots, plan_ids) if granted else {}
    for (depot, product), allocation in granted.items():
        left = allocation.litres - others.get((depot, product), 0)
        sources[depot].left[products[product]] = max(left, 0)
    return {depots[pk].code: source for pk, source in sources.items()}


def _products_at(fuel: str, listed: Iterable[str]) -> set[str] | None:
    if fuel == Depot.Fuel.ALL:
        return None
    return set(listed) if fuel == Depot.Fuel.LISTED else set()


def _recall_sources(day: StoredDay, group: Group, reading: Reading) -> None:
    """What a snapshot kept of a depot counts before what its row says now."""
    for code, values in reading.depot_values():
        source = day.sources[code]
        source.fields = group.places[code].fields
        source.hours = stored_hours(values, day.date, day.clock)
        listed = (reading.code("products", each) for each in values.get("products", ()))
        source.products = _products_at(values.get("fuel", Depot.Fuel.ALL), listed)
        source.prices |= reading.by_product(values.get("prices", {}))
    for code, place in group.places.items():
        prices = day.sources[code].prices if code in day.sources else {}
        for product, offer in place.offers.items():
            if offer and offer.left and product in prices:
                base = prices[product] - offer.surcharge
                group.base_prices[product] = min(group.base_prices.get(product, base), base)
