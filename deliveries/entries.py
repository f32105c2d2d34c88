"""An entry as it is sent, and the checks that make it a report."""

import datetime
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from deliveries.models import DriverDay, Kind, Reason, Report, ReportLine, Source
from deliveries.models.reports import AT_A_STOP, ON_A_TRIP
from planning.display.times import minutes_at
from planning.models import Drop, Plan, PlanStatus, Stop, Trip
from portal import figures
from portal.clock import DAY

KEY_PATTERN = "^[!-~]{1,64}$"
MOST_NOTE_CHARACTERS = 300
MOST_MINUTES_LATE = DAY
EARLIEST_MINUTE = -6 * 60  # a tanker may load on the evening before
MINUTES_AFTER_THE_PLAN = DAY
CLOCK_ERROR = datetime.timedelta(minutes=5)
WITH_LITRES = (Kind.LOADED, Kind.DELIVERED, Kind.RETURNED)


class EntryError(Exception):
    """Why nothing was recorded. Sending the same again would fare no better."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


class KeyReusedError(EntryError):
    def __init__(self) -> None:
        super().__init__("key", "Another entry has this key. A correction needs a key of its own.")


@dataclass(frozen=True)
class Entry:
    key: str
    kind: str
    at: datetime.datetime | None = None  # None is now
    plan: int | None = None  # the one that the sender works from; None is the approved one
    trip: int | None = None  # its number in that plan
    stop: int | None = None  # its position in that trip
    litres: Mapping[int, int] | None = None  # by product id; None is as planned
    reason: str = ""
    minutes: int | None = None
    note: str = ""
    corrects: str = ""  # the key of an earlier report of this day
    entered_at: datetime.datetime | None = None  # None is now


def report_from(
    day: DriverDay, entry: Entry, source: str, now: datetime.datetime
) -> tuple[Report, list[ReportLine]]:
    """Return unsaved rows, or raise EntryError."""
    _check_words(entry)
    plan = _plan(day, entry)
    trip = _trip(day, plan, entry)
    stop = _stop(trip, entry)
    report = Report(
        day=day,
        key=entry.key,
        kind=entry.kind,
        at=_moment(day, entry, source, now),
        entered_at=min(entry.entered_at or now, now),
        received_at=now,
        source=source,
        driver_id=day.driver_id,
        plan=plan,
        trip=trip,
        stop=stop,
        reason=entry.reason,
        minutes=entry.minutes,
        note=entry.note.strip(),
        corrects=_corrected(day, entry),
    )
    if stop:
        earlier = day.trips().filter(plan=plan, start__lt=stop.trip.start)
        report.order_id = stop.order_id
        report.visit = 1 + earlier.filter(stops__order=stop.order_id).count()
    return report, _lines(report, entry)


def report_with_key(day: DriverDay, key: str) -> Report | None:
    return day.reports.filter(key=key).first() if re.fullmatch(KEY_PATTERN, key) else None


def _require(holds: object, field: str, message: str) -> None:
    if not holds:
        raise EntryError(field, message)


def _check_words(entry: Entry) -> None:
    kind, reasons = entry.kind, ", ".join(Reason.values)
    _require(re.fullmatch(KEY_PATTERN, entry.key), "key", "Use 1 to 64 ASCII signs and no spaces.")
    _require(kind in Kind.values, "kind", f"The kinds are {', '.join(Kind.values)}.")
    _require(entry.reason in ("", *Reason.values), "reason", f"The reasons are {reasons}.")
    _require(entry.reason or kind != Kind.FAILED, "reason", "Say why it was not delivered.")
    _require(not entry.reason or kind in AT_A_STOP, "reason", "Only a stop has a reason.")
    _require(entry.litres is None or kind in WITH_LITRES, "litres", "This kind has no litres.")
    _require(entry.litres or kind != Kind.RETURNED, "litres", "Give the litres put back.")
    _require(entry.corrects or kind != Kind.WITHDRAWN, "corrects", "Name the entry to withdraw.")
    if kind == Kind.LATE:
        message = f"Say how late, from 1 to {MOST_MINUTES_LATE:,} minutes."
        _require(1 <= (entry.minutes or 0) <= MOST_MINUTES_LATE, "minutes", message)
    else:
        _require(entry.minutes is None, "minutes", "Only running late has minutes.")
    message = f"A note is plain text of at most {MOST_NOTE_CHARACTERS} characters."
    is_text = not re.search("[\x00\ud800-\udfff]", entry.note)  # which no database would store
    _require(is_text and len(entry.note) <= MOST_NOTE_CHARACTERS, "note", message)


def _plan(day: DriverDay, entry: Entry) -> Plan:
    plans = Plan.objects.filter(date=day.date, depots=day.depot_id, approved_at__isnull=False)
    wanted = {"status": PlanStatus.APPROVED} if entry.plan is None else {"pk": entry.plan}
    if plan := plans.filter(**wanted).defer("stages").first():
        return plan
    which = "No plan" if entry.plan is None else f"Plan {entry.plan} is not one that"
    raise EntryError("plan", f"{which} has been approved for {day}.")


def _trip(day: DriverDay, plan: Plan, entry: Entry) -> Trip | None:
    if entry.trip is None:
        _require(entry.kind not in ON_A_TRIP, "trip", "Say which trip.")
        return None
    if trip := day.trips().filter(plan=plan, number=entry.trip).first():
        return trip
    raise EntryError("trip", f"{day.label} has no trip {entry.trip} in plan {plan.pk}.")


def _stop(trip: Trip | None, entry: Entry) -> Stop | None:
    if not trip or entry.kind not in AT_A_STOP:
        _require(entry.stop is None, "stop", "This kind is not about a stop.")
        return None
    if entry.stop is None:
        raise EntryError("stop", "Say which stop.")
    if stop := trip.stops.filter(position=entry.stop).first():
        return stop
    raise EntryError("stop", f"{trip} has no stop {entry.stop}.")


def _moment(day: DriverDay, entry: Entry, source: str, now: datetime.datetime) -> datetime.datetime:
    """A phone's clock may be wrong, and its driver cannot mend an entry that is refused."""
    at = entry.at or now
    is_from_phone = source == Source.PHONE
    _require(is_from_phone or at <= now + CLOCK_ERROR, "at", "That time has not come yet.")
    at, date = min(at, now), f"{day.date.day} {day.date:%b %Y}"
    if entry.kind in (Kind.SEEN, Kind.WITHDRAWN):
        return at
    _require(minutes_at(day.date, now) >= EARLIEST_MINUTE, "at", f"{date} has not begun yet.")
    minute = minutes_at(day.date, at)
    if is_from_phone:
        return at if minute >= EARLIEST_MINUTE else now
    last = max([DAY, *day.trips().values_list("end", flat=True)]) + MINUTES_AFTER_THE_PLAN
    _require(EARLIEST_MINUTE <= minute <= last, "at", f"Give the time on {date} that it happened.")
    return at


def _corrected(day: DriverDay, entry: Entry) -> Report | None:
    if not entry.corrects:
        return None
    if report := report_with_key(day, entry.corrects):
        return report
    raise EntryError("corrects", f"{day} has no such entry.")


def _lines(report: Report, entry: Entry) -> list[ReportLine]:
    if not report.trip or entry.kind not in (*WITH_LITRES, Kind.FAILED):
        return []
    planned: Counter[int] = Counter()
    drops = list(Drop.objects.filter(stop__trip=report.trip))
    for drop in drops:
        if entry.kind == Kind.LOADED or drop.stop_id == report.stop_id:
            planned[drop.product_id] += drop.litres
    given = {} if entry.kind == Kind.FAILED else planned if entry.litres is None else entry.litres
    if entry.litres is not None:
        _check_litres(report, entry.litres, {drop.product_id for drop in drops})
    return [
        ReportLine(report=report, product_id=pk, planned=planned[pk], litres=given.get(pk, 0))
        for pk in {**planned, **given}
        if planned[pk] or given[pk]
    ]


def _check_litres(report: Report, litres: Mapping[int, int], carried: set[int]) -> None:
    assert report.trip
    if report.kind == Kind.RETURNED:  # a trip cut short by a breakdown no longer lists all it took
        drops = Drop.objects.filter(stop__trip__in=report.day.trips())
        carried = set(drops.values_list("product", flat=True))
    _require(litres.keys() <= carried, "litres", f"{report.trip} does not carry that product.")
    _require(all(n >= 0 for n in litres.values()), "litres", "Litres cannot be below 0.")
    _require(any(litres.values()), "litres", "Give some litres, or say that it was not delivered.")
    message = f"{report.day.label} holds only {figures.litres(report.trip.capacity)}."
    _require(sum(litres.values()) <= report.trip.capacity, "litres", message)
