"""An invented morning that can be followed by hand. Tankers drive 50 km/h.

Trip 1, N1: loads 06:00-06:30, Alder 06:42-07:02, Birch 07:08-07:28, back 07:42.
Trip 2, N1: loads 07:42-08:12, Cedar 08:42-09:02 (its window closes at 10:00), back 09:32.
Trip 3, N2: loads 06:00-06:30, Damson 07:30-07:50, Elm 08:20-08:40, back 09:40.
"""

from fleet.models import Depot, Distance, Station, Tanker
from tests.support.cast import add_order, add_road
from tests.support.plans import plan_with
from tests.support.reports import approved, clock_at


def make_morning(cast, **tanker_fields):
    """Add to the cast `c`, `d`, `e` with their orders, and the approved `plan`."""
    for code, name, lat in (("C", "Cedar", 53.6), ("D", "Damson", 53.7), ("E", "Elm", 53.8)):
        station = Station.objects.create(code=code, name=name, depot=cast.north, lat=lat, lon=-7.2)
        setattr(cast, code.lower(), station)
    for station, km in ((cast.c, 25), (cast.d, 50), (cast.e, 50)):
        add_road(cast.north, station, km)
    add_road(cast.d, cast.e, 25)
    stations = [cast.a, cast.b, cast.c, cast.d, cast.e]
    for place, one in enumerate(stations):
        for other in stations[place + 1 :]:
            if not Distance.objects.filter(origin=one, destination=other).exists():
                add_road(one, other, 45)
    Depot.objects.filter(pk=cast.north.pk).update(loading_minutes=30)
    Station.objects.filter(depot=cast.north).update(service_minutes=20)
    fields = {"shift_start": 360, "shift_end": 1200, "max_trips": 4} | tanker_fields
    Tanker.objects.filter(depot=cast.north).update(**fields)
    cast.north.refresh_from_db()
    cast.order_c = add_order(cast.c, {cast.diesel: 6000}, latest=600)
    cast.order_d = add_order(cast.d, {cast.diesel: 5000})
    cast.order_e = add_order(cast.e, {cast.petrol: 4000})
    trips = [
        (cast.n1, [cast.order_a, cast.order_b]),
        (cast.n1, [cast.order_c]),
        (cast.n2, [cast.order_d, cast.order_e]),
    ]
    with clock_at("05:00"):
        cast.plan = approved(cast.dispatcher, plan_with(cast.dispatcher, [cast.north], trips))
    return cast


def replace_plan(cast, trips):
    """Approve another plan before the day begins, and return it."""
    with clock_at("05:30"):
        return approved(cast.dispatcher, plan_with(cast.dispatcher, [cast.north], trips))
