import hashlib
import uuid
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator

from accounts.models import User
from deliveries.progress import Progress
from deliveries.replanning.requests import replan, usual_change_cost
from deliveries.replanning.situation import Assumptions, Situation, name_of, stops_of
from planning.editing.draft import STALE, StalePlanError
from planning.editing.edits import set_locked
from planning.editing.forms import RevisionForm
from planning.models import Plan, PlanJob
from planning.models.jobs import MAX_TIME_LIMIT
from planning.plans.approval import day_of
from portal.clock import LATEST, ClockInput

MOST_CHANGE_COST = 1_000_000_000


class ReplanForm(RevisionForm):
    locked = forms.TypedMultipleChoiceField(coerce=int, required=False)
    left = forms.TypedMultipleChoiceField(coerce=int, required=False)
    not_before = ClockInput(
        label="New trips start from",
        required=False,
        validators=[MaxValueValidator(LATEST, "A time may be at most seven days ahead.")],
        help_text="Empty uses the whole day.",
    )
    change_cost = forms.DecimalField(
        min_value=0,
        max_value=MOST_CHANGE_COST,
        decimal_places=2,
        required=False,
        help_text="An order leaves its tanker only to save more than this, or so that more is "
        "delivered.",
    )
    time_limit = forms.IntegerField(
        label="Time limit (seconds)", min_value=1, max_value=MAX_TIME_LIMIT
    )
    request_key = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Mapping[str, Any] | None = None, *, plan: Plan) -> None:
        self.plan, self.situation = plan, Situation(plan, day_of(plan))
        self.trips = list(plan.trips.order_by("start", "number"))
        super().__init__(data, initial=self._usual())
        runs = [run for each in self.situation.days for run in each.runs]
        self._set_choices("locked", [(trip.number, str(trip)) for trip in self.trips])
        self._set_choices("left", [(run.trip.pk, str(run.trip)) for run in runs])
        self.fields["change_cost"].label = f"Least saving for a move ({plan.currency})"
        if self.situation.last_report is not None:
            self.fields["not_before"].help_text = "This leaves time to read and approve the draft."
        for progress in self.stopped:
            self._ask_last_stop(progress)

    def _set_choices(self, name: str, choices: list[tuple[int, str]]) -> None:
        self.fields[name].choices = choices  # type: ignore[attr-defined]

    def _usual(self) -> dict[str, Any]:
        """Where the depot is working from a plan, keep what has begun and go on from now."""
        plan, start = self.plan, self.situation.usual_start
        left = self.situation.usual_assumptions(start).left
        return {
            "revision": plan.revision,
            "locked": [t.number for t in self.trips if (t.locked and not t.begun) or t.pk in left],
            "left": sorted(set(left) - {trip.pk for trip in self.trips}),
            "not_before": None if start is None else round(self.situation.day.clock.shown(start)),
            "change_cost": usual_change_cost(plan),
            "time_limit": plan.job.time_limit,
            "request_key": uuid.uuid4(),
        }

    @cached_property
    def stopped(self) -> list[Progress]:
        situation = self.situation
        return [e for e in situation.days if situation.is_stopped(e, situation.usual_start)]

    def _ask_last_stop(self, progress: Progress) -> None:
        situation, start = self.situation, self.situation.usual_start
        out = [s for run in progress.runs if situation.may_have_left(run, start) for s in run.stops]
        choices = [(0, "No stop")]
        for step in (step for step in stops_of(progress) if step in out):
            assert step.stop
            choices = [*([] if step.report else choices), (step.stop.pk, step.place)]
        usual = situation.usual_last_stop(progress, start)
        self.fields[last_stop_field(progress)] = forms.TypedChoiceField(
            label=f"The last stop that {progress.day.label} made",
            choices=choices,
            coerce=int,
            empty_value=None,
            required=False,
            initial=usual.stop.pk if usual and usual.stop else 0,
            error_messages={"invalid_choice": "A report has come in since. Choose again."},
        )

    def assumptions(self, data: Mapping[str, Any]) -> Assumptions:
        """`data` is the form's cleaned or initial data."""
        ticked = [trip.pk for trip in self.trips if trip.number in data.get("locked", ())]
        answers = {name_of(each): data.get(last_stop_field(each)) for each in self.stopped}
        last_stops = {name: pk for name, pk in answers.items() if pk is not None}
        return Assumptions({*data.get("left", ()), *ticked}, last_stops)

    def submit(self, user: User) -> PlanJob:
        plan, data = self.plan, self.cleaned_data
        if data["revision"] != plan.revision:
            raise StalePlanError(STALE)
        # A double click repeats everything; going back and choosing otherwise does not.
        key = hashlib.sha256(repr(data).encode()).hexdigest() if data["request_key"] else ""
        job = replan(
            user,
            plan,
            data["locked"],
            time_limit=data["time_limit"],
            not_before=data["not_before"],
            left=data["left"],
            last_stops=self.assumptions(data).last_stops,
            change_cost=data["change_cost"],
            request_key=key,
        )
        begun = job.snapshot.row_ids.get("begun_trips", ())
        ahead = [trip for trip in self.trips if not trip.begun and trip.number not in begun]
        for locked in (True, False):
            turned = [t.number for t in ahead if t.locked != locked == (t.number in data["locked"])]
            if turned:
                set_locked(user, plan, plan.revision, turned, locked=locked)
        return job


def last_stop_field(progress: Progress) -> str:
    return f"last-stop-{name_of(progress)}"
