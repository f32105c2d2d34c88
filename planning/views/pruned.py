"""What the addresses of a pruned or discarded plan, or of a pruned problem file, answer."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django_htmx.http import HttpResponseClientRefresh

from planning.pruning.explaining import pruned_job_behind

View = Callable[..., HttpResponse]


def saying_when_pruned(view: View, job_field: str) -> View:
    """`job_field` is the field of a pruned job that holds the address's `pk`."""

    @wraps(view)
    def guarded(request: HttpRequest, pk: int, **kwargs: Any) -> HttpResponse:
        try:
            return view(request, pk, **kwargs)
        except Exception as error:
            if not (job := pruned_job_behind(error, request.user, **{job_field: pk})):
                raise
        if "HX-Request" in request.headers:
            return HttpResponseClientRefresh()
        context = {"job": job, "may_change": job.may_change(request.user)}
        return render(request, "planning/job.html", context, status=410)

    return guarded
