"""Drivers and their links."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.http.request import split_domain_port
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from accounts.scoping import signed_in
from deliveries.assigning import assign_driver
from deliveries.board.roster import Seat, assign_drivers, clashes, propose_drivers, seats_on
from deliveries.board.views.finding import (
    board_url,
    find_day_to_change,
    find_depot,
    require_dispatcher,
)
from deliveries.links import expiry, revoke_link
from deliveries.models import Driver, DriverDay
from deliveries.phone.qr import link_for, qr_svg
from fleet.models import Depot
from fleet.people.views import THIS_COMPUTER
from planning.display.times import PlanTimes, minutes_now
from planning.models import Plan

NEW_LINK = "The link has changed: send the new one, or print the sheets again."


def driver_context(request: HttpRequest, day: DriverDay) -> dict[str, Any]:
    """A link lets its holder report, so managers get none."""
    if not signed_in(request).may_dispatch:
        return {}
    in_use = Q(depot=day.depot_id, retired=False) | Q(pk=day.driver_id)
    context: dict[str, Any] = {"drivers": Driver.objects.filter(in_use)}
    if day.trips().exists() and minutes_now(day.date) < (until := expiry(day)):
        link = link_for(request, day)
        context |= {
            "link": link,
            "qr": qr_svg(link),
            "expiry": PlanTimes(Plan(date=day.date)).moment(until),
            "is_for_this_computer": split_domain_port(request.get_host())[0] in THIS_COMPUTER,
        }
    return context


def _chosen(text: str, drivers: dict[str, Driver]) -> Driver | None:
    if text and text not in drivers:
        raise ValidationError("Choose one of this depot's drivers.")
    return drivers.get(text)


def _drivers_of(depot: Depot) -> dict[str, Driver]:
    return {str(driver.pk): driver for driver in depot.drivers.filter(retired=False)}


@require_POST
def assign(request: HttpRequest, **address: Any) -> HttpResponse:
    day, text = find_day_to_change(request, **address), request.POST.get("driver", "")
    if text == str(day.driver_id or ""):
        return redirect(day)
    try:
        driver = _chosen(text, _drivers_of(day.depot))
        assign_driver(signed_in(request), day, driver)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
        return redirect(day)
    news = f"{driver.label if driver else 'Nobody'} drives {day.label}."
    messages.success(request, f"{news} {NEW_LINK}" if day.driver else news)
    for clash in clashes([s for s in seats_on(day.date, day.depot) if s.driver == driver]):
        messages.warning(request, clash)
    return redirect(day)


@require_POST
def revoke(request: HttpRequest, **address: Any) -> HttpResponse:
    day = revoke_link(signed_in(request), find_day_to_change(request, **address))
    messages.success(request, f"The old link no longer works. {NEW_LINK}")
    return redirect(day)


@require_http_methods(["GET", "HEAD", "POST"])
def roster(request: HttpRequest, **address: Any) -> HttpResponse:
    date, depot = find_depot(request, **address)
    require_dispatcher(request)
    seats, drivers, error = seats_on(date, depot), _drivers_of(depot), ""
    if request.method != "POST":
        propose_drivers(date, depot, seats)
    else:
        try:
            changes = _changes(request, seats, drivers)
            if clashes(seats) in ([], request.POST.getlist("accepted")):
                assign_drivers(signed_in(request), changes)
                _say_saved(request, changes)
                return redirect(board_url(date))
        except ValidationError as refusal:
            error = " ".join(refusal.messages)
    context = {
        "date": date,
        "depot": depot,
        "seats": seats,
        "drivers": list(drivers.values()),
        "clashes": clashes(seats),
        "error": error,
        "board_url": board_url(date),
    }
    return render(request, "deliveries/board/roster.html", context)


def _changes(
    request: HttpRequest, seats: list[Seat], drivers: dict[str, Driver]
) -> dict[Seat, Driver | None]:
    """A choice that was left as the page had it does not undo what someone else has set since."""
    changes = {}
    for seat in seats:
        text = request.POST.get(seat.field)
        if text is not None and text != request.POST.get(f"{seat.field}_was", ""):
            changes[seat] = seat.driver = _chosen(text, drivers)
    return changes


def _say_saved(request: HttpRequest, changes: dict[Seat, Driver | None]) -> None:
    messages.success(request, "The drivers are saved.")
    for seat, driver in changes.items():
        if seat.tanker.day.driver not in (None, driver):
            messages.warning(request, f"{seat.tanker.day.label}: {NEW_LINK}")
