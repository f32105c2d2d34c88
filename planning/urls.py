from typing import Any

from django.urls import URLPattern, path

from planning.models import StopRequest
from planning.views import (
    approval,
    compare,
    discarding,
    editing,
    home,
    jobs,
    new_job,
    paper,
    plans,
    setup,
)
from planning.views.pruned import View, saying_when_pruned


def plan_path(
    route: str, view: View, kwargs: dict[str, Any] | None = None, *, name: str
) -> URLPattern:
    guarded = saying_when_pruned(view, "pruned_plan")
    return path(f"plans/<int:pk>/{route}", guarded, kwargs or {}, name)


urlpatterns = [
    path("", home.home, name="home"),
    path("plan/", new_job.new_job, name="job-new"),
    path("setup/", setup.setup_page, name="setup"),
    path("jobs/", jobs.JobList.as_view(), name="job-list"),
    path("jobs/<int:pk>/", jobs.job_page, name="job"),
    path("jobs/<int:pk>/cancel/", jobs.stop, {"how": StopRequest.CANCEL}, name="job-cancel"),
    path("jobs/<int:pk>/stop/", jobs.stop, {"how": StopRequest.KEEP}, name="job-stop"),
    path(
        "jobs/<int:pk>/problem.json",
        saying_when_pruned(jobs.problem_file, "pk"),
        name="job-problem-file",
    ),
    path("plans/", plans.PlanList.as_view(), name="plan-list"),
    plan_path("", plans.plan_page, name="plan"),
    plan_path("roads.json", plans.roads, name="plan-roads"),
    plan_path("destinations/", editing.destinations, name="plan-destinations"),
    plan_path("move/", editing.move, name="plan-move"),
    plan_path("loading-places/", editing.loading_places, name="plan-loading-places"),
    plan_path("load-at/", editing.load_at, name="plan-load-at"),
    plan_path("undo/", editing.undo, name="plan-undo"),
    plan_path("lock/", editing.lock, name="plan-lock"),
    plan_path("copy/", editing.copy, name="plan-copy"),
    plan_path("discard/", discarding.discard, name="plan-discard"),
    plan_path("compare/", compare.compare_page, name="plan-compare"),
    plan_path("plan.json", paper.export, {"kind": "plan"}, name="plan-file"),
    plan_path("export/<slug:kind>/", paper.export, name="plan-export"),
    plan_path("sheets/", paper.plan_sheets, name="plan-sheets"),
    *(
        plan_path(
            f"trips/<int:number>/{kind}/",
            paper.trip_sheet,
            {"kind": kind},
            name=f"trip-{kind}-sheet",
        )
        for kind in paper.SHEET_KINDS
    ),
    plan_path("approval/", approval.approval_panel, name="plan-approval"),
    plan_path("approve/", approval.approve, name="plan-approve"),
]
