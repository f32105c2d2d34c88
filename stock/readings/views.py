import datetime
from collections.abc import Mapping
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest
from django.core.paginator import Paginator
from django.db.models import QuerySet, prefetch_related_objects
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST, require_safe

from accounts.scoping import require, signed_in
from portal import company
from portal.downloads import download
from portal.forms import DateInput
from portal.views import search
from sheets.errors import SheetError
from sheets.export import to_csv, to_xlsx
from stock.models import Reading, Ruling, Tank
from stock.readings import selecting
from stock.readings.exporting import readings_table
from stock.readings.telling import named
from stock.recording import rule_on
from stock.tanks.views import TankList

READINGS_PER_PAGE = 100
EXPORTED_DAYS = 28
RULED = {
    Ruling.RIGHT: "is confirmed, and the forecast now believes it",
    Ruling.WRONG: "is struck out",
    "": "is left to the forecast to judge",
}


class PeriodForm(forms.Form):
    first = forms.DateField(label="From", widget=DateInput)
    last = forms.DateField(label="To", widget=DateInput)

    def __init__(self, query: Mapping[str, Any]) -> None:
        today = company.today()
        usual = {"first": today - datetime.timedelta(EXPORTED_DAYS - 1), "last": today}
        super().__init__({name: query.get(name) or date for name, date in usual.items()})

    def clean(self) -> None:
        if self.errors:
            return
        first, last = self.cleaned_data["first"], self.cleaned_data["last"]
        if last < first:
            self.add_error("last", "It ends before it starts.")
        elif first.year < 1900 or last.year > 2200:
            self.add_error("last", "Choose years from 1900 to 2200.")


class Selection:
    """The tanks that `?tank=`, `?station=` and `?q=` leave, and which of their readings to show."""

    def __init__(self, request: HttpRequest) -> None:
        query, tanks = request.GET, Tank.objects.visible_to(request.user)
        for name, field in (("tank", "pk"), ("station", "station")):
            if pk := query.get(name):
                if not (pk.isdecimal() and len(pk) < 18 and tanks.filter(**{field: pk}).exists()):
                    raise Http404(f"No such {name}.")
                tanks = tanks.filter(**{field: pk})
        self.tank = tanks.first() if query.get("tank") else None
        self.station = tanks[0].station if query.get("station") else None
        self.tanks = search(tanks, TankList.search_fields, query.get("q", ""))
        self.only = next((name for name in ("flagged", "ruled") if query.get(name)), "")

    @property
    def is_overview(self) -> bool:
        return not (self.tank or self.station or self.only)

    def readings(self) -> QuerySet[Reading]:
        if self.only == "flagged":
            return selecting.flagged_readings(self.tanks)
        if self.only == "ruled":
            return selecting.decided_readings(self.tanks)
        return Reading.objects.filter(tank__in=self.tanks)

    def listed(self) -> QuerySet[Reading]:
        if self.is_overview:
            last = selecting.last_readings(self.tanks.filter(retired=False))
            return last.order_by("tank__station__code", "tank_id")
        return self.readings().order_by("-taken_at", "tank_id")


@require_safe
def reading_list(request: HttpRequest) -> HttpResponse:
    return _show(request, Selection(request), PeriodForm({}))


def _show(request: HttpRequest, selection: Selection, period: PeriodForm) -> HttpResponse:
    page = Paginator(selection.listed(), READINGS_PER_PAGE).get_page(request.GET.get("page"))
    readings = list(page)
    prefetch_related_objects(readings, "tank__station", "tank__product", "user")
    context = {
        "selection": selection,
        "page": page,
        "readings": readings,
        "flagged_count": selecting.flagged_readings(selection.tanks).count(),
        "period": period,
        "may_change": Reading.may_change(request.user),
    }
    status = 400 if period.errors else 200
    return render(request, "stock/readings/list.html", context, status=status)


@require_safe
def export(request: HttpRequest, ending: str) -> HttpResponse:
    selection, period = Selection(request), PeriodForm(request.GET)
    if period.is_valid():
        first, last = period.cleaned_data["first"], period.cleaned_data["last"]
        try:
            table = readings_table(selecting.taken_on(selection.readings(), first, last))
        except SheetError as error:
            messages.error(request, str(error))
        else:
            content = to_csv(*table) if ending == "csv" else to_xlsx({"Readings": table})
            return download(content, f"readings-{first}-to-{last}.{ending}")
    return _show(request, selection, period)


@require_POST
def give_ruling(request: HttpRequest, pk: int) -> HttpResponse:
    reading = get_object_or_404(Reading.objects.visible_to(request.user), pk=pk)
    require(Reading.may_change(request.user))
    if (ruling := request.POST.get("ruling")) not in RULED:
        raise BadRequest("The ruling is right, wrong or empty.")
    rule_on(signed_in(request), reading, ruling)
    messages.success(request, f"{named(reading)} {RULED[ruling]}.")
    back = request.POST.get("next", "")
    if not (back.startswith("/") and url_has_allowed_host_and_scheme(back, None)):
        back = reverse("reading-list", query={"tank": reading.tank_id})
    return redirect(back)
