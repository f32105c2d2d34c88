"""Reads a date's approved plans, and what is known of every depot on that date."""

import datetime
import itertools
from collections.abc import Iterable

from fleet.models import Depot, Product, Site, Tanker
from fleet.supply import allocations_on, prices_on
from planning.models import Plan
from planning.snapshots.draws import approved_draws, draws_of
from planning.snapshots.snapshot import site_entry
from planning.solver import CannotPlanError
from portal import company
from portal.day_clock import DayClock
from reports.studies.days.hours import hours_of
from reports.studies.days.model import Group, Json, Source, StoredDay
from reports.studies.days.reading import Reading
from reports.studies.days.replans import REPLANNED, had_begun, readings_since_morning, rewind
from reports.studies.days.transforms import REQUIRED_WORK

_CODE_FIELDS: dict[str, type[Tanker | Site | Product]] = {
    **dict.fromkeys(("tanker", "tankers"), Tanker),
    **dict.fromkeys(("depot", "depots", "terminal", "station"), Site),
    "product": Product,
}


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
        _recall_sources(day, group, chain[0])
        drew = draws_of([plan], depots).items()
        group.drew = {(depots[depot].code, products[p]): n for (depot, p), n in drew}
        day.groups.append(group)
    return day


def plans_needed(plan_ids: Iterable[int], changes: Iterable[Json]) -> set[int]:
    """A trial of one group of depots has no use for the others' plans."""
    ids = set(plan_ids)
    for change in changes:
        if change["kind"] == REQUIRED_WORK:
            others = Plan.objects.filter(pk__in=ids).exclude(depots__code__in=change["depots"])
            ids -= set(others.values_list("pk", flat=True))
    return ids


def require_codes(changes: Iterable[Json]) -> None:
    """A row that has had another code since the study began would quietly be left unchanged."""
    parts = (change["tankers"] if change["kind"] == "fleet" else [change] for change in changes)
    for part in itertools.chain.from_iterable(parts):
        for name, model in _CODE_FIELDS.items():
            value = part.get(name) or []
            codes = {value} if isinstance(value, str) else set(value)
            found = model._base_manager.filter(code__in=codes).values_list("code", flat=True)
            if missing := codes - set(found):
                raise CannotPlanError(
                    f"{min(missing)} has had another code since this study began. Start it again."
                )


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
    for (depot, product), allocation in allocations_on(date, depots.values()).items():
        sources[depot].granted[products[product]] = allocation.litres
    for (depot, product), litres in approved_draws(date, depots, plan_ids).items():
        sources[depot].drawn[products[product]] = litres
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
        source.hours = reading.hours(code, values)
        listed = (reading.code("products", each) for each in values.get("products", ()))
        source.products = _products_at(values.get("fuel", Depot.Fuel.ALL), listed)
        source.prices |= reading.by_product(values.get("prices", {}))
        source.granted |= reading.by_product(values.get("allocations", {}))
    for code, place in group.places.items():
        prices = day.sources[code].prices if code in day.sources else {}
        for product, offer in place.offers.items():
            if offer and offer.left and product in prices:
                base = prices[product] - offer.surcharge
                group.base_prices[product] = min(group.base_prices.get(product, base), base)
