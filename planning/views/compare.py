from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from planning.display.comparison import compare
from planning.models import Plan
from planning.views.plans import find_plan


@require_safe
def compare_page(request: HttpRequest, pk: int) -> HttpResponse:
    """Set a plan beside `?with=`, or else the plan it was made from, or else the newest."""
    plan = find_plan(request, pk)
    same_day = Plan.objects.visible_to(request.user).filter(date=plan.date).exclude(pk=pk)
    sharing = same_day.filter(depots__in=plan.depots.all()).distinct()
    others = {str(other.pk): other for other in sharing.select_related("job").defer("stages")}
    if wanted := request.GET.get("with"):
        if wanted not in others:
            raise Http404
    else:
        made_from = str(plan.job.replans_id)
        wanted = made_from if made_from in others else next(iter(others), "")
    context = {"plan": plan, "others": others.values(), "other": others.get(wanted)}
    if wanted:
        context |= compare(others[wanted], plan)
    return render(request, "planning/compare.html", context)
