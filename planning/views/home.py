from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from planning.models import PlanJob


def home(request: HttpRequest) -> HttpResponse:
    return redirect("job-new" if PlanJob.may_add(request.user) else "plan-list")
