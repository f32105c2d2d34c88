from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.forms.models import model_to_dict

from orders.models import Order
from planning.models import Snapshot
from reports.ledger.posting import catch_up
from reports.ledger.sums import as_money, sums
from reports.models import IdleDay, StationMonth, StopShare, TankerDay
from reports.periods import Period
from reports.scope import Scope
from tests.support.cast import DATE, add_order
from tests.support.morning import make_morning, replace_plan
from tests.support.plans import plan_with
from tests.support.replans import replanned_at
from tests.support.reports import approved, clock_at

LEDGER = (TankerDay, IdleDay, StopShare, StationMonth)
RATES = {"hour_cost": 60, "trip_cost": 15, "wait_cost": 30}


def share_at(station):
    return StopShare.objects.get(station=station)


def contents():
    rows = (model_to_dict(row, exclude=["id"]) for m in LEDGER for row in m.objects.all())
    return sorted(
        str({k: round(v, 6) if type(v) is float else v for k, v in r.items()}) for r in rows
    )


def test_shares_match_those_worked_out_by_hand(cast):
    """Alone, Alder is 20 km and Birch 24; together they are 27. So Alder has (20 + 3) ÷ 2.

    Alder: 11.5 km, 13.8 + 20 + 20 minutes, and 10 of the trip's 15, which come to 75.30.
    Birch: 15.5 km, 18.6 + 10 + 20 minutes, and 5: 69.10. Cedar: 50 km, 110 minutes, and 15: 175.
    N1's 100 a day goes by those minutes, 212.4 in all.
    """
    make_morning(cast, **RATES)
    shares = [share_at(station) for station in (cast.a, cast.b, cast.c)]
    assert [share.km for share in shares] == pytest.approx([11.5, 15.5, 50])
    assert [float(as_money(share.cost)) for share in shares] == pytest.approx(
        [75.3 + 5380 / 212.4, 69.1 + 4860 / 212.4, 175 + 11000 / 212.4], abs=3e-4
    )
    for trip in cast.plan.trips.all():
        own = StopShare.objects.filter(stop__trip=trip)
        assert as_money(sum(share.cost - share.moved_cost for share in own)) == trip.cost
    day = TankerDay.objects.get(tanker=cast.n1)
    assert (day.trips, day.stops, day.litres, day.capacity) == (2, 3, 13500, 20000)
    assert as_money(day.cost) == Decimal("419.4")
    assert [(s.direct_km, s.window_minutes) for s in shares] == [(20, 840), (24, 840), (50, 240)]


def test_a_wait_and_a_bar_on_large_tankers_are_laid_at_their_own_stop(cast):
    make_morning(cast, **RATES)
    Order.objects.filter(pk=cast.order_a.pk).update(latest=402)
    Order.objects.filter(pk=cast.order_b.pk).update(earliest=488)  # an hour after it could be
    second = add_order(cast.b, {cast.diesel: 500}, reference="more")
    cast.order_b.tankers.add(cast.n1)
    replace_plan(cast, [(cast.n1, [cast.order_a, cast.order_b, second])])

    shares = StopShare.objects.order_by("stop__position")
    assert [as_money(share.wait_cost) for share in shares] == [0, 30, 0]
    assert [(s.visits, s.small_tankers_only) for s in shares] == [(1, 0), (1, 1), (0, 0)]
    # A second order does not make Birch pay for more of the way.
    assert [share.km for share in shares] == pytest.approx([11.5, 15.5 * 5 / 6, 15.5 / 6])
    # The plan that it replaced has left no trace.
    assert [day.tanker for day in TankerDay.objects.all()] == [cast.n1]
    assert [day.tanker for day in IdleDay.objects.all()] == [cast.n2]
    assert {month.station for month in StationMonth.objects.all()} == {cast.a, cast.b}


def test_a_day_replanned_under_way_counts_once_and_keeps_its_rates(cast):
    make_morning(cast, **RATES)
    with clock_at("07:11"):
        plan = approved(cast.dispatcher, replanned_at("07:10", cast.dispatcher, cast.plan))
    assert plan.trips.filter(begun=True).exists()
    assert as_money(sum(share.cost for share in StopShare.objects.all())) == plan.cost
    for day in TankerDay.objects.all():
        worked = day.driving_minutes + day.loading_minutes + day.unloading_minutes
        assert float(as_money(day.hour_cost)) == pytest.approx(worked, abs=1e-3)


def test_monthly_sums_and_a_late_posting_change_no_figure(cast, caplog):
    dates = [date(2026, 1, 31), date(2026, 2, 1), date(2026, 2, 28), date(2026, 3, 1)]
    for place, day in enumerate(dates):
        order = add_order(cast.a, {cast.diesel: 10**place}, day)
        plan = plan_with(cast.dispatcher, [cast.north], [(cast.n1, [order])], date=day)
        approved(cast.dispatcher, plan)
    edges = [dates[0] - timedelta(30), *dates, DATE + timedelta(6)]
    for period in (Period(start, end) for start in edges for end in edges if start <= end):
        due = sum(10**place for place, day in enumerate(dates) if day in period.dates)
        found = sums(Scope(cast.manager, period), StopShare, ["station"], ["litres"])
        assert found == ({(cast.a.pk,): {"litres": due}} if due else {})
        assert sums(Scope(cast.outsider, period), StopShare, ["station"], ["litres"]) == {}

    posted = contents()
    for model in LEDGER:
        model.objects.all().delete()
    packed = Snapshot.objects.get(job__plan=plan).packed
    Snapshot.objects.filter(job__plan=plan).update(packed=b"damaged")
    catch_up()
    assert f"Plan {plan.pk} cannot be read" in caplog.text
    assert TankerDay.objects.count() == 3
    Snapshot.objects.filter(job__plan=plan).update(packed=packed)
    catch_up()
    assert contents() == posted


def test_costs_past_sqlites_largest_whole_number_are_still_added_up(cast):
    make_morning(cast)
    TankerDay.objects.update(cost=2**62)
    found = sums(Scope(cast.manager, Period(DATE, DATE)), TankerDay, [], ["cost", "litres"])
    assert found == {(): {"cost": 2**63, "litres": 22500}}
    assert {type(total) for total in found[()].values()} == {int}
