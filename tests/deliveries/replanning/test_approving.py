"""What approval, and Plan a day, make of the morning in tests/support/morning.py."""

import pytest

from planning.editing.copies import copy_as_draft
from planning.editing.edits import move_order
from planning.editing.moves import Destination
from planning.models import PlanJob
from planning.plans.approval import ApprovalError, approval_state, approve_plan
from tests.support.api import Api
from tests.support.cast import DATE, add_order
from tests.support.plans import plan_with
from tests.support.replans import replanned_at, solve_next_job
from tests.support.reports import approved, clock_at, report


def state_at(clock, c, plan):
    with clock_at(clock):
        return approval_state(plan, c.dispatcher)


def from_scratch(c):
    trips = [
        (c.n1, [c.order_c]),
        (c.n1, [c.order_a, c.order_b]),
        (c.n2, [c.order_d]),
        (c.n2, [c.order_e]),
    ]
    return plan_with(c.dispatcher, [c.north], trips)


@pytest.mark.parametrize(
    ("entry", "told"),
    [
        (("n2", "delivered", "07:50", 3, 1), "N2 was at Damson at 07:50, on trip 3 of plan"),
        (("n2", "loaded", "06:30", 3), "N2 reported “Loaded” at 06:30, on trip 3 of plan"),
        (("n1", "delivered", "07:02", 1, 1), "this plan has Trip 2 load for it at 07:50"),
        (("n1", "loaded", "06:30", 1), "Trips 1 and 3 would start before the day's last report"),
        (("n2", "broken", "05:50"), "N2 broke down at 05:50, and this plan still sends it to Dam"),
    ],
)
def test_a_draft_that_ignores_a_record_is_refused(morning, entry, told):
    draft = from_scratch(morning)
    recorded = report(getattr(morning, entry[0]), *entry[1:])
    assert told in " ".join(state_at("08:00", morning, draft).clashes)
    with pytest.raises(ApprovalError):
        approve_plan(morning.dispatcher, draft, replaces=[morning.plan.pk])
    report(getattr(morning, entry[0]), "withdrawn", "08:00", corrects=recorded.key)
    approved(morning.dispatcher, draft)


def test_with_no_records_trips_in_the_past_only_get_a_warning(morning):
    draft = from_scratch(morning)
    report(morning.n1, "seen", "05:10")
    assert state_at("05:30", morning, draft).warnings == []
    state = state_at("07:00", morning, draft)
    assert state.may_approve
    assert state.warnings[0].startswith("Trips 1 and 3 would have started already: it is 07:00.")
    assert "This day has passed" in approval_state(draft, morning.dispatcher).warnings[0]


def test_drivers_may_go_on_reporting_while_a_draft_is_read(morning):
    report(morning.n1, "loaded", "06:30", 1)
    add_order(morning.b, {morning.diesel: 15_000}, reference="rush")
    draft = replanned_at("06:35", morning.dispatcher, morning.plan)
    report(morning.n1, "delivered", "07:02", 1, 1)
    report(morning.n1, "loaded", "08:12", 2)
    assert state_at("08:15", morning, draft).may_approve
    report(morning.n2, "delivered", "08:50", 3, 1)
    assert state_at("08:55", morning, draft).warnings == [
        "N2 is now expected back at 10:40, and its trip 4 loads at 09:40."
    ]
    report(morning.n2, "delivered", "09:45", 3, 2)
    assert "Trip 4 would start before" in state_at("09:50", morning, draft).clashes[0]


def test_a_copy_may_change_what_is_to_come_but_not_what_was_done(morning):
    report(morning.n1, "delivered", "07:02", 1, 1)
    copy = copy_as_draft(morning.dispatcher, morning.plan, 0)
    move_order(morning.dispatcher, copy, 0, morning.order_c.pk, Destination())
    assert state_at("07:05", morning, copy).may_approve
    move_order(morning.dispatcher, copy, 1, morning.order_a.pk, Destination())
    assert "N1 was at Alder at 07:02" in state_at("07:05", morning, copy).clashes[0]


def test_plan_a_day_leads_to_replan_once_the_day_has_begun(morning, visit):
    asked = {"date": DATE, "depots": morning.north.pk, "method": "auto", "time_limit": 5}
    replan = f"/plans/{morning.plan.pk}/replan/"
    with clock_at("06:30"):
        client = visit(morning.dispatcher)
        assert replan in client.get("/plan/", asked).text
        assert client.post("/plan/", asked).url == replan
        assert PlanJob.objects.count() == 1
    with clock_at("05:30"):
        assert client.post("/plan/", asked).url.startswith("/jobs/")
    client = visit(morning.dispatcher)
    assert client.post("/plan/", asked).url.startswith("/jobs/")  # a past day can be filled in
    report(morning.n1, "loaded", "06:30", 1)
    assert client.post("/plan/", asked).url == replan


def test_a_program_replans_as_the_page_would(morning):
    api, path = Api(morning.dispatcher), f"/plans/{morning.plan.pk}/replan/"
    report(morning.n2, "broken", "08:00")
    with clock_at("08:05"):
        assert api.faults("POST", path, {"locked": [9]}) == [["locked"]]
        api.refused("POST", path, {"revision": 4}, 409)
        jobs = [api("POST", path, {}, 202, Idempotency_Key="one")["id"] for _ in range(2)]
        draft = solve_next_job()
        shown = api("GET", f"/plans/{draft.pk}/")
    assert jobs == [draft.job_id] * 2
    assert [trip["begun"] for trip in shown["trips"]] == [True, True, True, False]
    assert (shown["approval"]["may_approve"], shown["approval"]["warnings"]) == (True, [])


def test_an_order_that_a_tanker_has_been_to_cannot_move_to_another_day(morning):
    api, path = Api(morning.dispatcher), f"/orders/{morning.order_a.pk}/"
    failure = report(morning.n1, "failed", "06:50", 1, 1, reason="closed")
    for change in {"date": "2026-03-26"}, {"station": "B", "reference": "moved"}:
        assert "ordered again from Today" in api.refused("PATCH", path, change)["message"]
    api("PATCH", path, {"note": "Shut for a funeral."})
    report(morning.n1, "withdrawn", "07:00", corrects=failure.key)
    api("PATCH", path, {"date": "2026-03-26"})
