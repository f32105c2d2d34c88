import datetime
from collections.abc import Mapping
from typing import Any

from django.contrib import messages
from django.db import IntegrityError
from django.db.models import Count, Q, Sum
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_safe

from accounts.scoping import require, signed_in
from fleet.models import Depot
from fleet.terminals import without_bare_terminals
from orders.grid import Grid
from orders.grid_views import JUST_ADDED, find_grid
from orders.models import Order
from planning.solver.model.wording import listing
from portal import company
from portal.forms import choices_for
from stock.proposals.accepting import Accepted, accept
from stock.proposals.choices import ChoiceError
from stock.proposals.display import groups_of
from stock.proposals.exporting import stock_download
from stock.proposals.forms import Typed, choices_in, typed_in
from stock.proposals.preview import preview_of, usual_date
from stock.proposals.problems import FURTHEST_DAYS, CannotProposeError
from stock.proposals.steps import DONE, OutdatedError, sealed, unsealed

MOST_WARNINGS = 10  # messages travel in a cookie


def _find_day(request: HttpRequest) -> Grid:
    grid = find_grid(request)
    return grid if request.GET.get("date") else Grid(usual_date(grid.depots), grid.depots)


@require_http_methods(["GET", "HEAD", "POST"])
def propose_orders(request: HttpRequest) -> HttpResponse:
    day = _find_day(request)
    if request.method != "POST":
        return _show(request, day, {}, {})
    require(Order.may_add(request.user))
    user, typed = signed_in(request), typed_in(request.POST.get("choices", ""))
    try:
        shown = request.POST.get("preview")
        steps = unsealed(day.date, shown) if shown else preview_of(day.date, day.depots).steps
        accepted = accept(user, day.date, steps, choices_in(typed))
    except ChoiceError as error:
        count = len(error.faults)
        refusal = f"Put right the marked proposal{pluralize(count)}, and accept again."
        return _show(request, day, typed, error.faults, refusal=refusal)
    except OutdatedError as error:
        refusal = f"{error} Here are the proposals as they are now."
        return _show(request, day, typed, {}, refusal=refusal)
    except CannotProposeError as error:
        return _show(request, day, typed, {}, refusal=str(error))
    except IntegrityError:
        return _show(request, day, typed, {}, refusal=JUST_ADDED)
    _say(request, day.date, accepted)
    if request.POST.get("then") == "plan":
        return redirect(_plan_url(day))
    return redirect(reverse("order-grid", query=request.GET.dict() | {"date": day.date}))


def _plan_url(day: Grid) -> str:
    busy = set(day.orders().values_list("station__depot", flat=True))
    depots = [depot.pk for depot in day.depots if depot.pk in busy]
    return reverse("job-new", query={"date": day.date, "depots": depots})


def _say(request: HttpRequest, date: datetime.date, accepted: Accepted) -> None:
    parts = [
        f"{len(orders):,} order{pluralize(len(orders))} {DONE[action]}"
        for action, orders in accepted.orders.items()
        if orders
    ]
    outcome = listing(parts) if parts else "the orders are as you chose"
    messages.success(request, f"Proposals for {date:%A} {date.day} {date:%B}: {outcome}.")
    for warning in accepted.warnings[:MOST_WARNINGS]:
        messages.warning(request, warning)
    if more := accepted.warnings[MOST_WARNINGS:]:
        messages.warning(request, f"The plan will warn of {len(more):,} more like these.")


def _show(
    request: HttpRequest,
    day: Grid,
    typed: Mapping[int, Typed],
    faults: Mapping[int, str],
    refusal: str = "",
) -> HttpResponse:
    today, one_day = company.today(), datetime.timedelta(1)
    last = today + FURTHEST_DAYS * one_day
    chosen = [depot.pk for depot in day.depots]
    context: dict[str, Any] = {
        "day": day,
        "depots": without_bare_terminals(choices_for(request.user, Depot, chosen)),
        "today": today,
        "last_day": last,
        "day_before": day.date - one_day if today < day.date <= last else None,
        "day_after": day.date + one_day if today <= day.date < last else None,
        "may_change": Order.may_add(request.user),
        "refusal": refusal,
    }
    try:
        preview = preview_of(day.date, day.depots)
    except CannotProposeError as error:
        context["obstacle"] = str(error)
    else:
        context |= {
            "preview": preview,
            "groups": groups_of(preview, typed, faults),
            "most_products": max(
                (len(row.room or row.terms.lines) for row in preview.rows), default=1
            ),
            "sealed": sealed(day.date, preview.steps) if context["may_change"] else "",
            "others": _other_orders(
                day, [row.order.pk for row in preview.rows if row.order and row.step]
            ),
            "plan_url": _plan_url(day),
        }
    return render(request, "stock/proposals/page.html", context)


def _other_orders(day: Grid, but: list[int]) -> dict[str, int]:
    """Total the day's orders that accepting leaves alone."""
    return (
        day.orders()
        .exclude(pk__in=but)
        .aggregate(
            count=Count("pk", distinct=True),
            least=Sum("lines__litres", filter=Q(prize=None), default=0),
            most=Sum(Coalesce("lines__max_litres", "lines__litres"), default=0),
        )
    )


@require_safe
def stock_file(request: HttpRequest) -> HttpResponse:
    day = _find_day(request)
    try:
        return stock_download(day.date, day.depots)
    except CannotProposeError as error:
        messages.error(request, str(error))
        return redirect(reverse("propose-orders", query=request.GET))
