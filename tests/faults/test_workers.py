"""What can befall a worker and its job, in both modes."""

import contextlib
import re
import sqlite3
from concurrent.futures import ThreadPoolExecutor

import pytest
import redis
from celery import Celery

from planning.jobs.broker import TASK_NAME
from tests.support.environment import wait_until
from tests.support.site import frozen

pytestmark = pytest.mark.processes
PRODUCTION = pytest.param("production", marks=pytest.mark.services)


@pytest.fixture(scope="module", params=["default", PRODUCTION])
def shared_site(request, open_site):
    with open_site(request.param) as site:
        site.serve("web")
        yield site


def test_depots_take_turns_and_the_queue_says_so(site):
    site.have_workers(0)
    many = [site.submit("Small") for _ in range(4)]
    other = site.submit("Other")
    assert "Number 2 in the queue" in site.user.get(f"/jobs/{other}/").text
    assert "No worker is alive" in site.user.get("/jobs/").text
    assert site.user.get("/readyz").json()["workers"] == "none"

    site.have_workers(1)
    assert [site.ended(job).plans for job in [*many, other]] == [1] * 5
    ran = [int(job) for job in re.findall(r"job=(\d+) Attempt 1 begins", site.log)]
    assert ran == [many[0], other, *many[1:]]
    assert "No worker is alive" not in site.user.get("/jobs/").text
    assert site.user.get("/readyz").json()["status"] == "ok"


def test_clicks_at_the_same_moment_make_one_job(site):
    site.have_workers(1)
    before = site.count("planning_planjob")
    user = site.user
    with ThreadPoolExecutor(6) as pool:
        jobs = set(pool.map(lambda _: site.submit("Other", user, request_key="one"), range(6)))
    assert site.count("planning_planjob") == before + 1
    assert [site.ended(job).plans for job in jobs] == [1]


def test_stop_keeps_the_best_plan_and_cancel_frees_the_worker(site):
    site.have_workers(1)
    cancelled, kept = site.submit("Large"), site.submit("Large")
    site.searching(cancelled)
    site.user.post(f"/jobs/{cancelled}/cancel/")
    shown = site.searching(kept).progress["best_cost"]

    assert site.keep_best(kept).status == "done"
    assert site.count(f"planning_plan WHERE job_id = {kept} AND cost < {shown} + 0.01") == 1
    assert (site.job(cancelled).status, site.job(cancelled).plans) == ("cancelled", 0)


def test_a_job_that_always_raises_fails_after_three_attempts(site):
    site.have_workers(1)
    blocker, doomed = site.submit("Large"), site.submit("Large")
    site.sql(
        "UPDATE planning_snapshot SET packed = substr(packed, 1, 9) WHERE id = "
        f"(SELECT snapshot_id FROM planning_planjob WHERE id = {doomed})"
    )
    site.user.post(f"/jobs/{blocker}/cancel/")

    job = site.ended(doomed)
    assert (job.status, job.attempts, job.plans) == ("failed", 3, 0)
    page = site.user.get(f"/jobs/{doomed}/").text
    assert "Planning broke down 3 times" in page
    assert "decompress" not in page
    traceback = [line for line in site.log.splitlines() if re.search("Traceback|decompress", line)]
    assert len(traceback) >= 6
    assert all(f" job={doomed} " in line for line in traceback)
    assert site.ended(site.submit("Small")).status == "done"


def messages_kept(site):
    if url := site.environment.get("REDIS_URL"):
        return redis.Redis.from_url(url).llen("celery")
    with contextlib.closing(sqlite3.connect(site.data / "broker.sqlite3", timeout=60)) as file:
        return file.execute("SELECT count(*) FROM kombu_message").fetchone()[0]


def test_repeated_messages_make_one_plan(site):
    site.have_workers(2)
    job = site.submit("Large")
    broker = site.environment.get("REDIS_URL") or f"sqla+sqlite:///{site.data}/broker.sqlite3"
    with Celery(broker=broker, set_as_current=False) as app:
        for _ in range(5):
            app.send_task(TASK_NAME)
        site.searching(job)
        ended = site.keep_best(job)
        app.send_task(TASK_NAME)
    assert site.ended(site.submit("Small")).status == "done"
    assert (ended.status, ended.attempts, site.job(job).plans) == ("done", 1, 1)
    wait_until(lambda: messages_kept(site) == 0, "the broker to empty")


def test_a_worker_given_up_for_dead_comes_back_and_stores_nothing(site):
    site.have_workers(2)
    job = site.submit("Large")
    first = site.searching(job).process_id
    with contextlib.ExitStack() as until_replaced:
        with site.connect() as connection:
            # Frozen in the middle of a write, it would hold SQLite's only write lock.
            connection.execute("BEGIN")
            connection.execute("DELETE FROM planning_worker WHERE name = ''")
            until_replaced.enter_context(frozen(first))
        second = site.searching(job, not_in=first).process_id

    site.wait_for_log(f"[{first}] job={job} No longer this worker's job")
    assert (site.job(job).status, site.job(job).plans) == ("running", 0)
    ended = site.keep_best(job)
    assert (ended.status, ended.process_id, ended.plans) == ("done", second, 1)
