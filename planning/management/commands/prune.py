import datetime
from argparse import ArgumentParser, ArgumentTypeError
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import Error as DatabaseError
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.template.defaultfilters import filesizeformat
from django.utils import timezone
from django.utils.text import get_text_list

from planning.models import JobStatus
from planning.pruning.clearing import Pruning
from planning.pruning.room import shrink_sqlite
from planning.solver.model.wording import count
from portal import company

DEFAULT_DAYS, MOST_DAYS = 90, 36_500
REFUSED, INTERRUPTED = 2, 130
NOUNS = {
    JobStatus.DONE: "draft",
    JobStatus.FAILED: "failed job",
    JobStatus.CANCELLED: "cancelled job",
    JobStatus.NO_PLAN: "unplannable job",
}
ROOM_COMES_BACK = {
    "sqlite": "SQLite reuses that room, but its file stays as large. To give the room back to the "
    "disk, stop Tankroute and run `tankroute prune --older-than {days} --shrink`.",
    "postgresql": "PostgreSQL reuses that room once its autovacuum has run.",
}


def days(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) <= MOST_DAYS):
        raise ArgumentTypeError(f"must be a whole number from 0 to {MOST_DAYS}, not {text!r}")
    return int(text)


def _size(room: int) -> str:
    return filesizeformat(room).replace("\N{NO-BREAK SPACE}", " ")


class Command(BaseCommand):
    help = (
        "Clear away old drafts, and the problem files of old jobs that made no plan. "
        "What was ever approved stays, and so does each job's row. Safe while Tankroute runs."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--older-than",
            metavar="DAYS",
            type=days,
            default=DEFAULT_DAYS,
            help=f"keep what was made, edited or due in so many days (default: {DEFAULT_DAYS})",
        )
        ways = parser.add_mutually_exclusive_group()
        ways.add_argument("--dry-run", action="store_true", help="only say what would go")
        ways.add_argument(
            "--shrink",
            action="store_true",
            help="then rewrite SQLite's file without its free room; stop Tankroute first",
        )

    def handle(
        self, *args: Any, older_than: int, dry_run: bool, shrink: bool, **options: Any
    ) -> None:
        if shrink and connection.vendor != "sqlite":
            raise CommandError("--shrink is only for SQLite.", returncode=REFUSED)
        pruning = Pruning(timezone.now() - datetime.timedelta(older_than), dry_run)
        try:
            _require_migrated()
            with timezone.override(company.time_zone()):
                self.prune(pruning, list_jobs=options["verbosity"] > 0)
            if shrink:
                self.stdout.write(f"The database's file has shrunk by {_size(shrink_sqlite())}.")
            elif pruning.room:
                self.stdout.write(ROOM_COMES_BACK[connection.vendor].format(days=older_than))
        except DatabaseError as error:
            cause = f"The database says: {error}"
            raise CommandError(f"{cause}\n{_stopped(pruning)}", returncode=REFUSED) from error
        except KeyboardInterrupt:
            raise CommandError(_stopped(pruning), returncode=INTERRUPTED) from None

    def prune(self, pruning: Pruning, *, list_jobs: bool) -> None:
        for job, plan, room in pruning.run():
            if list_jobs:
                what = f"draft plan {plan}" if plan else job.get_status_display().lower()
                what = "discarded draft" if job.discarded_at else what
                self.stdout.write(f"{job}, {job.date}, {job.depot_names}: {what}, {_size(room)}")
        if not (cleared := _cleared(pruning)):
            since = timezone.localdate(pruning.before)
            self.stdout.write(f"There is nothing to clear away from before {since}.")
        elif pruning.is_dry_run:
            self.stdout.write(f"Would clear away {cleared}. Nothing was changed.")
        else:
            self.stdout.write(f"Cleared away {cleared}.")
        if pruning.drafts_needed:
            drafts = count(pruning.drafts_needed, "old draft")
            self.stdout.write(f"Kept {drafts} from which a plan or job that stays was made.")
        if pruning.in_use:
            self.stdout.write(f"Passed over {count(pruning.in_use, 'job')} that came into use.")


def _require_migrated() -> None:
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise CommandError(
            f"The database {connection.settings_dict['NAME']} is new or from an earlier version. "
            "Run `tankroute migrate` first.",
            returncode=REFUSED,
        )


def _cleared(pruning: Pruning) -> str:
    parts = [count(pruning.jobs[kind], noun) for kind, noun in NOUNS.items() if pruning.jobs[kind]]
    if matrices := pruning.matrices:
        parts.append(f"{matrices:,} unused distance {'matrix' if matrices == 1 else 'matrices'}")
    return f"{get_text_list(parts, 'and')}: about {_size(pruning.room)}" if parts else ""


def _stopped(pruning: Pruning) -> str:
    cleared = "" if pruning.is_dry_run else _cleared(pruning)
    done = f" after clearing away {cleared}" if cleared else ""
    return f"Stopped{done}. Nothing is half done, so it can be run again."
