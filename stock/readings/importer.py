import datetime
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo

from django.utils import timezone

from fleet.models import Station
from imports.importers.base import SHOWN, Entry, Importer, Preview
from imports.importers.names import Names, RowError
from portal import company
from portal.figures import grouped
from sheets.export import Rows
from stock.models import Reading, Source, Tank
from stock.readings.exporting import HEADER, readings_table
from stock.readings.telling import flag_sentence
from stock.recording import NewReading, fault_in, record_readings, stored_levels
from stock.tanks.finding import TankFinder


@dataclass
class ReadingsPreview(Preview):
    flagged: int | None = None  # known once they are stored

    def summary(self) -> str:
        counts = [(self.added, "new"), (self.unchanged, "repeated"), (self.changed, "corrected")]
        counts += [(self.flagged, "flagged")] if self.flagged is not None else []
        counts += [(self.refused, "refused")] if self.refusals else []
        return ", ".join(f"{count:,} {word}" for count, word in counts)


class ReadingImporter(Importer):
    model = Reading
    header = HEADER

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.preview: ReadingsPreview = ReadingsPreview()
        self.readings: dict[int, NewReading] = {}  # by position

    def compare(self) -> None:
        zone, preview = company.time_zone(), self.preview
        self._leave_out_contradictions(self._timed(self._tanks(), zone))
        stored = stored_levels({(tank.pk, at) for tank, at, _ in self.readings.values()})
        for position, (tank, taken_at, litres) in self.readings.items():
            _, before = stored.get((tank.pk, taken_at), (None, None))
            if before == litres:
                preview.unchanged += 1
                continue
            if before is None:
                preview.added += 1
            else:
                preview.changed += 1
                self.digest.update(repr((position, before)).encode())
            entries = preview.additions if before is None else preview.changes
            if len(entries) < SHOWN:
                shown = taken_at.astimezone(zone)
                label = f"{tank.station.code} · {tank.code} · {shown.day} {shown:%b %Y %H:%M}"
                values = [("litres", grouped(before), grouped(litres))]
                entries.append(Entry(self.records.lines[position], label, values))

    def _tanks(self) -> dict[int, Tank]:
        """Return the tank of each row that has one."""
        stations = Names(self.visible(Station), "station")
        finder = TankFinder(self.visible(Tank).select_related("station"))

        @cache
        def tank_or_cause(station: str, tank: str) -> Tank | str:
            try:
                return finder.find(stations.find(station), tank)
            except RowError as error:
                return str(error)

        columns, tanks = self.records.columns, {}
        for position in list(self.records.sound()):
            found = tank_or_cause(columns["station"][position], columns["tank"][position])
            if isinstance(found, str):
                self.records.refuse(position, found)
            else:
                tanks[position] = found
        return tanks

    def _timed(self, tanks: dict[int, Tank], zone: ZoneInfo) -> dict[int, NewReading]:
        times, levels = self.records.columns["time"], self.records.columns["litres"]
        distinct = {times[position] for position in tanks}
        in_utc = {time: _in_utc(time, zone, fold=0) for time in distinct}
        twice = {time for time in distinct if _in_utc(time, zone, fold=1) > in_utc[time]}
        readings = {at: NewReading(tanks[at], in_utc[times[at]], levels[at]) for at in tanks}
        if twice:
            by_tank = defaultdict(list)
            for position, tank in tanks.items():
                if not times[position].tzinfo:
                    by_tank[tank.pk].append(position)
            for positions in by_tank.values():
                for at in _after_clocks_went_back(positions, times, levels, twice):
                    readings[at] = readings[at]._replace(taken_at=_in_utc(times[at], zone, fold=1))
        return readings

    def _leave_out_contradictions(self, readings: dict[int, NewReading]) -> None:
        firsts: dict[tuple[int, datetime.datetime], int] = {}
        now = timezone.now()
        for position, reading in readings.items():
            first = firsts.setdefault((reading.tank.pk, reading.taken_at), position)
            if fault := fault_in(reading, now):
                self.records.refuse(position, fault[1])
            elif first == position:
                self.readings[position] = reading
            elif readings[first].litres == reading.litres:
                self.preview.unchanged += 1
            else:
                line = self.records.lines[first]
                self.records.refuse(position, f"Row {line} has another level for this time.")

    def write(self) -> None:
        flagged = record_readings(list(self.readings.values()), Source.SHEET, self.user).flagged
        self.preview.flagged = len(flagged)
        self.preview.warnings += map(flag_sentence, flagged[:SHOWN])

    def export(self) -> tuple[Sequence[str], Rows]:
        return readings_table(self.visible(Reading))


def _in_utc(time: datetime.datetime, zone: ZoneInfo, fold: int) -> datetime.datetime:
    return time.replace(tzinfo=time.tzinfo or zone, fold=fold).astimezone(datetime.UTC)


def _after_clocks_went_back(
    positions: list[int],
    times: Sequence[datetime.datetime],
    levels: Sequence[int],
    twice: set[datetime.datetime],
) -> list[int]:
    """Of one tank's rows in the hour that comes twice, return those after the time steps back."""
    if times[positions[0]] > times[positions[-1]]:
        positions = positions[::-1]  # the sheet has the newest first
    # A row that is merely repeated is no step back.
    firsts: dict[tuple[datetime.datetime, int], int] = {}
    previous, second, nights = None, [], set()
    for at in positions:
        if (time := times[at]) not in twice:
            continue
        if firsts.setdefault((time, levels[at]), at) == at:
            if previous and previous.date() == time.date() and time <= previous:
                nights.add(time.date())
            previous = time
        if time.date() in nights:
            second.append(at)
    return second
