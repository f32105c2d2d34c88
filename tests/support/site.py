"""An installation with a company in it, watched through its database as well as its pages."""

import contextlib
import json
import os
import signal
import sqlite3
import subprocess
import sys
from functools import cached_property
from types import SimpleNamespace

import psycopg

from tests.support.company import DATE, PASSWORD
from tests.support.environment import wait_until
from tests.support.installation import ROOT, Installation

UNFINISHED = "status IN ('queued', 'running')"


class Site(Installation):
    def __init__(self, folder, **settings):
        super().__init__(folder, PYTHONPATH=str(ROOT), **settings)

    def add_company(self, dispatchers=1, **stations):
        sizes = [f"{name}:{size}" for name, size in stations.items()]
        command = [sys.executable, "-m", "tests.support.company", str(dispatchers), *sizes]
        subprocess.run(command, env=self.environment, check=True)

    def connect(self):
        if url := self.environment.get("DATABASE_URL"):
            return contextlib.closing(psycopg.connect(url, autocommit=True))
        file = self.data / "tankroute.sqlite3"
        return contextlib.closing(sqlite3.connect(file, timeout=60, isolation_level=None))

    def sql(self, statement):
        with self.connect() as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def count(self, rows):
        return self.sql(f"SELECT count(*) FROM {rows}")[0][0]

    @cached_property
    def user(self):
        return self.sign_in("user1", PASSWORD)

    @cached_property
    def depots(self):
        return dict(self.sql("SELECT code, id FROM fleet_site"))

    def submit(self, depot, user=None, **fields):
        """Post the plan form, and return the job's id."""
        form = {"date": DATE, "depots": self.depots[depot], "method": "auto", "time_limit": 900}
        answer = (user or self.user).post("/plan/", form | fields, allow_redirects=False)
        assert answer.status_code == 302, answer.text
        return int(answer.headers["Location"].split("/")[-2])

    def job(self, job_id):
        ((status, attempts, worker, progress),) = self.sql(
            f"SELECT status, attempts, worker, progress FROM planning_planjob WHERE id = {job_id}"
        )
        return SimpleNamespace(
            status=status,
            attempts=attempts,
            process_id=int(worker.rpartition(":")[2] or 0),
            progress=json.loads(progress) if isinstance(progress, str) else progress,
            plans=self.count(f"planning_plan WHERE job_id = {job_id}"),
        )

    def wait_for(self, job_id, condition, what):
        def job_if_so():
            job = self.job(job_id)
            return job if condition(job) else None

        return wait_until(job_if_so, f"job {job_id} {what}", seconds=300)

    def searching(self, job_id, not_in=None):
        """Wait until a worker, other than the process `not_in`, has a plan and is improving it."""

        def has_a_plan(job):
            assert job.status in ("queued", "running"), job
            is_held = job.status == "running" and job.process_id != not_in
            return is_held and job.progress.get("best_cost") is not None

        return self.wait_for(job_id, has_a_plan, "to have a first plan")

    def ended(self, job_id):
        return self.wait_for(job_id, lambda job: job.status not in ("queued", "running"), "to end")

    def keep_best(self, job_id):
        self.user.post(f"/jobs/{job_id}/stop/", allow_redirects=False)
        return self.ended(job_id)

    @property
    def workers(self):
        return [each for each in self.processes if "worker" in each.args and each.poll() is None]

    def have_workers(self, count):
        """Start or stop workers until there are this many, and wait until they have reported."""
        for surplus in self.workers[count:]:
            self.stop(surplus)
        while len(self.workers) < count:
            self.spawn("worker")
        for worker in self.workers:
            rows = f"planning_worker WHERE name LIKE '%:{worker.pid}'"
            wait_until(lambda rows=rows: self.count(rows), "a worker to start")

    def stop(self, process):
        process.terminate()
        assert process.wait(120) == 0

    def process(self, process_id):
        return next(each for each in self.processes if each.pid == process_id)

    def wait_for_log(self, text):
        wait_until(lambda: text in self.log, f"{text!r} in the log")


@contextlib.contextmanager
def frozen(process_id):
    os.kill(process_id, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(process_id, signal.SIGCONT)
