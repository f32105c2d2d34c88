"""A plan on paper and in files."""

import ipaddress
import re

from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.http.request import split_domain_port
from django.shortcuts import get_object_or_404, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from planning.display.drivers import drivers_of
from planning.display.paper import sheets_of
from planning.exports import KINDS, export_plan
from planning.models import Plan, Trip
from planning.views.plans import find_plan
from portal.downloads import download

SHEET_KINDS = ("loading", "driver")
TRIP_NUMBERS = re.compile(r"[0-9]{1,9}(,[0-9]{1,9}){0,999}")


@require_safe
@never_cache  # sheets carry drivers' links
def trip_sheet(request: HttpRequest, pk: int, number: int, kind: str) -> HttpResponse:
    trips = Trip.objects.visible_to(request.user).filter(plan__pk=pk, number=number)
    trip = get_object_or_404(trips.select_related("plan__job"))
    return _sheets(request, trip.plan, trips, kind, number)


@require_safe
@never_cache
def plan_sheets(request: HttpRequest, pk: int) -> HttpResponse:
    """Every sheet that the user may see, which for a plan that spans depots may be some."""
    trips = Trip.objects.visible_to(request.user).filter(plan__pk=pk)
    trip = trips.select_related("plan__job").first()
    only = request.GET.get("only", "")
    plan = trip.plan if trip else find_plan(request, pk)
    if chosen := request.GET.get("trips", ""):
        if not TRIP_NUMBERS.fullmatch(chosen):
            return render(request, "planning/sheets/bad_trips.html", {"plan": plan}, status=400)
        trips = trips.filter(number__in=chosen.split(","))
    return _sheets(request, plan, trips, only if only in SHEET_KINDS else "")


def _sheets(
    request: HttpRequest, plan: Plan, trips: QuerySet[Trip], only: str, number: int | None = None
) -> HttpResponse:
    sheets = list(sheets_of(plan, trips))
    drivers = drivers_of(request, plan, [sheet["trip"] for sheet in sheets])
    has_links = any(driver.link for driver in drivers.values())
    context = {
        "plan": plan,
        "sheets": [sheet | {"driver": drivers.get(sheet["trip"].number)} for sheet in sheets],
        "chosen": "" if number else request.GET.get("trips", ""),
        "has_local_links": has_links and _is_this_machine(request.get_host()),
        "only": only,
        "number": number,
        "may_open_plan": Plan.objects.visible_to(request.user).filter(pk=plan.pk).exists(),
    }
    return render(request, "planning/sheets/page.html", context)


def _is_this_machine(host: str) -> bool:
    name, _ = split_domain_port(host)
    try:
        address = ipaddress.ip_address(name.strip("[]"))
    except ValueError:
        return name.rpartition(".")[2] == "localhost"
    return address.is_loopback or address.is_unspecified


@require_safe
def export(request: HttpRequest, pk: int, kind: str) -> HttpResponse:
    if kind not in KINDS:
        raise Http404
    filename, content = export_plan(find_plan(request, pk), kind)
    return download(content, filename)
