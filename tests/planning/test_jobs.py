"""A job's life, with the worker's task called in this process."""

import dataclasses
import json
from datetime import timedelta
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from django.utils import timezone

from planning import solver
from planning.jobs import queue
from planning.jobs.requests import stop_job, submit_job
from planning.jobs.runner import run_job
from planning.models import JobStatus, Plan, PlanJob, StopRequest, Trip
from planning.plans.storing import store_plan
from planning.snapshots.day import Day
from planning.tasks import run_next_job
from tests.support.api import Api
from tests.support.cast import DATE, add_order

pytestmark = pytest.mark.usefixtures("transactional_db")


def submit(user, depot):
    return submit_job(user, Day(DATE, [depot]), method="two-phase")


def plan_form(*depots, **fields):
    depot_ids = [depot.pk for depot in depots]
    return {"date": DATE, "depots": depot_ids, "method": "two-phase", "time_limit": 30} | fields


def test_a_job_becomes_a_plan_whose_files_replay(cast, visit):
    client = visit(cast.dispatcher)
    job_url = client.post("/plan/", plan_form(cast.north)).url
    waiting = client.get(job_url).text
    assert "Number 1 in the queue" in waiting
    assert "No worker is alive" in waiting

    run_next_job()

    plan = Plan.objects.get()
    assert client.get(job_url).url == plan.get_absolute_url()
    assert (plan.cost, plan.km, plan.litres) == (127, 27, 7500)
    assert "127.00" in client.get("/plans/").text
    problem = solver.parse_problem(client.get(f"{job_url}problem.json").json())
    file = json.loads(client.get(f"{plan.get_absolute_url()}plan.json").content)
    assert solver.check_plan(problem, solver.plan_from_json(problem, file)) == []


def test_progress_shows_the_stages_and_the_best_cost(cast, visit):
    job = submit(cast.dispatcher, cast.north)
    finished = [{"title": "Fleet selection", "summary": "One tanker.", "seconds": 0.2}]
    progress = {"title": "Routing", "best_cost": 1234.5, "seconds": 3, "finished": finished}
    queue.still_held(queue.claim_next("test")).update(progress=progress)
    part = visit(cast.manager).get(job.get_absolute_url(), headers={"HX-Request": "true"}).text
    assert all(text in part for text in ("Fleet selection", "Routing…", "1,234.50", "3 of 30 s"))


@pytest.mark.parametrize("counts_forgone", [False, True])
def test_today_says_when_the_best_so_far_is_more_than_cost(cast, visit, counts_forgone):
    submit(cast.dispatcher, cast.north)
    progress = {"title": "Search", "best_cost": 1234.5, "counts_forgone": counts_forgone}
    queue.still_held(queue.claim_next("test")).update(progress=progress)
    page = visit(cast.dispatcher).get("/today/").text
    assert "best so far 1,234.50" in page
    assert ("(cost + left for later)" in page) == counts_forgone


def test_a_day_that_cannot_be_planned_says_why(cast, visit):
    for number in range(3):
        add_order(cast.a, {cast.diesel: 8000}, reference=str(number))
    job = submit(cast.dispatcher, cast.north)
    run_next_job()
    page = visit(cast.dispatcher).get(job.get_absolute_url()).text
    assert "Orders need 31,500 L; available tankers hold 26,000 L" in page
    assert PlanJob.objects.get().status == JobStatus.NO_PLAN


def test_the_form_refuses_an_empty_day_and_another_depot(cast, visit):
    client = visit(cast.dispatcher)
    empty_day = plan_form(cast.north, date="2026-01-01")
    assert "no orders for North on 01 Jan 2026" in client.post("/plan/", empty_day).text
    assert client.post("/plan/", plan_form(cast.north, cast.south)).context["form"].errors
    assert visit(cast.manager).post("/plan/", plan_form(cast.north)).status_code == 403
    assert not PlanJob.objects.exists()


def test_a_repeated_form_is_one_job_and_a_changed_one_another(cast, visit):
    client, form = visit(cast.dispatcher), plan_form(cast.north, request_key="one")
    assert client.post("/plan/", form).url == client.post("/plan/", form).url
    client.post("/plan/", form | {"time_limit": 5})
    assert PlanJob.objects.count() == 2


@pytest.mark.parametrize("claimed", [False, True])
def test_a_cancelled_job_leaves_no_plan(cast, visit, claimed):
    job = submit(cast.dispatcher, cast.north)
    running = queue.claim_next("test") if claimed else None
    assert visit(cast.manager).post(f"/jobs/{job.pk}/cancel/").status_code == 403
    page = visit(cast.dispatcher).post(f"/jobs/{job.pk}/cancel/", follow=True)
    run_job(running) if running else run_next_job()
    assert "Cancelled by dispatcher" in page.text
    assert PlanJob.objects.get().status == JobStatus.CANCELLED
    assert not Plan.objects.exists()


def test_a_finished_job_cannot_be_cancelled(cast):
    job = submit(cast.dispatcher, cast.north)
    run_next_job()
    stop_job(cast.dispatcher, job, StopRequest.CANCEL)
    assert job.status == JobStatus.DONE


def test_a_plan_that_fails_the_check_is_never_stored(cast):
    job = submit(cast.dispatcher, cast.north)
    good = solver.solve(job.snapshot.problem, method="two-phase")
    with pytest.raises(solver.InvalidPlanError):
        store_plan(job, dataclasses.replace(good, trips=()))
    assert not Plan.objects.exists()
    assert not Trip.objects.exists()


@pytest.fixture
def sweep_after(monkeypatch, settings):
    """Return a function that sweeps when this share of the worker timeout has gone by."""
    clock = SimpleNamespace(now=0)
    monkeypatch.setattr(queue, "time", SimpleNamespace(monotonic=lambda: clock.now))

    def sweep(share):
        clock.now += share * settings.WORKER_TIMEOUT_SECONDS
        queue.sweep()
        return PlanJob.objects.get().status

    return sweep


def make_heartbeat_stale():
    PlanJob.objects.update(heartbeat_at=timezone.now() - timedelta(minutes=5))


def test_a_worker_has_time_to_speak_up_after_each_outage(cast, sweep_after):
    submit(cast.dispatcher, cast.north)
    queue.claim_next("lively")
    for _ in range(2):
        make_heartbeat_stale()
        assert sweep_after(10) == sweep_after(0.3) == JobStatus.RUNNING
    assert sweep_after(0.1) == JobStatus.QUEUED


def test_a_silent_workers_job_is_taken_back_and_its_late_plan_dropped(cast, sweep_after):
    submit(cast.dispatcher, cast.north)
    given_up = queue.claim_next("silent")
    make_heartbeat_stale()
    assert [sweep_after(0), sweep_after(1)] == [JobStatus.RUNNING, JobStatus.QUEUED]
    second = queue.claim_next("lively")
    assert sweep_after(1) == sweep_after(1) == JobStatus.RUNNING

    run_job(given_up)
    assert not Plan.objects.exists()
    run_job(second)
    assert Plan.objects.get().job.attempts == 2


def test_depots_take_turns(cast):
    north = [submit(cast.dispatcher, cast.north).pk for _ in range(3)]
    south = [submit(cast.outsider, cast.south).pk for _ in range(2)]
    expected = [north[0], south[0], north[1], south[1], north[2]]
    assert queue.waiting_in_turn() == expected
    ran = []
    while job := queue.claim_next("test"):
        ran.append(job.pk)
        queue.finish(queue.still_held(job), JobStatus.CANCELLED)
    assert ran == expected


@pytest.mark.parametrize(("method", "cores"), [("auto", 2), ("two-phase", 1)])
def test_a_job_has_its_workers_cores_and_shows_more_than_one(
    cast, visit, settings, monkeypatch, method, cores
):
    job = submit_job(cast.dispatcher, Day(DATE, [cast.north]), method=method, time_limit=1)
    settings.WORKER_CORES = 2
    monkeypatch.setattr(solver, "solve", solve := Mock(wraps=solver.solve))
    run_next_job()
    job.refresh_from_db()
    assert (job.status, job.cores, solve.call_args.kwargs["cores"]) == ("done", cores, cores)
    assert ("cores" in Api(cast.manager)("GET", f"/jobs/{job.pk}/")) == (cores > 1)
    page = visit(cast.admin).get(f"/admin/planning/planjob/{job.pk}/change/").text
    assert ("Cores" in page) == (cores > 1)
