"""A period's run-outs. They count for the station's home depot, on the date that they began."""

import datetime
from collections import Counter
from functools import cached_property

from django.db.models import QuerySet

from portal import company
from reports.models import ReadDays, RunOut
from reports.periods import ONE_DAY, Period
from reports.scope import Scope
from stock.forecasting.minutes import day_number
from stock.models import Tank


class RunOuts:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope

    @cached_property
    def stations_with_tanks(self) -> int:
        """Those that have one in use, or whose retired ones were read in this period."""
        in_use = self.scope.visible(Tank).filter(retired=False, station__retired=False)
        return len({*in_use.values_list("station", flat=True).distinct(), *self.stations_read})

    @cached_property
    def stations_read(self) -> dict[int, int]:
        """Each one's days with a believed reading, as bits from the period's start."""
        period = self.scope.period
        first, in_period = day_number(period.start), (1 << period.days) - 1
        rows = self.scope.visible(ReadDays).values_list("station", "bits")
        days = ((station, int.from_bytes(bits) >> first & in_period) for station, bits in rows)
        return {station: bits for station, bits in days if bits}

    def rows(self) -> QuerySet[RunOut]:
        start, end = (
            datetime.datetime.combine(date, datetime.time(), company.time_zone())
            for date in (self.scope.period.start, self.scope.period.end + ONE_DAY)
        )
        return self.scope.visible(RunOut).filter(began_at__gte=start, began_at__lt=end)

    def listed(self, station: int | None = None) -> QuerySet[RunOut]:
        rows = self.rows().filter(station=station) if station else self.rows()
        return rows.select_related("station", "product").order_by("-began_at", "pk")

    def within(self, part: Period) -> int | None:
        days = self._days_read >> (part.start - self.scope.period.start).days
        if not days & (1 << part.days) - 1:
            return None
        return sum(self._by_date[part.start + ONE_DAY * day] for day in range(part.days))

    def at(self, station: int) -> int | None:
        return self._by_station[station] if station in self.stations_read else None

    @cached_property
    def _days_read(self) -> int:
        days = 0
        for bits in self.stations_read.values():
            days |= bits
        return days

    @cached_property
    def _beginnings(self) -> list[tuple[int, datetime.datetime]]:
        return list(self.rows().values_list("station", "began_at"))

    @cached_property
    def _by_date(self) -> Counter[datetime.date]:
        zone = company.time_zone()
        return Counter(at.astimezone(zone).date() for _, at in self._beginnings)

    @cached_property
    def _by_station(self) -> Counter[int]:
        return Counter(station for station, _ in self._beginnings)
