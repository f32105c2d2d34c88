from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from accounts.scoping import require, signed_in
from planning.plans.approval import ApprovalError, approval_state, approve_plan
from planning.plans.stock_warnings import stock_warnings
from planning.views.plans import find_plan


@require_safe
def approval_panel(request: HttpRequest, pk: int) -> HttpResponse:
    """For after an edit, which changes what a draft would replace, and may bar it."""
    plan = find_plan(request, pk)
    approval = approval_state(plan, request.user)
    context = {"plan": plan, "approval": approval, "stock_warnings": stock_warnings(plan)}
    return render(request, "planning/approval.html", context)


@require_POST
def approve(request: HttpRequest, pk: int) -> HttpResponse:
    plan = find_plan(request, pk)
    require(plan.may_change(request.user))
    try:
        revision = int(request.POST["revision"])
        replaces = [int(other) for other in request.POST.getlist("replaces")]
    except (KeyError, ValueError) as error:
        raise BadRequest("revision and replaces must be whole numbers.") from error
    try:
        approve_plan(signed_in(request), plan, revision=revision, replaces=replaces)
    except ApprovalError as error:
        messages.error(request, f"Not approved. {error}")
    else:
        messages.success(request, f"{plan} is approved.")
    return redirect(plan)
