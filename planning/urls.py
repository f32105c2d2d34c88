from django.urls import path

from planning.models import StopRequest
from planning.views import (
    approval,
    compare,
    editing,
    history,
    home,
    jobs,
    new_job,
    paper,
    plans,
    replan,
    setup,
)

urlpatterns = [
    path("", home.home, name="home"),
    path("today/", home.today, name="today"),
    path("history/", history.history, name="history"),
    path("history/export.xlsx", history.export, {"kind": "xlsx"}, name="history-xlsx"),
    path("history/export.csv", history.export, {"kind": "csv"}, name="history-csv"),
    path("plan/", new_job.new_job, name="job-new"),
    path("setup/", setup.setup_page, name="setup"),
    path("jobs/", jobs.JobList.as_view(), name="job-list"),
    path("jobs/<int:pk>/", jobs.job_page, name="job"),
    path("jobs/<int:pk>/cancel/", jobs.stop, {"how": StopRequest.CANCEL}, name="job-cancel"),
    path("jobs/<int:pk>/stop/", jobs.stop, {"how": StopRequest.KEEP}, name="job-stop"),
    path("jobs/<int:pk>/problem.json", jobs.problem_file, name="job-problem-file"),
    path("plans/", plans.PlanList.as_view(), name="plan-list"),
    path("plans/<int:pk>/", plans.plan_page, name="plan"),
    path("plans/<int:pk>/roads.json", plans.roads, name="plan-roads"),
    path("plans/<int:pk>/destinations/", editing.destinations, name="plan-destinations"),
    path("plans/<int:pk>/move/", editing.move, name="plan-move"),
    path("plans/<int:pk>/loading-places/", editing.loading_places, name="plan-loading-places"),
    path("plans/<int:pk>/load-at/", editing.load_at, name="plan-load-at"),
    path("plans/<int:pk>/undo/", editing.undo, name="plan-undo"),
    path("plans/<int:pk>/lock/", editing.lock, name="plan-lock"),
    path("plans/<int:pk>/copy/", editing.copy, name="plan-copy"),
    path("plans/<int:pk>/replan/", replan.replan_page, name="plan-replan"),
    path("plans/<int:pk>/compare/", compare.compare_page, name="plan-compare"),
    path("plans/<int:pk>/plan.json", paper.export, {"kind": "plan"}, name="plan-file"),
    path("plans/<int:pk>/export/<slug:kind>/", paper.export, name="plan-export"),
    path("plans/<int:pk>/sheets/", paper.plan_sheets, name="plan-sheets"),
    *(
        path(
            f"plans/<int:pk>/trips/<int:number>/{kind}/",
            paper.trip_sheet,
            {"kind": kind},
            name=f"trip-{kind}-sheet",
        )
        for kind in paper.SHEET_KINDS
    ),
    path("plans/<int:pk>/approve/", approval.approve, name="plan-approve"),
]
