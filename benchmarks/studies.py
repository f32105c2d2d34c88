"""Times a study on one and on two real workers, and how long a dispatcher's job waits for one.

python -m benchmarks.studies [--days 28] [--large-day 1000] [--production]

It uses SQLite, or with --production its own PostgreSQL and Redis servers. Loading the optimiser is
not timed. The exit status is 1 if a target is missed.
"""

import argparse
import random
import tempfile
import time
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Any

import psutil

from benchmarks.databases import measure_with
from benchmarks.figures import show, show_seconds
from planning.solver.model.wording import count
from tests.support.environment import wait_until
from tests.support.installation import production_settings
from tests.support.services import Postgres, Redis
from tests.support.site import Site

if TYPE_CHECKING:
    from reports.models.studies import Study

DAYS, ORDERS = 28, 100
STUDY_SECONDS, GROWTH, WAIT_SECONDS = 180, 1.7, 10
JOBS = 6
MORE_VOLUME = {"kind": "volume", "percent": 10}


class Bench:
    """Django is imported only once its settings are known."""

    def __init__(self, site: Site, days: int, large_day: int) -> None:
        from accounts.models import Role, User
        from benchmarks.past_days import add_past_days
        from planning.jobs.compiling import compile_in_turn

        compile_in_turn()
        self.site, user = site, User.objects.create_user("dispatcher", role=Role.DISPATCHER)
        sizes = {"USUAL": (days, ORDERS), "LARGE": (1, large_day), "SMALL": (2, 10)}
        self.history = {code: add_past_days(user, code, *size) for code, size in sizes.items()}
        self.user = User.objects.get()

    def start(self, code: str, effort: str) -> "Study":
        from reports.studies.changes import ChangeContext, clean_changes
        from reports.studies.days import stored_days
        from reports.studies.services import start_study

        depot, period = self.history[code]
        context = ChangeContext(self.user, [depot], stored_days(period, [depot]))
        changes = clean_changes([MORE_VOLUME], context)
        return start_study(self.user, period=period, depots=[depot], changes=changes, effort=effort)

    def finish(self, study: "Study") -> list[dict[str, Any]]:
        from reports.studies.queue import days_of

        wait_until(lambda: study.refresh_from_db() or study.is_finished, "the study", seconds=1800)
        assert (study.status, study.message) == ("done", ""), self.site.log
        return list(days_of(study).values("worker", "outcomes", "seconds"))

    def have_warm_workers(self, workers: int) -> None:
        self.site.have_workers(workers)
        warm: set[str] = set()
        while len(warm) < workers:
            warm |= {day["worker"] for day in self.finish(self.start("SMALL", "normal"))}

    def time_a_study(self, workers: int) -> tuple[float, list[Any]]:
        self.have_warm_workers(workers)
        began, used = time.perf_counter(), self.cpu_seconds()
        days = self.finish(self.start("USUAL", "normal"))
        seconds, used = time.perf_counter() - began, self.cpu_seconds() - used
        outcomes = [outcome for day in days for outcome in day["outcomes"]]
        is_promised = workers == 2 and self.history["USUAL"][1].days == DAYS
        name = f"{len(outcomes)} solves of {ORDERS} orders, {count(workers, 'worker')}"
        show_seconds(name, seconds, STUDY_SECONDS if is_promised else None)
        show_seconds("  The workers' CPU time for each", used / len(outcomes))
        at_work = sum(day["seconds"] for day in days) / (workers * seconds)
        show("  Share of their time spent on days", f"{at_work:.0%}")
        return seconds, outcomes

    def cpu_seconds(self) -> float:
        times = [psutil.Process(worker.pid).cpu_times() for worker in self.site.workers]
        return sum(each.user + each.system for each in times)

    def longest_wait(self) -> float:
        """Submit jobs at odd moments of the slowest kind of day, on the one worker that it has."""
        from planning.jobs.requests import submit_job
        from planning.snapshots.day import Day
        from reports.studies.queue import running_days
        from reports.studies.services import cancel_study

        (depot, period), chance, waits = self.history["SMALL"], random.Random(1), []
        study = self.start("LARGE", "thorough")
        for number in range(JOBS):
            wait_until(running_days().exists, "the study to go on")
            time.sleep(chance.uniform(0, 2**number / 2))
            job = submit_job(self.user, Day(period.end, [depot]), time_limit=1)
            self.site.ended(job.pk)
            job.refresh_from_db()
            assert job.started_at
            waits.append((job.started_at - job.created_at).total_seconds())
        cancel_study(self.user, study)
        return max(waits)


def measure(site: Site, days: int, large_day: int) -> None:
    bench = Bench(site, days, large_day)
    with_two, outcomes = bench.time_a_study(workers=2)
    with_one, again = bench.time_a_study(workers=1)
    growth = with_one / with_two
    show("Two against one", f"{growth:.2f}×", f"{GROWTH}× or more", growth >= GROWTH)
    show("The same outcomes both times", outcomes == again, "True", outcomes == again)
    name = f"A job behind {large_day:,} orders, slowest of {JOBS}"
    show_seconds(name, bench.longest_wait(), WAIT_SECONDS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--days", type=int, default=DAYS, help="fewer, only to see that it runs")
    parser.add_argument("--large-day", type=int, default=1000, help="the orders that jobs overtake")
    parser.add_argument("--production", action="store_true", help="PostgreSQL and Redis")
    options = parser.parse_args()
    with ExitStack() as stack:
        folder, settings = stack.enter_context(tempfile.TemporaryDirectory()), {}
        if options.production:
            postgres, redis = stack.enter_context(closing(Postgres(durable=True))), Redis()
            stack.callback(redis.stop)
            settings = production_settings(postgres, redis)
        site = stack.enter_context(closing(Site(folder, **settings)))
        measure_with(site.environment, lambda: measure(site, options.days, options.large_day))


if __name__ == "__main__":
    main()
