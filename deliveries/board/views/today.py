import datetime
from typing import Any

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe
from django.views.decorators.vary import vary_on_headers
from django_htmx.http import HttpResponseClientRefresh

from accounts.scoping import signed_in
from deliveries.board.today import read_board
from orders.forms import DayForm
from planning.jobs import queue
from planning.models import PlanJob
from planning.models.jobs import UNFINISHED


def live_context(request: HttpRequest) -> dict[str, Any]:
    """For a page that refreshes itself, and whose alerts have buttons."""
    today = timezone.localdate()
    return {
        "today": today,
        "tomorrow": today + datetime.timedelta(1),
        "updated": timezone.localtime(),
        "here": request.get_full_path(),
    }


@require_safe
@vary_on_headers("HX-Request")
def today(request: HttpRequest) -> HttpResponse:
    user, form = signed_in(request), DayForm(request.GET)
    if not form.is_valid():
        raise BadRequest("date must be written like 2026-03-25.")
    date = form.cleaned_data["date"] or timezone.localdate()
    if request.headers.get("Shown-Date", str(date)) != str(date):
        return HttpResponseClientRefresh()  # midnight has passed
    queue.sweep()
    jobs = PlanJob.objects.visible_to(user).filter(status__in=UNFINISHED)
    context = live_context(request) | {
        "date": date,
        "is_today": date == timezone.localdate(),
        "day_before": date - datetime.timedelta(date > datetime.date.min),
        "day_after": date + datetime.timedelta(date < datetime.date.max),
        "board": read_board(user, date),
        "jobs": jobs.prefetch_related("depots").order_by("pk"),
        "worker_count": queue.live_workers().count(),
    }
    part = "today_live" if "HX-Request" in request.headers else "today"
    return render(request, f"deliveries/board/{part}.html", context)
