"""Writes a grid's changes: all or nothing, in a fixed number of queries, with their history."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from django.db import transaction
from django.db.models import QuerySet

from accounts.audit import Description, change_between, new_change
from accounts.models import Change, User
from accounts.scoping import require
from fleet.models import Depot, Station
from orders.grid import CellKey, Grid, Unsaved, by_station, lines_of
from orders.lines import NOTHING, Line
from orders.models import Order, OrderLine
from orders.services import fault_of, line_rows

COPIED = (
    *("reference", "earliest", "latest", "service_minutes", "priority", "may_split", "note"),
    *("min_drop_litres", "prize"),
)

Typed = dict[tuple[int, int | None], dict[int, Line]]  # by station and order, then by product


class Edit(NamedTuple):
    cell: CellKey
    seen: Line  # what the cell held when the user's page was made
    typed: Line  # neither has a value, which no cell shows


@dataclass
class ConflictError(Exception):
    """Nothing was saved. Holds the edits where they now belong, to be shown again."""

    unsaved: dict[CellKey, Unsaved] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # about edits that have no cell any more
    shut: set[str] = field(default_factory=set)  # stations that are closed on the day
    no_least: set[str] = field(default_factory=set)  # those whose orders would have to be optional
    is_clash: bool = False  # with a colleague's edit


class Copied(NamedTuple):
    orders: int
    skipped: int
    shut: int  # left out too, for the station's opening hours
    one_off: int  # and these two, which belong to their own day
    proposed: int


@transaction.atomic
def save_edits(user: User, grid: Grid, edits: Sequence[Edit]) -> int:
    """Return how many orders changed. An order left with no litres is cancelled."""
    stations = _hold_stations(user, grid, {edit.cell.station for edit in edits})
    held = grid.orders().filter(station__in=stations).select_for_update(no_key=True, of=["self"])
    current = by_station(_with_parts(held))
    wanted = _check(edits, stations, current, grid)

    orders = {order.pk: order for own in current.values() for order in own}
    before: dict[int, Description] = {}
    new, cancelled, contents = [], [], []
    for (station, order_id), typed in wanted.items():
        order = orders[order_id] if order_id else None
        litres = _with_typed(order, typed)
        if litres == lines_of(order):
            continue
        if order:
            before[order.pk] = order.describe()
        else:
            new.append(order := Order(date=grid.date, station_id=station))
        if litres:
            contents.append((order, litres))
        else:
            cancelled.append(order.pk)
    Order.objects.bulk_create(new)
    Order.objects.filter(pk__in=cancelled).update(cancelled=True)
    _write_lines(contents)
    changed = _with_parts(Order.objects.filter(pk__in=[*before, *(order.pk for order in new)]))
    trail = (change_between(user, row, before.get(row.pk, {}), row.describe()) for row in changed)
    return len(Change.objects.bulk_create(filter(None, trail)))


def _with_typed(order: Order | None, typed: Mapping[int, Line]) -> dict[int, Line]:
    lines = lines_of(order)
    for product, line in typed.items():
        lines[product] = line._replace(litre_value=lines.get(product, NOTHING).litre_value)
    return {product: line for product, line in lines.items() if line.most}


def _check(
    edits: Sequence[Edit],
    stations: Mapping[int, Station],
    current: Mapping[int, list[Order]],
    grid: Grid,
) -> Typed:
    """Return the litres typed by (station, order), or raise where a colleague came first."""
    products = {product.pk: product for product in grid.totals}
    wanted: Typed = defaultdict(dict)
    found = ConflictError()
    for cell, seen, litres in edits:
        station, own = stations.get(cell.station), current[cell.station]
        if not station or cell.product not in products:
            found.notes.append(f"{litres} L was for a station or product that is gone.")
            continue
        # An empty row stands for the station's only order, if a colleague has just made one.
        matches = [order for order in own if cell.order in (None, order.pk)]
        if own and len(matches) != 1:
            found.notes.append(
                f"The orders for {station.label} have changed. You had typed "
                f"{litres} L of {products[cell.product].label}."
            )
            continue
        order = matches[0] if matches else None
        now, conflict = lines_of(order).get(cell.product, NOTHING).without_value, ""
        if cell.order and not order and litres.most:
            conflict = "Cancelled or moved"
        elif now not in (seen, litres):
            conflict = f"Now {now if now.most else 'empty'}"
        found.is_clash |= bool(conflict)
        if litres.most and not order and not conflict and grid.is_shut(station):
            conflict = "Closed"
            found.shut.add(station.label)
        cell = cell._replace(order=order.pk if order else None)
        found.unsaved[cell] = Unsaved(litres, conflict)
        wanted[cell.station, cell.order][cell.product] = litres
    found.is_clash |= bool(found.notes)
    _mark_orders_with_no_least(wanted, stations, current, found)
    if found.is_clash or found.shut or found.no_least:
        raise found
    return wanted


def _mark_orders_with_no_least(
    wanted: Typed,
    stations: Mapping[int, Station],
    current: Mapping[int, list[Order]],
    found: ConflictError,
) -> None:
    for (station, order_id), typed in wanted.items():
        order = next((each for each in current[station] if each.pk == order_id), None)
        lines = _with_typed(order, typed).values()
        if lines and not any(line.litres for line in lines) and not (order and order.is_optional):
            found.no_least.add(stations[station].label)
            for product, line in typed.items():
                cell = CellKey(station, order_id, product)
                found.unsaved[cell] = Unsaved(line, found.unsaved[cell].conflict or "No least")


@transaction.atomic
def copy_day(user: User, grid: Grid, source: datetime.date) -> Copied:
    """Give each station that has no order on the grid's day its orders from `source`.

    A one-off or proposed order is not copied, nor does it stand in for its station's usual ones.
    """
    ordered = list(_with_parts(Grid(source, grid.depots).orders()))
    originals = [order for order in ordered if not (order.one_off or order.proposed)]
    stations = _hold_stations(user, grid, {order.station_id for order in originals})
    idle = stations.keys() - set(
        grid.orders().filter(one_off=False, proposed=False).values_list("station", flat=True)
    )
    taken = set(grid.orders().values_list("station", "reference"))
    contents, pins, shut = [], [], 0
    for original in originals:
        lines = original.lines.all()
        litres = {line.product_id: line.asked for line in lines if not line.product.retired}
        is_an_order = not fault_of(litres.values(), original.is_optional)
        is_taken = (original.station_id, original.reference) in taken
        if is_an_order and original.station_id in idle and not is_taken:
            if grid.is_shut(stations[original.station_id], original):
                shut += 1
                continue
            details = {name: getattr(original, name) for name in COPIED}
            copy = Order(date=grid.date, station_id=original.station_id, **details)
            contents.append((copy, litres))
            pins += [(copy, tanker) for tanker in original.tankers.all()]
    copies = Order.objects.bulk_create(copy for copy, _ in contents)
    _write_lines(contents)
    pin = Order.tankers.through
    pin.objects.bulk_create(pin(order=copy, tanker=tanker) for copy, tanker in pins)
    action = f"Copied from {source.day} {source:%b %Y}"
    Change.objects.bulk_create(new_change(user, copy, action) for copy in copies)
    skipped = len(originals) - len(copies) - shut
    proposed = sum(order.proposed for order in ordered)
    return Copied(len(copies), skipped, shut, len(ordered) - len(originals) - proposed, proposed)


def _hold_stations(user: User, grid: Grid, ids: Collection[int]) -> dict[int, Station]:
    """Lock stations, as an order that two people are about to add has no row to lock."""
    allowed = Depot.objects.visible_to(user).filter(pk__in=[depot.pk for depot in grid.depots])
    require(Order.may_change(user) and allowed.count() == len(grid.depots))
    rows = grid.stations().filter(pk__in=ids).order_by("pk").select_for_update(no_key=True)
    return {station.pk: station for station in rows.prefetch_related("opening_periods")}


def _with_parts(orders: QuerySet[Order]) -> QuerySet[Order]:
    return orders.select_related("station").prefetch_related("lines__product", "tankers")


def _write_lines(contents: Sequence[tuple[Order, Mapping[int, Line]]]) -> None:
    OrderLine.objects.filter(order__in=[order for order, _ in contents]).delete()
    OrderLine.objects.bulk_create(row for each in contents for row in line_rows(*each))
