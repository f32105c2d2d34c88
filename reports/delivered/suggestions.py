"""New unloading minutes for the stations whose records call for them."""

import datetime
from functools import cached_property
from typing import NamedTuple

import numpy as np
from django.core.exceptions import ValidationError

from accounts.audit import editing
from accounts.models import User
from fleet.models import Station
from portal import company
from portal.clock import DAY
from reports.delivered.packing import DURATIONS
from reports.delivered.stops import Columns
from reports.delivered.unloading import Evidence, steady_differences
from reports.models import RecordedStops
from reports.periods import Period
from reports.scope import Scope

WEEKS = 13  # however short the report's period, since a week holds too few visits


class Suggestion(NamedTuple):
    station: Station
    evidence: Evidence

    @property
    def method(self) -> str:
        return "dips" if self.evidence.pace is None else "reports"

    @property
    def is_longer(self) -> bool:
        return self.evidence.minutes > self.station.service_minutes


class UnloadingTimes:
    """Against today's settings, so that a suggestion goes once it is applied."""

    def __init__(self, scope: Scope) -> None:
        end = min(scope.period.end, company.today())
        self.period = Period(end - datetime.timedelta(7 * WEEKS - 1), end)
        self._scope = Scope(scope.user, self.period, scope.depot)

    @cached_property
    def _findings(self) -> dict[int, Evidence | None]:
        visits = Columns(self._scope, RecordedStops, DURATIONS, "durations")
        stations = self._scope.visible(Station).filter(retired=False)
        settings = dict(stations.values_list("pk", "service_minutes"))
        return steady_differences(visits.rows[np.argsort(visits["day"], kind="stable")], settings)

    @property
    def stations_timed(self) -> int:
        return len(self._findings)

    @cached_property
    def suggestions(self) -> list[Suggestion]:
        """The largest difference first."""
        found = {pk: each for pk, each in self._findings.items() if each and each.minutes <= DAY}
        suggestions = (
            Suggestion(row, found[row.pk]) for row in Station.objects.filter(pk__in=found)
        )
        return sorted(
            suggestions, key=lambda s: -abs(s.evidence.minutes - s.station.service_minutes)
        )


def set_unloading_minutes(user: User, station: Station, minutes: int, seen: int) -> None:
    """`seen` is the setting that the user was shown. Repeating it does nothing."""
    with editing(user, station):
        station.refresh_from_db()
        if station.service_minutes not in (seen, minutes):
            raise ValidationError(
                f"Someone has since set {station.label} to {station.service_minutes} unloading "
                "minutes, so nothing was changed."
            )
        station.service_minutes = minutes
        station.save(update_fields=["service_minutes"])
