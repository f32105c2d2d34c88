"""Runs commands side by side, each on cores of its own and with a timeout. Needs Linux or macOS."""

import contextlib
import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
CAN_PIN = hasattr(os, "sched_setaffinity")
POLL_SECONDS = 0.05
MEGABYTE = 2**20


class Job(NamedTuple):
    command: Sequence[str]
    timeout: float
    cores: int = 1  # a job of several runs alone


class Ending(NamedTuple):
    status: int | None  # None if its time ran out
    output: str
    errors: str


def usable_cores() -> list[int]:
    return sorted(os.sched_getaffinity(0) if CAN_PIN else range(os.cpu_count() or 1))


def run_all(jobs: Sequence[Job], at_once: int = 1) -> Iterator[tuple[int, Ending]]:
    """Yield each job's number as it ends. Closing the iterator ends those that are running."""
    waiting, running = deque(enumerate(jobs)), dict[int, _Process]()
    try:
        while waiting or running:
            while waiting and (cores := _free_cores(waiting[0][1], [*running.values()], at_once)):
                number, job = waiting.popleft()
                running[number] = _Process(job, cores)
            time.sleep(POLL_SECONDS)
            for number in [number for number, process in running.items() if process.is_over]:
                yield number, running.pop(number).end()
    finally:
        for process in running.values():
            process.end()


class _Process:
    def __init__(self, job: Job, cores: list[int]) -> None:
        self.cores, self._deadline = cores, time.monotonic() + job.timeout
        self._scratch = tempfile.TemporaryDirectory()  # a killed job cannot clear up after itself
        self._logs = [Path(self._scratch.name, name) for name in ("output", "errors")]
        with self._logs[0].open("w") as output, self._logs[1].open("w") as errors:
            self._process = subprocess.Popen(
                job.command,
                cwd=ROOT,
                env=os.environ | {"TMPDIR": self._scratch.name},
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=errors,
                start_new_session=True,
                # Before the program starts, so that all of its threads and children inherit it.
                preexec_fn=(lambda: os.sched_setaffinity(0, cores)) if CAN_PIN else None,
            )

    @property
    def is_over(self) -> bool:
        return self._process.poll() is not None or time.monotonic() > self._deadline

    def end(self) -> Ending:
        """Kill whatever is left of it, its children too."""
        status = self._process.poll()
        with contextlib.suppress(ProcessLookupError, PermissionError):  # nothing is left
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        with self._scratch:
            return Ending(status, *(log.read_text(errors="replace") for log in self._logs))


def _free_cores(job: Job, running: Sequence[_Process], at_once: int) -> list[int]:
    """Return the cores on which a job may start now, or none."""
    taken = {core for process in running for core in process.cores}
    needs_all = job.cores > 1 or len(taken) > len(running)
    if len(running) >= (1 if needs_all else at_once):
        return []
    return [core for core in usable_cores() if core not in taken][: job.cores]


def exit_on_termination() -> None:
    """Jobs are in sessions of their own, so only this process's orderly exit ends them."""
    for each in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(each) != signal.SIG_IGN:  # as under nohup
            signal.signal(each, lambda number, _: sys.exit(128 + number))


def cpu_seconds() -> float:
    """Of this process, and of its children that have ended."""
    return sum(os.times()[:4])


def peak_megabytes() -> float:
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / MEGABYTE
    # On Linux, getrusage would count the parent's peak too.
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024


def forget_peak() -> None:
    """Let the peak start again from the memory now in use. Only Linux can."""
    with contextlib.suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")
