"""The signed link that opens one driver's day, and nothing else."""

import datetime

from django.core import signing
from django.db import transaction
from django.db.models import Max

from accounts.audit import new_change
from accounts.models import User
from deliveries.models import DriverDay
from deliveries.recording import require_dispatcher_of
from planning.display.times import minutes_now
from portal.clock import DAY

GRACE_MINUTES = DAY  # for entries that waited on a phone


def _signer() -> signing.Signer:
    return signing.Signer(salt="deliveries.driver-link", sep=".")


def token_for(day: DriverDay) -> str:
    parts = day.date.toordinal(), day.depot_id, day.tanker_id, day.shift, day.link_number
    return _signer().sign("-".join(map(str, parts)))


def day_behind(token: str) -> DriverDay | None:
    """Return None alike for a link that is altered, revoked or expired."""
    try:
        ordinal, depot, tanker, shift, number = map(int, _signer().unsign(token).split("-"))
    except signing.BadSignature:
        return None
    date = datetime.date.fromordinal(ordinal)
    day = DriverDay.find(date=date, depot_id=depot, tanker_id=tanker, shift=shift)
    return day if day.link_number == number and minutes_now(date) < expiry(day) else None


def expiry(day: DriverDay) -> float:
    """In minutes of its date: a day after its midnight, or after its last trip if that is later."""
    return expiry_after(day.trips().aggregate(end=Max("end"))["end"] or 0)


def expiry_after(last_trips_end: float) -> float:
    return max(DAY, last_trips_end) + GRACE_MINUTES


@transaction.atomic
def revoke_link(user: User, day: DriverDay) -> DriverDay:
    """End every link given out so far. Return the day, whose `token_for` is now a new one."""
    require_dispatcher_of(user, day)
    day = day.held()
    day.link_number += 1
    day.save(update_fields=["link_number"])
    new_change(user, day, "Revoked the driver's link").save()
    return day
