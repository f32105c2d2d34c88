from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from accounts.scoping import signed_in
from planning.jobs import queue
from reports.models.studies import Study
from reports.pages import workbook
from reports.studies import services
from reports.studies.export import study_tables
from reports.studies.summary import Summary
from reports.studies.views.display import result_context


def _find(request: HttpRequest, pk: int) -> Study:
    return get_object_or_404(Study.objects.visible_to(request.user), pk=pk)


@require_safe
def study_page(request: HttpRequest, pk: int) -> HttpResponse:
    """The page, or for htmx its progress, with the results if more days are done than it shows."""
    queue.sweep()
    is_poll = "HX-Request" in request.headers
    study = Study.objects.visible_to(request.user).filter(pk=pk).first()
    if is_poll and (not study or study.is_finished):
        return HttpResponseClientRefresh()
    if not study:
        raise Http404
    summary = Summary(study)
    context: dict[str, Any] = {"study": study, "summary": summary}
    if not study.is_finished:
        context["worker_count"] = queue.live_workers().count()
    if not is_poll or request.GET.get("shown") != str(summary.progress.done):
        context |= {"with_results": True, **result_context(summary)}
    context["may_end"] = study.may_be_ended_by(signed_in(request))
    return render(request, f"reports/studies/{'poll' if is_poll else 'study'}.html", context)


@require_safe
def export(request: HttpRequest, pk: int) -> HttpResponse:
    study = _find(request, pk)
    return workbook(f"study-{study.pk}", study.period, study_tables(Summary(study)))


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    study = _find(request, pk)
    services.cancel_study(signed_in(request), study)
    return redirect(study)


@require_POST
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    study = _find(request, pk)
    services.delete_study(signed_in(request), study)
    messages.success(request, f"Deleted “{Summary(study).title}”.")
    return redirect("study-list")
