import datetime

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from accounts.scoping import signed_in
from orders.forms import DayForm
from planning.jobs import queue
from planning.models import PlanJob
from planning.models.jobs import UNFINISHED
from planning.onboarding import needs_setup
from planning.today import standings


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    if needs_setup(request.user):
        return redirect("setup")
    return redirect("today" if signed_in(request).may_dispatch else "history")


@require_safe
def today(request: HttpRequest) -> HttpResponse:
    user, form = signed_in(request), DayForm(request.GET)
    if not form.is_valid():
        raise BadRequest("date must be written like 2026-03-25.")
    date = form.cleaned_data["date"] or timezone.localdate()
    queue.sweep()
    jobs = PlanJob.objects.visible_to(user).filter(status__in=UNFINISHED)
    context = {
        "date": date,
        "is_today": date == timezone.localdate(),
        "day_before": date - datetime.timedelta(date > datetime.date.min),
        "day_after": date + datetime.timedelta(date < datetime.date.max),
        "standings": standings(user, date),
        "jobs": jobs.prefetch_related("depots").order_by("pk"),
        "worker_count": queue.live_workers().count(),
    }
    return render(request, "planning/today.html", context)
