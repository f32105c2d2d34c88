"""The day of tests/support/top_ups.py as it is driven. N1 leaves at 06:30 for Alder and Birch."""

import pytest

from deliveries.board.today import read_board
from deliveries.shortfalls import settle_shortfall, shorts_on
from fleet.models import Depot, Tanker
from orders.models import Order
from orders.services import Line, set_lines
from planning.editing.draft import LocksError
from planning.plans.approval import approval_state
from tests.support.api import Api
from tests.support.board import alerts
from tests.support.cast import DATE
from tests.support.plans import plan_with
from tests.support.replans import replanned_at
from tests.support.reports import approved, clock_at, report
from tests.support.top_ups import add_ranges, lines, loads, ranged


@pytest.fixture
def c(cast):
    Depot.objects.update(loading_minutes=30)
    Tanker.objects.update(shift_start=360, shift_end=1200, max_trips=3)
    cast.north.refresh_from_db()
    return add_ranges(cast)


def approve(c, *trips):
    trips = trips or [(c.n1, [c.order_a, c.order_b])]
    with clock_at("05:00"):
        return approved(c.dispatcher, plan_with(c.dispatcher, [c.north], trips))


def missing(c):
    return [(short.order, short.total) for short in shorts_on(DATE, [c.north.pk])]


def test_only_missed_least_litres_are_a_shortfall(c):
    approve(c)
    with clock_at("12:00"):
        first = report(c.n1, "delivered", "06:45", 1, 1, {c.diesel: 5000}, key="first")
        assert (first.planned_litres.total(), missing(c)) == (7500, [])
        report(c.n1, "delivered", "06:46", 1, 1, {c.diesel: 2200}, corrects="first")
        assert missing(c) == [(c.order_a, 800)]
        assert lines(settle_shortfall(c.dispatcher, c.order_a, DATE).new_order) == {
            "diesel": Line(800)
        }
        day = Api(c.dispatcher)("GET", f"/history/?start={DATE}&end={DATE}")["overall"]
    assert (day["totals"]["litres"], day["totals"]["unserved_litres"]) == (10000, 0)
    assert (day["recorded"]["delivered_litres"], day["recorded"]["short_litres"]) == (2200, 5300)


def test_today_does_without_optional_orders_and_accounts_for_top_ups(c):
    approve(c)
    assert alerts(c.dispatcher, "05:30") == {}
    report(c.n1, "delivered", "06:45", 1, 1, {c.diesel: 2200})
    with clock_at("06:46"):
        (depot,) = read_board(c.dispatcher, DATE).depots
    assert (depot.standing.unplanned, depot.standing.next_step.done) == (0, True)
    assert depot.account.sentence == (
        "10,000 planned: 2,200 delivered, 800 undecided, 4,500 top-ups not taken, "
        "2,500 still to come"
    )


def test_a_short_share_is_no_shortfall_while_another_will_make_up_the_least(c):
    Order.objects.filter(pk=c.order_a.pk).update(may_split=True)
    set_lines(c.order_a, {c.diesel: ranged(17000, 20000)})
    approve(c, *((tanker, [(c.order_a, {"diesel": 9500})]) for tanker in (c.n1, c.n2)))
    with clock_at("12:00"):
        report(c.n1, "delivered", "06:45", 1, 1, {c.diesel: 8000})
        assert missing(c) == []
        report(c.n2, "delivered", "06:45", 2, 1, {c.diesel: 8500})
        assert missing(c) == [(c.order_a, 500)]


def test_fuel_on_board_stays_as_loaded_whatever_becomes_of_the_ranges(c):
    plan = approve(c, (c.n1, [c.order_a, c.order_b, c.order_c]))
    report(c.n1, "loaded", "06:30", 1)
    same = replanned_at("06:35", c.dispatcher, plan)
    assert (loads(same), same.forgone) == (loads(plan), plan.forgone)

    set_lines(c.order_a, {c.diesel: ranged(3000, 3200)})
    Order.objects.filter(pk=c.order_a.pk).update(min_drop_litres=5000)
    Order.objects.filter(pk=c.order_b.pk).update(prize=0)
    set_lines(c.order_c, {c.petrol: ranged(0, 900)})
    new = replanned_at("06:35", c.dispatcher, plan)
    assert (loads(new), new.unserved_count, new.left_out) == (loads(plan), 0, {})
    with clock_at("06:36"):
        assert approval_state(new, c.dispatcher).may_approve

    set_lines(c.order_a, {c.diesel: ranged(4000, 9000)})
    with pytest.raises(LocksError, match="Alder has been loaded, and is now for 500 L more"):
        replanned_at("06:35", c.dispatcher, plan)


def test_a_locked_trip_holds_while_its_litres_suit_the_range(c):
    plan = approve(c)
    set_lines(c.order_a, {c.diesel: ranged(4000, 8000, "0.02")})
    assert loads(replanned_at("05:10", c.dispatcher, plan, locked=[1]))[1] == loads(plan)[1]
    set_lines(c.order_a, {c.diesel: ranged(4000, 7000, "0.02")})
    with pytest.raises(LocksError, match="3,000–9,000 L of Diesel, and is now for 4,000–7,000 L"):
        replanned_at("05:10", c.dispatcher, plan, locked=[1])


def test_the_rest_of_an_optional_order_follows_a_share_that_has_left(c):
    Order.objects.filter(pk=c.order_c.pk).update(may_split=True)
    set_lines(c.order_c, {c.diesel: ranged(17000, 18000)})
    shares = [(c.n1, [(c.order_c, {"diesel": 9000})])] * 2
    plan = approve(c, *shares, (c.n2, [c.order_a, c.order_b]))
    report(c.n1, "loaded", "06:30", 1)
    new = replanned_at("06:35", c.dispatcher, plan)
    assert loads(new)[1] == {"C": 9000}
    assert 17000 <= sum(trip.get("C", 0) for trip in loads(new).values()) <= 18000
