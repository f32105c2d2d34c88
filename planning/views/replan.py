import hashlib
import uuid
from collections.abc import Iterator
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from accounts.models import User
from accounts.scoping import signed_in
from planning.display.times import minutes_now
from planning.editing.draft import STALE, LocksError, StalePlanError
from planning.editing.edits import set_locked
from planning.editing.forms import ReplanForm
from planning.editing.replanning import replan
from planning.models import Plan, PlanJob, PlanStatus, Trip
from planning.plans.approval import day_of
from planning.plans.loads import LoadedTrip, loaded_trips
from planning.snapshots.drift import changes_since_snapshot
from planning.solver import SolverError
from planning.views.editing import find_plan_to_change
from portal.clock import DAY
from portal.day_clock import DayClock


@require_http_methods(["GET", "HEAD", "POST"])
def replan_page(request: HttpRequest, pk: int) -> HttpResponse:
    plan = find_plan_to_change(request, pk)
    if plan.status == PlanStatus.SUPERSEDED:
        messages.error(request, "This plan is superseded. Replan the one that replaced it.")
        return redirect(plan)
    loaded = loaded_trips(plan.trips.order_by("start", "number"))
    trips = [each.trip for each in loaded]
    data = request.POST if request.method == "POST" else None
    form = ReplanForm(data, trips=trips, initial=_initial(plan, loaded))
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


def _initial(plan: Plan, trips: list[LoadedTrip]) -> dict[str, Any]:
    """Where the depot is already working from the plan, keep what has begun and go on from now."""
    now = minutes_now(plan.date)
    is_under_way = plan.status == PlanStatus.APPROVED or plan.job.snapshot.locked_numbers
    shown = round(DayClock.of(plan.date).shown(now))
    is_running = 0 <= shown < DAY or any(0 <= now < each.trip.end for each in trips)  # as at night
    minute = now if is_under_way and is_running else None
    return {
        "revision": plan.revision,
        "locked": list(_to_lock(trips, minute or 0)),
        "not_before": None if minute is None else shown,
        "time_limit": plan.job.time_limit,
        "request_key": uuid.uuid4(),
    }


def _to_lock(trips: list[LoadedTrip], now: float) -> Iterator[int]:
    """A trip that loads away from home has begun once its tanker is on the way there."""
    last_stops: dict[tuple[int, int], float] = {}
    for each in trips:
        trip, driver = each.trip, (each.trip.tanker_id, each.trip.shift)
        begins = last_stops.get(driver, trip.begins) if trip.loads_at_id else trip.begins
        last_stops[driver] = each.deliveries[-1].stop.end
        if trip.locked or begins < now:
            yield trip.number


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
