"""Tells a service that is away for a while from a fault, and reports each outage once."""

import logging
import sqlite3

from django.db import Error as DatabaseError
from django.db import InterfaceError, OperationalError

# PostgreSQL's codes: connection lost, timed out or one too many; server stopping or starting.
AWAY_CODES = ("08", "25P03", "53300", "57P")
logger = logging.getLogger(__name__)


def is_database_away(error: BaseException | None) -> bool:
    if not isinstance(error, DatabaseError):
        return False
    cause = error.__cause__
    if isinstance(cause, sqlite3.Error):
        return getattr(cause, "sqlite_errorname", "").startswith("SQLITE_BUSY")
    if code := getattr(cause, "sqlstate", None):
        return code.startswith(AWAY_CODES)
    return isinstance(error, OperationalError | InterfaceError)


class OutageFilter(logging.Filter):
    """A page that meets an outage needs one line in the log, not a traceback."""

    def filter(self, record: logging.LogRecord) -> bool:
        if record.exc_info and is_database_away(error := record.exc_info[1]):
            record.msg = f"{record.getMessage()}: {_one_line(error)}"
            record.args = record.exc_info = None
        return True


def _one_line(error: object) -> str:
    return " ".join(str(error).split())


class Outage:
    def __init__(self, service: str) -> None:
        self.service = service
        self.ongoing = False

    def begin(self, error: BaseException) -> None:
        if not self.ongoing:
            self.ongoing = True
            logger.warning("%s does not answer: %s", self.service, _one_line(error))

    def end(self) -> None:
        if self.ongoing:
            self.ongoing = False
            logger.info("%s answers again.", self.service)
