"""Records the reports that a program sends: all or none, and safe to repeat."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from rest_framework.exceptions import ErrorDetail, ValidationError

from accounts.models import User
from api.errors import ApiError
from deliveries.entries import Entry, EntryError, KeyReusedError, report_with_key
from deliveries.models import DriverDay, Source
from deliveries.models.reports import AT_A_STOP
from deliveries.recording import Recorded, record
from planning.models import Stop
from portal import company

Sent = dict[str, Any]  # the values of a `NewReportSerializer`


@company.read_once()
@transaction.atomic
def record_sent(user: User, sent: Sent) -> Recorded:
    """Raises EntryError."""
    fields = dict(sent)
    day, order, station = (
        fields.pop("day").held(),
        fields.pop("order", 0),
        fields.pop("station", ""),
    )
    if "litres" in fields:
        fields["litres"] = {product.pk: litres for product, litres in fields["litres"].items()}
    if order or station:
        stop = _stop_named(day, fields, order, station)
        fields |= {"plan": stop.trip.plan_id, "trip": stop.trip.number, "stop": stop.position}
    elif "stop" in fields and "plan" not in fields and not report_with_key(day, fields["key"]):
        _require_unmoved(day, fields)
    return record(day, Entry(**fields), Source.API, user)


@company.read_once()
@transaction.atomic
def record_all(user: User, batch: Sequence[Sent]) -> list[Recorded]:
    # In one sequence for everybody, so that two batches never wait for each other.
    days = {tuple(sent["day"].identity.values()): sent["day"] for sent in batch}
    for identity in sorted(days):
        days[identity].held()
    recorded, faults = [], {}
    for index, sent in enumerate(batch):
        try:
            recorded.append(record_sent(user, sent))
        except KeyReusedError as error:
            raise ApiError(409, "key_reused", f"reports.{index}.key: {error}") from None
        except EntryError as error:
            faults[index] = {error.field: ErrorDetail(str(error), "invalid")}
    if faults:
        raise ValidationError({"reports": faults})
    return recorded


def _stops_of(day: DriverDay) -> QuerySet[Stop]:
    """In every plan that has been approved, the newest first."""
    stops = Stop.objects.filter(trip__in=day.trips()).select_related("trip")
    return stops.order_by("-trip__plan__approved_at", "-trip__plan", "start")


def _stop_named(day: DriverDay, fields: Sent, order: int, station: str) -> Stop:
    """Look in the plan given, or else in the last one that sent this tanker there.

    A repeat means the stop that it meant at first, whatever has been planned since.
    """
    blamed = "order" if order else "station"
    if fields["kind"] not in AT_A_STOP:
        raise EntryError(blamed, "This kind is not about a stop.")
    found = [
        stop
        for stop in _stops_of(day)
        if order in (0, stop.order_id)
        and station.lower() in ("", stop.station_code.lower())
        and fields.get("plan") in (None, stop.trip.plan_id)
        and fields.get("trip") in (None, stop.trip.number)
        and fields.get("stop") in (None, stop.position)
    ]
    if twin := report_with_key(day, fields["key"]):
        if twin.stop and twin.stop in found:
            return twin.stop
        raise KeyReusedError
    if not found:
        which = f"for order {order}" if order else f"at “{station}”"
        narrowed = ", with that plan, trip and stop" if fields.keys() & {"plan", "trip"} else ""
        raise EntryError(blamed, f"{day} has no stop {which}{narrowed}.")
    found = [stop for stop in found if stop.trip.plan_id == found[0].trip.plan_id]
    if len({stop.order_id for stop in found}) > 1:
        raise EntryError("order", f"{day} has several orders at “{station}”. Say which.")
    if len(found) > 1:
        trips = " and ".join(str(stop.trip.number) for stop in found)
        raise EntryError("trip", f"{day.label} brings this order on trips {trips}. Say which.")
    return found[0]


def _require_unmoved(day: DriverDay, fields: Sent) -> None:
    """After a replan, a bare position could put the litres down to the wrong order."""
    stops = _stops_of(day).filter(trip__number=fields.get("trip", 0), position=fields["stop"])
    if len({stop.order_id for stop in stops}) > 1:
        raise EntryError("plan", "That stop has changed with the plan. Give the plan or the order.")
