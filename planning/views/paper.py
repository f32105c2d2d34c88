"""A plan on paper and in files."""

from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from planning.display.paper import sheets_of
from planning.exports import KINDS, export_plan
from planning.models import Plan, Trip
from planning.views.plans import find_plan
from portal.downloads import download

SHEET_KINDS = ("loading", "driver")


@require_safe
def trip_sheet(request: HttpRequest, pk: int, number: int, kind: str) -> HttpResponse:
    trips = Trip.objects.visible_to(request.user).filter(plan__pk=pk, number=number)
    trip = get_object_or_404(trips.select_related("plan__job"))
    return _sheets(request, trip.plan, trips, kind, number)


@require_safe
def plan_sheets(request: HttpRequest, pk: int) -> HttpResponse:
    """Every sheet that the user may see, which for a plan that spans depots may be some."""
    trips = Trip.objects.visible_to(request.user).filter(plan__pk=pk)
    trip = trips.select_related("plan__job").first()
    only = request.GET.get("only", "")
    plan = trip.plan if trip else find_plan(request, pk)
    return _sheets(request, plan, trips, only if only in SHEET_KINDS else "")


def _sheets(
    request: HttpRequest, plan: Plan, trips: QuerySet[Trip], only: str, number: int | None = None
) -> HttpResponse:
    context = {
        "plan": plan,
        "sheets": list(sheets_of(plan, trips)),
        "only": only,
        "number": number,
        "may_open_plan": Plan.objects.visible_to(request.user).filter(pk=plan.pk).exists(),
    }
    return render(request, "planning/sheets/page.html", context)


@require_safe
def export(request: HttpRequest, pk: int, kind: str) -> HttpResponse:
    if kind not in KINDS:
        raise Http404
    filename, content = export_plan(find_plan(request, pk), kind)
    return download(content, filename)
