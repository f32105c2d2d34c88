"""The page on which each morning's prices and allocations are typed."""

import datetime
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.core.paginator import Paginator
from django.db import IntegrityError
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from accounts.models import Change, User
from accounts.scoping import require, signed_in
from fleet.fuel_form import FuelForm
from fleet.models import Allocation, FuelPrice, Site
from fleet.terminals import serves_others, terminals_for

TERMINALS_PER_PAGE = 20  # with 24 products each, still within the fields that one form may post
CHANGES_SHOWN = 20
ONE_DAY = datetime.timedelta(1)


@require_http_methods(["GET", "HEAD", "POST"])
def fuel_page(request: HttpRequest) -> HttpResponse:
    user, date, is_post = signed_in(request), _date_asked(request), request.method == "POST"
    require(not is_post or FuelPrice.may_change(user))
    terminals = terminals_for(user).filter(retired=False).exclude(fuel=Site.Fuel.NONE)
    terminals = terminals.order_by(serves_others().desc(), "code")
    pages = Paginator(terminals.prefetch_related("products", "opening_periods"), TERMINALS_PER_PAGE)
    page = pages.get_page(request.GET.get("page"))
    form = FuelForm(request.POST if is_post else None, user=user, date=date, terminals=list(page))
    if form.is_valid():
        try:
            count = form.save()
        except (IntegrityError, ValidationError):
            form.add_error(None, "Someone else has just saved one of these. Save again.")
        else:
            messages.success(request, f"Saved {count:,} figure{pluralize(count)}.")
            return redirect(reverse("fuel", query=request.GET.dict() | {"date": str(date)}))
    context = {
        "form": form,
        "date": date,
        "page": page,
        "day_before": str(date - ONE_DAY),
        "day_after": str(date + ONE_DAY),
        "may_add": bool(form.entries),
        "changes": _changes(user, date),
    }
    return render(request, "fleet/fuel.html", context)


def _date_asked(request: HttpRequest) -> datetime.date:
    try:
        date = forms.DateField(required=False).clean(request.GET.get("date"))
    except ValidationError:
        date = datetime.date.min
    if date in (datetime.date.min, datetime.date.max):
        raise BadRequest("The date is not valid.")
    return date or timezone.localdate()


def _changes(user: User, date: datetime.date) -> list[Change]:
    """Only at the user's own terminals: the names in the trail are other depots' people."""
    names: dict[tuple[str, int], str] = {}
    theirs = Q(pk=None)
    for model in (FuelPrice, Allocation):
        rows: Any = model.objects.in_care_of(user).filter(date=date)
        kind, noun = model._meta.label_lower, model._meta.verbose_name
        theirs |= Q(kind=kind, record_id__in=rows.values("pk"))
        for row in rows.select_related("depot", "product"):
            names[kind, row.pk] = f"the {noun} of {row.product.label} at {row.depot.label}"
    changes = list(Change.objects.filter(theirs).select_related("user")[:CHANGES_SHOWN])
    for change in changes:
        change.action += f" {names.get((change.kind, change.record_id), '')}"
    return changes
