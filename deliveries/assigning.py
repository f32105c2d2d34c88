"""Who drives a tanker's day."""

from django.core.exceptions import ValidationError
from django.db import transaction

from accounts.audit import change_between
from accounts.models import User
from deliveries.links import revoke_link
from deliveries.models import Driver, DriverDay
from deliveries.recording import require_dispatcher_of


@transaction.atomic
def assign_driver(user: User, day: DriverDay, driver: Driver | None) -> DriverDay:
    """Taking a day from a driver revokes its link. Raises ValidationError."""
    require_dispatcher_of(user, day)
    day = day.held()
    before = day.driver
    if driver == before:
        return day
    if driver and (driver.retired or driver.depot_id != day.depot_id):
        raise ValidationError(f"{driver.label} is not a driver of {day.depot.label}.")
    day.driver = driver
    day.save(update_fields=["driver"])
    described = ({"Driver": each.label if each else ""} for each in (before, driver))
    if change := change_between(user, day, *described):
        change.save()
    return revoke_link(user, day) if before else day
