"""What would go wrong with a day's plan, and where to put it right."""

from collections.abc import Collection, Iterator

import numpy as np
from django.urls import reverse

from fleet.models import Depot, OffRoad, Site
from fleet.roads import Roads, roads_between
from orders.models import Order
from planning import solver
from planning.snapshots.day import Day
from planning.snapshots.findings import Finding
from planning.snapshots.obstacles import obstacle
from planning.snapshots.snapshot import (
    order_id,
    problem_without_travel,
    require_plannable,
)
from planning.snapshots.supply_findings import supply_findings
from planning.snapshots.time_findings import time_findings
from planning.snapshots.travel import travel_entry
from portal.figures import litres


def findings_for(day: Day, own: Collection[Depot] = ()) -> list[Finding]:
    """`own` are the depots, beside the day's, whose pages the reader may open."""
    own = {*own, *day.depots}
    found = [finding for depot in day.depots for finding in _depot_findings(depot, day)]
    if not day.tankers or not day.order_rows().exists():
        return found
    try:
        require_plannable(day)
        roads = roads_between(day.sites)
        travel = travel_entry([site.code for site in day.sites], roads)
        problem = solver.parse_problem(problem_without_travel(day) | {"travel": travel})
    except solver.SolverError as error:
        return [*found, Finding("This day cannot be planned", str(error), [])]
    impossible = solver.impossible_orders(problem)
    required = [order for order in day.orders if not order.is_optional]
    possible = [order for order in required if order_id(order.pk) not in impossible]
    # An order that is too large for the allocation still shows how far short that falls.
    in_need = [
        order
        for order in required
        if (verdict := impossible.get(order_id(order.pk))) is None
        or verdict.code == "allocation_too_small"
    ]
    unplaced = dict(_unplaced_sites(day, roads, own))
    return [
        *found,
        *supply_findings(day, in_need, own),
        *_shortfalls(day, possible),
        *time_findings(day, own),
        *unplaced.values(),
        *(
            finding
            for order in required
            if (verdict := impossible.get(order_id(order.pk)))
            and (finding := _order_finding(order, day, verdict, unplaced))
        ),
    ]


def _orders_link(day: Day, depot: Depot | None = None) -> str:
    return reverse("order-grid", query={"date": day.date, "depot": depot.pk if depot else ""})


def _depot_findings(depot: Depot, day: Day) -> Iterator[Finding]:
    if not day.order_rows().filter(station__depot=depot).exists():
        fixes = [("Enter orders", _orders_link(day, depot))]
        yield Finding(f"{depot.label} has no orders for this day", "", fixes)
    if any(tanker.depot == depot for tanker in day.tankers):
        return
    away = OffRoad.on(day.date).filter(tanker__depot=depot, tanker__retired=False)
    text = "Another depot's tankers must serve its stations." if day.tankers else ""
    if away.exists():
        fixes = [("See its tankers", reverse("tanker-list", query={"q": depot.code}))]
        yield Finding(f"Every tanker of {depot.label} is off the road", text, fixes)
    else:
        fixes = [("Add a tanker", reverse("tanker-add", query={"depot": depot.pk}))]
        yield Finding(f"{depot.label} has no tanker", text, fixes)


def _shortfalls(day: Day, orders: list[Order]) -> Iterator[Finding]:
    """Compare the litres with all that the tankers hold: in total, else product by product."""
    lines = [line for order in orders for line in order.lines.all()]
    holds = [
        (compartment.litres * tanker.max_trips, set(compartment.products.all()))
        for _, tanker, *_ in day.shifts
        for compartment in tanker.compartments.all()
    ]
    fixes = [("Change the orders", _orders_link(day)), ("See the tankers", reverse("tanker-list"))]
    for product in (None, *day.products):
        wanted = sum(line.litres for line in lines if product in (None, line.product))
        room = sum(size for size, only in holds if not (product and only) or product in only)
        if wanted > room:
            what = f" of {product.label}" if product else ""
            yield Finding(
                f"The orders are {litres(wanted - room)}{what} over the fleet's capacity",
                f"They need {litres(wanted)}{what}; the available tankers carry at most "
                f"{litres(room)} in all their trips. Low priorities are left out first.",
                fixes,
            )
            if not product:
                return


def _unplaced_sites(
    day: Day, roads: Roads, own: Collection[Depot]
) -> Iterator[tuple[Site, Finding]]:
    """Find the sites whose lack of coordinates leaves distances unknown."""
    places = {depot: place for place, depot in enumerate(day.loading_sites)}
    driven = np.ones_like(roads.estimated)
    driven[: len(places), : len(places)] = False  # except from a tanker's home to its loading
    for tanker, sources in day.sources.items():
        driven[places[tanker.depot], [places[depot] for depot in sources]] = True
    unknown = np.isnan(roads.km) & driven
    for place, site in enumerate(day.sites):
        count = np.count_nonzero(unknown[place] | unknown[:, place])
        if site.lat is not None or not count:
            continue
        fixes = [
            ("Add coordinates", site.get_absolute_url()),
            ("Place sites on the map", reverse("site-place")),
            ("Enter distances", reverse("distance-add", query={"destination": site.pk})),
        ]
        known = ~np.isnan(roads.km[place]) | ~np.isnan(roads.km[:, place])
        if known.sum() > 1:  # its distance from itself is always known
            title = f"{site.label} has no coordinates, and lacks some distances"
            text = f"The way to or from {count:,} of the day's other sites counts as no road."
        else:
            title = f"{site.label} has neither coordinates nor distances"
            text = "No trip can go to it or from it."
        if site in day.terminals and site not in own:
            text += " An administrator can add a terminal's coordinates."
            del fixes[:2]
        yield site, Finding(title, text, fixes)


def _order_finding(
    order: Order, day: Day, verdict: solver.Unserved, unplaced: Collection[Site]
) -> Finding | None:
    code, reason = obstacle(order, day) or (verdict.code, verdict.reason)
    station = order.station
    if not all(day.supply.offers[line.product] for line in order.lines.all() if line.litres):
        return None  # the finding on that product says it once for all
    fixes = [("Change the order", order.get_absolute_url())]
    if code == "no_road":
        if station in unplaced or station.depot in unplaced:
            return None  # that finding says it better
        fixes = [("See its distances", reverse("distance-list", query={"q": station.code}))]
    elif code != "station_retired" and day.windows[order]:
        fixes.append(("See the tankers", reverse("tanker-list")))
    if code != "fits_no_tanker":
        fixes.append(("Open the station", station.get_absolute_url()))
    reference = f" ({order.reference})" if order.reference else ""
    return Finding(f"The order for {station.label}{reference} cannot be served", reason, fixes)
