"""The five reports agree with the plans and deliveries, and so with one another."""

from fleet.models import Station, Tanker
from tests.reports.reconciling import reconcile
from tests.support.cast import DATE, add_order, add_road
from tests.support.morning import make_morning
from tests.support.plans import plan_with
from tests.support.replans import replanned_at
from tests.support.reports import approved, clock_at, report


def test_a_plan_of_two_depots_is_divided_alike_even_after_its_tankers_and_stations_move(cast):
    for one, other in (cast.north, cast.far), (cast.b, cast.far), (cast.south, cast.a):
        add_road(one, other, 40)
    diesel_at_a = add_order(cast.a, {cast.diesel: 500}, reference="more")
    trips = [(cast.n2, [cast.order_b, cast.order_far]), (cast.s1, [diesel_at_a])]
    with clock_at("05:00"):
        approved(cast.admin, plan_with(cast.admin, [cast.north, cast.south], trips))
        plan_with(cast.admin, [cast.north], [(cast.n1, [cast.order_a])])  # a draft
    report(cast.n2, "delivered", "09:00", 1, 2, {cast.diesel: 10})
    report(cast.s1, "failed", "09:00", 2, 1, reason="closed")
    assert reconcile(cast.manager, DATE, DATE) == {"N1": (0, 1), "N2": (1, 0)}

    Tanker.objects.filter(pk=cast.n2.pk).update(depot=cast.south, code="MOVED")
    Tanker.objects.filter(pk=cast.n1.pk).update(retired=True)
    Station.objects.filter(pk=cast.a.pk).update(depot=cast.south)
    Station.objects.filter(pk=cast.b.pk).update(retired=True)
    assert reconcile(cast.manager, DATE, DATE) == {"N1": (0, 1), "MOVED": (1, 0)}
    south = reconcile(cast.admin, DATE, DATE, cast.south)
    assert south == {"SOUTH1": (1, 0), "MOVED": (0, 0)}


def test_a_day_replanned_after_a_breakdown_counts_once_everywhere(cast):
    make_morning(cast, hour_cost=60, wait_cost=30)
    report(cast.n1, "delivered", "07:02", 1, 1, {cast.diesel: 100})
    report(cast.n1, "broken", "07:05")
    with clock_at("07:11"):
        approved(cast.dispatcher, replanned_at("07:10", cast.dispatcher, cast.plan))
    assert reconcile(cast.manager, DATE, DATE) == {"N1": (1, 0), "N2": (1, 0)}
