"""The driver's name and link on the printed sheets."""

from collections.abc import Sequence

from django.db.models import Max
from django.http import HttpRequest

from deliveries.links import expiry_after
from deliveries.models import DriverDay
from deliveries.phone.qr import link_for, qr_svg
from deliveries.progress.reading import key_of
from planning.display.drivers import SheetDriver
from planning.display.times import minutes_now
from planning.models import Plan, Trip


def sheet_drivers(
    request: HttpRequest, plan: Plan, trips: Sequence[Trip]
) -> dict[int, SheetDriver]:
    """A link lets its holder write, so a manager gets the names alone."""
    stored = DriverDay.objects.filter(date=plan.date, depot__in={trip.depot_id for trip in trips})
    days = {key_of(day): day for day in stored.select_related("driver")}
    dispatched = Trip.objects.editable_by(request.user).filter(plan=plan).order_by()
    ends = dispatched.values_list("depot", "tanker", "shift").annotate(Max("end"))
    now = minutes_now(plan.date)
    linked = {tuple(key) for *key, end in ends if now < expiry_after(end)}
    drivers = {}
    for key in set(map(key_of, trips)):
        depot, tanker, shift = key
        unsaved = DriverDay(date=plan.date, depot_id=depot, tanker_id=tanker, shift=shift)
        day = days.get(key, unsaved)
        name = day.driver.label if day.driver else ""
        link = link_for(request, day) if key in linked else ""
        drivers[key] = SheetDriver(name, link, qr_svg(link) if link else None)
    return {trip.number: drivers[key_of(trip)] for trip in trips}
