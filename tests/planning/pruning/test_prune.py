"""What `tankroute prune` clears away, what it keeps, and what it says."""

import datetime
import re
from pathlib import Path

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import OperationalError, connection, transaction
from hypothesis import given
from hypothesis import strategies as st

from accounts.audit import changes_of
from accounts.models import Change, User
from deliveries.replanning import replan
from fleet.models import Distance
from planning.editing import edits
from planning.editing.copies import copy_as_draft
from planning.jobs.queue import claim_next
from planning.jobs.requests import submit_job
from planning.models import JobStatus, Plan, PlanJob, PlanStatus, Snapshot, Stop, Trip
from planning.models.matrices import Matrix
from planning.plans.approval import approve_plan, approved_for, day_of
from planning.pruning import clearing
from planning.snapshots.day import Day
from portal.models import Company
from tests.planning.pruning.old_work import (
    LATER,
    ended,
    ended_job,
    prune,
    pruned_ids,
    what_was_approved,
)
from tests.planning.solver.small_days import examples
from tests.support.cast import DATE
from tests.support.plans import north_plan
from tests.support.releases import as_released

ENDINGS = [JobStatus.FAILED, JobStatus.CANCELLED, JobStatus.NO_PLAN]


def approve(cast, plan):
    replaced = approved_for(day_of(plan)).values_list("pk", flat=True)
    approve_plan(cast.dispatcher, plan, replaces=list(replaced))
    return plan


def copy(cast, plan):
    return copy_as_draft(cast.dispatcher, plan, plan.revision)


def all_rows():
    models = [*apps.get_app_config("planning").get_models(), Change]
    return {model: list(model.objects.order_by("pk").values()) for model in models}


def test_old_drafts_and_jobs_with_no_plan_go_and_the_rest_stays(cast):
    superseded, approved = approve(cast, north_plan(cast)), approve(cast, north_plan(cast))
    draft = north_plan(cast)
    edits.set_locked(cast.dispatcher, draft, 0, [1], locked=True)
    unplanned = [ended_job(cast, status) for status in ENDINGS]
    for _ in range(2):
        submit_job(cast.dispatcher, Day(DATE, [cast.north]))
    claim_next("test")

    said = prune()
    assert pruned_ids() == {draft.job_id, *(job.pk for job in unplanned)}
    assert PlanJob.objects.count() == 8
    assert set(Plan.objects.all()) == {superseded, approved}
    assert (Trip.objects.count(), Stop.objects.count()) == (2, 4)
    for job in PlanJob.objects.all():
        held = job.snapshot.packed, job.snapshot.matrix, job.snapshot.described
        assert list(map(bool, held)) == [not job.pruned_at] * 3
    assert [change.action for change in changes_of(draft)] == [
        "Cleared away as an old draft",
        "Locked trip 1",
    ]
    assert f"Job {draft.job_id}, 2026-03-25, North: draft plan {draft.pk}, " in said
    assert "Cleared away 1 draft, 1 failed job, 1 cancelled job and 1 unplannable job: " in said
    assert "reuses that room" in said
    assert prune() == "There is nothing to clear away from before 2099-03-17.\n"


@pytest.mark.parametrize("lately", ["due", "asked for", "finished", "edited"])
def test_a_draft_stays_for_the_days_given(cast, lately):
    draft = north_plan(cast)
    edits.set_locked(cast.dispatcher, draft, 0, [1], locked=True)
    then = LATER - datetime.timedelta(89)
    rows, change = {
        "due": (PlanJob.objects, {"date": then.date()}),
        "asked for": (PlanJob.objects, {"created_at": then}),
        "finished": (PlanJob.objects, {"finished_at": then}),
        "edited": (changes_of(draft), {"at": then}),
    }[lately]
    rows.update(**change)
    prune()
    assert not pruned_ids()
    prune("--older-than", "88")
    assert pruned_ids() == {draft.job_id}


@pytest.mark.parametrize("days_ahead", [0, 30])
def test_a_draft_for_today_or_a_coming_day_stays_at_any_age(cast, days_ahead):
    north_plan(cast)
    PlanJob.objects.update(date=LATER.date() + datetime.timedelta(days_ahead))
    prune("--older-than", "0")
    assert not pruned_ids()


def test_days_are_counted_in_the_companys_time_zone(cast):
    Company(time_zone="Pacific/Kiritimati").save()  # where it is tomorrow already
    north_plan(cast)
    PlanJob.objects.update(date=LATER.date())
    prune("--older-than", "0")
    assert "cleared away on 16 Jun 2099" in PlanJob.objects.get().message


def test_a_draft_stays_while_anything_that_was_made_from_it_does(cast):
    approve(cast, copy(cast, copy(cast, north_plan(cast))))
    source = north_plan(cast)
    waiting = replan(cast.dispatcher, copy(cast, source), [], time_limit=1)
    assert "Kept 4 old drafts from which" in prune()
    assert not pruned_ids()

    ended(waiting, JobStatus.FAILED)
    assert "Cleared away 2 drafts and 1 failed job" in prune()
    assert not Plan.objects.filter(pk__gte=source.pk)


def test_a_matrix_goes_with_the_last_snapshot_that_has_it(cast):
    kept = approve(cast, north_plan(cast))
    north_plan(cast)
    Distance.objects.update(km=77)
    for status in ENDINGS[:2]:
        ended_job(cast, status)
    assert Matrix.objects.count() == 2
    assert "and 1 unused distance matrix" in prune()
    assert Matrix.objects.get() == Snapshot.objects.get(job=kept.job).matrix


def test_a_plan_can_be_copied_again_once_its_copy_is_pruned(cast):
    approved = approve(cast, north_plan(cast))
    first = copy(cast, approved)
    prune()
    second = copy(cast, approved)
    assert second.pk > first.pk
    assert copy(cast, approved) == second


@pytest.mark.parametrize(
    ("fault", "status"), [(KeyboardInterrupt(), 130), (OperationalError("disk is full"), 2)]
)
def test_a_run_that_breaks_off_leaves_nothing_half_done(cast, monkeypatch, fault, status):
    older, newer = north_plan(cast), north_plan(cast)
    content, save = older.job.snapshot.content, Snapshot.save

    def save_one(snapshot, **options):
        if snapshot.pk == older.job.snapshot_id:
            raise fault
        save(snapshot, **options)

    with monkeypatch.context() as patch:
        patch.setattr(Snapshot, "save", save_one)
        with pytest.raises(CommandError, match="Stopped after clearing away 1 draft") as stopped:
            prune()
    assert stopped.value.returncode == status
    assert pruned_ids() == {newer.job_id}
    assert (Plan.objects.get().job.snapshot.content, Stop.objects.count()) == (content, 2)
    assert "Cleared away 1 draft and 1 unused distance matrix" in prune()


@pytest.mark.parametrize("use", [approve, copy])
def test_a_draft_that_is_taken_up_after_it_was_chosen_stays(cast, monkeypatch, use):
    draft = north_plan(cast)
    monkeypatch.setattr(clearing, "room_of_job", lambda job: use(cast, draft).pk)
    assert "Passed over 1 job that came into use" in prune()
    assert not pruned_ids()


@pytest.mark.parametrize("age", ["-1", "1.5", "a week", "9" * 12, "²"])
def test_a_bad_age_is_refused(age):
    with pytest.raises(CommandError, match="--older-than: must be a whole number from 0 to"):
        prune("--older-than", age)


def test_shrinking_gives_sqlites_room_back(transactional_db, cast):
    draft = north_plan(cast)
    if connection.vendor != "sqlite":
        with pytest.raises(CommandError, match="only for SQLite"):
            prune("--shrink")
        assert not pruned_ids()
        return
    Snapshot.objects.filter(job=draft.job).update(packed=bytes(3 * 2**20))
    connection.cursor().execute("PRAGMA wal_checkpoint(TRUNCATE)")
    file = Path(connection.settings_dict["NAME"])
    size = file.stat().st_size
    advice = r"about 3\.0 MB\.\n.*prune --older-than 400 --shrink"  # which prunes no more
    assert re.search(advice, prune("--older-than", "400"))
    assert "has shrunk by 3." in prune("--shrink")
    assert file.stat().st_size <= size - 3 * 10**6


STEPS = st.sampled_from(["plan", "approve", "approve", "copy", "replan", "fail", "roads", "prune"])


def test_what_was_approved_is_the_same_after_any_work_and_pruning(cast, visit):
    client = visit(cast.admin)

    def prune_and_check():
        approved, rows = what_was_approved(client), all_rows()
        foretold = prune("--dry-run")
        assert all_rows() == rows
        foretold = foretold.replace("Would clear", "Cleared").replace(" Nothing was changed.", "")
        assert prune() == foretold
        assert what_was_approved(client) == approved
        assert not Matrix.objects.filter(snapshots=None)
        staying = PlanJob.objects.filter(pruned_at=None)
        assert not Plan.objects.filter(status=PlanStatus.DRAFT).exclude(replan_jobs__in=staying)

    @given(st.lists(st.tuples(STEPS, st.integers(0, 9)), min_size=5, max_size=9))
    @examples(6)
    def check(steps):
        with transaction.atomic():
            for step, pick in steps:
                plans = list(Plan.objects.exclude(status=PlanStatus.SUPERSEDED))
                plan = plans[pick % len(plans)] if plans else north_plan(cast)
                match step:
                    case "plan":
                        north_plan(cast)
                    case "approve":
                        approve(cast, plan)
                    case "copy":
                        approve(cast, copy(cast, plan)) if pick % 2 else copy(cast, plan)
                    case "replan":
                        ended(replan(cast.dispatcher, plan, [1], time_limit=1), ENDINGS[pick % 3])
                    case "fail":
                        ended_job(cast, ENDINGS[pick % 3])
                    case "roads":
                        Distance.objects.update(km=20 + pick)
                    case "prune":
                        prune_and_check()
            prune_and_check()
            transaction.set_rollback(True)

    check()


def test_the_first_releases_database_is_pruned_once_it_is_upgraded(
    request, transactional_db, visit
):
    with as_released("0.1.0", request):
        with pytest.raises(CommandError, match="Run `tankroute migrate` first"):
            prune()
        call_command("migrate", verbosity=0)
        client = visit(User.objects.get(username="admin"))
        approved = what_was_approved(client)
        waiting = PlanJob.objects.get(status=JobStatus.QUEUED).snapshot.content
        drafts = list(Plan.objects.filter(status=PlanStatus.DRAFT))
        prune()
        assert pruned_ids() == {draft.job_id for draft in drafts} != set()
        assert what_was_approved(client) == approved
        assert PlanJob.objects.get(status=JobStatus.QUEUED).snapshot.content == waiting
        assert {client.get(draft.get_absolute_url()).status_code for draft in drafts} == {410}
