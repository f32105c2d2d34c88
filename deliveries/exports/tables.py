"""The table of stops, and the log of every entry."""

import datetime
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from deliveries.drivers.privacy import name_shown
from deliveries.exports.reading import DayKey, Happenings, Line, PlannedStop
from deliveries.models import DriverDay, Kind, Reason, Report, Source
from deliveries.models.reports import AT_A_STOP
from portal import company

Row = list[Any]
Table = tuple[Sequence[str], list[Row]]

DAY = ("Date", "Depot", "Tanker", "Shift")
STOP = ("Trip", "Stop", "Order", "Reference", "Station", "Station name")
ENTRY = ("Reason", "Note", "Entered by", "Source")
STOPS_HEADER = (
    *(*DAY, "Driver", *STOP, "Planned end", "Product", "Planned litres", "Delivered litres"),
    *("Outcome", "Reported at", *ENTRY),
)
LOG_HEADER = (
    *("Entry", "Counts", "Corrects", *DAY, "Driver", "Plan", *STOP, "Kind", "At", "Product"),
    *("Planned litres", "Litres", "Minutes late", *ENTRY, "Entered at", "Received at"),
)
KINDS, REASONS, SOURCES = (dict(choices.choices) for choices in (Kind, Reason, Source))


def stops_table(facts: Happenings) -> Table:
    """A row for each stop and product. A stop with no report has no delivered litres."""
    reported = [report for report in facts.standing if report.kind in AT_A_STOP]
    rows = [*_reported_rows(facts, reported), *_unreported_rows(facts, reported)]
    end = STOPS_HEADER.index("Planned end")
    return STOPS_HEADER, sorted(rows, key=lambda row: (*row[: len(DAY)], row[end]))


def log_table(facts: Happenings) -> Table:
    """Every entry as it was received, with a row for each of its products."""
    counted, rows = {report.pk for report in facts.standing}, []
    for report in facts.reports:
        trip = facts.trip_numbers.get(report.trip_id or 0)
        place = _stop(facts.stops[report.stop_id]) if report.stop_id else [trip, *[None] * 5]
        head: Row = [report.pk, report.pk in counted, report.corrects_id]
        head += _day(facts, _key(facts.days[report.day_id]), report.driver_id)
        head += [report.plan_id, *place, KINDS[report.kind], _local(report.at)]
        tail = [report.minutes, *_entry(facts, report)]
        tail += [_local(report.entered_at), _local(report.received_at)]
        lines: Sequence[Sequence[object]] = facts.lines.get(report.pk) or [[None] * 3]
        rows += [[*head, *line, *tail] for line in lines]
    return LOG_HEADER, rows


def _reported_rows(facts: Happenings, reports: list[Report]) -> Iterator[Row]:
    for report in reports:
        stop = facts.stops[report.stop_id or 0]
        head = _planned(facts, stop, report.driver_id or facts.days[report.day_id].driver_id)
        tail = [_local(report.at), *_entry(facts, report)]
        for line in facts.lines[report.pk]:
            yield [*head, *line, _outcome(line), *tail]


def _unreported_rows(facts: Happenings, reports: list[Report]) -> Iterator[Row]:
    made = {(_key(facts.days[each.day_id]), each.order_id, each.visit) for each in reports}
    delivered = {each.order_id for each in reports if each.kind == Kind.DELIVERED}
    drivers = {_key(day): day.driver_id for day in facts.days.values()}
    visits: Counter[tuple[DayKey, int]] = Counter()
    for pk, lines in facts.planned_lines.items():
        stop = facts.stops[pk]
        visits[stop.day, stop.order] += 1
        is_made = (stop.day, stop.order, visits[stop.day, stop.order]) in made
        if not is_made and (stop.may_split or stop.order not in delivered):
            head = _planned(facts, stop, drivers.get(stop.day))
            yield from ([*head, *line, "No report", None, *[None] * len(ENTRY)] for line in lines)


def _outcome(line: Line) -> str:
    if not line.litres:
        return "Not delivered"
    if line.litres == line.planned:
        return "As planned"
    return "Short" if line.litres < line.planned else "Over"


def _key(day: DriverDay) -> DayKey:
    return DayKey(day.date, day.depot_id, day.tanker_id, day.shift)


def _day(facts: Happenings, day: DayKey, driver: int | None) -> Row:
    codes = facts.depot_codes[day.depot], facts.tanker_codes[day.tanker]
    return [day.date, *codes, day.shift, _driver(facts, driver)]


def _driver(facts: Happenings, pk: int | None) -> str | None:
    return name_shown(facts.drivers[pk], facts.user) if pk else None


def _stop(stop: PlannedStop) -> Row:
    return [stop.trip, stop.position, stop.order, stop.reference, stop.station, stop.station_name]


def _planned(facts: Happenings, stop: PlannedStop, driver: int | None) -> Row:
    return [*_day(facts, stop.day, driver), *_stop(stop), facts.times[stop.plan].moment(stop.end)]


def _entry(facts: Happenings, report: Report) -> Row:
    user = str(facts.users[report.user_id]) if report.user_id else None
    author = user or _driver(facts, report.driver_id) or "The driver"
    return [REASONS.get(report.reason), report.note, author, SOURCES[report.source]]


def _local(moment: datetime.datetime) -> datetime.datetime:
    return moment.astimezone(company.time_zone())
