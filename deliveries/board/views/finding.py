"""From an address to a day that the user may see, and back to the board."""

import datetime
from typing import Any

from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme

from accounts.scoping import require, signed_in
from deliveries.models import DriverDay, Report
from fleet.models import Depot, Tanker
from portal import company


def find_depot(request: HttpRequest, date: str, depot: int) -> tuple[datetime.date, Depot]:
    try:
        day = datetime.date.fromisoformat(date)
    except ValueError:
        raise Http404 from None
    return day, get_object_or_404(Depot.objects.visible_to(request.user), pk=depot)


def find_day(request: HttpRequest, date: str, depot: int, tanker: int, shift: int) -> DriverDay:
    """A tanker that has since moved to another depot keeps its days at this one."""
    when, home = find_depot(request, date, depot)
    vehicle = get_object_or_404(Tanker, pk=tanker)
    if shift not in (1, 2):
        raise Http404
    day = DriverDay.find(date=when, depot=home, tanker=vehicle, shift=shift)
    is_on_the_books = vehicle.depot_id == home.pk and shift <= len(vehicle.shifts)
    if not (day.pk or is_on_the_books or day.trips().exists()):
        raise Http404
    return day


def require_dispatcher(request: HttpRequest) -> None:
    require(Report.may_add(signed_in(request)))


def find_day_to_change(request: HttpRequest, **address: Any) -> DriverDay:
    day = find_day(request, **address)
    require_dispatcher(request)
    return day


def board_url(date: datetime.date) -> str:
    return reverse("today", query=None if date == company.today() else {"date": str(date)})


def page_before(request: HttpRequest, otherwise: str) -> str:
    """The page whose button was pressed."""
    url = request.POST.get("next", "")
    is_ours = url.startswith("/") and url_has_allowed_host_and_scheme(url, allowed_hosts=None)
    return url if is_ours and url.isprintable() else otherwise
