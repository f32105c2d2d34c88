"""A tanker's day as the board reads it at this minute."""

import datetime
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from django.db.models import Exists, OuterRef
from django.utils import timezone

from deliveries.changes import News, news_for
from deliveries.entries import EARLIEST_MINUTE
from deliveries.models import DriverDay, Kind, Report, Source
from deliveries.progress import Progress, Step, progress_of, progress_on
from planning.display.times import minutes_at, minutes_now
from planning.solver.model.wording import duration
from portal import company
from portal.clock import DAY, format_clock
from portal.day_clock import DayClock

SILENT_MINUTES = 45  # both since a report was due, and since the last one
WATCHED_MINUTES = 180  # after its expected return, even past midnight
PHONE_HABIT = datetime.timedelta(days=14)


class State(NamedTuple):
    label: str
    colour: str


@dataclass(eq=False)
class TankerDay:
    progress: Progress
    now: float  # in minutes of its date
    news: News | None = None
    uses_phone: bool = False  # its driver has lately

    @property
    def day(self) -> DriverDay:
        return self.progress.day

    @cached_property
    def url(self) -> str:
        return self.day.get_absolute_url()

    @property
    def entry_url(self) -> str:
        """For an entry about no one trip, once its kind is added."""
        return f"{self.url}entry/?plan={self.progress.plan.pk if self.progress.plan else ''}"

    @cached_property
    def slug(self) -> str:
        return "-".join(map(str, self.day.identity.values()))

    @cached_property
    def day_clock(self) -> DayClock:
        plan = self.progress.plan
        return plan.clock if plan else DayClock.of(self.day.date)

    def clock(self, minutes: float) -> str:
        return format_clock(self.day_clock.shown(minutes))

    def minute_of(self, report: Report) -> float:
        return minutes_at(self.day.date, report.at)

    def time_of(self, report: Report) -> str:
        """With its date, unless that is this day's."""
        at = timezone.localtime(report.at, company.time_zone())
        return f"{at:%H:%M}" if at.date() == self.day.date else f"{at:%H:%M} on {at.day} {at:%b}"

    @cached_property
    def steps(self) -> list[Step]:
        return list(self.progress.steps)

    @cached_property
    def stops(self) -> list[Step]:
        return [step for step in self.steps if step.stop and not step.elsewhere]

    @property
    def stops_done(self) -> int:
        return sum(bool(step.report) for step in self.stops)

    @property
    def stranded(self) -> list[Step]:
        return [step for step in self.stops if step.is_stranded]

    @property
    def end(self) -> float:
        return self.steps[-1].end if self.steps else 0.0

    @property
    def takes_entries(self) -> bool:
        return self.now >= EARLIEST_MINUTE

    @property
    def is_over(self) -> bool:
        return self.now >= max(DAY, self.end + WATCHED_MINUTES)

    @cached_property
    def has_steps_reported(self) -> bool:
        return any(step.report for step in self.steps)

    @cached_property
    def is_reporting(self) -> bool:
        """Whether word can be expected of it. Nobody else is ever called silent."""
        return self.uses_phone or any(
            report.source == Source.PHONE
            or (report.source != Source.CONFIRMED and report.kind != Kind.SEEN)
            for report in self.progress.reports
        )

    @cached_property
    def last_report(self) -> Report | None:
        return self.progress.last_report

    @property
    def last_report_age(self) -> str:
        minutes = self.now - self.minute_of(self.last_report) if self.last_report else 0
        return f"{duration(minutes)} ago" if minutes >= 1 else "just now"

    @cached_property
    def ahead(self) -> list[Step]:
        """The steps to come: after the last report, or with none, by the clock."""
        steps = [step for step in self.steps if step.is_ahead]
        return steps if self.has_steps_reported else [s for s in steps if s.end > self.now]

    @cached_property
    def next_stop(self) -> Step | None:
        return next((step for step in self.ahead if step.stop), None)

    @cached_property
    def overdue(self) -> Step | None:
        """The step whose report has not come, if the tanker has gone silent."""
        step = self.progress.next_step
        if not step or not self.is_reporting or self.is_over or self.progress.breakdown:
            return None
        if step.kind == "loading" and any(each.elsewhere for each in self.steps):
            return None  # it is the plan that is wrong, and another alert says so
        heard = self.minute_of(self.last_report) if self.last_report else step.end
        return step if self.now >= max(step.end, heard) + SILENT_MINUTES else None

    @property
    def has_not_seen_a_change(self) -> bool:
        return bool(self.news and not self.news.seen and self.is_reporting and not self.is_over)

    @cached_property
    def state(self) -> State:
        if self.progress.breakdown:
            return State("Broken down", "red")
        if not self.steps:
            return State("No trips", "secondary")
        if self.steps[-1].report:
            return State("Back", "green")
        if self.overdue:
            return State("Silent", "orange")
        if self.is_over or not self.ahead:
            return State("Not confirmed", "secondary")
        if self.last_report and self.last_report.kind == Kind.LATE:
            return State("Running late", "yellow")
        step = self.ahead[0]
        if not self.has_steps_reported:
            is_due_out = self.now >= self.steps[0].start
            return State("Planned to be out" if is_due_out else "Planned", "secondary")
        if step.kind == "loading":
            return State("Between trips", "azure")
        return State("On the road" if step.stop else "Returning", "blue")


def tanker_days(
    date: datetime.date, depots: Collection[int], tankers: Collection[int] | None = None
) -> list[TankerDay]:
    """The caller answers for the user's right to see these depots."""
    return _watched(date, progress_on(date, depots, tankers))


def tanker_day(day: DriverDay) -> TankerDay:
    return _watched(day.date, [progress_of(day)])[0]


def _watched(date: datetime.date, days: Sequence[Progress]) -> list[TankerDay]:
    if not days:
        return []
    now, news, phone_users = minutes_now(date), news_for(date, days), _phone_users(date, days)
    return [
        TankerDay(each, now, news.get(each), each.day.driver_id in phone_users) for each in days
    ]


def _phone_users(date: datetime.date, days: Sequence[Progress]) -> set[int]:
    drivers = {each.day.driver_id for each in days if each.day.driver_id}
    sent = Report.objects.filter(day=OuterRef("pk"), driver=OuterRef("driver"), source=Source.PHONE)
    since = date - min(PHONE_HABIT, date - datetime.date.min)
    recent = DriverDay.objects.filter(Exists(sent), driver__in=drivers, date__range=(since, date))
    return set(recent.order_by().values_list("driver", flat=True))
