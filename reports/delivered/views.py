from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from accounts.scoping import require, signed_in
from deliveries.board.views.finding import page_before
from fleet.models import Station, Tanker
from reports.delivered.export import report_tables, run_outs_table, stops_table
from reports.delivered.forms import DeliveredForm, RunOutsForm, StopsForm, UnloadingForm
from reports.delivered.listing import LISTED
from reports.delivered.page import DeliveredPage
from reports.delivered.report import Delivered
from reports.delivered.suggestions import set_unloading_minutes
from reports.delivered.unloading import LEAST_VISITS
from reports.models import PlannedStops
from reports.pages import page_context, workbook

PAGE_SIZE = 100
MOST_EXPORTED = 50_000  # stops


def _context(request: HttpRequest, form: DeliveredForm) -> dict[str, Any]:
    context = page_context(request, form)
    if scope := context["scope"]:
        context["report"] = form.report()
        context["unposted"] = len(scope.plans_missing_from(PlannedStops))
    return context


@require_safe
def delivered(request: HttpRequest) -> HttpResponse:
    context = _context(request, DeliveredForm(request.GET, signed_in(request)))
    if report := context.get("report"):
        all_stations = request.GET.get("stations") == "all"
        context |= {
            "page": DeliveredPage(report, all_stations),
            "open_table": "Stations" if all_stations else "",
            "may_apply": Station.may_change(request.user),
            "least_visits": LEAST_VISITS,
        }
    return render(request, "reports/delivered/report.html", context)


@require_safe
def export(request: HttpRequest) -> HttpResponse:
    report = DeliveredForm.for_download(request).report()
    return workbook("planned-against-delivered", report.scope.period, report_tables(report))


def _subjects(form: RunOutsForm, report: Delivered) -> list[str]:
    """Name the station and tanker asked for. Another depot's are known only by one's own trips."""
    labels = []
    for name, model in (("station", Station), ("tanker", Tanker)):
        if pk := form.cleaned_data.get(name):
            rows: Any = model.objects.filter(pk=pk)
            if not rows.visible_to(form.user).exists() and not report.stops.have(name, pk):
                raise Http404
            labels.append(rows.get().label)
    return labels


def _list_page(request: HttpRequest, context: dict[str, Any], rows: Any) -> dict[str, Any]:
    return {
        "subjects": _subjects(context["form"], context["report"]),
        "rows": Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page")),
    }


@require_safe
def stops(request: HttpRequest) -> HttpResponse:
    form = StopsForm(request.GET, signed_in(request))
    context = _context(request, form)
    if report := context.get("report"):
        context |= _list_page(request, context, form.stops(report))
        context |= {"title": LISTED[form.cleaned_data["show"]], "most_exported": MOST_EXPORTED}
    return render(request, "reports/delivered/stops.html", context)


@require_safe
def export_stops(request: HttpRequest) -> HttpResponse:
    form = StopsForm.for_download(request)
    _subjects(form, report := form.report())
    if len(listed := form.stops(report)) > MOST_EXPORTED:
        raise BadRequest(f"At most {MOST_EXPORTED:,} stops are exported. Choose a shorter period.")
    return workbook("stops", report.scope.period, {"Stops": stops_table(listed[:])})


@require_safe
def run_outs(request: HttpRequest) -> HttpResponse:
    form = RunOutsForm(request.GET, signed_in(request))
    context = _context(request, form)
    if report := context.get("report"):
        station = form.cleaned_data["station"]
        context |= _list_page(request, context, report.run_outs.listed(station))
        read = report.run_outs.stations_read
        context["was_read"] = station in read if station else bool(read)
    return render(request, "reports/delivered/run_outs.html", context)


@require_safe
def export_run_outs(request: HttpRequest) -> HttpResponse:
    form = RunOutsForm.for_download(request)
    _subjects(form, report := form.report())
    table = run_outs_table(report.run_outs.listed(form.cleaned_data["station"]))
    return workbook("run-outs", report.scope.period, {"Run-outs": table})


@require_POST
def apply_unloading(request: HttpRequest, pk: int) -> HttpResponse:
    user, form = signed_in(request), UnloadingForm(request.POST)
    station = get_object_or_404(Station.objects.visible_to(user), pk=pk)
    require(Station.may_change(user))
    if not form.is_valid():
        raise BadRequest(form.errors.as_text())
    try:
        set_unloading_minutes(user, station, **form.cleaned_data)
    except ValidationError as error:
        messages.error(request, error.messages[0])
    else:
        minutes = station.service_minutes
        messages.success(
            request, f"New plans allow {minutes} minutes to unload at {station.label}."
        )
    return redirect(page_before(request, reverse("report-delivered")))
