"""Work that fills the workers' spare time. An app above this one keeps its table, and registers."""

from collections.abc import Callable
from typing import Any, NamedTuple

from django.db.models import QuerySet


class Work(NamedTuple):
    """A table whose running rows are held as jobs are: see `planning.jobs.queue.claim`."""

    running: Callable[[], QuerySet[Any]]
    take_back: Callable[[Any, str], None]  # a row, and what became of its worker
    remind: Callable[[], None]  # sends a message if anything waits for a worker


background_work: list[Work] = []
