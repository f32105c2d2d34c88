import hashlib
import uuid
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from accounts.models import User
from accounts.scoping import signed_in
from planning.editing.draft import STALE, LocksError, StalePlanError
from planning.editing.edits import set_locked
from planning.editing.forms import ReplanForm
from planning.editing.replanning import replan
from planning.models import Plan, PlanJob, PlanStatus, Trip
from planning.plans.approval import day_of
from planning.plans.loads import loaded_trips
from planning.snapshots.drift import changes_since_snapshot
from planning.solver import SolverError
from planning.views.editing import find_plan_to_change


@require_http_methods(["GET", "HEAD", "POST"])
def replan_page(request: HttpRequest, pk: int) -> HttpResponse:
    plan = find_plan_to_change(request, pk)
    if plan.status == PlanStatus.SUPERSEDED:
        messages.error(request, "This plan is superseded. Replan the one that replaced it.")
        return redirect(plan)
    loaded = loaded_trips(plan.trips.order_by("start", "number"))
    trips = [each.trip for each in loaded]
    data = request.POST if request.method == "POST" else None
    form = ReplanForm(data, trips=trips, initial=_initial(plan, trips))
    obstacles: tuple[str, ...] = ()
    if form.is_valid():
        try:
            return redirect(_submit(signed_in(request), plan, trips, form.cleaned_data))
        except StalePlanError as error:
            messages.error(request, str(error))
            return redirect(plan)
        except LocksError as error:
            obstacles = error.args
        except SolverError as error:
            form.add_error(None, str(error))
    context = {
        "plan": plan,
        "form": form,
        "trips": loaded,
        "ticked": {str(number) for number in form["locked"].value() or ()},
        "obstacles": obstacles,
        "drift": changes_since_snapshot(plan, day_of(plan)),
    }
    return render(request, "planning/replan.html", context)


def _initial(plan: Plan, trips: list[Trip]) -> dict[str, Any]:
    """Where the depot is already working from the plan, keep what has begun and go on from now."""
    now = timezone.localtime()
    is_under_way = plan.status == PlanStatus.APPROVED or plan.job.snapshot.locked_numbers
    minute = now.hour * 60 + now.minute if is_under_way and plan.date == now.date() else None
    return {
        "revision": plan.revision,
        "locked": [trip.number for trip in trips if trip.locked or trip.start < (minute or 0)],
        "not_before": minute,
        "time_limit": plan.job.time_limit,
        "request_key": uuid.uuid4(),
    }


def _submit(user: User, plan: Plan, trips: list[Trip], data: dict[str, Any]) -> PlanJob:
    if data["revision"] != plan.revision:
        raise StalePlanError(STALE)
    # A double click repeats everything; going back and choosing otherwise does not.
    key = hashlib.sha256(repr(data).encode()).hexdigest() if data["request_key"] else ""
    job = replan(
        user,
        plan,
        data["locked"],
        time_limit=data["time_limit"],
        not_before=data["not_before"],
        request_key=key,
    )
    for locked in (True, False):
        turned = [t.number for t in trips if t.locked != locked == (t.number in data["locked"])]
        if turned:
            set_locked(user, plan, plan.revision, turned, locked=locked)
    return job
