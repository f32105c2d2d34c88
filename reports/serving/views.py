from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from accounts.scoping import signed_in
from fleet.models import Station
from reports.forms import ScopeForm
from reports.names import ELSEWHERE
from reports.pages import address, ledger_context, page_context, workbook
from reports.serving import export
from reports.serving.page import RankingPage
from reports.serving.ranking import rank_stations
from reports.serving.station_page import StationPage
from reports.serving.table import PAGE_ROWS, RankingForm
from reports.serving.visits import as_visits, shares_at


@require_safe
def stations(request: HttpRequest) -> HttpResponse:
    form = RankingForm(request.GET, signed_in(request))
    context = page_context(request, form)
    if scope := context["scope"]:
        ranking, asked = rank_stations(scope), form.cleaned_data
        context |= ledger_context(scope) | {
            "elsewhere": ELSEWHERE,
            "ranking": ranking,
            "page": RankingPage(ranking, asked["sort"], asked["q"], request.GET.get("page")),
            "method": export.METHOD,
            "export": address("report-stations-xlsx", scope),
        }
    return render(request, "reports/serving/stations.html", context)


@require_safe
def one_station(request: HttpRequest, pk: int) -> HttpResponse:
    station = _station(request, pk)
    context = page_context(request, ScopeForm(request.GET, signed_in(request)))
    context["station"] = station
    if scope := context["scope"]:
        ranking = rank_stations(scope)
        context |= ledger_context(scope)
        context["back"] = address("report-stations", scope)
        if line := ranking.line_of(station):
            shares = Paginator(shares_at(scope, station), PAGE_ROWS)
            paged = shares.get_page(request.GET.get("page"))
            context |= {
                "page": StationPage(ranking, line),
                "paged": paged,
                "visits": as_visits(paged.object_list, scope.user),
                "export": address("report-station-xlsx", scope, pk),
            }
    return render(request, "reports/serving/station.html", context)


@require_safe
def stations_workbook(request: HttpRequest) -> HttpResponse:
    ranking = rank_stations(ScopeForm.for_download(request).scope())
    tables = {"Stations": export.ranking_table(ranking), "Notes": export.notes(ranking)}
    return workbook("cost-to-serve", ranking.scope.period, tables)


@require_safe
def station_workbook(request: HttpRequest, pk: int) -> HttpResponse:
    station, scope = _station(request, pk), ScopeForm.for_download(request).scope()
    ranking = rank_stations(scope)
    line = ranking.line_of(station)
    visits = as_visits(shares_at(scope, station), scope.user)
    tables = {"Station": export.ranking_table(ranking, [line])} if line else {}
    tables |= {
        "Visits": export.visits_table(visits, scope.currency),
        "Notes": export.notes(ranking),
    }
    return workbook(f"cost-to-serve-station-{pk}", scope.period, tables)


def _station(request: HttpRequest, pk: int) -> Station:
    return get_object_or_404(Station.objects.visible_to(request.user), pk=pk)
