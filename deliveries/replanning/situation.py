"""What is known of a day when it is replanned, and what must be assumed."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from deliveries.models import Kind
from deliveries.progress import Progress, Run, Step, progress_on
from deliveries.progress.expecting import expect, pass_by
from planning.display.times import minutes_at, minutes_now
from planning.models import Plan
from planning.snapshots.day import Day
from portal.clock import DAY

# Drivers go on reporting while a draft is made and read, and approval refuses a new trip that
# starts before their last report.
LEAD_MINUTES = 10


@dataclass(frozen=True)
class Assumptions:
    """What a dispatcher says of that which nobody has reported."""

    left: Collection[int] = ()  # the approved trips that have left, by id
    # For a tanker that goes no further, by `name_of`: its last stop's id, or 0 for none.
    last_stops: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class TankerFacts:
    progress: Progress
    is_stopped: bool  # broken down, or no longer available
    runs: dict[Run, list[Step]]  # those that have left, each with the stops that it keeps
    held_until: float = 0.0  # its driver has said that the next loading will be late

    @property
    def begun(self) -> dict[Run, list[Step]]:
        return {run: stops for run, stops in self.runs.items() if stops}


def name_of(progress: Progress) -> str:
    day = progress.day
    return f"{day.depot_id}-{day.tanker_id}-{day.shift}"


def sets_off(run: Run) -> float:
    loading = run.loading
    return loading.start - (loading.leg and loading.leg + sum(b.minutes for b in loading.breaks))


def stops_of(progress: Progress) -> list[Step]:
    return [step for run in progress.runs for step in run.stops]


def _held_until(progress: Progress, ahead: Sequence[Run]) -> float:
    """Word of a delay outlives the trip that it was about, which a replan may have taken away."""
    word = progress.last_report
    if not word or word.kind not in (Kind.LATE, Kind.REPAIRED):
        return 0.0
    if progress.plan and progress.is_planned_for(word):
        held: Mapping[str, float] = progress.plan.job.snapshot.row_ids.get("held_until", {})
        return held.get(name_of(progress), 0.0)
    if ahead and ahead[0].loading.is_delayed:
        return ahead[0].loading.start
    if word.minutes and not progress.next_step:
        return minutes_at(progress.day.date, word.at) + word.minutes
    return 0.0


class Situation:
    def __init__(self, plan: Plan, day: Day) -> None:
        self.plan, self.day, self.now = plan, day, minutes_now(day.date)
        self.days = progress_on(day.date, [depot.pk for depot in day.depots])
        moments = [each.last_report.at for each in self.days if each.last_report]
        self.last_report = minutes_at(day.date, max(moments)) if moments else None

    @cached_property
    def is_running(self) -> bool:
        """Whether it is the day itself, or its tankers are still out or on shift, as at night."""
        ends = [run.back.end for each in self.days for run in each.runs]
        ends += [shift.end for shift in self.day.shifts if shift.end < math.inf]
        is_today = self.day.clock.shown(self.now) < DAY
        return self.now >= 0 and (is_today or any(self.now < end for end in ends))

    @property
    def usual_start(self) -> float | None:
        """From when new trips start, in real minutes, unless the dispatcher says otherwise."""
        if self.last_report is None:
            return self.now if self.is_running and any(e.runs for e in self.days) else None
        return self.earliest_start + LEAD_MINUTES * self.is_running

    @property
    def earliest_start(self) -> float:
        if self.last_report is None:
            return 0
        return max(math.ceil(self.last_report), self.now if self.is_running else 0, 0)

    def start_from(self, shown: int | None) -> float | None:
        """Once the clocks have gone back, a time that comes twice means the second."""
        if shown is None:
            return None if self.last_report is None else self.usual_start
        clock = self.day.clock
        return max(clock.real(shown, last=clock.shown(self.now) != self.now), self.earliest_start)

    def may_have_left(self, run: Run, start: float | None) -> bool:
        horizon = -math.inf if start is None else min(start, self.now + 1 + LEAD_MINUTES)
        return bool(run.reports) or run.trip.begun or sets_off(run) < horizon

    def is_stopped(self, progress: Progress, start: float | None) -> bool:
        """Before the day begins, a tanker that is off the road may still keep a locked trip."""
        is_gone = (progress.day.tanker_id, progress.day.shift) not in self._available
        has_begun = start is not None and (self.is_running or self.last_report is not None)
        return bool(progress.breakdown) or (is_gone and has_begun)

    @cached_property
    def _available(self) -> set[tuple[int, int]]:
        return {(shift.tanker.pk, shift.number) for shift in self.day.shifts}

    def usual_assumptions(self, start: float | None) -> Assumptions:
        runs = (run for each in self.days for run in each.runs if self.may_have_left(run, start))
        return Assumptions({run.trip.pk for run in runs if not self._is_better_held(run)})

    def _is_better_held(self, run: Run) -> bool:
        """It is yet to load, and would miss a window that another tanker may still meet."""
        is_waiting = not run.reports and sets_off(run) >= self.now
        return is_waiting and any(step.misses_window for step in run.stops)

    def usual_last_stop(self, progress: Progress, start: float | None) -> Step | None:
        until = self.now if start is None else min(start, self.now)
        made = [
            step
            for step in stops_of(progress)
            if step.report or step.is_passed or (not progress.breakdown and step.end <= until)
        ]
        return made[-1] if made else None

    def facts(self, assumed: Assumptions, start: float | None) -> list[TankerFacts]:
        found = [self._tanker_facts(each, assumed, start) for each in self.days]
        self._drop_needless_stops(found)
        return found

    def _tanker_facts(
        self, progress: Progress, assumed: Assumptions, start: float | None
    ) -> TankerFacts:
        if self.is_stopped(progress, start):
            made = set(self._stops_made(progress, assumed, start))
            kept = {run: [s for s in run.stops if s in made] for run in progress.runs}
            return TankerFacts(progress, True, {r: s for r, s in kept.items() if s or r.reports})
        left = [
            run
            for run in progress.runs
            if run.reports or (run.trip.pk in assumed.left and self.may_have_left(run, start))
        ]
        ahead = progress.runs[progress.runs.index(left[-1]) + 1 :] if left else progress.runs
        if len(left) + len(ahead) < len(progress.runs):  # it has passed a trip over
            expect(replace(progress, runs=[*left, *ahead]))
        runs = {run: run.stops for run in left}
        return TankerFacts(progress, False, runs, _held_until(progress, ahead))

    def _stops_made(
        self, progress: Progress, assumed: Assumptions, start: float | None
    ) -> Iterator[Step]:
        stops, usual = stops_of(progress), self.usual_last_stop(progress, start)
        last = assumed.last_stops.get(
            name_of(progress), usual.stop.pk if usual and usual.stop else 0
        )
        ends = (n for n, s in enumerate(stops, 1) if s.report or (s.stop and s.stop.pk == last))
        yield from stops[: max(ends, default=0)]

    def _drop_needless_stops(self, tankers: list[TankerFacts]) -> None:
        """A tanker passes by an order that has been withdrawn, or that another one delivers."""
        orders = {order.pk: order for order in self.day.orders}
        lists = [stops for each in tankers for stops in each.runs.values()]
        steps = [(step, step.stop) for stops in lists for step in stops if step.stop]
        served, needless = set(), set()
        for step, stop in sorted(steps, key=lambda pair: (not pair[0].report, pair[0].start)):
            order = orders.get(stop.order_id)
            is_wanted = order and order.station_id == stop.station_id
            is_doubled = order and order.pk in served and not order.may_split
            if not step.report and (is_doubled or not (is_wanted or step.is_passed)):
                needless.add(step)
            served.add(stop.order_id)
        for stops in lists:
            stops[:] = [step for step in stops if step not in needless]
        for each in tankers:
            if not each.is_stopped:
                pass_by(list(each.runs), needless, self.now)
