from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from planning.jobs import queue
from reports.models.studies import Study
from reports.studies.summary import Summary

PAGE_SIZE = 10


@require_safe
def study_list(request: HttpRequest) -> HttpResponse:
    studies = Study.objects.visible_to(request.user).select_related("requested_by")
    page = Paginator(studies.prefetch_related("depots"), PAGE_SIZE).get_page(
        request.GET.get("page")
    )
    context: dict[str, Any] = {"page": page, "summaries": [Summary(study) for study in page]}
    if any(not study.is_finished for study in page):
        queue.sweep()
        context |= {"is_live": True, "worker_count": queue.live_workers().count()}
    return render(request, "reports/studies/list.html", context)
