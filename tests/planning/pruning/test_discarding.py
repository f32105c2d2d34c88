import threading

import pytest
from django.db import transaction

from deliveries.replanning import replan
from planning.editing.copies import copy_as_draft
from planning.editing.edits import move_order
from planning.editing.moves import Destination
from planning.jobs.queue import claim_next, finish, still_held
from planning.models import JobStatus, Plan, PlanJob, Trip
from planning.plans.approval import approve_plan
from planning.plans.storing import read_solution, store_plan
from planning.pruning.discarding import DiscardError, discard_draft
from tests.planning.pruning.old_work import prune, pruned_ids
from tests.planning.pruning.test_pruned_jobs import addresses, in_another_connection
from tests.support.api import Api
from tests.support.cast import DATE
from tests.support.plans import north_plan


def test_a_discarded_draft_leaves_its_job_and_problem_file_until_pruning(cast, visit):
    draft, client = north_plan(cast), visit(cast.dispatcher)
    path, problem = draft.get_absolute_url(), f"/jobs/{draft.job_id}/problem.json"
    note, file = f"Draft plan {draft.pk} was discarded by dispatcher on", client.get(problem)
    assert path in client.get("/today/", {"date": DATE}).text
    assert client.post(path + "discard/", {"revision": "x"}).status_code == 400

    page = client.post(path + "discard/", {"revision": 0}, follow=True)
    assert page.redirect_chain == [(f"/jobs/{draft.job_id}/", 302)]
    assert note in page.text
    assert (Plan.objects.count(), Trip.objects.count()) == (0, 0)
    assert client.get(problem).content == file.content
    assert path not in client.get("/today/", {"date": DATE}).text
    assert ">Discarded<" in client.get("/jobs/").text
    for address in addresses("plans/<", draft.pk):
        send = client.post if client.get(address).status_code == 405 else client.get
        answer = send(address)
        assert (answer.status_code, note in answer.text) == (410, True), address
    assert visit(cast.outsider).get(path).status_code == 404

    assert "discarded draft" in prune()
    assert pruned_ids() == {draft.job_id}
    page = visit(cast.manager).get(path)
    assert note in page.text
    assert "problem file was cleared away" in page.text


def test_the_api_discards_only_a_draft_that_is_as_it_was_seen(cast):
    api, (old, approved, draft) = Api(cast.dispatcher), [north_plan(cast) for _ in range(3)]
    approve_plan(cast.admin, old)
    approve_plan(cast.admin, approved, replaces=[old.pk])
    for plan, body, cause in [
        (old, {}, "is superseded"),
        (approved, {}, "is approved"),
        (draft, {"revision": 1}, "was edited"),
    ]:
        error = api.refused("POST", f"/plans/{plan.pk}/discard/", body, 409)
        assert (error["code"], cause in error["message"]) == ("not_discardable", True)
    job = api("POST", f"/plans/{draft.pk}/discard/")
    assert job == api("GET", f"/jobs/{draft.job_id}/")
    assert (job["plan"], job["discarded_by"], job["status"]) == (None, "dispatcher", "done")
    assert api.refused("GET", f"/plans/{draft.pk}/", expect=404)["message"] == job["message"]
    assert set(Plan.objects.all()) == {old, approved}


def test_what_was_made_from_a_discarded_copy_carries_on(cast, visit):
    approved = north_plan(cast)
    approve_plan(cast.admin, approved)
    copy = copy_as_draft(cast.dispatcher, approved, 0)
    replan(cast.dispatcher, copy, [], time_limit=5)
    running = claim_next("test")
    discard_draft(cast.dispatcher, copy)
    finish(still_held(running), JobStatus.DONE)
    made = store_plan(running, read_solution(approved))
    assert PlanJob.objects.get(plan=made).replans == approved
    assert visit(cast.dispatcher).get(made.get_absolute_url()).status_code == 200
    assert copy_as_draft(cast.dispatcher, approved, 0).pk > made.pk


@pytest.mark.parametrize("rival", ["approval", "edit"])
def test_a_discard_waits_for_an_approval_or_edit_and_gives_way(transactional_db, cast, rival):
    draft, has_begun = north_plan(cast), threading.Event()
    seen = Plan.objects.get()
    with transaction.atomic():
        if rival == "approval":
            approve_plan(cast.admin, draft)
        else:
            move_order(cast.admin, draft, 0, cast.order_b.pk, Destination())
        late = in_another_connection(lambda: (has_begun.set(), discard_draft(cast.admin, seen, 0)))
        has_begun.wait()
    with pytest.raises(DiscardError):
        late.result(30)
    assert Plan.objects.get().job.discarded_at is None


def test_an_approval_that_comes_just_too_late_is_told_why(cast, visit, monkeypatch):
    draft = north_plan(cast)

    def discarded_first(*args, **options):
        discard_draft(cast.admin, draft)
        approve_plan(*args, **options)

    monkeypatch.setattr("planning.views.approval.approve_plan", discarded_first)
    answer = visit(cast.dispatcher).post(f"/plans/{draft.pk}/approve/", {"revision": 0})
    assert (answer.status_code, "discarded by admin" in answer.text) == (410, True)
