from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from accounts.scoping import require, signed_in
from planning.forms import PlanForm
from planning.models import PlanJob
from planning.solver import SolverError
from planning.solver.model.wording import listing


@require_http_methods(["GET", "HEAD", "POST"])
def new_job(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    require(PlanJob.may_add(user))
    if request.method == "POST":
        form = PlanForm(request.POST, user=user)
        if form.is_valid() and form.under_way:
            first, *others = form.under_way
            begun = f"The day has begun at {listing(each.depots for each in form.under_way)}"
            if first.replan_url and not others:
                messages.info(request, f"{begun}, so what is left of it is replanned from here.")
                return redirect(first.replan_url)
            form.add_error(None, f"{begun}. Replan what is left of it instead.")
        elif form.is_valid():
            try:
                return redirect(form.submit())
            except SolverError as error:
                form.add_error(None, str(error))
    else:
        initial: dict[str, Any] = request.GET.dict() | {"depots": request.GET.getlist("depots")}
        initial.pop("request_key", None)
        form = PlanForm(user=user, initial=initial)
    return render(request, "planning/job_form.html", {"form": form})
