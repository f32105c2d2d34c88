"""A full disk, with each database's own error. tests/faults/test_office.py has real processes."""

import errno
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.db import connection
from django.test import Client
from django.utils import timezone

from accounts.tokens import issue_token
from config import notices
from planning.jobs import disk, patience, queue, runner
from planning.jobs.requests import submit_job
from planning.models import JobStatus, Plan, PlanJob, Worker
from planning.snapshots.day import Day
from tests.support.cast import DATE

pytestmark = pytest.mark.usefixtures("transactional_db")
GIGABYTE = 10**9


class Disk:
    """Refuses this thread's writes that start with any of `refused`."""

    def __init__(self):
        self.refused = ()
        self.total, self.free = 100 * GIGABYTE, 50 * GIGABYTE

    def fill(self, *statements):
        self.refused = statements or ("INSERT", "UPDATE", "DELETE")

    def clear(self):
        self.refused = ()

    def __call__(self, execute, sql, *details):
        if sql.startswith(self.refused):
            with connection.wrap_database_errors:
                self.overflow(connection.connection)
        return execute(sql, *details)

    def overflow(self, database):
        if connection.vendor == "postgresql":
            database.execute("DO $$ BEGIN RAISE disk_full; END $$")
        database.execute("PRAGMA max_page_count = 1")
        try:
            database.execute("INSERT INTO django_session VALUES ('', zeroblob(50000000), '')")
        finally:
            database.execute("PRAGMA max_page_count = 1000000000")


@pytest.fixture
def drive(monkeypatch):
    drive = Disk()
    figures = SimpleNamespace(disk_usage=lambda folder: (drive.total, 0, drive.free))
    monkeypatch.setattr(disk, "shutil", figures)
    monkeypatch.setattr(disk, "_refused", False)
    with connection.execute_wrapper(drive):
        yield drive


@pytest.fixture
def job(cast):
    submit_job(cast.dispatcher, Day(DATE, [cast.north]), method="two-phase")
    return queue.claim_next("test")


@pytest.fixture
def pauses(monkeypatch, drive):
    """The worker's pauses. There is room again after more of them than any count of tries."""
    taken = []

    def pause(seconds):
        taken.append(seconds)
        if len(taken) > 2 * patience.WRITE_TRIES:
            drive.clear()

    monkeypatch.setattr(patience, "time", SimpleNamespace(sleep=pause))
    return taken


def state():
    job = PlanJob.objects.get()
    return job.status, job.attempts, Plan.objects.count()


@pytest.mark.parametrize("refused", ["UPDATE", 'INSERT INTO "planning_stop"'])
def test_a_finished_plan_waits_for_room(job, drive, pauses, caplog, refused):
    drive.fill(refused)
    runner.run_job(job)
    assert state() == (JobStatus.DONE, 1, 1)
    assert len(pauses) > 2 * patience.WRITE_TRIES
    assert caplog.text.count("The disk is full") == 1
    assert "Traceback" not in caplog.text


def no_room(*arguments):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_plan_outlasts_road_shapes_that_cannot_be_saved(job, monkeypatch):
    monkeypatch.setattr(runner, "fetch_shapes", no_room)
    runner.run_job(job)
    assert state() == (JobStatus.DONE, 1, 1)


def test_no_room_before_the_solve_costs_no_attempt(job, drive, pauses, monkeypatch):
    monkeypatch.setattr(runner, "fetch_distances", no_room)
    drive.fill()
    runner.run_job(job)
    assert state() == (JobStatus.QUEUED, 0, 0)


def test_a_worker_that_must_stop_does_not_wait_for_room(job, drive, pauses, monkeypatch):
    monkeypatch.setattr(runner.this_worker, "leaving", True)
    drive.fill()
    with pytest.raises(Exception, match="full"):
        runner.run_job(job)
    assert not pauses


def test_silence_counts_against_a_worker_only_while_it_could_write(job, drive, monkeypatch):
    clock = SimpleNamespace(now=0)
    monkeypatch.setattr(queue, "time", SimpleNamespace(monotonic=lambda: clock.now))
    long_ago = timezone.now() - timedelta(hours=1)
    PlanJob.objects.update(heartbeat_at=long_ago)
    Worker.objects.create(name="test", seen_at=long_ago)

    def sweep_after(seconds):
        clock.now += seconds
        queue.sweep()
        return state()[0], queue.live_workers().count()

    assert sweep_after(0) == (JobStatus.RUNNING, 0)
    drive.fill()
    assert sweep_after(1000) == sweep_after(1000) == (JobStatus.RUNNING, 1)
    drive.clear()
    assert sweep_after(1000) == sweep_after(14) == (JobStatus.RUNNING, 0)
    assert sweep_after(1) == (JobStatus.QUEUED, 0)


def test_a_waiting_job_tells_the_pages_where_only_its_plan_does_not_fit(job, cast, visit, drive):
    client = visit(cast.dispatcher)
    queue.still_held(job).update(progress={"title": disk.WAITING_FOR_ROOM})
    assert "Ask your administrator to make room" in client.get(job.get_absolute_url()).text
    assert client.get("/readyz").json()["disk"] == "full"
    queue.finish(queue.still_held(job), JobStatus.CANCELLED)
    assert client.get("/readyz").json()["disk"] == "ok"


def test_a_refused_change_is_explained_until_there_is_room(job, cast, drive, caplog):
    client, visitor = Client(raise_request_exception=False), Client()
    client.force_login(cast.dispatcher)
    token = {"Authorization": f"Bearer {issue_token(cast.dispatcher, 'ERP')}"}
    drive.fill()

    refusal = client.post(f"/jobs/{job.pk}/cancel/", headers={"HX-Request": "true"})
    assert (refusal.status_code, "disk is full" in refusal.text) == (503, True)
    assert refusal[notices.HEADER] == notices.FULL
    assert "disk is full" in client.get("/plans/").text
    assert "disk is full" in visitor.get("/accounts/login/").text
    api = visitor.get("/api/v1/depots/", headers=token)
    assert (api.status_code, "disk is full" in api.json()["error"]["message"]) == (503, True)
    readiness = visitor.get("/readyz")
    assert readiness.status_code == 200
    assert (readiness.json()["status"], readiness.json()["disk"]) == ("degraded", "full")
    assert "Traceback" not in caplog.text

    drive.clear()
    assert client.get("/plans/", headers={"HX-Request": "true"})[notices.HEADER] == ""
    assert "disk is full" not in client.get("/plans/").text


@pytest.mark.parametrize("refused", ["INSERT", 'UPDATE "django_session"'])
def test_a_sign_in_that_cannot_be_saved_says_why(cast, drive, refused):
    cast.dispatcher.set_password("a password")
    cast.dispatcher.save()
    drive.fill(refused)
    credentials = {"username": cast.dispatcher.username, "password": "a password"}
    answer = Client(raise_request_exception=False).post("/accounts/login/", credentials)
    assert (answer.status_code, "sign anyone in" in answer.text) == (503, True)


@pytest.mark.parametrize(
    ("total", "free", "room"),
    [(100, 0.6, "ok"), (100, 0.4, "low"), (100, 0, "full"), (1, 0.2, "ok"), (0, 0, "ok")],
)
def test_the_warning_comes_before_the_disk_is_full(cast, visit, drive, total, free, room):
    drive.total, drive.free = total * GIGABYTE, free * GIGABYTE
    room = room if connection.vendor == "sqlite" else "ok"  # PostgreSQL's disk is out of sight
    assert Client().get("/readyz").json()["disk"] == room
    assert ("400 MB are left" in visit(cast.manager).get("/plans/").text) == (room == "low")
    assert ("disk is" in Client().get("/accounts/login/").text) == (room == "full")
