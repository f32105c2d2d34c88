"""A study on real workers."""

import json

import pytest

from tests.support.environment import wait_until

pytestmark = pytest.mark.processes
# A study of two days that last long enough to be interrupted, and a job to be queued by SQL.
SET_UP = """
from accounts.models import User
from fleet.models import Depot
from planning.jobs.requests import stop_job, submit_job
from planning.plans.approval import approve_plan
from planning.snapshots.day import Day
from reports.periods import Period
from reports.studies.services import start_study
from tests.support.cast import DATE
from tests.support.plans import plan_with

user, large, small = User.objects.get(), *(Depot.objects.get(code=c) for c in ("Large", "Small"))
first = (large.tankers.first(), [Day(DATE, [large]).orders[0]])
approve_plan(user, plan_with(user, [large], [first]))
stop_job(user, submit_job(user, Day(DATE, [small]), method="two-phase"), "cancel")
more = {"kind": "volume", "percent": 10, "station": None, "product": None}
start_study(user, period=Period(DATE, DATE), depots=[large], changes=[more], effort="thorough")
"""
JOB = 2


def both_at_work(site):
    """Return the process ids, once each worker has a day."""

    def pair():
        rows = site.sql("SELECT DISTINCT worker FROM reports_studyday WHERE status = 'running'")
        return len(rows) == 2 and [int(worker.rpartition(":")[2]) for (worker,) in rows]

    return wait_until(pair, "two workers to share the study")


def test_workers_share_a_study_which_a_job_overtakes_and_a_kill_does_not_harm(open_site):
    with open_site("default", worker_timeout=3) as site:
        site.run("shell", "--command", SET_UP)
        site.have_workers(2)
        killed, _ = both_at_work(site)
        site.process(killed).kill()
        site.sql("UPDATE reports_study SET effort = 'quick'")  # for the turns to come
        site.sql(f"UPDATE planning_planjob SET status = 'queued' WHERE id = {JOB}")
        assert site.ended(JOB).plans == 1
        wait_until(lambda: site.count("reports_study WHERE status = 'done'"), "the study to end")

        days = site.sql("SELECT status, attempts, CAST(outcomes AS text) FROM reports_studyday")
        seeds = [[outcome["seed"] for outcome in json.loads(text)] for *_, text in days]
        assert seeds == [[1, 2, 3]] * 2
        assert sorted(day[:2] for day in days) == [("done", 1), ("done", 2)]
        assert site.log.index("stops after") < site.log.index(f"job={JOB} Attempt 1 begins")
        assert "Traceback" not in site.log
