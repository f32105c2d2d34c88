"""The reports' tables follow from the day's work, and must never stand in its way."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import InterfaceError, OperationalError, transaction

logger = logging.getLogger(__name__)


@contextmanager
def sparing(message: str, subject: object) -> Iterator[None]:
    """Undo and log what fails, so that an approval, a driver's report or `migrate` goes on.

    Each later `migrate` tries again. A database that is busy or gone is still the caller's to
    deal with, since the same work may then succeed.
    """
    try:
        with transaction.atomic():
            yield
    except (InterfaceError, OperationalError):
        raise
    except Exception:
        logger.exception(message, subject)
