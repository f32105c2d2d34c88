from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from accounts.scoping import signed_in
from planning.jobs import queue
from planning.jobs.requests import stop_job
from planning.models import JobStatus, PlanJob, StopRequest
from portal import figures
from portal.downloads import download
from portal.tables import FigureColumn
from portal.views import ListPage


def find_job(request: HttpRequest, pk: int) -> PlanJob:
    # With its plan, which could be pruned before a second query.
    jobs = PlanJob.objects.visible_to(request.user).select_related("plan").defer("plan__stages")
    return get_object_or_404(jobs, pk=pk)


def queue_state() -> dict[str, Any]:
    return {
        "positions": {job: place for place, job in enumerate(queue.waiting_in_turn(), start=1)},
        "worker_count": queue.live_workers().count(),
    }


class JobTable(tables.Table):
    id = tables.Column("Job", linkify=True)
    status = tables.TemplateColumn(template_name="planning/job_status.html")
    date = tables.DateColumn("j M Y", verbose_name="Day")
    depot_names = tables.Column("Depots", orderable=False)
    order_count = FigureColumn(figures.grouped, "Orders")
    method = tables.Column()
    requested_by = tables.Column("Asked by")
    created_at = tables.DateTimeColumn("j M H:i", verbose_name="Asked at")

    def render_id(self, record: PlanJob) -> str:
        return str(record)


class JobList(ListPage):
    model = PlanJob
    table_class = JobTable
    template_name = "planning/job_list.html"
    search_fields = ("requested_by__username", "status", "method", "date")
    intro = "Depots take turns, so one depot's jobs never hold up another's for long."

    def rows(self) -> QuerySet[Any]:
        queue.sweep()
        return super().rows().select_related("requested_by").prefetch_related("depots")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**queue_state(), **kwargs)
        for row in context["table"].page.object_list:
            row.record.position = context["positions"].get(row.record.pk)
        return context


@require_safe
def job_page(request: HttpRequest, pk: int) -> HttpResponse:
    """The job's page, or for htmx its live part. A finished job leads on to its plan."""
    queue.sweep()
    job = find_job(request, pk)
    is_poll = "HX-Request" in request.headers
    if is_poll and job.is_finished:
        return HttpResponseClientRefresh()
    if job.status == JobStatus.DONE and not job.pruned_plan:
        return redirect(job.plan)
    context: dict[str, Any] = {"job": job, "may_change": job.may_change(request.user)}
    if job.status == JobStatus.QUEUED:
        context |= queue_state()
        context["position"] = context["positions"].get(job.pk)
    return render(request, f"planning/{'job_progress' if is_poll else 'job'}.html", context)


@require_POST
def stop(request: HttpRequest, pk: int, how: StopRequest) -> HttpResponse:
    job = find_job(request, pk)
    stop_job(signed_in(request), job, how)
    return redirect(job)


@require_safe
def problem_file(request: HttpRequest, pk: int) -> HttpResponse:
    job = find_job(request, pk)
    if job.pruned_at:
        raise Http404
    return download(job.snapshot.content, f"problem-{job.date}-job-{job.pk}.json")
