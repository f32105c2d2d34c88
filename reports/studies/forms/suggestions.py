"""The period and depots that a new study's form opens with."""

import contextlib
import datetime
from collections.abc import Mapping
from typing import Any

from django import forms
from django.db.models import Max, QuerySet

from accounts.models import User
from fleet.models import Depot, Tanker
from fleet.terminals import without_bare_terminals
from planning.models import Plan, PlanStatus
from portal import company
from reports.forms import date_field
from reports.models.studies import Effort
from reports.periods import ONE_DAY, Period
from reports.scope import approved_in
from reports.studies.services import MOST_DAYS

USUAL_DAYS = 14


def suggested(query: Any, user: User) -> dict[str, Any]:
    """Take what makes sense of a link's query, and choose the rest."""
    named = _named_depots(query, user)
    plans = Plan.objects.visible_to(user).filter(status=PlanStatus.APPROVED)
    if named:
        plans = plans.filter(depots__in=named)
    period = _period(query, plans)
    wanted = _with_partners(named, period) if named else _planned_depots(plans, period)
    own = Depot.objects.visible_to(user)
    # With none ticked, the form could not say why there are no days to study.
    chosen = own.filter(pk__in=wanted) if wanted else without_bare_terminals(own)
    depots = list(chosen.values_list("pk", flat=True))
    return {"start": period.start, "end": period.end, "depots": depots, "effort": Effort.NORMAL}


def _cleaned(field: forms.Field, value: Any) -> Any:
    with contextlib.suppress(forms.ValidationError):
        return field.clean(value)
    return None


def _named_depots(query: Any, user: User) -> set[int]:
    depot = forms.ModelChoiceField(Depot.objects.visible_to(user))
    named = {row.pk for pk in query.getlist("depot") if (row := _cleaned(depot, pk))}
    by_code = forms.ModelChoiceField(Tanker.objects.visible_to(user), to_field_name="code")
    tanker = _cleaned(by_code, query.get("tanker"))
    if query.get("kind") == "move_tanker":  # it needs another depot to go to
        return set()
    return named or ({tanker.depot_id} if tanker else set())


def _period(query: Mapping[str, str], plans: QuerySet[Plan]) -> Period:
    today = company.today()
    start, end = (_cleaned(date_field(name), query.get(name)) for name in ("start", "end"))
    last = plans.filter(date__lt=today).aggregate(last=Max("date"))["last"]
    end = min(end or last or today, today)
    if not start or start > end:
        start = end - datetime.timedelta(USUAL_DAYS - 1)
    return Period(max(start, end - (MOST_DAYS - 1) * ONE_DAY), end)


def _planned_depots(plans: QuerySet[Plan], period: Period) -> list[int]:
    in_period = plans.filter(date__range=(period.start, period.end))
    return list(in_period.order_by().values_list("depots", flat=True).distinct())


def _with_partners(depots: set[int], period: Period) -> list[int]:
    """Add those that shared a plan with them, and in turn with those."""
    while True:
        links = Plan.depots.through.objects.filter(depot__in=depots)
        shared = approved_in(period).filter(pk__in=links.values("plan"))
        wider = depots.union(_planned_depots(shared, period))
        if wider == depots:
            return sorted(depots)
        depots = wider
