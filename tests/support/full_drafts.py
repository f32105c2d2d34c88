"""Two drafts for an invented depot that uses every field, with awkward codes and long figures."""

from fleet.models import Depot, Product, Station, Tanker
from fleet.services import CompartmentSpec
from orders.models import Order
from tests.support.cast import add_order, add_tanker, make_cast
from tests.support.plans import plan_with


def make_drafts():
    """Plan 1 is overtaken by the smallest changes that its rows can hold. Plan 2 comes after."""
    cast = make_cast()
    winter = Product.objects.create(code="B7 (winter), 95 / 98", name="Winter", density="0.8325")
    unordered = Product.objects.create(code="hvo", name="HVO")
    west = Depot.objects.create(
        code="W", name="West", lat=-0.123456789012, lon=0.00001, loading_minutes=1001
    )
    larch = Station.objects.create(
        **{"code": "L, 1", "name": "Larch", "depot": west, "lat": -0.2, "lon": 0},
        **{"opens": 1320, "closes": 1800, "service_minutes": 25, "max_tanker_litres": 1_234_567},
    )
    maple = Station.objects.create(code="M", depot=west, lat=-0.1, lon=-0.1, opens=0)
    oak = Station.objects.create(code="O", name="Oak", depot=west, closes=600, retired=True)
    dedicated = [CompartmentSpec(12000, [unordered, winter]), CompartmentSpec(900, [cast.diesel])]
    full = add_tanker(
        *("W1, spare", west, [*dedicated, 6000]),
        **{"fixed_cost": "12345.6789", "trip_cost": 20, "km_cost": "1.2345", "hour_cost": "0.0001"},
        **{"metered": False, "max_trips": 12, "shift_start": 61, "shift_end": 2 * 1440 + 1},
        **{"max_trip_km": 1234.56789, "max_payload_kg": 31_500},
    )
    bare = add_tanker("W2", west, [5000], km_cost=0, shift_end=1439)
    served = add_order(
        *(larch, {winter: 11000, cast.diesel: 800}),
        **{"earliest": 1380, "latest": 1700, "priority": "high", "may_split": True},
        service_minutes=0,
    )
    served.tankers.set([full, cast.s1])  # one of them is no part of this day
    add_order(maple, {cast.petrol: 1_000_000}, priority="low", latest=900).tankers.set([bare])
    cancelled = add_order(maple, {cast.diesel: 700}, reference="second", earliest=5)
    add_order(oak, {cast.diesel: 1}, service_minutes=1440)
    plan_with(cast.admin, [west], [(full, [served])])

    served.lines.filter(product=winter).update(litres=11001)
    Order.objects.filter(pk=cancelled.pk).update(cancelled=True)
    Tanker.objects.filter(pk=full.pk).update(km_cost="1.2346", max_trip_km=1234.567891)
    bare.compartments.get().products.add(winter)
    Depot.objects.filter(pk=west.pk).update(lat=-0.123456789013)
    Station.objects.filter(pk=larch.pk).update(closes=1801)
    Product.objects.filter(pk=winter.pk).update(density="0.8326")
    west.refresh_from_db()
    plan_with(cast.admin, [west], [(full, [served])])
