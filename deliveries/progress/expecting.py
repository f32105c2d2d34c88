"""Times a day's steps: by their reports, and from the last report on at the planned pace."""

import datetime
import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from deliveries.models import Kind, Report
from deliveries.progress.runs import Progress, Run, Step
from planning.display.times import minutes_at
from planning.solver.model.problem import ANY_TIME
from planning.solver.rules.driving import leg_or_zero
from planning.solver.rules.tolerances import HOURS_ROUNDING


class Delay(NamedTuple):
    at: float
    minutes: float
    is_planned_for: bool  # the approved plan was made knowing of it
    repair: tuple[float, float] | None = None  # from when to when it stood, if that is the cause

    def frees_for(self, step: Step) -> float | None:
        """A repair holds up a loading that had not begun only until it is over."""
        if self.repair and step.kind == "loading" and self.repair[0] <= step.start - step.leg:
            return self.repair[1]
        return None


def expect(progress: Progress) -> None:
    """Fill in each step's times, and mark those that are passed or stranded."""
    steps, date = list(progress.steps), progress.day.date
    made = {step: max(minutes_at(date, step.report.at), 0.0) for step in steps if step.report}
    since = max(made.values(), default=-math.inf)
    _hold_overnight_load(steps, made, date)
    last = max((place for place, step in enumerate(steps) if step.report), default=-1)
    for place, step in enumerate(steps):
        step.is_passed, step.is_stranded = place < last and not step.report, False
    _go_forward(steps[: last + 1], made)
    _fit_between_reports(steps[: last + 1], made)
    clock = steps[last].end if made else None
    _go_on(steps[last + 1 :], clock, _delay(progress, since))
    if progress.breakdown:
        _strand(progress, progress.breakdown)


def _hold_overnight_load(steps: list[Step], made: dict[Step, float], date: datetime.date) -> None:
    """A tanker that was loaded on the evening before leaves when it is due, not at midnight."""
    if steps and (report := steps[0].report) and minutes_at(date, report.at) < 0:
        later = (made[step] - step.minutes - step.leg for step in steps[1:] if step in made)
        made[steps[0]] = max(min([steps[0].planned_end, *later]), 0.0)


def pass_by(runs: Sequence[Run], needless: Collection[Step], now: float) -> None:
    """Retime a tanker's runs without the stops in `needless` that it has yet to reach."""
    steps = [step for run in runs for step in run.steps]
    for run in runs:
        snapshot, last = run.trip.plan.job.snapshot, run.loading
        for step, after in zip(run.stops, run.steps[2:], strict=True):
            if step not in needless or not step.is_ahead or step.is_delayed or step.arrival <= now:
                last = step
                continue
            sites = snapshot.site_codes[last.site], snapshot.site_codes[after.site]
            direct = leg_or_zero(snapshot.problem, *sites)[1]
            # It may be on its way there already, and have to turn round.
            after.leg = min(direct + max(now - last.end, 0.0), step.leg + after.leg)
            after.planned_from, after.breaks = step.planned_from, step.breaks + after.breaks
            step.leg, step.minutes, step.breaks, step.windows = 0.0, 0.0, [], (ANY_TIME,)
            rest = steps[steps.index(step) :]
            if not any(each.is_delayed for each in rest):
                _go_on(rest, last.end, None)


def _as_planned(step: Step) -> None:
    step.arrival, step.start, step.end = step.planned_arrival, step.planned_start, step.planned_end


def _follow(step: Step, clock: float, delay: float = 0.0) -> None:
    """A driver who is early goes on early within a trip, but loads the next when it is due."""
    breaks = sum(pause.minutes for pause in step.breaks)
    on_the_way = (b for b in step.breaks if b.start < step.planned_arrival - HOURS_ROUNDING)
    step.arrival = clock + step.leg + sum(pause.minutes for pause in on_the_way) + delay
    ready = clock + step.leg + breaks + delay
    if step.kind == "loading":
        step.arrival = step.start = max(ready, step.planned_start + delay)
    else:
        openings = (opens for opens, closes in step.windows if ready <= closes + HOURS_ROUNDING)
        step.start = max(ready, next(openings, ready))
    step.end = step.start + step.minutes


def _go_forward(steps: Sequence[Step], made: dict[Step, float]) -> None:
    clock = None
    for step in steps:
        if step.report:
            worked = 0.0 if step.report.kind == Kind.FAILED else step.minutes
            step.end = made[step]
            step.arrival = step.start = step.end - worked
        elif clock is None:
            _as_planned(step)
        else:
            _follow(step, clock)
        if step.report or clock is not None:
            clock = step.end


def _fit_between_reports(steps: Sequence[Step], made: dict[Step, float]) -> None:
    """Squeeze what has no report in before what has, so that time never runs backwards."""
    latest = math.inf
    for step in reversed(steps):
        if step not in made and step.end > latest:
            step.end, step.start = latest, latest - step.minutes
        latest = step.start - step.leg
    clock = 0.0
    for step in steps:
        step.start = max(step.start, clock)
        step.end = max(step.end, step.start)
        planned_wait = step.planned_start - step.planned_arrival
        step.arrival = max(step.start - planned_wait, min(clock + step.leg, step.start))
        clock = step.end


def _delay(progress: Progress, since: float) -> Delay | None:
    """The newest word of running late, or of a repair, that no later report has overtaken."""
    date, broke, found = progress.day.date, None, None
    for report in sorted(progress.reports, key=lambda report: (report.at, report.pk)):
        at = minutes_at(date, report.at)
        is_known = progress.is_planned_for(report)
        if report.kind == Kind.BROKEN:
            broke = at if broke is None else broke
        elif report.kind == Kind.LATE:
            found = Delay(at, report.minutes or 0, is_known)
        elif report.kind == Kind.REPAIRED and broke is not None:
            found, broke = Delay(at, at - broke, is_known, (broke, at)), None
            found = found._replace(at=at - found.minutes) if since > -math.inf else found
    return found if found and found.at >= since else None


def _go_on(steps: Sequence[Step], clock: float | None, delay: Delay | None) -> None:
    if clock is None:
        steps, clock, delay = _by_the_plan(steps, delay)
    for step in steps:
        assert clock is not None
        _follow(step, clock)
        step.is_delayed = delay is not None
        if delay and (free := delay.frees_for(step)) is not None:
            step.is_delayed = free > step.start - step.leg
            _follow(step, max(clock, free))
        elif delay and not (delay.is_planned_for and step.kind == "loading"):
            _follow(step, clock, max(delay.at - step.arrival, 0.0) + delay.minutes)
        clock, delay = step.end, None


def _by_the_plan(
    steps: Sequence[Step], delay: Delay | None
) -> tuple[Sequence[Step], float | None, Delay | None]:
    """With no report of progress, a late tanker is that far behind its plan.

    Return the steps still to be timed, from when, and any delay that is still to be applied.
    """
    for place, step in enumerate(steps):
        _as_planned(step)
        if not delay:
            continue
        if delay.is_planned_for:
            step.is_delayed = place == 0
        elif step.end + delay.minutes > delay.at or step is steps[-1]:
            if delay.frees_for(step) is not None:
                return steps[place:], step.planned_from, delay
            step.is_delayed = True
            _follow(step, step.planned_from, max(delay.minutes, delay.at - step.end))
            return steps[place + 1 :], step.end, None
    return (), None, None


def _strand(progress: Progress, breakdown: Report) -> None:
    """Where the driver was reporting, no report means not done. Otherwise the clock decides."""
    broke = minutes_at(progress.day.date, breakdown.at)
    was_relieved = breakdown.day.shift > progress.day.shift  # so its silence says nothing
    is_reporting = not was_relieved and any(step.report for step in progress.steps)
    is_planned_for = progress.is_planned_for(breakdown)
    for run in progress.runs:
        is_settled = is_planned_for and run.trip.begun and not run.is_off_plan
        for step in run.steps:
            if not step.is_ahead:
                continue
            if is_settled and step is not run.back:
                step.is_passed = True
            elif is_reporting or step.end > broke:
                step.is_stranded = True
            else:
                step.is_passed = True
