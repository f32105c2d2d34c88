from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from accounts.scoping import require, signed_in
from planning.forms import PlanForm
from planning.models import PlanJob
from planning.solver import SolverError


@require_http_methods(["GET", "HEAD", "POST"])
def new_job(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    require(PlanJob.may_add(user))
    if request.method == "POST":
        form = PlanForm(request.POST, user=user)
        if form.is_valid():
            try:
                return redirect(form.submit())
            except SolverError as error:
                form.add_error(None, str(error))
    else:
        initial: dict[str, Any] = request.GET.dict() | {"depots": request.GET.getlist("depots")}
        initial.pop("request_key", None)
        form = PlanForm(user=user, initial=initial)
    return render(request, "planning/job_form.html", {"form": form})
