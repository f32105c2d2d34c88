import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from accounts.audit import editing
from deliveries.board.depots import standings
from deliveries.shortfalls import settle_shortfall
from fleet.models import Station, Tanker
from fleet.off_road import take_off_road
from orders.services import set_lines
from planning.jobs.requests import stop_job, submit_job
from planning.models import StopRequest
from planning.plans.approval import approve_plan
from planning.snapshots.day import Day
from tests.support.cast import DATE, add_order, make_plan
from tests.support.reports import clock_at, report


def north(cast, date=DATE):
    (day,) = standings(cast.dispatcher, date)
    return day.unplanned, day.planned, day.approved, day.next_step.action


def test_the_next_step_follows_the_day(cast, monkeypatch):
    monkeypatch.setattr(timezone, "localdate", lambda: DATE)
    assert north(cast, DATE.replace(day=1)) == (0, 0, 0, "Enter orders")
    assert north(cast) == (2, 0, 0, "Plan")
    job = submit_job(cast.dispatcher, Day(DATE, [cast.north]))
    assert north(cast) == (2, 0, 0, "Watch it")
    stop_job(cast.dispatcher, job, StopRequest.CANCEL)

    first, _passed_over = make_plan(cast.dispatcher, cast.north), make_plan(cast.admin, cast.north)
    assert north(cast) == (0, 2, 0, "Review and approve")
    approve_plan(cast.dispatcher, first)
    assert north(cast) == (0, 0, 2, "Open the plan")

    add_order(cast.a, {cast.diesel: 500}, reference="late")
    add_order(cast.a, {cast.diesel: 90000}, reference="too large")
    assert north(cast) == (2, 0, 2, "Review and replan")
    second = make_plan(cast.dispatcher, cast.north)
    assert north(cast) == (1, 1, 2, "Review and approve")
    approve_plan(cast.dispatcher, second, replaces=[first.pk])
    assert north(cast) == (1, 0, 3, "See why")

    monkeypatch.undo()  # the day is over
    Tanker.objects.update(km_cost=2)
    assert north(cast)[-1] == "See why"


@pytest.mark.parametrize("edit", ["litres", "cancelled", "new", "off road"])
def test_a_day_under_way_is_stale_after_an_edit_but_not_after_a_shortfall(morning, edit):
    m = morning
    report(m.n1, "failed", "07:02", 1, 1, reason="closed")
    with clock_at("07:10"):
        settle_shortfall(m.dispatcher, m.order_a, DATE.replace(day=26))
        assert north(m)[-1] == "Open the plan"
        with editing(m.dispatcher, m.order_c):
            if edit == "litres":
                set_lines(m.order_c, {m.diesel: 100})
            m.order_c.cancelled = edit == "cancelled"
            m.order_c.save()
        if edit == "new":
            add_order(m.b, {m.diesel: 500}, reference="rush")
        if edit == "off road":
            take_off_road(m.dispatcher, m.n2, DATE, None)
        assert north(m)[-1] == "Review and replan"


def test_a_depot_sees_its_own_trips_of_a_shared_plan(cast, visit):
    approve_plan(cast.admin, plan := make_plan(cast.admin, cast.north, cast.south))
    page = visit(cast.dispatcher).get("/today/", {"date": DATE}).text
    assert "shared with another depot" in page
    assert "N1" in page
    assert "SOUTH" not in page
    assert f'"{plan.get_absolute_url()}"' not in page


def test_home_is_today_for_dispatchers_and_history_for_managers(cast, visit):
    assert visit(cast.dispatcher).get("/").url == "/today/"
    assert visit(cast.admin).get("/").url == "/setup/"  # until there is a first plan
    assert visit(cast.manager).get("/").url == "/history/"
    assert visit(cast.dispatcher).get("/today/?date=soon").status_code == 400
    assert visit(cast.dispatcher).get("/today/?date=9999-12-31").status_code == 200


def test_the_pages_queries_do_not_grow_with_orders_or_plans(cast, visit):
    def queries():
        make_plan(cast.dispatcher, cast.north)
        client = visit(cast.dispatcher)
        with CaptureQueriesContext(connection) as captured:
            client.get("/today/", {"date": DATE})
        return len(captured)

    few = queries()
    for number in range(8):
        station = Station.objects.create(code=f"X{number}", depot=cast.north, lat=53.5, lon=-7.1)
        add_order(station, {cast.diesel: 100})
    assert queries() == few
