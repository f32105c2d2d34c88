"""A fault in the reports' own tables stops no approval or record, and `migrate` mends it."""

from contextlib import ExitStack, contextmanager
from unittest import mock

import pytest
from django.db import IntegrityError, OperationalError

from planning.models import PlanStatus
from portal.upgrades import after_migrating
from reports import models
from reports.delivered.report import Delivered
from reports.history.report import Report
from reports.periods import ONE_DAY, Period
from reports.scope import Scope
from stock.models import Reading
from tests.reports.reconciling import reconcile
from tests.support.cast import DATE
from tests.support.morning import make_morning, replace_plan
from tests.support.reports import clock_at, report
from tests.support.tanks import add_tank, days_before, read

MISSING = "1 approved plan is missing from these figures."


@contextmanager
def refusing(*tables, error=IntegrityError):
    with ExitStack() as stack:
        for table in tables:
            stack.enter_context(mock.patch.object(table.objects, "bulk_create", side_effect=error))
        yield


def catch_up():
    for step in after_migrating:
        step()


def test_a_plan_is_approved_and_delivered_though_no_report_can_count_it(cast, visit, caplog):
    make_morning(cast)
    with refusing(models.StopShare, models.PlannedStops, models.Tally, models.RecordedStops):
        plan = replace_plan(cast, [(cast.n1, [cast.order_a])])
        assert report(cast.n1, "delivered", "07:02", 1, 1).pk
        catch_up()
    plan.refresh_from_db()
    assert plan.status == PlanStatus.APPROVED
    assert f"Plan {plan.pk} cannot be read" in caplog.text
    assert not models.TankerDay.objects.exists()
    assert not models.StationMonth.objects.exists()
    client, day = visit(cast.manager), f"?start={DATE}&end={DATE}"
    for name in "change", "stations", "tankers", "delivered":
        assert MISSING in client.get(f"/reports/{name}/{day}").text
    history = Report(cast.manager, Period(DATE, DATE))  # which falls back on the plan's trips
    assert [line.totals.cost for line in (history.overall, *history.by_tanker)] == [plan.cost] * 2

    catch_up()
    assert reconcile(cast.manager, DATE, DATE) == {"N1": (1, 0), "N2": (0, 1)}
    assert MISSING not in client.get(f"/reports/tankers/{day}").text


def test_a_reading_is_kept_and_its_run_outs_are_unknown_until_they_can_be_stored(cast):
    def run_outs():
        scope = Scope(cast.manager, Period(DATE - 5 * ONE_DAY, DATE))
        return Delivered(scope).run_outs.at(cast.a.pk)

    tank = add_tank(cast.a, cast.diesel)
    with clock_at("12:00"):
        read(tank, (days_before(4), 5000), (days_before(3), 3000))
        assert run_outs() == 0
        with refusing(models.RunOut):
            read(tank, (days_before(2), 1020), (days_before(1), 990))
        assert (Reading.objects.count(), run_outs()) == (4, None)
        catch_up()
        assert run_outs() == 1


def test_a_busy_database_is_left_to_the_caller_who_may_try_again(cast):
    make_morning(cast)
    with refusing(models.Tally, error=OperationalError), pytest.raises(OperationalError):
        report(cast.n1, "delivered", "07:02", 1, 1)
