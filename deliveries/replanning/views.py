from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from accounts.scoping import signed_in
from deliveries.replanning.display import tanker_blocks
from deliveries.replanning.forms import ReplanForm
from planning.editing.draft import LocksError, StalePlanError
from planning.models import PlanStatus
from planning.snapshots.drift import changes_since_snapshot
from planning.solver import SolverError
from planning.views.editing import find_plan_to_change


@require_http_methods(["GET", "HEAD", "POST"])
def replan_page(request: HttpRequest, pk: int) -> HttpResponse:
    plan = find_plan_to_change(request, pk)
    if plan.status == PlanStatus.SUPERSEDED:
        messages.error(request, "This plan is superseded. Replan the one that replaced it.")
        return redirect(plan)
    form = ReplanForm(request.POST if request.method == "POST" else None, plan=plan)
    obstacles: tuple[str, ...] = ()
    if form.is_valid():
        try:
            return redirect(form.submit(signed_in(request)))
        except StalePlanError as error:
            messages.error(request, str(error))
            return redirect(plan)
        except LocksError as error:
            obstacles = error.args
        except SolverError as error:
            form.add_error(None, str(error))
    blocks = tanker_blocks(form)
    context = {
        "plan": plan,
        "form": form,
        "tankers": blocks,
        "is_under_way": any(block.day for block in blocks),
        "obstacles": obstacles,
        "drift": changes_since_snapshot(plan, form.situation.day),
    }
    return render(request, "deliveries/replan/page.html", context)
