from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_safe

from accounts.scoping import signed_in
from planning.onboarding import needs_setup


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    if needs_setup(request.user):
        return redirect("setup")
    return redirect("today" if signed_in(request).may_dispatch else "history")
