"""What pages and the API say of a pruned job, and of one that is pruned during the request."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection, transaction

from deliveries.replanning.carrying import Carry
from planning import urls
from planning.jobs.queue import claim_next, finish, still_held
from planning.models import JobStatus, Plan, PlanJob, PlanStatus
from planning.plans.approval import approve_plan
from planning.plans.storing import read_solution, store_plan
from planning.pruning.clearing import prune_job
from tests.planning.pruning.old_work import LATER, ended_job, prune, pruned_ids
from tests.support.api import Api
from tests.support.cast import DATE
from tests.support.plans import north_plan

NOTE = "was cleared away on 15 Jun 2099"


def addresses(prefix, pk):
    routes = [str(each.pattern) for each in urls.urlpatterns]
    own = [route.replace("<int:pk>", str(pk)) for route in routes if route.startswith(prefix)]
    return ["/" + re.sub("<.*>", "1", route.replace("<slug:kind>", "csv")) for route in own]


def test_every_address_of_a_pruned_plan_says_so_to_those_who_could_see_it(cast, visit):
    draft = north_plan(cast)
    prune()
    member, outsider = visit(cast.dispatcher), visit(cast.outsider)
    pages = addresses("plans/<", draft.pk)
    assert len(pages) > 15
    for page in pages:
        method = "post" if member.get(page).status_code == 405 else "get"
        answer = getattr(member, method)(page)
        assert answer.status_code == 410, page
        assert f"Draft plan {draft.pk} {NOTE}" in answer.text
        assert getattr(outsider, method)(page).status_code == 404
    from_an_open_tab = member.post(f"/plans/{draft.pk}/undo/", headers={"HX-Request": "true"})
    assert from_an_open_tab["HX-Refresh"] == "true"
    for never_made in draft.pk + 1, 10**30:
        assert member.get(f"/plans/{never_made}/").status_code == 404


@pytest.mark.parametrize("status", [JobStatus.DONE, JobStatus.FAILED])
def test_every_page_of_a_pruned_job_says_so(cast, visit, status):
    job = north_plan(cast).job if status == JobStatus.DONE else ended_job(cast, status)
    prune()
    client = visit(cast.admin)
    for page in addresses("jobs/<", job.pk):
        send = client.post if client.get(page).status_code == 405 else client.get
        answer = send(page, follow=True)
        assert answer.status_code == (410 if page.endswith(".json") else 200)
        assert NOTE in answer.text
        assert "problem.json" not in answer.text
        assert ("It went wrong." in answer.text) == (status == JobStatus.FAILED)
    assert visit(cast.outsider).get(f"/jobs/{job.pk}/problem.json").status_code == 404
    assert "Cleared away" in client.get("/jobs/").text
    assert "The orders have no plan yet." in client.get("/today/", {"date": DATE}).text
    assert str(job) in client.get("/admin/planning/planjob/?pruned_at__isempty=0").text
    assert "2099" in client.get(f"/admin/planning/planjob/{job.pk}/change/").text


def test_a_repeated_request_still_gets_its_job_from_the_api(cast):
    api, wanted = Api(cast.dispatcher), {"date": str(DATE), "depots": ["N"]}
    solution = read_solution(north_plan(cast))
    pk = api("POST", "/jobs/", wanted, 202, Idempotency_Key="one")["id"]
    job = claim_next("test")
    finish(still_held(job), JobStatus.DONE)
    plan = store_plan(job, solution).pk
    before = api("GET", f"/jobs/{pk}/")
    prune()

    note = f"Draft plan {plan} {NOTE} to save room."
    after = api("POST", "/jobs/", wanted, 202, Idempotency_Key="one")
    assert before["pruned_at"] is None
    assert after == before | {"plan": None, "message": note, "pruned_at": "2099-06-15T12:00:00Z"}
    assert api("POST", f"/jobs/{pk}/cancel/") == api("POST", f"/jobs/{pk}/stop/") == after
    assert after in api("GET", "/jobs/")["results"]
    assert PlanJob.objects.count() == 2
    other = api.refused("POST", "/jobs/", wanted | {"seed": 1}, 409, Idempotency_Key="one")
    assert other["code"] == "key_reused"
    for method, part in ("GET", ""), ("GET", "export/plan/"), ("POST", "approve/"):
        error = api.refused(method, f"/plans/{plan}/{part}", expect=404)
        assert (error["code"], error["message"]) == ("not_found", note)
    assert NOTE not in Api(cast.outsider).refused("GET", f"/plans/{plan}/", expect=404)["message"]


def in_another_connection(work):
    def closing():
        try:
            return work()
        finally:
            connection.close()

    pool = ThreadPoolExecutor(1)
    future = pool.submit(closing)
    pool.shutdown(wait=False)
    return future


def test_an_approval_under_way_keeps_its_plan(transactional_db, cast):
    draft, has_begun = north_plan(cast), threading.Event()
    with transaction.atomic():
        approve_plan(cast.dispatcher, draft)
        pruning = in_another_connection(lambda: (has_begun.set(), prune_job(draft.job_id, LATER)))
        has_begun.wait()
        if connection.vendor == "postgresql":  # on SQLite it waits for this transaction
            pruning.result(30)
    assert pruning.result(30)[1] is False
    assert (Plan.objects.get().status, pruned_ids()) == (PlanStatus.APPROVED, set())


@pytest.mark.parametrize("through", ["page", "api"])
def test_an_approval_that_comes_just_too_late_is_told_why(
    transactional_db, cast, visit, monkeypatch, through
):
    draft = north_plan(cast)

    def pruned_first(*args, **options):
        in_another_connection(prune).result(30)
        approve_plan(*args, **options)

    module = {"page": "planning.views.approval", "api": "api.views.plans"}[through]
    monkeypatch.setattr(f"{module}.approve_plan", pruned_first)
    if through == "page":
        answer = visit(cast.dispatcher).post(f"/plans/{draft.pk}/approve/", {"revision": 0})
    else:
        answer = Api(cast.dispatcher).send("POST", f"/plans/{draft.pk}/approve/", {})
    assert answer.status_code == {"page": 410, "api": 404}[through]
    assert NOTE in answer.text


def test_a_replan_of_a_draft_that_goes_meanwhile_makes_no_job(
    transactional_db, cast, visit, monkeypatch
):
    draft, finished = north_plan(cast), Carry.finished

    def then_pruned(carry):
        snapshot = finished(carry)
        in_another_connection(prune).result(30)
        return snapshot

    monkeypatch.setattr(Carry, "finished", then_pruned)
    form = {"revision": 0, "time_limit": 5}
    answer = visit(cast.dispatcher).post(f"/plans/{draft.pk}/replan/", form)
    assert (answer.status_code, PlanJob.objects.count()) == (410, 1)
