import datetime
from collections.abc import Mapping
from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.core.paginator import Paginator
from django.db import IntegrityError
from django.db.models import prefetch_related_objects
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_POST

from accounts.scoping import require, signed_in
from fleet.models import Depot
from fleet.terminals import without_bare_terminals
from orders.forms import CopyForm, DayForm, EditsForm
from orders.grid import CellKey, Grid, Unsaved, in_natural_order
from orders.grid_edits import ConflictError, copy_day, save_edits
from orders.models import MAX_LINE_LITRES, Order
from portal.forms import choices_for
from portal.views import search

STATIONS_PER_PAGE = 1000
JUST_ADDED = "Someone else has just added one of these orders."


def find_grid(request: HttpRequest) -> Grid:
    """The day in `?date=`, else today, at the depot in `?depot=`, else at all of the user's."""
    form = DayForm(request.GET)
    if not form.is_valid():
        raise BadRequest("The date is not valid.")
    depots = list(without_bare_terminals(choices_for(request.user, Depot)))
    if chosen := request.GET.get("depot"):
        depots = [row for row in Depot.objects.visible_to(request.user) if str(row.pk) == chosen]
        if not depots:
            raise Http404("No such depot.")
    return Grid(form.cleaned_data["date"] or timezone.localdate(), depots)


@require_http_methods(["GET", "HEAD", "POST"])
def grid_page(request: HttpRequest) -> HttpResponse:
    grid = find_grid(request)
    if request.method != "POST":
        return _show(request, grid, {})
    require(Order.may_change(request.user))
    form = EditsForm(request.POST)
    if not form.is_valid():
        raise BadRequest(form.errors.as_text())
    edits = form.cleaned_data["edits"]
    try:
        count = save_edits(signed_in(request), grid, edits)
    except ConflictError as error:
        return _show(
            request,
            grid,
            error.unsaved,
            refused=error.is_clash,
            notes=error.notes,
            shut=sorted(error.shut),
            no_least=sorted(error.no_least),
        )
    except IntegrityError:
        unsaved = {edit.cell: Unsaved(edit.typed) for edit in edits}
        return _show(request, grid, unsaved, refused=True, notes=[JUST_ADDED])
    return _show(request, grid, {}, outcome=f"Saved {count:,} order{pluralize(count)}.")


def _show(
    request: HttpRequest, grid: Grid, unsaved: Mapping[CellKey, Unsaved], **extra: Any
) -> HttpResponse:
    grid = Grid(grid.date, grid.depots)  # its totals as they are after any save
    stations = search(grid.stations(), ("code", "name"), request.GET.get("q", ""))
    stations = stations.only("code", "name", "retired", "depot", "opens", "closes")
    page = Paginator(in_natural_order(stations), STATIONS_PER_PAGE).get_page(
        request.GET.get("page")
    )
    prefetch_related_objects(list(page), "opening_periods")
    context = extra | {
        "grid": grid,
        "page": page,
        "rows": grid.rows(list(page), unsaved),
        "total": sum(total.least for total in grid.totals.values()),
        "most": sum(total.most for total in grid.totals.values()),
        "order_count": grid.orders().count(),
        "depots": without_bare_terminals(
            choices_for(request.user, Depot, [depot.pk for depot in grid.depots])
        ),
        "day_before": _shifted(grid.date, -1),
        "day_after": _shifted(grid.date, 1),
        "may_change": Order.may_change(request.user),
        "most_litres": MAX_LINE_LITRES,
    }
    is_part = request.method == "POST" and "HX-Request" in request.headers
    return render(request, f"orders/{'grid_cells' if is_part else 'grid'}.html", context)


def _shifted(date: datetime.date, days: int) -> str:
    try:
        return (date + datetime.timedelta(days)).isoformat()
    except OverflowError:
        return date.isoformat()


@require_POST
def copy_orders(request: HttpRequest) -> HttpResponse:
    grid, form = find_grid(request), CopyForm(request.POST)
    require(Order.may_add(request.user))
    if form.is_valid():
        _copy_and_say(request, grid, form.cleaned_data["source"])
    else:
        messages.error(request, "Choose the day to copy from.")
    return redirect(reverse("order-grid", query=request.GET))


def _copy_and_say(request: HttpRequest, grid: Grid, source: datetime.date) -> None:
    day = f"{source.day} {source:%b %Y}"
    try:
        copied, skipped, shut, one_off, proposed = copy_day(signed_in(request), grid, source)
    except IntegrityError:
        messages.error(request, f"{JUST_ADDED} Nothing was copied; try again.")
        return
    text = f"Copied {copied:,} order{pluralize(copied)} from {day}."
    if one_off:
        text += f" Left out {one_off:,} one-off order{pluralize(one_off)}."
    if proposed:
        text += f" Left out {proposed:,} proposed order{pluralize(proposed)}."
    if skipped:
        text += (
            f" Left out {skipped:,} for stations that have an order for this day already,"
            " or for retired stations or products."
        )
    if shut:
        text += f" Left out {shut:,} for stations that are closed then."
    if copied:
        messages.success(request, text)
    elif skipped or shut or one_off or proposed:
        messages.warning(request, text)
    else:
        messages.warning(request, f"There are no orders on {day}.")
