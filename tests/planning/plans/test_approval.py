import datetime
import threading

import pytest
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, connection

from accounts.audit import changes_of
from fleet.models import Distance, Station, Tanker
from orders.models import Order, OrderLine
from planning.models import Commitment, Plan, PlanStatus
from planning.plans.approval import ApprovalError, approval_state, approve_plan
from tests.support.cast import DATE, add_order, make_plan

NEXT_DAY = DATE + datetime.timedelta(days=1)


def draft(cast, *depots, date=DATE):
    return make_plan(cast.admin, *(depots or [cast.north]), date=date, method="two-phase")


def statuses(*plans):
    return [Plan.objects.get(pk=plan.pk).status for plan in plans]


def test_approving_a_second_plan_supersedes_the_first_once_confirmed(cast, visit):
    first, second, client = draft(cast), draft(cast), visit(cast.dispatcher)
    client.post(f"/plans/{first.pk}/approve/", {"revision": 0})
    unaware = client.post(f"/plans/{second.pk}/approve/", {"revision": 0}, follow=True)
    assert f"Plan {first.pk} has been approved for this day" in unaware.text
    assert statuses(first, second) == ["approved", "draft"]

    client.post(f"/plans/{second.pk}/approve/", {"revision": 0, "replaces": first.pk})
    assert statuses(first, second) == ["superseded", "approved"]
    assert set(Commitment.objects.values_list("plan", flat=True)) == {second.pk}
    assert changes_of(second).first().user == cast.dispatcher
    with pytest.raises(ApprovalError, match="superseded"):
        approve_plan(cast.dispatcher, first, replaces=[second.pk])


def test_only_the_depots_dispatchers_approve_and_only_what_they_saw(cast):
    plan = draft(cast)
    for user in (cast.manager, cast.outsider):
        with pytest.raises(PermissionDenied):
            approve_plan(user, plan)
    Plan.objects.update(revision=1)
    with pytest.raises(ApprovalError, match="edited after you opened it"):
        approve_plan(cast.dispatcher, plan, revision=0)


@pytest.mark.parametrize(
    ("change", "told"),
    [
        (lambda c: add_order(c.a, {c.diesel: 5}, reference="late"), "The order for Alder is new."),
        (
            lambda c: Order.objects.filter(station=c.b).update(cancelled=True),
            "The order for Birch was cancelled or moved.",
        ),
        (
            lambda c: OrderLine.objects.filter(order=c.order_b).update(litres=900),
            "The order for Birch has changed: litres of diesel 2,500 → 900.",
        ),
        (
            lambda c: Tanker.objects.filter(code="N1").update(retired=True),
            "Tanker N1 is no longer available.",
        ),
        (
            lambda c: c.n1.compartments.filter(position=1).update(litres=10),
            "Tanker N1 has changed: compartments 6,000 / 4,000 → 10 / 4,000.",
        ),
        (
            lambda c: Station.objects.filter(code="A").update(opens=600),
            "Alder has changed: opening hours none → from 10:00.",
        ),
    ],
)
def test_a_plan_says_what_changed_and_cannot_be_approved(cast, visit, change, told):
    plan = draft(cast)
    change(cast)
    assert [drift.text for drift in approval_state(plan, cast.dispatcher).drift] == [told]
    assert told in visit(cast.dispatcher).get(plan.get_absolute_url()).text
    with pytest.raises(ApprovalError, match="must be replanned"):
        approve_plan(cast.dispatcher, plan)


def test_changes_that_no_plan_rests_on_do_not_block_it(cast):
    plan = draft(cast)
    Station.objects.update(name="Renamed", note="Gate code 12")
    add_order(cast.a, {cast.diesel: 5}, date=NEXT_DAY)
    add_order(cast.far, {cast.diesel: 5}, reference="another depot")
    assert approval_state(plan, cast.dispatcher).may_approve


def test_one_depots_plan_cannot_replace_a_wider_one(cast):
    north, both, north_again = draft(cast), draft(cast, cast.north, cast.south), draft(cast)
    approve_plan(cast.admin, north)
    approve_plan(cast.admin, both, replaces=[north.pk])
    with pytest.raises(ApprovalError, match="covers another depot too"):
        approve_plan(cast.dispatcher, north_again, replaces=[both.pk])


def test_an_order_moved_to_another_day_is_not_approved_twice(cast):
    approve_plan(cast.admin, first := draft(cast))
    Order.objects.filter(pk=cast.order_b.pk).update(date=NEXT_DAY)
    second = draft(cast, date=NEXT_DAY)
    with pytest.raises(ApprovalError, match=f"order for B is in approved plan {first.pk}"):
        approve_plan(cast.admin, second)
    with pytest.raises(IntegrityError):
        Commitment.objects.create(order=cast.order_b, plan=second)


def overnight_drafts(cast):
    """South's one tanker is out for 30 hours on each of two days running."""
    Distance.objects.filter(km=15).update(km=750)
    add_order(cast.far, {cast.diesel: 1000}, date=NEXT_DAY)
    return draft(cast, cast.south), draft(cast, cast.south, date=NEXT_DAY)


def test_a_tanker_still_out_from_the_day_before_starts_later(cast):
    today, tomorrow = overnight_drafts(cast)
    approve_plan(cast.admin, today)
    with pytest.raises(ApprovalError, match="Tanker SOUTH1 is on the road"):
        approve_plan(cast.admin, tomorrow)
    replanned = draft(cast, cast.south, date=NEXT_DAY)
    assert replanned.trips.get().start == pytest.approx(6 * 60)
    approve_plan(cast.admin, replanned)


@pytest.mark.parametrize("rivals", [lambda cast: (draft(cast), draft(cast)), overnight_drafts])
def test_of_two_approvals_at_the_same_moment_one_wins(transactional_db, cast, rivals):
    """CI runs this on PostgreSQL as well as on SQLite."""
    plans, together = rivals(cast), threading.Barrier(2)
    refusals = []

    def dally(execute, sql, *arguments):
        # Holds each approval between its checks and its writes, until the other could catch up.
        if sql.startswith("UPDATE"):
            threading.Event().wait(0.5)
        return execute(sql, *arguments)

    def approve(plan):
        together.wait()
        try:
            with connection.execute_wrapper(dally):
                approve_plan(cast.admin, plan)
        except ApprovalError as error:
            refusals.append(error)
        finally:
            connection.close()

    threads = [threading.Thread(target=approve, args=[plan]) for plan in plans]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(statuses(*plans)) == [PlanStatus.APPROVED, PlanStatus.DRAFT]
    assert len(refusals) == 1
