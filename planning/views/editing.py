"""The plan page's controls. For htmx, an edit answers with only the parts that it changed."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from accounts.scoping import require, signed_in
from planning.display.options import loading_options, options_for
from planning.display.page import changeable_parts
from planning.editing import edits, forms
from planning.editing.copies import copy_as_draft
from planning.editing.draft import STALE, Draft, EditError, StalePlanError, read_draft
from planning.editing.loading_places import LoadingChange
from planning.editing.moves import Move
from planning.editing.stock_watching import MovedStock, vehicles_told_of
from planning.models import Plan
from planning.plans.stock_warnings import StockWarnings, watch_stock
from planning.snapshots.snapshot import order_id
from planning.views.plans import find_plan


def find_plan_to_change(request: HttpRequest, pk: int) -> Plan:
    plan = find_plan(request, pk)
    require(plan.may_change(request.user))
    return plan


@require_POST
def move(request: HttpRequest, pk: int) -> HttpResponse:
    plan, data = find_plan_to_change(request, pk), forms.MoveForm.read(request.POST)
    fields = data["revision"], data["order"], data["to"], data["source"]
    return _answer(request, plan, partial(edits.move_order, signed_in(request), plan, *fields))


@require_POST
def load_at(request: HttpRequest, pk: int) -> HttpResponse:
    plan, data = find_plan_to_change(request, pk), forms.LoadAtForm.read(request.POST)
    fields = data["revision"], data["trip"], data["depot"]
    return _answer(request, plan, partial(edits.load_at, signed_in(request), plan, *fields))


@require_POST
def undo(request: HttpRequest, pk: int) -> HttpResponse:
    plan, data = find_plan_to_change(request, pk), forms.RevisionForm.read(request.POST)
    return _answer(request, plan, partial(edits.undo, signed_in(request), plan, data["revision"]))


@require_POST
def lock(request: HttpRequest, pk: int) -> HttpResponse:
    plan, data = find_plan_to_change(request, pk), forms.LockForm.read(request.POST)
    fields = signed_in(request), plan, data["revision"], [data["trip"]]
    return _answer(request, plan, partial(edits.set_locked, *fields, locked=data["locked"]))


def _answer(request: HttpRequest, plan: Plan, edit: Callable[[], edits.Edited]) -> HttpResponse:
    in_place = "HX-Request" in request.headers
    watch = watch_stock(plan) if in_place else None
    before = StockWarnings.of(watch)
    try:
        edited = edit()
    except EditError as error:
        if in_place and not isinstance(error, StalePlanError):
            return render(request, "planning/plan/outcome.html", {"refusal": error, "oob": True})
        messages.error(request, str(error))
        return HttpResponseClientRefresh() if in_place else redirect(plan)
    if not in_place:
        messages.success(request, f"{edited.action}.")
        return redirect(plan)
    warnings = StockWarnings.of(watch)
    redrawn = {*edited.tankers, *vehicles_told_of(plan, before, warnings)}
    context = changeable_parts(plan, request.user, warnings, redrawn)
    context |= {"edited": edited, "new_warnings": warnings.since(before), "oob": True}
    return render(request, "planning/plan/edited.html", context)


@require_safe
def destinations(request: HttpRequest, pk: int) -> HttpResponse:
    """Everywhere that an order could go, with what each would cost or the rule that it breaks."""
    plan, data = find_plan_to_change(request, pk), forms.PickUpForm.read(request.GET)

    def options(draft: Draft) -> dict[str, Any]:
        picked_up = Move(draft, order_id(data["order"]), data["source"])
        return options_for(
            picked_up, MovedStock(plan, picked_up), new_trips_only="new" in request.GET
        )

    return _offer(request, plan, data, options, "planning/plan/destinations.html")


@require_safe
def loading_places(request: HttpRequest, pk: int) -> HttpResponse:
    """Likewise, every other depot where a trip's tanker may load."""
    plan, data = find_plan_to_change(request, pk), forms.TripForm.read(request.GET)

    def options(draft: Draft) -> dict[str, Any]:
        return loading_options(LoadingChange(draft, data["trip"]))

    return _offer(request, plan, data, options, "planning/plan/loading_places.html")


def _offer(
    request: HttpRequest,
    plan: Plan,
    data: dict[str, Any],
    options: Callable[[Draft], dict[str, Any]],
    template: str,
) -> HttpResponse:
    context: dict[str, Any] = {"plan": plan, **data}
    try:
        if data["revision"] != plan.revision:
            raise StalePlanError(STALE)
        context |= options(read_draft(plan))
    except StalePlanError as error:
        messages.error(request, str(error))
        return HttpResponseClientRefresh()
    except EditError as error:
        context["refusal"] = error
    return render(request, template, context)


@require_POST
def copy(request: HttpRequest, pk: int) -> HttpResponse:
    plan, data = find_plan_to_change(request, pk), forms.RevisionForm.read(request.POST)
    try:
        return redirect(copy_as_draft(signed_in(request), plan, data["revision"]))
    except EditError as error:
        messages.error(request, str(error))
        return redirect(plan)
