"""Which tankers are on the road. Each write here checks the scope and is logged."""

import datetime
from collections.abc import Iterable

from django.db.models import QuerySet

from accounts.audit import editing, new_change
from accounts.models import User
from fleet.models import Depot, OffRoad, Tanker


def tankers_available(depots: Iterable[Depot], date: datetime.date) -> QuerySet[Tanker]:
    away = OffRoad.on(date).values("tanker")
    return Tanker.objects.filter(depot__in=depots, retired=False).exclude(pk__in=away)


def take_off_road(
    user: User | None,
    tanker: Tanker,
    first_day: datetime.date,
    last_day: datetime.date | None,
    reason: str = "",
) -> OffRoad:
    """Add a period, or replace the one that starts on that day. Raises ValidationError."""
    with editing(user, tanker):
        before = describe_off_road(tanker)
        start = {"tanker": tanker, "first_day": first_day}
        period = OffRoad.objects.filter(**start).first() or OffRoad(**start)
        period.last_day, period.reason = last_day, reason
        period.full_clean()
        period.save()
        log_off_road(user, tanker, before)
    return period


def put_back_on_road(user: User | None, period: OffRoad) -> None:
    with editing(user, period.tanker):
        before = describe_off_road(period.tanker)
        period.delete()
        log_off_road(user, period.tanker, before)


def describe_off_road(tanker: Tanker) -> list[str]:
    return [str(period) for period in OffRoad.objects.filter(tanker=tanker)]


def log_off_road(user: User | None, tanker: Tanker, before: list[str]) -> None:
    """Kept apart from `Tanker.describe`, or next month's service would outdate today's plan."""
    after = describe_off_road(tanker)
    gone = "; ".join(period for period in before if period not in after)
    new = "; ".join(period for period in after if period not in before)
    if gone or new:
        change = new_change(user, tanker, "Changed")
        change.differences = [["Off the road", gone, new]]
        change.save()
