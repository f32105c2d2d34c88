"""What earlier dates hand on to today."""

import datetime
from collections import defaultdict
from collections.abc import Collection

from django.db.models import F, Q

from deliveries.board.tankers import WATCHED_MINUTES, TankerDay, tanker_days
from deliveries.models import Kind, Report
from planning.display.times import minutes_now
from planning.models import PlanStatus, Trip
from portal.clock import DAY

CARRIED_DAYS = 7  # no trip ends later, and an undecided shortfall is shown for as long
MOST_DELAY = 2 * WATCHED_MINUTES


def earlier_days(today: datetime.date, depots: Collection[int]) -> list[TankerDay]:
    """Return the days that may run into today, and yesterday's that may have left fuel on board."""
    tankers: dict[datetime.date, set[int]] = defaultdict(set)
    late = Q()
    for back in range(1, CARRIED_DAYS + 1):
        date = today - datetime.timedelta(back)
        late |= Q(plan__date=date, end__gt=min(back * DAY, minutes_now(date) - MOST_DELAY))
    trips = Trip.objects.filter(late, depot__in=depots, plan__status=PlanStatus.APPROVED)
    reports = Report.objects.filter(
        Q(kind=Kind.BROKEN)
        | Q(lines__litres__lt=F("lines__planned"))
        | Q(kind=Kind.LOADED, lines__litres__gt=F("lines__planned")),
        day__date=today - datetime.timedelta(1),
        day__depot__in=depots,
    )
    for date, tanker in [
        *trips.order_by().values_list("plan__date", "tanker"),
        *reports.order_by().values_list("day__date", "day__tanker"),
    ]:
        tankers[date].add(tanker)
    return [each for date in sorted(tankers) for each in tanker_days(date, depots, tankers[date])]


def runs_into(today: datetime.date, tanker: TankerDay) -> bool:
    is_awaited = tanker.is_reporting and tanker.progress.next_step and not tanker.is_over
    return bool(is_awaited) or tanker.end > (today - tanker.day.date).days * DAY
