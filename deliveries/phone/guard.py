"""Lets a signed link stand in for an account, and keeps the link from spreading."""

from collections.abc import Callable
from functools import wraps

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.template import loader
from django.utils import timezone
from django.views.decorators.csrf import csrf_exempt

from deliveries.links import day_behind
from deliveries.models import DriverDay
from portal import company

# By this a phone tells our answers from those of a proxy or a Wi-Fi network's sign-in page.
LINK_HEADER = "Tankroute-Link"
SECRET = {
    "Cache-Control": "private, no-store",
    "Referrer-Policy": "no-referrer",
    "X-Robots-Tag": "noindex, nofollow",
}


def by_link(view: Callable[[HttpRequest, DriverDay], HttpResponse]) -> Callable[..., HttpResponse]:
    """Give the view the link's day. No cookie grants anything here, so there is none to forge."""

    @login_not_required
    @csrf_exempt
    @wraps(view)
    def guarded(request: HttpRequest, token: str) -> HttpResponse:
        timezone.activate(company.time_zone())
        if day := day_behind(token):
            response = view(request, day)
        else:
            page = loader.render_to_string("deliveries/phone/gone.html")
            response = HttpResponse(page, status=404)
        for name, value in (SECRET | {LINK_HEADER: "good" if day else "gone"}).items():
            response[name] = value
        return response

    return guarded
