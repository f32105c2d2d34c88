"""Saves many orders at once: all or nothing, safe to repeat, and in a fixed number of queries.

The steps are those of `accounts.audit.editing`, each taken once for the whole batch.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError as ModelValidationError
from django.db import transaction
from django.db.models import QuerySet
from rest_framework.exceptions import ErrorDetail, ValidationError
from rest_framework.fields import get_error_detail

from accounts.audit import Description, change_between
from accounts.models import Change
from api.serializers.orders import BulkOrdersSerializer
from fleet.models import Station
from orders.lines import Line
from orders.models import Order, OrderLine
from orders.services import line_rows

Entry = dict[str, Any]
Key = tuple[Any, int, str]  # date, station and reference


class Pending(NamedTuple):
    order: Order
    entry: Entry
    before: Description
    columns: list[Any]  # as stored
    lines: dict[int, Line]  # by product, as they will be


class Saved(NamedTuple):
    outcome: str
    order: Order


def with_parts(rows: QuerySet[Order]) -> QuerySet[Order]:
    rows = rows.select_related("station", "commitment")
    return rows.prefetch_related("lines__product", "tankers")


@transaction.atomic
def save_orders(batch: BulkOrdersSerializer) -> list[Saved]:
    pending = _checked(batch)
    _write(pending)
    stored = with_parts(Order.objects.all()).in_bulk([each.order.pk for each in pending])
    saved, changes = [], []
    for each in pending:
        order = stored[each.order.pk]
        if change := change_between(batch.user, order, each.before, order.describe()):
            changes.append(change)
        outcome = "unchanged" if not change else "updated" if each.before else "created"
        saved.append(Saved(outcome, order))
    Change.objects.bulk_create(changes)
    return saved


def _lock_and_find(entries: Sequence[Entry]) -> dict[Key, Order]:
    # A new order has no row to lock, so batches for the same station queue on the station's.
    stations = Station.objects.filter(pk__in={entry["station"].pk for entry in entries})
    locked = list(
        stations.select_for_update(no_key=True).order_by("pk").values_list("pk", flat=True)
    )
    rows = Order.objects.select_for_update(no_key=True, of=["self"]).filter(
        station__in=locked,
        date__in={entry["date"] for entry in entries},
        reference__in={entry["reference"] for entry in entries},
    )
    # The last of a key wins: the live order, or else the latest one cancelled.
    ordered = with_parts(rows).order_by("-cancelled", "pk")
    return {(order.date, order.station_id, order.reference): order for order in ordered}


def _checked(batch: BulkOrdersSerializer) -> list[Pending]:
    entries = batch.validated_data["orders"]
    existing = _lock_and_find(entries)
    first_index: dict[Key, int] = {}
    pending = []
    faults: dict[int, Any] = {}
    for index, entry in enumerate(entries):
        key = entry["date"], entry["station"].pk, entry["reference"]
        if (first := first_index.setdefault(key, index)) != index:
            message = f"Order {first} has the same date, station and reference."
            faults[index] = {"reference": ErrorDetail(message, "repeated")}
            continue
        order = existing.get(key) or Order()
        before = order.describe() if order.pk else {}
        lines = {row.pk: line for row, line in batch.one_order.lines(order, entry).items()}
        pending.append(Pending(order, entry, before, _columns(order), lines))
        try:
            batch.one_order.fill(order, entry)
        except ModelValidationError as error:
            faults[index] = get_error_detail(error)
        except ValidationError as error:
            faults[index] = error.detail
    if faults:
        raise ValidationError({"orders": faults})
    return pending


def _columns(order: Order) -> list[Any]:
    return [getattr(order, column.attname) for column in Order._meta.fields]


def _write(pending: Sequence[Pending]) -> None:
    old = [each for each in pending if each.before]
    changed = [each.order for each in old if _columns(each.order) != each.columns]
    names = [column.name for column in Order._meta.fields if not column.primary_key]
    Order.objects.bulk_create(
        changed, update_conflicts=True, unique_fields=["id"], update_fields=names
    )
    Order.objects.bulk_create(each.order for each in pending if not each.before)
    lines = (row for each in pending for row in line_rows(each.order, each.lines))
    _replace_parts(OrderLine, pending, lines)
    pin, pinned = Order.tankers.through, [each for each in pending if "tankers" in each.entry]
    pins = (pin(order=each.order, tanker=row) for each in pinned for row in each.entry["tankers"])
    _replace_parts(pin, pinned, pins)


def _replace_parts(model: Any, owners: Sequence[Pending], rows: Iterable[Any]) -> None:
    model.objects.filter(order__in=[each.order for each in owners]).delete()
    model.objects.bulk_create(rows)
