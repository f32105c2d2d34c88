import json
from datetime import timedelta

import pytest
from django.utils import timezone

from planning import solver
from planning.exports import KINDS
from planning.jobs.queue import claim_next
from planning.models import PlanJob
from tests.support.api import Api
from tests.support.cast import DATE, add_order
from tests.support.plans import north_plan, plan_with
from tests.support.reports import report

JOB = {"date": str(DATE), "depots": ["N"]}


def test_a_key_makes_one_job_and_cannot_be_used_for_another(api, cast):
    first = api.send("POST", "/jobs/", JOB, Idempotency_Key="k")
    job = first.json()
    assert (first.status_code, first["Location"]) == (202, f"/api/v1/jobs/{job['id']}/")
    assert (job["status"], job["finished"], job["plan"]) == ("queued", False, None)
    same = JOB | {"depots": ["n", "N"], "method": "auto"}
    assert api("POST", "/jobs/", same, 202, Idempotency_Key="k") == job
    for change in ({"date": "2026-03-26"}, {"method": "two-phase"}, {"time_limit": 5}, {"seed": 1}):
        error = api.refused("POST", "/jobs/", JOB | change, 409, Idempotency_Key="k")
        assert error["code"] == "key_reused"
    assert PlanJob.objects.count() == 1

    admin = Api(cast.admin)
    assert admin("POST", "/jobs/", JOB, 202, Idempotency_Key="k")["id"] != job["id"]
    admin.refused("POST", "/jobs/", JOB | {"depots": ["N", "SOUTH"]}, 409, Idempotency_Key="k")
    assert api.faults("POST", "/jobs/", JOB, Idempotency_Key="k" * 129) == [["Idempotency-Key"]]


def test_a_day_with_nothing_to_plan_says_so(api):
    error = api.refused("POST", "/jobs/", JOB | {"date": "2026-03-26"}, 422)
    assert error["message"] == "There are no orders for North on 26 Mar 2026."
    assert api.faults("POST", "/jobs/", JOB | {"depots": []}) == [["depots"]]


def test_a_job_is_polled_stopped_and_cancelled(api, settings):
    path = f"/jobs/{api('POST', '/jobs/', JOB, 202)['id']}/"
    claim_next("test")
    PlanJob.objects.update(progress={"title": "Search", "best_cost": 130.1, "finished": []})
    assert api("GET", path)["progress"] == {"stage": "Search", "best_cost": "130.1000"}
    assert api("POST", f"{path}stop/")["status"] == "running"
    assert PlanJob.objects.get().stop_request == "keep"

    PlanJob.objects.update(heartbeat_at=timezone.now() - timedelta(hours=1))
    settings.WORKER_TIMEOUT_SECONDS = 0
    assert api("GET", path)["status"] == "queued"  # its worker has gone silent
    for _ in range(2):
        job = api("POST", f"{path}cancel/")
        assert (job["status"], job["finished"]) == ("cancelled", True)
    assert api.listed("/jobs/?status=cancelled&depot=N", "id") == [job["id"]]


def test_a_plan_reads_as_it_was_worked_out_by_hand(api, cast):
    left_out = add_order(cast.b, {cast.diesel: 90_000}, reference="huge")
    stored = north_plan(cast)
    plan = api("GET", f"/plans/{stored.pk}/")
    assert (plan["cost"], plan["km"], plan["estimated_legs"]) == ("127.0000", 27, 0)
    (trip,) = plan["trips"]
    assert (trip["tanker"], trip["depot"], trip["fixed_cost"]) == ("N1", "N", "100.0000")
    assert [(s["order"], s["station"], s["km"], s["arrival"]) for s in trip["stops"]] == [
        (cast.order_a.pk, "A", 10, "00:12"),
        (cast.order_b.pk, "B", 5, "00:18"),
    ]
    assert trip["stops"][1]["drops"] == [{"compartment": 1, "product": "diesel", "litres": 2500}]
    assert [(row["order"], row["reference"]) for row in plan["unserved"]] == [(left_out.pk, "huge")]
    assert api("GET", f"/jobs/{plan['job']}/")["plan"] == stored.pk


def test_approval_needs_the_revision_and_the_replaced_plan_to_be_right(api, cast):
    first, second = (f"/plans/{north_plan(cast).pk}/" for _ in range(2))
    assert "edited" in api.refused("POST", f"{first}approve/", {"revision": 1}, 409)["message"]
    approved = api("POST", f"{first}approve/")
    assert (approved["status"], approved["approved_by"]) == ("approved", "dispatcher")
    assert api("POST", f"{first}approve/") == approved
    assert api("GET", f"/orders/{cast.order_a.pk}/")["approved_plan"] == approved["id"]

    replaces = api("GET", second)["approval"]["replaces"]
    assert api.refused("POST", f"{second}approve/", {}, 409)["code"] == "not_approvable"
    api("POST", f"{second}approve/", {"replaces": replaces})
    assert api.listed("/plans/?status=superseded", "id") == replaces == [approved["id"]]


def test_a_plan_whose_orders_changed_says_so_and_is_not_approved(api, cast):
    path = f"/plans/{north_plan(cast).pk}/"
    api("DELETE", f"/orders/{cast.order_b.pk}/", expect=204)
    approval = api("GET", path)["approval"]
    assert approval["changes"] == ["The order for Birch was cancelled or moved."]
    assert not approval["may_approve"]
    api.refused("POST", f"{path}approve/", expect=409)


def test_exports_are_the_files_themselves_whatever_is_accepted(api, cast):
    path = f"/plans/{north_plan(cast).pk}/export"
    files = {kind: api.send("GET", f"{path}/{kind}/", Accept="text/csv") for kind in KINDS}
    assert all(file["Content-Disposition"].startswith("attachment") for file in files.values())
    problem = solver.parse_problem(json.loads(files["problem"].content))
    assert solver.plan_from_json(problem, json.loads(files["plan"].content)).cost == 127
    assert "xlsx" in api.refused("GET", f"{path}/pdf/", expect=404, Accept="text/csv")["message"]


def test_history_gives_each_their_own_depots_share(api, cast):
    trips = [(cast.n1, [cast.order_a, cast.order_b]), (cast.s1, [cast.order_far])]
    plan, admin = plan_with(cast.admin, [cast.north, cast.south], trips), Api(cast.admin)
    admin("POST", f"/plans/{plan.pk}/approve/")
    path = "/history/?start=2026-03-01&end=2026-03-31&by=month"
    history = api("GET", path)
    assert history["overall"]["totals"] == {
        "cost": "127.0000",
        "km": 27,
        "litres": 7500,
        "cost_per_1000_litres": "16.9333",
        "fill_percent": 75,
        "trips": 1,
        "unserved_litres": 0,
    }
    assert history["by_period"] == [history["overall"]]
    assert [line["code"] for line in history["by_depot"] + history["by_tanker"]] == ["N", "N1"]
    assert admin("GET", path)["overall"]["totals"]["cost"] == "277.0000"
    assert admin("GET", f"{path}&depot=south")["overall"]["totals"]["cost"] == "150.0000"

    assert history["overall"]["recorded"] is None
    report(cast.s1, "delivered", "09:00", 2, 1)
    report(cast.n1, "failed", "09:00", 1, 1, reason="closed")
    history = api("GET", path)
    missed = cast.order_a.total_litres
    assert history["overall"]["recorded"] == {
        "planned_stops": 2,
        "recorded_stops": 1,
        "planned_litres": missed,
        "delivered_litres": 0,
        "short_litres": missed,
        "failed_stops": 1,
    }
    assert history["by_plan"][0]["recorded"] == history["by_tanker"][0]["recorded"]
    assert history["overall"]["previous_recorded"]["planned_stops"] == 0


@pytest.mark.parametrize("query", ["start=2026-03-02&end=2026-03-01", "start=1990-01-01"])
def test_history_refuses_a_bad_period(api, query):
    assert api.faults("GET", f"/history/?{query}") == [["end"]]
