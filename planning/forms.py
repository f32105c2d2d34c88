import datetime
import hashlib
import uuid
from functools import cached_property
from typing import Any, NamedTuple

from django import forms
from django.db.models import Count, Q, Sum
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils import timezone

from accounts.models import User
from fleet.models import Depot
from fleet.terminals import without_bare_terminals
from orders.models import Order
from planning.jobs.requests import submit_job
from planning.models import Method, Plan, PlanJob, Snapshot
from planning.models.jobs import DEFAULT_TIME_LIMIT, MAX_TIME_LIMIT
from planning.plans.facts import plans_under_way
from planning.snapshots.day import Day
from planning.snapshots.findings import Finding
from planning.snapshots.preflight import findings_for
from planning.snapshots.snapshot import take_snapshot
from planning.solver import CannotPlanError
from planning.solver.model.wording import listing
from planning.solver.rules.two_phase_rules import two_phase_refusal
from portal.forms import DateInput, choices_for

METHOD_HELP = {
    Method.AUTO: "Every rule, the lowest cost, and how close to optimal it is.",
    Method.TWO_PHASE: "The published method: fleet, clusters, assignment, routes. One trip each.",
}


class UnderWay(NamedTuple):
    depots: str
    replan_url: str  # empty where the plan also covers a depot that is not the user's


class PlanForm(forms.Form):
    date = forms.DateField(widget=DateInput, initial=timezone.localdate)
    depots = forms.ModelMultipleChoiceField(
        Depot.objects.none(), error_messages={"required": "Choose at least one depot."}
    )
    method = forms.ChoiceField(choices=Method.choices, initial=Method.AUTO)
    time_limit = forms.IntegerField(
        label="Time limit (seconds)",
        min_value=1,
        max_value=MAX_TIME_LIMIT,
        initial=DEFAULT_TIME_LIMIT,
        help_text="Planning ends sooner when the plan is proven optimal.",
    )
    request_key = forms.CharField(widget=forms.HiddenInput, required=False, initial=uuid.uuid4)

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.user = user
        self.choosable = without_bare_terminals(choices_for(user, Depot))
        self.fields["depots"].queryset = self.choosable  # type: ignore[attr-defined]

    def chosen_date(self) -> datetime.date | None:
        try:
            return self.fields["date"].clean(self["date"].value())
        except forms.ValidationError:
            return None

    def is_chosen(self, depot: Depot) -> bool:
        return len(self.choosable) == 1 or str(depot.pk) in map(str, self["depots"].value() or [])

    def depot_options(self) -> list[dict[str, Any]]:
        """Each depot with its orders for the date shown."""
        date = self.chosen_date() or timezone.localdate()
        orders = Order.objects.visible_to(self.user).filter(date=date, cancelled=False)
        totals = {
            row["station__depot"]: row
            for row in orders.values("station__depot").annotate(
                orders=Count("pk", distinct=True),
                optional=Count("pk", distinct=True, filter=Q(prize__isnull=False)),
                total=Sum("lines__litres", filter=Q(prize=None), default=0),
                most=Sum(Coalesce("lines__max_litres", "lines__litres"), default=0),
            )
        }
        return [
            {"depot": depot, "chosen": self.is_chosen(depot)} | dict(totals.get(depot.pk, {}))
            for depot in self.choosable
        ]

    @cached_property
    def chosen_day(self) -> Day | None:
        date = self.chosen_date()
        depots = [depot for depot in self.choosable if self.is_chosen(depot)]
        return Day(date, depots) if date and depots else None

    def findings(self) -> list[Finding] | None:
        """What would go wrong with the day as chosen; None until it is chosen."""
        day = self.chosen_day
        return findings_for(day, Depot.objects.visible_to(self.user)) if day else None

    def has_optional_orders(self) -> bool:
        return bool(self.chosen_day and any(order.is_optional for order in self.chosen_day.orders))

    @cached_property
    def under_way(self) -> list[UnderWay]:
        """A plan from scratch would rewrite these plans' trips that have been driven."""
        if not (day := self.chosen_day):
            return []
        editable = Plan.objects.editable_by(self.user)
        return [
            UnderWay(
                listing(depot.label for depot in plan.depots.all() if depot in day.depots),
                reverse("plan-replan", args=[plan.pk]) if editable.filter(pk=plan.pk) else "",
            )
            for plan in plans_under_way(day)
        ]

    def method_options(self) -> list[tuple[str, str, str]]:
        return [(method.value, method.label, text) for method, text in METHOD_HELP.items()]

    def submit(self) -> PlanJob:
        data = self.cleaned_data
        depots = list(data["depots"])
        # A double click repeats everything; going back and choosing otherwise does not.
        asked = repr([*(data[name] for name in self.fields if name != "depots"), depots])
        is_two_phase = data["method"] == Method.TWO_PHASE
        return submit_job(
            self.user,
            Day(data["date"], depots),
            method=data["method"],
            time_limit=data["time_limit"],
            request_key=hashlib.sha256(asked.encode()).hexdigest() if data["request_key"] else "",
            snapshot_of=_for_two_phase if is_two_phase else take_snapshot,
        )


def _for_two_phase(day: Day) -> Snapshot:
    """Refuse on the form what the method would decline, where another can still be chosen."""
    snapshot = take_snapshot(day)
    if refusal := two_phase_refusal(snapshot.problem):
        raise CannotPlanError(refusal)
    return snapshot
