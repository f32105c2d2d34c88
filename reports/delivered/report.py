"""Adds up stops by date, station, tanker and cause. Each counts for its tanker's depot."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from deliveries.models import Reason
from fleet.models import Station, Tanker
from reports.delivered.dry import RunOuts
from reports.delivered.figures import Figures
from reports.delivered.packing import CAUSES, Rows
from reports.delivered.stops import SELECTIONS, Columns, Stops
from reports.delivered.suggestions import Suggestion, UnloadingTimes
from reports.names import Named, names_of
from reports.periods import Grain, Period
from reports.scope import Scope

USUAL_TOLERANCE = 30  # minutes
NO_REASON = "none"
CAUSE_LABELS = {**dict(Reason.choices), NO_REASON: "No reason given"}
COUNTED = {
    "planned_stops": "planned",
    "unrecorded_stops": "unrecorded",
    "records": "recorded",
    "failed_stops": "failed",
    "short_stops": "short",
    "retains": "retained",
    "untimed_stops": "untimed",
    "on_time_stops": "on_time",
    "after_window_stops": "after_window",
    "behind_plan_stops": "behind_plan",
    "early_stops": "early",
}


class Line(NamedTuple):
    subject: Any  # a Period, or a Named station or tanker
    figures: Figures


class CauseLine(NamedTuple):
    cause: str
    label: str
    failed_stops: int
    short_stops: int
    short_litres: int


class _Term(NamedTuple):
    side: Columns
    places: Rows | slice
    litres: Rows | None = None  # of those places; None counts them


def named(model: type[Station] | type[Tanker], pks: Iterable[int]) -> dict[int, Named]:
    """The caller has met these among the user's own trips or tanks."""
    return names_of(model.objects.filter(pk__in=set(pks)))


@dataclass(frozen=True)
class Delivered:
    scope: Scope
    grain: str = Grain.DAY
    tolerance: int = USUAL_TOLERANCE

    @cached_property
    def stops(self) -> Stops:
        return Stops(self.scope, self.tolerance)

    @cached_property
    def run_outs(self) -> RunOuts:
        return RunOuts(self.scope)

    @cached_property
    def unloading(self) -> UnloadingTimes:
        return UnloadingTimes(self.scope)

    @property
    def suggestions(self) -> list[Suggestion]:
        return self.unloading.suggestions

    @property
    def has_tanks(self) -> bool:
        return self.run_outs.stations_with_tanks > 0

    @cached_property
    def overall(self) -> Line:
        return self._part(self.scope.period)

    @cached_property
    def by_period(self) -> list[Line]:
        return list(map(self._part, self.scope.period.split(self.grain).values()))

    @cached_property
    def by_station(self) -> list[Line]:
        """The most troubled first. One whose tanks were read is here even if no tanker called."""
        return self._ranked(Station, "station", self.run_outs.stations_read, self.run_outs.at)

    @cached_property
    def by_tanker(self) -> list[Line]:
        return self._ranked(Tanker, "tanker", (), lambda _: None)

    @cached_property
    def by_cause(self) -> list[CauseLine]:
        stops, lines = self.stops, []
        for cause in CAUSES:
            chosen = np.flatnonzero(stops.short_for(cause))
            failed, litres = int(stops.is_failed[chosen].sum()), int(stops.lacking[chosen].sum())
            if code := litres and (cause or NO_REASON):
                lines.append(
                    CauseLine(code, CAUSE_LABELS[code], failed, len(chosen) - failed, litres)
                )
        return sorted(lines, key=lambda line: -line.short_litres)

    @cached_property
    def _terms(self) -> dict[str, _Term]:
        stops, terms = self.stops, {}
        for figure, name in COUNTED.items():
            chosen = SELECTIONS[name].among(stops)
            places = slice(None) if chosen.all() else np.flatnonzero(chosen)
            terms[figure] = _Term(SELECTIONS[name].side_of(stops), places)
        made, short = stops.recorded, np.flatnonzero(stops.lacking)
        retains, unrecorded = terms["retains"].places, terms["unrecorded_stops"].places
        return terms | {
            "unrecorded_litres": _Term(stops.planned, unrecorded, stops.planned["due"][unrecorded]),
            "planned_litres": _Term(stops.planned, slice(None), stops.planned["due"].astype(float)),
            "due_litres": _Term(made, slice(None), made["due"].astype(float)),
            "delivered_litres": _Term(made, slice(None), made["litres"].astype(float)),
            "short_litres": _Term(made, short, stops.lacking[short]),
            "retained_litres": _Term(made, retains, stops.lacking[retains]),
        }

    def _sums(self, column: str, least_size: int) -> Rows:
        """Return a row for each value of the column from 0 up, with a sum for each term."""
        keys = {
            side: side[column].astype(int) for side in (self.stops.planned, self.stops.recorded)
        }
        size = max(least_size, *(each.max(initial=0) + 1 for each in keys.values()))
        terms = self._terms.values()
        sums = [np.bincount(keys[side][places], litres, size) for side, places, litres in terms]
        return np.array(sums, np.int64).T

    def _figures(self, sums: Rows, run_outs: int | None) -> Figures:
        figures = Figures.of(dict(zip(self._terms, sums.tolist(), strict=True)))
        return figures._replace(run_outs=run_outs)

    @cached_property
    def _daily(self) -> Rows:
        return self._sums("day", self.scope.period.days)

    def _part(self, part: Period) -> Line:
        first = (part.start - self.scope.period.start).days
        sums = self._daily[first : first + part.days].sum(axis=0)
        return Line(part, self._figures(sums, self.run_outs.within(part)))

    def _ranked(
        self, model: Any, column: str, also: Iterable[int], run_outs: Callable[[int], int | None]
    ) -> list[Line]:
        sums = self._sums(column, max(also, default=0) + 1)
        subjects = named(model, [*np.flatnonzero(sums.any(axis=1)).tolist(), *also])
        lines = [Line(row, self._figures(sums[pk], run_outs(pk))) for pk, row in subjects.items()]
        return sorted(lines, key=lambda line: (-line.figures.troubles, line.subject.code))
