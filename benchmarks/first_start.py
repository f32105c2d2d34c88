"""Times a first `start --demo` and a first solve, with nothing compiled yet.

python -m benchmarks.first_start
"""

import sqlite3
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from benchmarks.figures import median_seconds, missed, show_seconds, timed
from tests.support.environment import wait_until
from tests.support.installation import QUICK_DEMO, ROOT, Installation

DEMO_PLANS = 1 + 2 * 28  # today's, then each past day's for Lakeside and for the other two
MOST_DELAY = 30
TWO_PHASE_SECONDS = 5


def new_installation(folder: Path) -> Installation:
    return Installation(folder, TANKROUTE_CACHE_DIR=str(folder / "cache"))


def approved_plans(site: Installation) -> int:
    with closing(sqlite3.connect(site.data / "tankroute.sqlite3", timeout=60)) as database:
        query = "SELECT count(*) FROM planning_plan WHERE status = 'approved'"
        return database.execute(query).fetchone()[0]


def main(folder: Path) -> None:
    with closing(new_installation(folder / "plain")) as site:
        plain = timed(site.serve, "start", "--demo", *QUICK_DEMO)
    show_seconds("To the sign-in page, with no history", plain)
    with closing(new_installation(folder / "history")) as site:
        began = time.perf_counter()
        show_seconds("What history adds", timed(site.serve, "start", "--demo") - plain, MOST_DELAY)
        wait_until(lambda: approved_plans(site), "the optimiser to compile", seconds=400)
        show_seconds("To a compiled optimiser and a first day", time.perf_counter() - began)
        wait_until(lambda: approved_plans(site) >= DEMO_PLANS, "the history", seconds=400)
        show_seconds("To the whole history", time.perf_counter() - began)
    command = "solve", ROOT / "planning/samples/thailand-20.json", "--method", "two-phase"
    seconds = median_seconds(lambda: new_installation(folder / "solve").run(*command), 3)
    show_seconds("The two-phase command on thailand-20", seconds, TWO_PHASE_SECONDS)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
    sys.exit(bool(missed))
