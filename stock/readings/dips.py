"""The grid in which a depot's levels are typed, all for one time."""

import datetime
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from accounts.models import User
from accounts.scoping import require, signed_in
from fleet.models import Depot
from portal.views import search
from sheets.cells.base import Context
from sheets.cells.numbers import GROUPED
from sheets.errors import CellError, quoted
from stock.models import Reading, Source, Tank
from stock.moments import minute_at
from stock.outlooks import stock_of
from stock.readings.selecting import last_reading, last_readings
from stock.readings.telling import tell_outcome
from stock.recording import CLOCK_SLACK, EARLIEST, NewReading, ReadingError, record_readings
from stock.sheets.volumes import LEVEL
from stock.tanks.forms import MomentInput
from stock.tanks.views import TankList

TANKS_PER_PAGE = 300
LEVEL_FIELD = re.compile(r"tank-(\d{1,17})")
# After a save the grid keeps its time, so that a slip can be typed over. A bookmark does not.
TIME_IS_KEPT = datetime.timedelta(minutes=30)
SURPRISE_ERRORS, SURPRISE_SHARE = 4, 0.05  # of the forecast, and of the capacity


class DipsForm(forms.Form):
    """Its levels are named by tank, so a save does not depend on the page that was shown."""

    at = forms.DateTimeField(label="Dipped at", widget=MomentInput)

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.user = user
        self.typed = {
            int(found[1]): text.strip()
            for name, text in self.data.items()
            if (found := LEVEL_FIELD.fullmatch(name)) and text.strip()
        }
        self.faults: dict[int, str] = {}

    def clean(self) -> None:
        tanks = Tank.objects.editable_by(self.user).select_related("station").in_bulk(self.typed)
        if len(tanks) < len(self.typed):
            raise Http404("No such tank.")
        self.levels = {}
        for pk, text in self.typed.items():
            try:
                self.levels[tanks[pk]] = _litres(text)
            except CellError:
                self.faults[pk] = f"{quoted(text)} is not a level in litres."
        if self.faults:
            raise forms.ValidationError("Nothing was saved. Correct the levels that are marked.")

    def readings(self) -> list[NewReading]:
        at = self.cleaned_data["at"]
        return [NewReading(tank, at, litres) for tank, litres in self.levels.items()]


def _litres(text: str) -> int:
    """Nobody dips to a millilitre, so 52.500 is in thousands."""
    plain = re.sub(r"\D", "", text) if GROUPED.fullmatch(text) else text
    return LEVEL.reader([plain], Context())(plain)


class DipRow(NamedTuple):
    tank: Tank
    last: Reading | None
    expected: int | None
    surprise: int  # litres from that, past which a level is queried as it is typed
    typed: str
    fault: str


@require_http_methods(["GET", "HEAD", "POST"])
def dips_page(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    require(Reading.may_change(user))
    in_use = Tank.objects.editable_by(user).filter(retired=False, station__retired=False)
    depots = list(Depot.objects.filter(pk__in=in_use.values("station__depot")).order_by("code"))
    depot = _chosen_depot(request, depots)
    sent = request.POST if request.method == "POST" else None
    form = DipsForm(sent, user=user, initial={"at": _first_time(request)})
    if form.is_valid() and (saved := _save(request, form)):
        return saved
    tanks = _filtered(request, in_use.filter(station__depot=depot))
    page = Paginator(tanks, TANKS_PER_PAGE).get_page(request.GET.get("page"))
    context = {"form": form, "depots": depots, "depot": depot, "page": page}
    return render(request, "stock/readings/dips.html", context | {"rows": _rows(list(page), form)})


def _chosen_depot(request: HttpRequest, depots: Sequence[Depot]) -> Depot | None:
    if not (chosen := request.GET.get("depot")):
        return depots[0] if depots else None
    for depot in Depot.objects.visible_to(request.user):
        if str(depot.pk) == chosen:
            return depot
    raise Http404("No such depot.")


def _first_time(request: HttpRequest) -> datetime.datetime:
    now = timezone.now()
    try:
        at, saved = (
            datetime.datetime.fromtimestamp(int(request.GET[name]), datetime.UTC)
            for name in ("at", "saved")
        )
    except (KeyError, ValueError, OverflowError, OSError):
        return now
    return at if now - saved < TIME_IS_KEPT and EARLIEST <= at <= now + CLOCK_SLACK else now


def _save(request: HttpRequest, form: DipsForm) -> HttpResponse | None:
    try:
        recorded = record_readings(form.readings(), Source.DIP, form.user)
    except ReadingError as error:
        form.add_error("at" if error.field == "taken_at" else None, error.message)
        return None
    if form.levels:
        tell_outcome(request, recorded)
    elif "page" not in request.POST:
        messages.info(request, "No level was typed, so nothing was saved.")
    query = request.GET.copy()
    query["at"] = str(int(form.cleaned_data["at"].timestamp()))
    query["saved"] = str(int(timezone.now().timestamp()))
    if page := request.POST.get("page"):
        query["page"] = page
    return redirect(f"{request.path}?{query.urlencode()}")


def _filtered(request: HttpRequest, tanks: QuerySet[Tank]) -> QuerySet[Tank]:
    if request.GET.get("by_hand"):
        tanks = tanks.alias(source=last_reading("source")).filter(
            Q(source__isnull=True) | ~Q(source__in=[Source.GAUGE, Source.API])
        )
    tanks = search(tanks, TankList.search_fields, request.GET.get("q", ""))
    return tanks.select_related("station", "product").order_by("station__code", "pk")


def _rows(tanks: Sequence[Tank], form: DipsForm) -> list[DipRow]:
    beside = Tank.objects.filter(station__in={tank.station_id for tank in tanks})
    last = {reading.tank_id: reading for reading in last_readings(beside)}
    outlooks = {
        tank.row.pk: outlook
        for products in stock_of(beside).values()
        for product in products
        for tank, outlook in zip(product.known, product.by_tank, strict=True)
    }
    minute, rows = minute_at(form.initial["at"]), []
    for tank in tanks:
        expected, surprise = None, SURPRISE_SHARE * tank.capacity
        if outlook := outlooks.get(tank.pk):
            expected = round(outlook.level(minute))
            surprise += SURPRISE_ERRORS * outlook.margin(minute)
        typed, fault = form.typed.get(tank.pk, ""), form.faults.get(tank.pk, "")
        rows.append(DipRow(tank, last.get(tank.pk), expected, round(surprise), typed, fault))
    return rows
