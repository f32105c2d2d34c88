"""Lets a program ask for the reports after the last that it has, and never miss one.

PostgreSQL hands out ids before their transactions commit, so report 8 can be read while 7 is
still on its way. SQLite has one writer at a time, and needs none of this.
"""

from django.db import connection, transaction
from django.db.models import Max

from deliveries.models import Report

LOCK = 0x7265706F727473  # "reports"


def announce_writing() -> None:
    """Call it in the transaction that adds a report, before it does. Writers share the lock."""
    _take("pg_advisory_xact_lock_shared")


def last_settled_id() -> int:
    """Return an id at or below which no report can still appear."""
    if connection.vendor != "postgresql":
        return _last_id()
    with transaction.atomic():
        _take("pg_advisory_xact_lock")
        return _last_id()


def _last_id() -> int:
    return Report.objects.aggregate(last=Max("pk"))["last"] or 0


def _take(function: str) -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT {function}(%s)", [LOCK])
