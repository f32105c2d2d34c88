from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from accounts.scoping import require, signed_in
from planning.onboarding import setup_steps


@require_safe
def setup_page(request: HttpRequest) -> HttpResponse:
    require(signed_in(request).is_administrator)
    steps = setup_steps()
    context = {
        "steps": steps,
        "done": sum(1 for step in steps if step.total),
        "next_step": next((step for step in steps if not step.total and not step.optional), None),
    }
    return render(request, "planning/setup.html", context)
