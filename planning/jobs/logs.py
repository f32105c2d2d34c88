"""Puts the job's id on every log line that is written about it or while it runs."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

# For the whole process, not one thread: a worker runs one job at a time, on several threads.
_running: list[int] = []


@contextmanager
def during_job(job_id: int) -> Iterator[None]:
    _running.append(job_id)
    try:
        yield
    finally:
        _running.remove(job_id)


class JobFormatter(logging.Formatter):
    """Heads each line of a traceback too. `extra={"job": id}` names a job that runs elsewhere."""

    def format(self, record: logging.LogRecord) -> str:
        head = f"{self.formatTime(record)} {record.levelname} {record.name}[{record.process}]"
        if job_id := getattr(record, "job", next(iter(_running), None)):
            head += f" job={job_id}"
        return "\n".join(f"{head} {line}" for line in super().format(record).splitlines())
