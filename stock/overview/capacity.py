"""What a depot's tankers can carry in a day, judged by the trips that they really make."""

import datetime
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from statistics import fmean
from typing import Any, NamedTuple

from django.db.models import Count, F, Sum

from fleet.models import Depot, Station, Tanker
from planning.models import PlanStatus, Trip
from portal import company
from stock.proposing.haulage import USUAL_DUTY

PAST_DAYS, FEWEST_TRIPS = 28, 10
# With too few approved trips, one is supposed: out and back at this pace, in a straight line.
STRAIGHT_KMH, KM_A_DEGREE, UNPLACED_DRIVE = 38, 111.2, 150  # the last is in minutes
SUPPOSED_STOPS, SUPPOSED_FILL = 2, 0.85


class UsualTrip(NamedTuple):
    minutes: float  # from the start of loading to the return
    fill: float  # of the tanker's litres
    seen: int = 0  # the approved trips that it is the mean of

    def trips_by(self, tanker: Tanker) -> float:
        """Over many days long and short trips even out, so halves count."""
        limit, trips = tanker.duty_limit or math.inf, 0.0
        for start, end in tanker.shifts:
            duty = min(math.inf if end is None else end - (start or 0), limit)
            fitting = (USUAL_DUTY if duty == math.inf else duty) / max(self.minutes, 1)
            trips += min(max(math.floor(2 * fitting) / 2, 1), tanker.max_trips)
        return trips

    def litres_by(self, tanker: Tanker) -> float:
        return self.trips_by(tanker) * self.fill * tanker.capacity


def usual_trips(depots: Collection[Depot], stations: Collection[Station]) -> dict[int, UsualTrip]:
    """Return one for each depot, by its id."""
    today = company.today()
    dates = today - datetime.timedelta(PAST_DAYS), today
    trips = Trip.objects.filter(
        plan__status=PlanStatus.APPROVED, plan__date__range=dates, depot__in=depots
    )
    totals = Count("pk"), Sum("litres"), Sum("capacity")
    by_depot = trips.order_by().values_list("depot")
    sums: Iterable[Any] = by_depot.annotate(*totals, minutes=Sum(F("end") - F("start")))
    seen = {
        depot: UsualTrip(minutes / count, litres / capacity, count)
        for depot, count, litres, capacity, minutes in sums
        if count >= FEWEST_TRIPS and capacity
    }
    own = defaultdict(list)
    for station in stations:
        own[station.depot_id].append(station)
    return {depot.pk: seen.get(depot.pk) or _supposed(depot, own[depot.pk]) for depot in depots}


def _supposed(depot: Depot, stations: Sequence[Station]) -> UsualTrip:
    ways = [km for station in stations if (km := _straight_km(depot, station)) is not None]
    driving = 2 * fmean(ways) / STRAIGHT_KMH * 60 if ways else UNPLACED_DRIVE
    unloading = fmean([station.service_minutes for station in stations] or [0])
    return UsualTrip(depot.loading_minutes + driving + SUPPOSED_STOPS * unloading, SUPPOSED_FILL)


def _straight_km(depot: Depot, station: Station) -> float | None:
    if depot.lat is None or depot.lon is None or station.lat is None or station.lon is None:
        return None
    east = ((station.lon - depot.lon + 180) % 360 - 180) * math.cos(math.radians(depot.lat))
    return KM_A_DEGREE * math.hypot(station.lat - depot.lat, east)
