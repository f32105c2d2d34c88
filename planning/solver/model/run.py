"""One solve's clock, seed, stop signal and record of stages, shared by every method."""

import copy
import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from planning.solver.model.plan import Stage
from planning.solver.model.progress import Progress

POLL_SECONDS = 0.1  # the caller's should_stop may ask a database
PROGRESS_SECONDS = 0.25


@dataclass
class _Record:
    """What a run and the shorter runs cut from it have in common."""

    stages: list[Stage] = field(default_factory=list)
    key: str = ""
    title: str = ""
    stage_began: float = 0.0
    best_cost: float | None = None
    unserved: int = 0
    stopped: bool = False
    polled_at: float = -math.inf
    told_at: float = -math.inf
    untold: bool = False


class Run:
    def __init__(
        self,
        time_limit: float = math.inf,
        *,
        seed: int = 0,
        iterations: int | None = None,
        cores: int = 1,
        on_progress: Callable[[Progress], object] | None = None,
        should_stop: Callable[[], bool] | None = None,
    ) -> None:
        self.time_limit = time_limit
        self.seed = seed
        self.iterations = iterations  # when set, work should be cut by counts, not by the clock
        self.cores = cores
        self.settled_cost = 0.0  # of trips that the method does not see; added to what it reports
        self.started = time.monotonic()
        self.deadline = self.started + time_limit
        self._on_progress = on_progress
        self._should_stop = should_stop
        self._record, self._is_heard = _Record(), True

    @property
    def elapsed(self) -> float:
        """Seconds since the whole solve began."""
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def stages(self) -> tuple[Stage, ...]:
        return tuple(self._record.stages)

    def within(self, seconds: float) -> "Run":
        """Return this run with a nearer deadline. Stages, progress and the stop are shared."""
        part = copy.copy(self)
        part.time_limit = min(seconds, self.remaining)
        part.deadline = min(self.deadline, time.monotonic() + seconds)
        return part

    def part(self, fraction: float) -> "Run":
        """Return a fraction of the time that is left. A counted run is not cut by the clock."""
        return self.within(fraction * self.remaining) if self.iterations is None else self

    def aside(self, seed: int | None = None) -> "Run":
        """Return this run for another thread. It reports nothing, and stops once this one has."""
        record, aside = self._record, copy.copy(self)
        aside._on_progress, aside._should_stop = None, lambda: record.stopped
        aside._record, aside.cores = _Record(), 1
        aside.seed = self.seed if seed is None else seed
        return aside

    def unreported(self) -> "Run":
        """Return this run for work on another problem, whose costs the caller must not hear."""
        quiet = copy.copy(self)
        quiet._is_heard = False
        return quiet

    def should_stop(self) -> bool:
        """Whether time is up or the caller has asked to stop. Cheap enough for inner loops."""
        return self.stop_requested() or time.monotonic() >= self.deadline

    def stop_requested(self) -> bool:
        """Whether the caller has asked to stop. Once true, it stays true."""
        record, now = self._record, time.monotonic()
        if not record.stopped and now - record.polled_at >= POLL_SECONDS:
            record.stopped = bool(self._should_stop and self._should_stop())
            record.polled_at = time.monotonic()
            self._tell_if_due()
        return record.stopped

    def open_stage(self, key: str, title: str) -> None:
        self._record.key, self._record.title = key, title
        self._record.stage_began = time.monotonic()
        self._tell()

    def close_stage(self, summary: str, details: Mapping[str, Any] | None = None) -> Stage:
        """Record the open stage, with the cost last given to `report`."""
        record = self._record
        seconds = time.monotonic() - record.stage_began
        stage = Stage(record.key, record.title, seconds, summary, record.best_cost, details or {})
        record.stages.append(stage)
        self._tell()
        return stage

    def report(self, cost: float, unserved: int = 0) -> None:
        """Note the best plan so far. Call it freely: the caller hears a few times a second."""
        if not self._is_heard:
            return
        record = self._record
        record.best_cost = float(cost) + self.settled_cost
        record.unserved, record.untold = int(unserved), True
        self._tell_if_due()

    def _tell_if_due(self) -> None:
        if self._record.untold and time.monotonic() - self._record.told_at >= PROGRESS_SECONDS:
            self._tell()

    def _tell(self) -> None:
        record = self._record
        if self._on_progress:
            best = record.best_cost, record.unserved
            self._on_progress(Progress(record.key, record.title, self.stages, self.elapsed, *best))
        record.told_at, record.untold = time.monotonic(), False
