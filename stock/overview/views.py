import datetime
from collections.abc import Sequence
from typing import Any

from django.core.exceptions import BadRequest
from django.core.paginator import Paginator
from django.db.models import Exists, OuterRef
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.http import urlencode
from django.views.decorators.http import require_safe

from fleet.models import Depot, Station
from portal.collector import collector_paused
from portal.downloads import download
from sheets.export import to_csv, to_xlsx
from stock.models import Tank
from stock.overview.exporting import stations_table, week_table
from stock.overview.forms import DRY, StockForm
from stock.overview.listing import matching, shown_by, tabs_of
from stock.overview.rows import row_of
from stock.overview.station import StationStock
from stock.overview.survey import Survey
from stock.overview.week import Week
from stock.proposals.preview import usual_date
from stock.working_days import WorkingDays

STATIONS_A_PAGE, DRY_NAMED = 40, 5
SPANS = {"7": "1 week", "14": "2 weeks", "28": "4 weeks", "56": "8 weeks"}  # by days back
USUAL_SPAN = "14"


def _depots(request: HttpRequest) -> tuple[list[Depot], Depot | None]:
    """Return those of the user's that have tanks, and the one in `?depot=`."""
    tanks = Tank.objects.filter(
        station__depot=OuterRef("pk"), retired=False, station__retired=False
    )
    rows = list(Depot.objects.visible_to(request.user).annotate(has_tanks=Exists(tanks)))
    wanted = request.GET.get("depot")
    chosen = next((row for row in rows if str(row.pk) == wanted), None)
    if wanted and not chosen:
        raise Http404("No such depot.")
    return [row for row in rows if row.has_tanks or row == chosen], chosen


def _survey(depots: Sequence[Depot], date: datetime.date | None) -> Survey:
    days = WorkingDays([depot.pk for depot in depots])
    tanks = Tank.objects.filter(station__depot__in=depots)
    return Survey(tanks, date or usual_date(depots, days), days)


@require_safe
@collector_paused()
def stock_page(request: HttpRequest) -> HttpResponse:
    """A filter that cannot be read is marked, and the page is shown without it."""
    (depots, depot), form = _depots(request), StockForm(request.GET)
    form.is_valid()
    survey = _survey([depot] if depot else depots, form.cleaned_data.get("date"))
    day = {"date": str(survey.date)} | ({"depot": str(depot.pk)} if depot else {})
    context: dict[str, Any] = {
        "form": form,
        "depots": depots,
        "depot": depot,
        "date": survey.date,
        "day_query": urlencode(day),
    }
    if survey.stock:
        context |= _listed(survey, form, request.GET.get("page")) | {"week": Week(survey)}
    return render(request, "stock/overview/stock.html", context)


def _listed(survey: Survey, form: StockForm, number: str | None) -> dict[str, Any]:
    show = form.cleaned_data.get("show", "")
    found = matching(survey.standings, form.cleaned_data.get("q", ""))
    shown = shown_by(show, found)
    # Of places, since what a template's context holds is freed only by a slow collection.
    page = Paginator(range(len(shown)), STATIONS_A_PAGE).get_page(number)
    dry = sorted(shown_by(DRY, survey.standings), key=lambda each: each.runs_out)
    return {
        "show": show,
        "tabs": tabs_of(found, show),
        "page": page,
        "rows": [row_of(survey, shown[place]) for place in page],
        "dry": [row_of(survey, each) for each in dry[:DRY_NAMED]],
        "more_dry": len(dry[DRY_NAMED:]),
    }


@require_safe
def export(request: HttpRequest, kind: str) -> HttpResponse:
    (depots, depot), form = _depots(request), StockForm(request.GET)
    if not form.is_valid():
        raise BadRequest(form.errors.as_text())
    asked = form.cleaned_data
    survey = _survey([depot] if depot else depots, asked["date"])
    table = stations_table(survey, shown_by(asked["show"], matching(survey.standings, asked["q"])))
    name = f"stock-{survey.date}.{kind}"
    if kind == "csv":
        return download(to_csv(*table), name)
    return download(to_xlsx({"Stations": table, "Week": week_table(Week(survey))}), name)


@require_safe
def station_stock(request: HttpRequest, pk: int) -> HttpResponse:
    station = get_object_or_404(Station.objects.visible_to(request.user), pk=pk)
    span = request.GET.get("days", USUAL_SPAN)
    if span not in SPANS:
        raise BadRequest(f"days must be one of {', '.join(SPANS)}.")
    context = {"station": station, "stock": StationStock(station, int(span))}
    return render(request, "stock/overview/station.html", context | {"span": span, "spans": SPANS})
