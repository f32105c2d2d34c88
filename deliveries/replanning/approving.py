"""Holds a draft against what has happened, before it is approved."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from deliveries.models import Kind, Report
from deliveries.models.reports import NOT_EVENTS
from deliveries.progress import Progress, progress_on
from deliveries.progress.matching import Match, load_of, match_reports
from deliveries.progress.reading import Key, key_of
from deliveries.replanning.carrying import trips_named
from deliveries.replanning.situation import sets_off
from deliveries.standing import standing
from planning.display.times import PlanTimes, minutes_at, minutes_now
from planning.models import Plan, Trip
from planning.plans.approval import approved_for
from planning.plans.differences import NOTICEABLE_MINUTES
from planning.plans.facts import Verdict
from planning.plans.loads import LoadedTrip, loaded_trips
from planning.snapshots.day import Day
from planning.solver.model.wording import listing
from portal import company


def _has_records(day: Day) -> bool:
    reports = Report.objects.filter(day__date=day.date, day__depot__in=day.depots)
    return reports.exclude(kind__in=NOT_EVENTS).filter(corrections=None).exists()


def plans_under_way(day: Day) -> list[Plan]:
    """A past day with no records has not begun in this sense, so that it can be filled in."""
    now, is_today = minutes_now(day.date), day.date == company.today()

    def is_under_way(plan: Plan) -> bool:
        spans = [(trip.begins, trip.end) for trip in plan.trips.all()]
        is_out = any(begins <= now and (is_today or now < end) for begins, end in spans)
        return is_out or _has_records(Day(day.date, list(plan.depots.all())))

    return list(filter(is_under_way, approved_for(day).order_by("pk")))


@company.read_once()
def judge(plan: Plan, day: Day) -> Verdict:
    if minutes_now(day.date) <= 0 and not _has_records(day):
        return Verdict([], [])
    draft = _Draft(plan, day)
    return Verdict(list(dict.fromkeys(draft.refusals())), list(draft.warnings()))


class _Draft:
    def __init__(self, plan: Plan, day: Day) -> None:
        self._plan, self._date, self._times = plan, day.date, PlanTimes(plan)
        self._days = progress_on(day.date, [depot.pk for depot in day.depots])
        self._trips: dict[Key, list[LoadedTrip]] = defaultdict(list)
        rows = plan.trips.order_by("start")
        # With no approved plan there is nothing to compare their stops with.
        for each in loaded_trips(rows) if self._days else (LoadedTrip(row, []) for row in rows):
            self._trips[key_of(each.trip)].append(each)

    @cached_property
    def _matches(self) -> dict[Progress, list[Match]]:
        return {
            each: match_reports(self._trips[key_of(each.day)], each.reports, each.rows)
            for each in self._days
        }

    @cached_property
    def _new_trips(self) -> list[Trip]:
        """Those that have not left, and that the approved plan lacks or has at another time."""
        matches = (match for each in self._matches.values() for match in each)
        driven = {match.loaded.trip.pk for match in matches if match.reports}
        approved = {key_of(each.day): each.runs for each in self._days}
        return [
            each.trip
            for key, trips in self._trips.items()
            for each in trips
            if not each.trip.begun
            and each.trip.pk not in driven
            and not any(_is_unchanged(each, run.loaded) for run in approved.get(key, ()))
        ]

    def _when(self, report: Report) -> str:
        return self._times.at(max(minutes_at(self._date, report.at), 0))

    def _knows_of(self, report: Report) -> bool:
        return report.pk in self._plan.job.snapshot.known_reports

    def refusals(self) -> Iterator[str]:
        for progress, matches in self._matches.items():
            for match in matches:
                yield from self._contradictions(progress, match)
            if progress.breakdown:
                yield from self._stranded(progress, progress.breakdown)
        reports = (each.last_report for each in self._days if each.last_report)
        if last := max(reports, key=lambda report: report.at, default=None):
            minute = math.floor(minutes_at(self._date, last.at))
            if early := [trip for trip in self._new_trips if trip.begins < minute]:
                yield (
                    f"{_named(early)} would start before the day's last report, at "
                    f"{self._when(last)}. Replan from now."
                )

    def _contradictions(self, progress: Progress, match: Match) -> Iterator[str]:
        trip, label = match.loaded.trip, progress.day.label
        stops = [report for report in match.reports if report.order_id]
        if match.is_off_plan and (stops or not any(map(self._knows_of, match.reports))):
            first = min(stops or match.reports, key=lambda report: report.at)
            if first.kind != Kind.BROKEN:
                fact = f"was at {first.stop}" if stops else f"reported “{first.get_kind_display()}”"
                yield (
                    f"{label} {fact} at {self._when(first)}, on trip {trip.number} of plan "
                    f"{trip.plan_id}. This plan drops or changes that trip. Replan to keep it."
                )
        elif not trip.begun:
            for report in stops:
                was_due = any(_is_unchanged(match.loaded, each) for each in match.versions)
                if minutes_at(self._date, report.at) < trip.start and not was_due:
                    yield (
                        f"{label} was at {report.stop} at {self._when(report)}, but this plan has "
                        f"{trip} load for it at {self._times.at(trip.start)}. Replan to keep it."
                    )

    def _stranded(self, progress: Progress, breakdown: Report) -> Iterator[str]:
        steps = (step for step in progress.steps if step.report or step.is_passed)
        made = {step.stop.order_id for step in steps if step.stop}
        stops = [
            str(stop)
            for each in self._trips[key_of(progress.day)]
            if not (each.trip.begun and self._knows_of(breakdown))
            for stop, _ in each.deliveries
            if stop.order_id not in made
        ]
        if stops:
            yield (
                f"{progress.day.label} broke down at {self._when(breakdown)}, and this plan still "
                f"sends it to {listing(stops)}. Replan to give those to other tankers."
            )

    def warnings(self) -> Iterator[str]:
        now = minutes_now(self._date)
        if past := [trip for trip in self._new_trips if trip.begins < now - NOTICEABLE_MINUTES]:
            if self._date < company.today() and all(trip.end < now for trip in past):
                yield "This day has passed. Approve the plan only as a record of it."
            else:
                yield (
                    f"{_named(past)} would have started already: it is {self._times.at(now)}. "
                    "For trips that are still to be driven, replan with a time for new trips."
                )
        yield from self._overtaken(now)
        for progress in self._days:
            if not progress.breakdown and self._takes_for_broken(progress):
                yield (
                    f"This plan takes {progress.day.label} for broken down, and it no longer is. "
                    "Replan to use it."
                )
            if all(map(self._knows_of, progress.reports)):
                continue
            out = [run for run in progress.runs if run.reports and not progress.breakdown]
            ahead = [trip for trip in self._new_trips if key_of(trip) == key_of(progress.day)]
            if out and ahead and ahead[0].start < out[-1].back.end - NOTICEABLE_MINUTES:
                yield (
                    f"{progress.day.label} is now expected back at "
                    f"{self._times.at(out[-1].back.end)}, and its trip {ahead[0].number} loads at "
                    f"{self._times.at(ahead[0].start)}."
                )

    def _takes_for_broken(self, progress: Progress) -> bool:
        known = standing(filter(self._knows_of, progress.log))
        turns = [report for report in known if report.kind in (Kind.BROKEN, Kind.REPAIRED)]
        return bool(turns) and max(turns, key=lambda r: (r.at, r.pk)).kind == Kind.BROKEN

    def _overtaken(self, now: int) -> Iterator[str]:
        """Nobody reported these, and the replan's form did not ask whether they had left."""
        asked_until = self._plan.job.snapshot.problem.not_before or -math.inf
        due = [
            run.trip
            for progress in self._days
            for run in progress.runs
            if not (run.reports or progress.breakdown) and asked_until <= sets_off(run) < now
            if not any(_keeps(each, run.loaded) for each in self._trips[key_of(progress.day)])
        ]
        if due and self._date == company.today():
            yield (
                f"{_named(due)} of the approved plan should have left by now, and this plan drops "
                "or changes what was loaded. Replan to keep what has left."
            )


def _keeps(new: LoadedTrip, old: LoadedTrip) -> bool:
    return (new.trip.begun and new.trip.number == old.trip.number) or load_of(new) == load_of(old)


def _is_unchanged(one: LoadedTrip, other: LoadedTrip) -> bool:
    return abs(one.trip.start - other.trip.start) < 1 and load_of(one) == load_of(other)


def _named(trips: list[Trip]) -> str:
    return trips_named(trip.number for trip in trips)
