"""A period's stops as arrays, and the kinds that the figures count and the lists show."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from django.db.models import CharField
from django.db.models.functions import Cast

from deliveries.progress.runs import LATE_MINUTES
from reports.delivered.packing import CAUSES, IDENTITY, PLANNED, RECORDED, Rows, unpack
from reports.models import PlannedStops, RecordedStops
from reports.scope import Scope


class Columns:
    """Stops of one layout. `day` counts from the period's start."""

    def __init__(self, scope: Scope, model: type[Any], layout: Any, field: str = "stops") -> None:
        # As text, since making a date of each would take as long as all the rest.
        rows = scope.rows(model).values_list(Cast("date", CharField()), field)
        self.rows, dates = unpack(layout, list(rows))
        self._read = {"day": (dates - np.datetime64(scope.period.start)).astype(int)}

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> Rows:
        if name not in self._read:
            self._read[name] = np.ascontiguousarray(self.rows[name])
        return self._read[name]


class Stops:
    """Those of the approved plans, and those with a record. A replan can leave one in only one."""

    def __init__(self, scope: Scope, tolerance: int) -> None:
        self.planned = Columns(scope, PlannedStops, PLANNED)
        self.recorded = made = Columns(scope, RecordedStops, RECORDED)
        self.lacking = np.maximum(made["due"] - made["litres"], 0)
        self.behind = made["began_at"] - made["due_at"]
        self.is_failed = made["litres"] == 0
        self.is_timed = ~np.isnan(made["began_at"])
        self.is_after_window = made["off_window"] > LATE_MINUTES
        self.is_behind = self.behind.round() > tolerance
        self.is_late = self.is_after_window | self.is_behind
        # A quick unloading makes its start seem early, so an opening has the tolerance too.
        self.is_early = (made["off_window"].round() < -tolerance) & ~self.is_late

    @cached_property
    def is_unrecorded(self) -> Rows:
        """For each planned stop."""
        if not (len(self.planned) and len(self.recorded)):
            return np.ones(len(self.planned), bool)
        names = ["day", *(name for name, _ in IDENTITY)]
        sides = [[side[name] for name in names] for side in (self.planned, self.recorded)]
        sizes = [int(max(one.max(), other.max())) + 1 for one, other in zip(*sides, strict=True)]
        planned, recorded = (np.ravel_multi_index(side, sizes) for side in sides)
        recorded.sort()
        return recorded.take(np.searchsorted(recorded, planned), mode="clip") != planned

    def have(self, column: str, value: int) -> bool:
        return value in self.planned[column] or value in self.recorded[column]

    def short_for(self, cause: str) -> Rows:
        return (self.lacking > 0) & (self.recorded["cause"] == CAUSES.index(cause))


class Selection(NamedTuple):
    title: str
    among: Callable[[Stops], Rows]
    is_of_plans: bool = False  # it picks from the planned stops, and not the recorded

    def side_of(self, stops: Stops) -> Columns:
        return stops.planned if self.is_of_plans else stops.recorded


SELECTIONS = {
    "recorded": Selection("Stops with a record", lambda s: np.ones(len(s.recorded), bool)),
    "on_time": Selection("On time", lambda s: s.is_timed & ~s.is_late & ~s.is_early),
    "late": Selection("Late", lambda s: s.is_late),
    "after_window": Selection("Late: after the window closed", lambda s: s.is_after_window),
    "behind_plan": Selection(
        "Late: in the window, but behind plan", lambda s: s.is_behind & ~s.is_after_window
    ),
    "early": Selection("Before the window opened", lambda s: s.is_early),
    "failed": Selection("Failed", lambda s: s.is_failed),
    "short": Selection("Delivered short", lambda s: (s.lacking > 0) & ~s.is_failed),
    "lacking": Selection("Failed or short", lambda s: s.lacking > 0),
    "retained": Selection("Retains", lambda s: s.short_for("tank_full")),
    "untimed": Selection("Delivered, with no real time", lambda s: ~s.is_timed & ~s.is_failed),
    "unrecorded": Selection("Stops with no record", lambda s: s.is_unrecorded, True),
    "planned": Selection("Planned stops", lambda s: np.ones(len(s.planned), bool), True),
}
