"""A driver's day so far: the times of the trips that have left, and the hours that they took."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from deliveries.models import Kind
from deliveries.progress import Progress, Run, Step
from deliveries.replanning.situation import TankerFacts, sets_off
from planning.display.times import minutes_at
from planning.solver import Break
from planning.solver.model.problem import BreakRule

# Reports give no time at the wheel, so a delay counts as driving. Before a stop, it does so until
# the leg is this many times its planned length; the rest is taken for a wait there.
SLOWEST_LEG = 2.0
# A planned break counts as taken only if the time between two reports holds it, and this much of
# the leg.
FASTEST_LEG = 0.75


class Times(NamedTuple):
    arrival: float
    start: float
    end: float


@dataclass
class Worked:
    """Up to the moment `at`, when the tanker is free."""

    since: float
    at: float
    rested_at: float
    driven: float = 0.0
    driven_since_break: float = 0.0
    place: Step | None = None  # a return; None while it is still to leave its last stop
    times: dict[Step, Times] = field(default_factory=dict)
    breaks: dict[Run, list[Break]] = field(default_factory=dict)

    @property
    def on_duty(self) -> float:
        return self.at - self.since


def rule_of(run: Run) -> BreakRule | None:
    snapshot = run.trip.plan.job.snapshot
    return snapshot.problem.tankers[
        snapshot.vehicle_of(run.trip.tanker_code, run.trip.shift)
    ].breaks


def hours_worked(facts: TankerFacts, now: float) -> Worked:
    """The tanker must have a run that has left."""
    runs = list(facts.runs)
    began = max(sets_off(runs[0]), 0.0)
    driver = _Driver(Worked(began, began, began), rule_of(runs[-1]), facts)
    for before, run in zip([runs[0], *runs], runs, strict=False):
        driver.go(run.loading, before)
        kept = facts.runs[run]
        for step in kept if facts.is_stopped else run.stops:
            driver.go(step, run)
        is_out = bool(kept) and kept[-1] is run.stops[-1] and kept[-1].end > now
        if run is runs[-1] and (run.back.is_stranded or (is_out and not run.back.report)):
            break
        driver.go(run.back, run)
        driver.worked.place = run.back if run is runs[-1] else None
    return driver.worked


def _stopped_at(facts: TankerFacts) -> float:
    breakdown = facts.progress.breakdown
    return minutes_at(facts.progress.day.date, breakdown.at) if breakdown else math.inf


def _repairs(progress: Progress) -> Iterator[tuple[float, float]]:
    """Yield from when to when the tanker stood broken down."""
    broke = None
    for report in sorted(progress.reports, key=lambda report: (report.at, report.pk)):
        if report.kind == Kind.BROKEN and broke is None:
            broke = minutes_at(progress.day.date, report.at)
        elif report.kind == Kind.REPAIRED and broke is not None:
            yield broke, minutes_at(progress.day.date, report.at)
            broke = None


class _Driver:
    def __init__(self, worked: Worked, rule: BreakRule | None, facts: TankerFacts) -> None:
        self.worked, self._rule = worked, rule
        self._stopped_at, self._repairs = _stopped_at(facts), list(_repairs(facts.progress))

    def go(self, step: Step, run: Run) -> None:
        """Follow the way to a step, and its work. Its breaks are listed under `run`."""
        worked, clock = self.worked, self.worked.at
        end = max(step.end if step.report else min(step.end, self._stopped_at), clock)
        start = min(max(step.start, clock), end)
        breaks = self._breaks_taken(step, start - clock)
        on_the_way = sum(b.minutes for b in breaks if b.start < step.planned_arrival)
        longest = math.inf if step.kind == "return" else SLOWEST_LEG * step.leg
        stood = sum(max(min(until, start) - max(since, clock), 0) for since, until in self._repairs)
        room = start - clock - sum(b.minutes for b in breaks)
        room = max(room - stood, min(room, step.leg))
        left = max(min(step.arrival - clock - on_the_way, room, longest), 0.0)
        arrival, planned_clock = clock + left + on_the_way, step.planned_from
        for pause in breaks:
            is_on_the_way = pause.start < step.planned_arrival
            driven = min(max(pause.start - planned_clock, 0.0), left) if is_on_the_way else left
            self._drive(driven)
            worked.breaks.setdefault(run, []).append(Break(clock + driven, pause.minutes))
            clock, left, planned_clock = clock + driven + pause.minutes, left - driven, pause.end
            if self._rule and pause.minutes >= self._rule.minutes:
                worked.driven_since_break, worked.rested_at = 0.0, min(clock, start)
        self._drive(left)
        if self._rule and self._rule.stops_count and end - arrival >= self._rule.minutes:
            worked.driven_since_break = 0.0
        worked.times[step], worked.at = Times(min(arrival, start), start, end), end

    def _breaks_taken(self, step: Step, minutes: float) -> list[Break]:
        room, taken = minutes - FASTEST_LEG * step.leg + 0.05, []
        for pause in step.breaks:
            if pause.minutes <= min(room, minutes):
                room, minutes = room - pause.minutes, minutes - pause.minutes
                taken.append(pause)
        return taken

    def _drive(self, minutes: float) -> None:
        self.worked.driven += minutes
        self.worked.driven_since_break += minutes
