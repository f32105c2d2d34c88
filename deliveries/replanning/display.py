"""The replan form's tankers: what each has reported, what is assumed, and when it is free."""

from dataclasses import dataclass, field
from typing import NamedTuple

from django.forms import BoundField

from deliveries.models import DriverDay
from deliveries.progress import Run, Step
from deliveries.progress.reading import Key, key_of
from deliveries.replanning.forms import ReplanForm, last_stop_field
from deliveries.replanning.hours import hours_worked
from deliveries.replanning.situation import TankerFacts
from planning.display.times import PlanTimes, minutes_at
from planning.models import Trip
from planning.plans.loads import LoadedTrip, loaded_trips
from portal.clock import format_duration


class StopNote(NamedTuple):
    place: str
    state: str  # reported, failed, assumed, ahead or moved
    note: str


class TripRow(NamedTuple):
    trip: Trip
    stops: list[StopNote]
    span: str
    state: str = ""  # for one that has left, or may have
    tick: tuple[str, int] | None = None  # the checkbox's name and value
    is_ticked: bool = False


@dataclass
class TankerBlock:
    label: str
    day: DriverDay | None = None
    is_stopped: bool = False
    summary: str = ""
    last_stop: BoundField | None = None
    trips: list[TripRow] = field(default_factory=list)


def tanker_blocks(form: ReplanForm) -> list[TankerBlock]:
    """Those that have stopped come first."""
    return sorted(_Blocks(form).by_key.values(), key=lambda b: (not b.is_stopped, b.label))


class _Blocks:
    def __init__(self, form: ReplanForm) -> None:
        self._form, self._situation, self._times = form, form.situation, PlanTimes(form.plan)
        self._data = form.cleaned_data if form.is_bound else form.initial
        self._start = form.situation.usual_start
        self.by_key: dict[Key, TankerBlock] = {}
        shown: set[tuple[int, int]] = set()
        for facts in form.situation.facts(form.assumptions(self._data), self._start):
            runs = [
                run
                for run in facts.progress.runs
                if facts.is_stopped or self._situation.may_have_left(run, self._start)
            ]
            if runs or facts.is_stopped:
                self.by_key[key_of(facts.progress.day)] = self._block(facts, runs)
                shown |= {(run.trip.tanker_id, run.trip.number) for run in runs}
        for each in loaded_trips(form.plan.trips.order_by("start", "number")):
            trip = each.trip
            block = self.by_key.setdefault(key_of(trip), TankerBlock(trip.tanker_label))
            if (trip.tanker_id, trip.number) not in shown and not block.is_stopped:
                block.trips.append(self._trip_ahead(each))

    def _block(self, facts: TankerFacts, runs: list[Run]) -> TankerBlock:
        progress = facts.progress
        block = TankerBlock(
            progress.day.label, progress.day, facts.is_stopped, self._summary(facts)
        )
        block.trips = [self._run(facts, run) for run in runs]
        name = last_stop_field(progress)
        if len(getattr(self._form.fields.get(name), "choices", ())) > 1:
            block.last_stop = self._form[name]
        return block

    def _summary(self, facts: TankerFacts) -> str:
        at, progress = self._times.at, facts.progress
        if facts.is_stopped:
            cause = "No longer available"
            if broke := progress.breakdown:
                cause = f"Broke down at {at(max(minutes_at(progress.day.date, broke.at), 0))}"
            return f"{cause}. What it has not delivered goes to other tankers."
        if not facts.runs:
            return ""
        worked, last = hours_worked(facts, self._situation.now), list(facts.runs)[-1]
        step = worked.place or last.stops[-1]
        known = "expected" if progress.last_report else "assumed"
        return (
            f"Free {'at' if worked.place else 'to leave'} {step.place} at "
            f"{at(max(worked.at, facts.held_until))} ({'reported' if step.report else known}), "
            f"after {format_duration(round(worked.driven))} of driving and "
            f"{format_duration(round(worked.on_duty))} on duty."
        )

    def _run(self, facts: TankerFacts, run: Run) -> TripRow:
        trip, now = run.trip, self._situation.now
        kept = facts.runs.get(run, [] if facts.is_stopped else run.stops)
        stops = [self._stop(step, step in kept, facts.is_stopped) for step in run.stops]
        span = self._times.span(run.loading.start, run.back.end)
        if facts.is_stopped:
            return TripRow(trip, stops, "" if len(kept) < len(stops) else span)
        state = "Assumed back" if run.back.end <= now else "Assumed under way"
        if run.reports:
            known = "Back" if run.back.report else "Under way" * (run.back.end > now)
            return TripRow(trip, stops, span, known or state)
        tick = ("locked", trip.number) if trip.plan_id == self._form.plan.pk else ("left", trip.pk)
        state = state if run.loading.start <= now else "About to load"
        return TripRow(trip, stops, span, state, tick, tick[1] in self._data.get(tick[0], ()))

    def _stop(self, step: Step, is_kept: bool, is_stopped: bool) -> StopNote:
        at = self._times.at(step.end)
        if step.report:
            outcome = "delivered" if step.report.litres else "failed"
            return StopNote(
                step.place, "reported" if step.report.litres else "failed", f"{outcome} {at}"
            )
        if not is_kept:
            return StopNote(
                step.place, "moved", "to another tanker" if is_stopped else "not needed"
            )
        if is_stopped or step.is_passed or step.end <= self._situation.now:
            return StopNote(step.place, "assumed", "assumed delivered")
        return StopNote(step.place, "ahead", f"expected {self._times.at(step.start)}")

    def _trip_ahead(self, each: LoadedTrip) -> TripRow:
        trip = each.trip
        stops = [StopNote(str(stop), "ahead", "") for stop, _ in each.deliveries]
        is_ticked = trip.number in self._data.get("locked", ())
        span = self._times.span(trip.begins, trip.end)
        return TripRow(trip, stops, span, "", ("locked", trip.number), is_ticked)
