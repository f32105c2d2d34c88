"""What an entry is about, as a page's address names it, and when it is taken to have happened."""

import datetime
from dataclasses import dataclass
from typing import Self

from django import forms
from django.http import Http404, QueryDict
from django.utils import timezone

from deliveries.board.entering import MINUTE
from deliveries.board.tankers import WATCHED_MINUTES, TankerDay
from deliveries.entries import EntryError, report_with_key
from deliveries.models import Kind, Report
from deliveries.models.reports import AT_A_STOP, ON_A_TRIP
from deliveries.progress import Run, Step
from planning.display.times import PlanTimes
from planning.models import Plan, Stop, Trip
from portal.clock import DAY
from portal.day_clock import DayClock

LARGEST_ID = 2**31 - 1


class Address(forms.Form):
    kind = forms.ChoiceField(choices=Kind.choices, required=False)
    plan = forms.IntegerField(required=False, min_value=1, max_value=LARGEST_ID)
    trip = forms.IntegerField(required=False, min_value=1, max_value=LARGEST_ID)
    stop = forms.IntegerField(required=False, min_value=1, max_value=LARGEST_ID)
    corrects = forms.CharField(required=False)


@dataclass(frozen=True)
class Subject:
    tanker: TankerDay
    kind: str
    plan: Plan
    trip: Trip | None = None
    stop: Stop | None = None
    corrects: Report | None = None

    @classmethod
    def named(cls, tanker: TankerDay, query: QueryDict) -> Self:
        """Raise Http404 for what this day does not have."""
        address, day = Address(query), tanker.day
        if not address.is_valid():
            raise Http404
        named = address.cleaned_data
        if named["corrects"]:
            old = report_with_key(day, named["corrects"]) if day.pk else None
            if not old or old.kind == Kind.WITHDRAWN:
                raise Http404
            if named["kind"] == Kind.WITHDRAWN:
                return cls(tanker, Kind.WITHDRAWN, old.plan, corrects=old)
            return cls(tanker, old.kind, old.plan, old.trip, old.stop, old)
        plans = Plan.objects.filter(date=day.date, depots=day.depot_id, approved_at__isnull=False)
        kind, plan = named["kind"], plans.filter(pk=named["plan"]).first()
        if not plan or kind in ("", Kind.WITHDRAWN):
            raise Http404
        if kind not in ON_A_TRIP:
            return cls(tanker, kind, plan)
        trip = day.trips().filter(plan=plan, number=named["trip"]).first()
        stop = trip.stops.filter(position=named["stop"]).first() if trip else None
        if not trip or bool(stop) != (kind in AT_A_STOP):
            raise Http404
        return cls(tanker, kind, plan, trip, stop)

    @property
    def title(self) -> str:
        return f"Delivery to {self.stop}" if self.stop else Kind(self.kind).label

    @property
    def run(self) -> Run | None:
        """None if a new plan has replaced the trip since the page was made."""
        runs = self.tanker.progress.runs
        return next((r for r in runs if r.trip == self.trip or self.corrects in r.reports), None)

    @property
    def step(self) -> Step | None:
        if not (run := self.run):
            return None
        if self.stop:
            order = self.stop.order_id
            return next((s for s in run.stops if s.stop and s.stop.order_id == order), None)
        steps = {Kind.LOADED: run.loading, Kind.BACK: run.back, Kind.RETURNED: run.back}
        return steps.get(Kind(self.kind))

    def usual_time(self) -> datetime.datetime | None:
        """Now, or as expected where that is known to be past. None if it has to be given."""
        now, step = timezone.now(), self.step
        if self.kind in (Kind.SEEN, Kind.WITHDRAWN):
            return now
        if self.corrects:
            return self.corrects.at
        if step and (self.tanker.is_over or step.is_passed):
            return min(PlanTimes(self.plan).moment(step.end), now)
        return None if self.tanker.is_over else now

    def time_typed(self, shown: int | None) -> datetime.datetime:
        """Turn a clock time into an instant. Raises EntryError."""
        tanker, usual = self.tanker, self.usual_time()
        if shown is None:
            if not usual:
                raise EntryError("at", "Give the time that it happened.")
            return usual
        clock = DayClock.of(tanker.day.date)
        if shown < DAY and tanker.steps and clock.real(shown + DAY) <= tanker.now:
            # On a night shift, 01:30 is the one after midnight.
            middle = (tanker.steps[0].start + tanker.end) / 2
            if tanker.end > DAY - WATCHED_MINUTES and abs(shown + DAY - middle) < abs(
                shown - middle
            ):
                shown += DAY
        moment = PlanTimes(self.plan).moment(self.plan.clock.real(shown))
        # Keep the seconds, which order the entries of one minute.
        is_usual = usual and datetime.timedelta() <= usual - moment < MINUTE
        return usual if usual and is_usual else moment
