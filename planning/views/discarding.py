from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from accounts.scoping import signed_in
from planning.pruning.discarding import DiscardError, discard_draft
from planning.views.editing import find_plan_to_change


@require_POST
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    plan = find_plan_to_change(request, pk)
    try:
        revision = int(request.POST["revision"]) if "revision" in request.POST else None
    except ValueError as error:
        raise BadRequest("revision must be a whole number.") from error
    try:
        return redirect(discard_draft(signed_in(request), plan, revision))
    except DiscardError as error:
        messages.error(request, f"Not discarded. {error}")
        return redirect(plan)
