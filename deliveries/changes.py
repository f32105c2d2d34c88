"""What a new plan means for one driver, and whether they have seen it."""

import datetime
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from deliveries.models import Kind, Report
from deliveries.progress import Progress
from deliveries.progress.reading import Key, key_of
from planning.models import Plan, Trip
from planning.plans.differences import TripChange, trip_changes
from planning.plans.loads import LoadedTrip, loaded_trips


class News(NamedTuple):
    changes: list[TripChange]
    seen: Report | None  # by which the driver, or a dispatcher for them, acknowledged these


def news_for(date: datetime.date, days: Sequence[Progress]) -> dict[Progress, News]:
    """Return an entry for each day that the approved plans have changed since the first.

    Its changes are those since the plan that the driver last saw; once the newest is seen, the
    last that there were.
    """
    approved = Plan.objects.filter(date=date, approved_at__isnull=False).order_by("approved_at")
    history: dict[int, list[int]] = defaultdict(list)
    depots = {each.day.depot_id for each in days}
    for depot, plan in approved.filter(depots__in=depots).values_list("depots", "pk"):
        history[depot].append(plan)
    replaced = [each for each in days if len(history[each.day.depot_id]) > 1]
    if not replaced:
        return {}
    read = replaced[0].rows
    trips = Trip.objects.filter(
        plan__in={plan for plans in history.values() for plan in plans},
        tanker__in={each.day.tanker_id for each in replaced},
    ).exclude(pk__in=read)
    planned: dict[Key, dict[int, list[LoadedTrip]]] = defaultdict(lambda: defaultdict(list))
    for each in (*read.values(), *loaded_trips(trips.select_related("plan").defer("plan__stages"))):
        planned[key_of(each.trip)][each.trip.plan_id].append(each)
    found = (
        (each, _news(each, history[each.day.depot_id], planned[key_of(each.day)]))
        for each in replaced
    )
    return {progress: news for progress, news in found if news.changes}


def _news(progress: Progress, plans: list[int], trips: dict[int, list[LoadedTrip]]) -> News:
    def since(place: int) -> list[TripChange]:
        return [
            change
            for old, new in pairwise(plans[place:])
            for change in trip_changes(trips[old], trips[new])
        ]

    seen = [r for r in progress.reports if r.kind == Kind.SEEN and r.plan_id in plans]
    last = max(seen, key=lambda report: plans.index(report.plan_id), default=None)
    place = plans.index(last.plan_id) if last else 0
    if since(place):
        return News(trip_changes(trips[plans[place]], trips[plans[-1]]), None)
    return News(next(filter(None, map(since, reversed(range(place)))), []), last)
