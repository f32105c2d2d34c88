"""Puts real web and worker processes under load, on loopback, and prints each figure by its target.

python -m benchmarks.load [--small] [PART ...]

It starts its own PostgreSQL and Redis servers, from the tests' helpers. Compiling the optimiser is
not timed. Every wait has a deadline, and the exit status is 1 if a target is missed.
"""

import argparse
import random
import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from typing import NamedTuple

import requests

from benchmarks.figures import missed, show, show_seconds, timed
from planning.jobs.compiling import compile_in_turn
from tests.support.company import DATE, PASSWORD
from tests.support.environment import wait_until
from tests.support.installation import Visitor, production_settings
from tests.support.services import Postgres, Redis
from tests.support.site import UNFINISHED, Site, frozen

DEPOTS = {f"Depot{number}": 60 for number in range(1, 6)}
JOB_SECONDS = 2
THINKING_SECONDS = (1.0, 3.0)  # between one user's pages
LISTS = ["/today/", "/jobs/", "/plans/", "/plan/", "/stations/", "/tankers/", "/history/"]


class Scale(NamedTuple):
    users: int  # the default mode takes a third of these
    jobs: int  # and a fifth of these
    batch: int  # jobs for each throughput figure
    repeats: int


FULL, SMALL = Scale(30, 50, 20, 5), Scale(3, 5, 2, 1)


def show_none(name: str, count: int) -> None:
    show(name, count, "0", count == 0)


def show_slowest(name: str, seconds: list[float], target: float) -> None:
    show_seconds(f"{name}, slowest of {len(seconds)}", max(seconds), target)


@contextmanager
def running(settings: dict[str, str], users: int, *command: str) -> Iterator[Site]:
    with tempfile.TemporaryDirectory() as folder, closing(Site(folder, **settings)) as site:
        site.add_company(users, **DEPOTS, Large=300, Medium=16, Small=10)
        site.serve(*command)
        yield site


def wait_for_the_queue(site: Site) -> None:
    with site.connect() as connection:
        waiting = f"SELECT 1 FROM planning_planjob WHERE {UNFINISHED} LIMIT 1"
        wait_until(lambda: not connection.execute(waiting).fetchall(), "the jobs", seconds=400)


def warm_workers(site: Site, count: int) -> None:
    """Have each worker load the optimiser, which it does at its first job."""
    jobs = [site.submit("Large") for _ in range(count)]
    for step in site.searching, site.keep_best:
        for job in jobs:
            step(job)


class User:
    """Submits a share of the jobs, and moves from page to page until told to stop."""

    def __init__(self, site: Site, number: int) -> None:
        self.site, self.chance = site, random.Random(number)
        self.visitor: Visitor = site.sign_in(f"user{number}", PASSWORD)
        self.jobs: list[int] = []
        self.seconds: list[float] = []
        self.errors: list[str] = []

    def browse(self, job_count: int, over: threading.Event) -> None:
        while not over.wait(self.chance.uniform(*THINKING_SECONDS)):
            try:
                step = self.submit if len(self.jobs) < job_count else self.open_a_page
                self.seconds.append(timed(step))
            except (AssertionError, requests.RequestException) as error:
                self.errors.append(repr(error)[:200])

    def submit(self) -> None:
        depot = self.chance.choice(list(DEPOTS))
        self.jobs.append(0)  # counts as lost unless the answer comes
        self.jobs[-1] = self.site.submit(depot, self.visitor, time_limit=JOB_SECONDS)

    def open_a_page(self) -> None:
        # A finished job's page leads on to its plan. Job 1 is the warm-up's, of 300 orders.
        jobs = [f"/jobs/{job}/" for job in [1, *self.jobs[-1:]]]
        answer = self.visitor.get(self.chance.choice([*LISTS, f"/orders/?date={DATE}", *jobs]))
        assert answer.status_code == 200, (answer.status_code, answer.url)
        assert "/login/" not in answer.url


def browse_while_planning(site: Site, user_count: int, job_count: int) -> None:
    with ThreadPoolExecutor(2) as pool:
        users = list(pool.map(lambda number: User(site, number), range(1, user_count + 1)))
    over, began = threading.Event(), time.perf_counter()
    with ThreadPoolExecutor(user_count) as pool:
        try:
            browsing = [
                pool.submit(user.browse, len(range(place, job_count, user_count)), over)
                for place, user in enumerate(users)
            ]
            wait_until(lambda: sum(len(user.jobs) for user in users) == job_count, "the submits")
            time.sleep(THINKING_SECONDS[1])
            wait_for_the_queue(site)
        finally:
            over.set()
    for each in browsing:
        each.result()
    duration = time.perf_counter() - began

    seconds = [each for user in users for each in user.seconds]
    errors = [error for user in users for error in user.errors]
    errors += [line for line in site.log.splitlines() if " ERROR " in line]
    ends = [site.job(job) for user in users for job in user.jobs if job]
    done_once = sum((end.status, end.attempts, end.plans) == ("done", 1, 1) for end in ends)
    p95 = statistics.quantiles(seconds, n=20, method="inclusive")[-1]
    show(f"Requests in {duration:.0f} s", len(seconds))
    show_seconds("Page median", statistics.median(seconds))
    show_seconds("Page p95", p95, 1)
    show_seconds("Slowest page", max(seconds))
    show_none("Errors, seen by users or logged", len(errors))
    show_none("Jobs lost, failed or run twice", job_count - done_once)
    for error in errors[:5]:
        print("   ", error)


def production(site: Site, redis: Redis, scale: Scale) -> None:
    print(f"Production: {scale.users} users, {scale.jobs} jobs of {JOB_SECONDS} s, two workers")
    browse_while_planning(site, scale.users, scale.jobs)


def stopping(site: Site, redis: Redis, scale: Scale) -> None:
    print("Stopping a search over 300 orders, from the click")
    keeping, cancelling = [], []

    def cancel(job: int) -> None:
        site.user.post(f"/jobs/{job}/cancel/", allow_redirects=False)
        wait_until(lambda: f"job={job} No longer" in site.log, "the worker to be free")

    for repeat in range(scale.repeats):
        for stop, seconds in (site.keep_best, keeping), (cancel, cancelling):
            site.searching(job := site.submit("Large", time_limit=30))
            time.sleep(0.7 * repeat)  # to meet the search in different stages
            seconds.append(timed(stop, job))
    show_slowest("To a stored plan", keeping, 2)
    show_slowest("Cancel, to a free worker", cancelling, 2)


def frozen_redis(site: Site, redis: Redis, scale: Scale) -> None:
    print("Submitting while Redis is frozen")
    with frozen(redis.process.pid):
        seconds = [timed(site.submit, "Small") for _ in range(scale.repeats)]
    show_slowest("The page answers", seconds, 5)
    show_seconds("From the thaw to the last plan", timed(wait_for_the_queue, site))


def throughput(site: Site, redis: Redis, scale: Scale) -> None:
    print(f"Throughput: {scale.batch} jobs that end when solved, not at their time limit")

    def jobs_a_minute() -> float:
        # Held back until all are queued, so that submitting takes no core from the workers.
        with ExitStack() as held:
            for worker in site.workers:
                held.enter_context(frozen(worker.pid))
            jobs = [site.submit("Medium", method="two-phase") for _ in range(scale.batch)]
        seconds = timed(wait_for_the_queue, site)
        assert all(site.job(job).plans == 1 for job in jobs)
        return 60 * len(jobs) / seconds

    with_two = jobs_a_minute()
    site.have_workers(1)
    with_one = jobs_a_minute()
    show("Jobs a minute, one worker", f"{with_one:.1f}")
    show("Jobs a minute, two workers", f"{with_two:.1f}")
    show("Growth", f"{with_two / with_one:.2f}×")
    print("  The web server, PostgreSQL, Redis and this script share the cores with the workers.")


def default_mode(scale: Scale) -> None:
    users, jobs = max(2, scale.users // 3), max(2, scale.jobs // 5)
    print(f"Default mode: {users} users, {jobs} jobs of {JOB_SECONDS} s, one worker")
    with running({}, users, "start") as site:
        warm_workers(site, 1)
        browse_while_planning(site, users, jobs)
        show_none('"database is locked"', site.log.count("database is locked"))


IN_PRODUCTION = {part.__name__: part for part in (production, stopping, frozen_redis, throughput)}


def main() -> None:
    parts = [*IN_PRODUCTION, "default_mode"]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--small", action="store_true", help="only see that it runs")
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    options = parser.parse_args()
    chosen, scale = set(options.parts or parts), SMALL if options.small else FULL
    if unknown := chosen - set(parts):
        parser.error(f"There is no part {min(unknown)}.")
    compile_in_turn()
    if in_production := [part for name, part in IN_PRODUCTION.items() if name in chosen]:
        with ExitStack() as stack:
            postgres, redis = stack.enter_context(closing(Postgres(durable=True))), Redis()
            stack.callback(redis.stop)
            settings = production_settings(postgres, redis)
            site = stack.enter_context(running(settings, scale.users, "web"))
            site.have_workers(2)
            warm_workers(site, 2)
            for part in in_production:
                part(site, redis, scale)
    if "default_mode" in chosen:
        default_mode(scale)
    sys.exit(bool(missed))


if __name__ == "__main__":
    main()
