"""The stops behind a figure, newest day first."""

import datetime
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from django.urls import reverse

from fleet.models import Station, Tanker
from planning.models.plans import shift_label
from portal import company
from portal.clock import DAY, format_clock
from reports.delivered.packing import CAUSES, Rows
from reports.delivered.report import CAUSE_LABELS, NO_REASON, Delivered, named
from reports.delivered.stops import SELECTIONS
from reports.names import Named

TIMINGS = {
    "on_time": "On time",
    "after_window": "After the window closed",
    "behind_plan": "Behind plan",
    "early": "Before the window opened",
    "failed": "Failed",
}
LISTED = {name: each.title for name, each in SELECTIONS.items() if name != "planned"}


class ListedStop(NamedTuple):
    date: datetime.date
    order: int
    station: Named
    tanker: Named
    shift: int
    depot: int
    planned_litres: int
    planned_at: datetime.datetime | None
    litres: int | None = None
    short_litres: int | None = None
    cause: str | None = None
    timing: str | None = None
    began_at: datetime.datetime | None = None
    reported_at: datetime.datetime | None = None
    minutes_behind_plan: int | None = None
    minutes_off_window: int | None = None

    @property
    def tanker_label(self) -> str:
        return shift_label(self.tanker.code, self.shift)

    @property
    def timing_label(self) -> str:
        return TIMINGS.get(self.timing or "", "Unknown")

    @property
    def cause_label(self) -> str:
        return CAUSE_LABELS.get(self.cause or "", "")

    @property
    def minutes_out(self) -> int:
        """By how much it was not on time."""
        if self.timing == "behind_plan":
            return self.minutes_behind_plan or 0
        return 0 if self.timing == "on_time" else abs(self.minutes_off_window or 0)

    @property
    def clocks(self) -> list[str]:
        """When it was due, began and ended, as the clocks showed."""
        return [
            format_clock((at.date() - self.date).days * DAY + at.hour * 60 + at.minute)
            if at
            else ""
            for at in (self.planned_at, self.began_at, self.reported_at)
        ]

    @property
    def day_url(self) -> str:
        return reverse("driver-day", args=[self.date, self.depot, self.tanker.pk, self.shift])


class StopList:
    """Has a length and slices, as a paginator needs."""

    def __init__(
        self,
        report: Delivered,
        show: str,
        station: int | None = None,
        tanker: int | None = None,
        cause: str = "",
    ) -> None:
        self._report, self._selection = report, SELECTIONS[show]
        stops = report.stops
        self._side = side = self._selection.side_of(stops)
        chosen = self._selection.among(stops)
        for column, pk in (("station", station), ("tanker", tanker)):
            if pk:
                chosen = chosen & (side[column] == pk)
        if cause:
            code = "" if cause == NO_REASON else cause
            chosen = chosen & (not self._selection.is_of_plans and stops.short_for(code))
        places = np.flatnonzero(chosen)
        keys = side["tanker"][places], side["due_at"][places], -side["day"][places]
        self._places = places[np.lexsort(keys)]

    def __len__(self) -> int:
        return len(self._places)

    def __getitem__(self, part: slice) -> list[ListedStop]:
        places, start = self._places[part], self._report.scope.period.start
        rows = self._side.rows[places]
        stations = named(Station, rows["station"].tolist())
        tankers = named(Tanker, rows["tanker"].tolist())
        days, listed = self._side["day"][places].tolist(), []
        for day, values, timing in zip(days, rows.tolist(), self._timings(places), strict=True):
            row = dict(zip(rows.dtype.names or (), values, strict=True))
            date = start + datetime.timedelta(day)
            who = stations[row["station"]], tankers[row["tanker"]], row["shift"], row["depot"]
            stop = ListedStop(date, row["order"], *who, row["due"], _moment(date, row["due_at"]))
            listed.append(stop if self._selection.is_of_plans else _as_recorded(stop, row, timing))
        return listed

    def _timings(self, places: Rows) -> list[str]:
        if self._selection.is_of_plans:
            return [""] * len(places)
        chosen = [SELECTIONS[name].among(self._report.stops)[places] for name in TIMINGS]
        return list(np.select(chosen, list(TIMINGS), "").tolist())


def _as_recorded(stop: ListedStop, row: Mapping[str, Any], timing: str) -> ListedStop:
    lacking, is_timed = max(row["due"] - row["litres"], 0), not math.isnan(row["began_at"])
    return stop._replace(
        litres=row["litres"],
        short_litres=lacking,
        cause=(CAUSES[row["cause"]] or NO_REASON) if lacking else None,
        timing=timing or None,
        began_at=_moment(stop.date, row["began_at"]),
        reported_at=_moment(stop.date, row["reported_at"]),
        minutes_behind_plan=round(row["began_at"] - row["due_at"]) if is_timed else None,
        minutes_off_window=round(row["off_window"]) if is_timed else None,
    )


def _moment(date: datetime.date, minutes: float) -> datetime.datetime | None:
    if math.isnan(minutes):
        return None
    zone = company.time_zone()
    midnight = datetime.datetime.combine(date, datetime.time(), zone).astimezone(datetime.UTC)
    return (midnight + datetime.timedelta(seconds=round(minutes * 60))).astimezone(zone)
