"""Each release's database, brought up to date and read whole."""

import json

import pytest
from django.apps import apps

from accounts.models import User
from planning import solver
from planning.editing.edits import undo
from planning.exports import KINDS
from planning.models import Plan, PlanStatus, Trip
from planning.plans.approval import approve_plan
from planning.tasks import run_next_job
from reports.ledger.sums import as_money
from reports.models import StopShare
from reports.models.studies import Study, StudyStatus
from reports.studies.days import day_problems
from reports.studies.queue import days_of
from reports.studies.runner import run_here
from tests.support.cast import PASSWORD
from tests.support.make_release_data import RELEASES, VERSION, digest, figures_of, what_happened
from tests.support.release_stock import what_is_in_stock
from tests.support.release_studies import what_studies_found
from tests.support.releases import VERSIONS, upgraded


@pytest.fixture(params=VERSIONS)
def recorded(request, transactional_db, settings):
    """Put a migrated copy in the test database's place, and return the figures kept beside it."""
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.PBKDF2PasswordHasher"]
    with upgraded(request.param, request):
        yield json.loads((RELEASES / f"{request.param}.json").read_text())


def test_this_version_has_left_a_database():
    assert VERSION in VERSIONS


def test_a_study_can_plan_every_approved_day_again(recorded):
    plans = Plan.objects.filter(status="approved")
    assert plans
    for plan in plans:
        stored = plan.job.snapshot.problem
        (again,) = day_problems(plan.date, [plan.pk], []).problems
        assert not again.begun_trips
        assert not again.locked_trips
        if not stored.begun_trips:
            assert (again.orders, again.tankers) == (stored.orders, stored.tankers)
            assert (again.travel.km == stored.travel.km).all()


def test_every_plan_reads_as_it_was_stored(recorded, visit):
    assert {name: apps.get_model(name)._base_manager.count() for name in recorded["rows"]} == (
        recorded["rows"]
    )
    assert what_happened() == recorded.get("happened", {})
    assert what_is_in_stock() == recorded.get("stock", {})
    assert what_studies_found() == recorded.get("studies", {})
    admin = User.objects.get(username="admin")
    assert admin.check_password(PASSWORD)
    client = visit(admin)
    for pk, figures in recorded["plans"].items():
        plan = Plan.objects.get(pk=pk)
        problem_file = client.get(f"/jobs/{plan.job_id}/problem.json").content
        assert figures_of(plan) | {"problem_sha256": digest(problem_file)} == figures

        cost, km, _ = figures["totals"]
        problem = solver.parse_problem(json.loads(problem_file))
        plan_file = client.get(f"/plans/{pk}/plan.json").json()
        assert (plan_file["cost"], plan_file["km"]) == pytest.approx((cost, km), abs=0.01)
        assert solver.check_plan(problem, solver.plan_from_json(problem, plan_file)) == []
        assert f"{cost:,.2f}" in client.get(f"/plans/{pk}/").text
        for page in "sheets", *(f"export/{kind}" for kind in KINDS):
            assert client.get(f"/plans/{pk}/{page}/").status_code == 200

    # The reports' ledger has caught up with plans that were approved before there was one.
    approved = Trip.objects.filter(plan__status=PlanStatus.APPROVED)
    shared = as_money(sum(share.cost for share in StopShare.objects.all()))
    assert shared == sum(trip.cost for trip in approved) > 0

    for study in Study.objects.all():
        assert client.get(study.get_absolute_url()).status_code == 200

    statuses = {figures["status"] for figures in recorded["plans"].values()}
    assert statuses == {"draft", "approved", "superseded"}


def test_work_that_was_in_hand_goes_on(recorded):
    edited = Plan.objects.get(revision__gt=0)
    undo(User.objects.get(username="dispatcher"), edited, edited.revision)
    assert float(Plan.objects.get(pk=edited.pk).cost) == 127  # N1 round A and B

    assert run_next_job()
    assert Plan.objects.count() == len(recorded["plans"]) + 1

    for study in Study.objects.filter(status=StudyStatus.QUEUED):
        run_here(study, iterations=30)
        assert {day.status for day in days_of(study)} == {StudyStatus.DONE}

    # The stored drafts and the waiting job's plan are for one day, so each replaces the last.
    admin, replaced = User.objects.get(username="admin"), []
    drafts = Plan.objects.filter(status=PlanStatus.DRAFT)
    for draft in sorted(drafts, key=lambda plan: plan.depots.count()):
        approve_plan(admin, draft, replaces=replaced)
        replaced = [draft.pk]
    assert not drafts.all()
