"""Matches a gauge's reports with stations and tanks, and stores them. Pages and the API use it."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from django.db import models
from django.utils import timezone

from accounts.models import User
from fleet.models import Station
from imports.formats.units import IMPERIAL_GALLON, US_GALLON
from imports.importers.names import RowError
from portal import company
from portal.figures import litres
from stock.gauges.reading import Inventory, Level, read_reports
from stock.gauges.sites import SiteNames
from stock.models import Source, Tank
from stock.recording import NewReading, Recorded, fault_in, record_readings
from stock.tanks.finding import TankFinder

# Volume and ullage add up to the capacity, or to 90 or 95% of it. The two gallons are 20% apart.
LIKELY_SIZES = 0.86, 1.07
NO_STATION = "Its station is not known."


class Unit(models.TextChoices):
    LITRES = "litres", "Litres"
    US_GALLONS = "us_gallons", "US gallons"
    IMPERIAL_GALLONS = "imperial_gallons", "Imperial gallons"


LITRES_IN: dict[str, float] = {
    Unit.LITRES: 1,
    Unit.US_GALLONS: US_GALLON,
    Unit.IMPERIAL_GALLONS: IMPERIAL_GALLON,
}


@dataclass
class MatchedLevel:
    level: Level
    litres: int | None
    tank: Tank | None = None
    left_out: str = ""  # why it is not stored
    warning: str = ""


@dataclass
class MatchedReport:
    report: Inventory
    station: Station | None = None
    taken_at: datetime.datetime | None = None
    levels: list[MatchedLevel] = field(default_factory=list)

    @property
    def fault(self) -> str:
        return self.report.fault or ("" if self.station else NO_STATION)

    @property
    def readings(self) -> list[NewReading]:
        return [
            NewReading(each.tank, self.taken_at, each.litres)
            for each in self.levels
            if each.tank and self.taken_at and each.litres is not None and not each.left_out
        ]


@company.read_once()
def match_reports(
    user: User,
    text: str,
    unit: str,
    station: Station | None = None,
    chosen: Mapping[tuple[str, ...], Station | None] | None = None,
) -> list[MatchedReport]:
    """Say what would be stored, and store nothing. Raises GaugeError.

    A report's station is the one `chosen` for its site lines, else `station`, else the one that
    those lines name.
    """
    reports, zone, now = read_reports(text), company.time_zone(), timezone.now()
    rows = Tank.objects.editable_by(user).select_related("station", "product")
    tanks = list(rows.filter(station=station) if station and not chosen else rows)
    finder = TankFinder(tanks)
    names = SiteNames({tank.station for tank in tanks if not tank.station.retired})
    stations = {site: station or names.recognise(site) for site in {each.site for each in reports}}
    stations |= chosen or {}
    matched = []
    for report in reports:
        matched.append(each := MatchedReport(report, stations[report.site]))
        if not report.fault:
            shown = report.time_nearest(now.astimezone(zone).replace(tzinfo=None))
            each.taken_at = shown.replace(tzinfo=zone)
            each.levels = [_matched(each, level, unit, finder, now) for level in report.levels]
    _leave_out_contradictions(matched)
    return matched


def store_reports(user: User, reports: Sequence[MatchedReport]) -> Recorded:
    """Store the levels that were matched. Storing them twice is harmless."""
    readings = [reading for report in reports for reading in report.readings]
    return record_readings(readings, Source.GAUGE, user)


def _matched(
    report: MatchedReport, level: Level, unit: str, finder: TankFinder, now: datetime.datetime
) -> MatchedLevel:
    volume = None if level.volume is None else round(level.volume * LITRES_IN[unit])
    matched = MatchedLevel(level, volume, left_out=level.doubt)
    if not report.station:
        return matched
    try:
        matched.tank = tank = finder.find(report.station, level.tank)
    except RowError as error:
        matched.left_out = str(error)
        return matched
    if volume is not None and report.taken_at:
        if fault := fault_in(NewReading(tank, report.taken_at, volume), now):
            matched.left_out = fault[1]
        matched.warning = _size_warning(tank, level, unit)
    return matched


def _size_warning(tank: Tank, level: Level, unit: str) -> str:
    """A gauge that knows another size is another tank's, or counts in another unit."""
    if level.volume is None or not level.ullage:
        return ""
    size, (least, most) = level.volume + level.ullage, LIKELY_SIZES
    fitting = [each for each in Unit if least <= size * LITRES_IN[each] / tank.capacity <= most]
    if unit in fitting:
        return ""
    sizes = f"holds {litres(size * LITRES_IN[unit])}, and this one {litres(tank.capacity)}"
    hint = f"“{fitting[0].label}” would fit." if fitting else "Check the station and the tank."
    return f"The gauge's tank {sizes}. {hint}"


def _leave_out_contradictions(reports: Sequence[MatchedReport]) -> None:
    firsts: dict[object, tuple[int, int | None]] = {}
    for report in reports:
        for each in report.levels:
            if each.tank and not each.left_out:
                key = each.tank.pk, report.taken_at
                line, first = firsts.setdefault(key, (report.report.line, each.litres))
                if first != each.litres:
                    each.left_out = f"The report on line {line} has another level for this time."
