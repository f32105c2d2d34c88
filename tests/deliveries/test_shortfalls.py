import datetime

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from deliveries.models import Shortfall
from deliveries.shortfalls import settle_shortfall, shorts_on
from fleet.models import Station
from orders.models import Order
from tests.support.cast import DATE
from tests.support.morning import replace_plan
from tests.support.reports import clock_at, report

TOMORROW = DATE + datetime.timedelta(1)


@pytest.fixture(autouse=True)
def noon():
    with clock_at("12:00"):
        yield


def missing(cast):
    return {short.order: short.litres for short in shorts_on(DATE, [cast.north.pk])}


def litres_of(order):
    return {line.product: line.litres for line in order.lines.all()}


def test_a_shortfall_is_by_product_and_follows_corrections(morning):
    m = morning
    report(m.n1, "delivered", "07:00", 1, 1, {m.diesel: 3500, m.petrol: 1500}, key="first")
    report(m.n1, "delivered", "07:30", 1, 2)
    assert missing(m) == {m.order_a: {m.petrol: 500}}  # more diesel is no petrol
    assert shorts_on(DATE, [m.south.pk]) == []

    first = settle_shortfall(m.dispatcher, m.order_a, DATE)
    assert settle_shortfall(m.dispatcher, m.order_a, TOMORROW) == first
    assert (litres_of(first.new_order), first.new_order.one_off) == ({m.petrol: 500}, True)
    assert missing(m) == {m.order_a: {}}

    report(m.n1, "delivered", "07:01", 1, 1, {m.diesel: 3000, m.petrol: 1200}, corrects="first")
    second = settle_shortfall(m.dispatcher, m.order_a, DATE).new_order
    assert litres_of(second) == {m.petrol: 300}
    assert second.reference != first.new_order.reference


def test_a_failed_stop_keeps_its_window_only_on_a_later_day(morning):
    report(morning.n1, "failed", "09:00", 2, 1, reason="closed", key="first")
    order = settle_shortfall(morning.dispatcher, morning.order_c, TOMORROW).new_order
    assert (order.date, order.station, order.latest) == (TOMORROW, morning.c, 600)
    assert litres_of(order) == {morning.diesel: 6000}

    Order.objects.filter(pk=morning.order_d.pk).update(latest=600)
    report(morning.n2, "failed", "07:30", 3, 1, reason="closed")
    assert settle_shortfall(morning.dispatcher, morning.order_d, DATE).new_order.latest is None


def test_a_second_tanker_that_delivers_it_ends_the_shortfall(morning):
    replace_plan(morning, [(morning.n2, [morning.order_a])])
    report(morning.n1, "failed", "07:00", 1, 1, reason="closed", plan=morning.plan.pk)
    assert morning.order_a in missing(morning)
    report(morning.n2, "delivered", "08:00", 1, 1)
    assert missing(morning) == {}


def test_a_refused_settlement_writes_nothing(morning):
    report(morning.n1, "failed", "07:00", 1, 1, reason="closed")
    orders = Order.objects.count()
    for user in (morning.manager, morning.outsider):
        with pytest.raises(PermissionDenied):
            settle_shortfall(user, morning.order_a, TOMORROW)
    with pytest.raises(ValidationError, match="is not short"):
        settle_shortfall(morning.dispatcher, morning.order_b, TOMORROW)
    with pytest.raises(ValidationError, match="today or a later day"):
        settle_shortfall(morning.dispatcher, morning.order_a, DATE - datetime.timedelta(1))
    Station.objects.filter(pk=morning.a.pk).update(retired=True)
    with pytest.raises(ValidationError, match="retired"):
        settle_shortfall(morning.dispatcher, morning.order_a, TOMORROW)
    assert not Shortfall.objects.exists()

    assert settle_shortfall(morning.dispatcher, morning.order_a, None).new_order is None
    assert (missing(morning), Order.objects.count()) == ({morning.order_a: {}}, orders)
