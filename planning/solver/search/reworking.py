"""Rebuilds the best plan a region at a time: a dive through the pool's LP, then a short round.

How a round ends is partly luck, region by region. A whole plan must take the bad with the good,
while here each region keeps its best. With several cores, each reworks a region of its own.
"""

import math
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from planning.solver.model.run import Run
from planning.solver.search.lp_dive import PoolLp
from planning.solver.search.pooled_regions import PooledRegion, regions_in_turn
from planning.solver.search.regions import region_of
from planning.solver.search.schedules import TankerSchedule
from planning.solver.search.searcher import Searcher
from planning.solver.search.side_by_side import side_by_side

FEWEST_DELIVERIES, MOST_DELIVERIES = 70, 150  # in a region
LOWEST_HEAT, HIGHEST_HEAT = 0.05, 0.12
STEPS_A_HEAT = 3_600  # for each order of the region

Days = Counter[tuple[int, tuple[int, ...]]]  # by type and nodes


class Effort(NamedTuple):
    heat: float
    most_steps: float


class Reworker:
    """It knows no split orders, and needs a plan that serves every order that must go."""

    def __init__(self, searcher: Searcher, seed: int) -> None:
        self._searcher, model = searcher, searcher.model
        self._rng = np.random.default_rng(seed % 2**64)
        self._duals = np.full(model.deliveries + model.tanker_types, np.nan)
        self._regions: Iterator[PooledRegion] = iter(())

    def rework(self, run: Run, most_steps: float = math.inf) -> int:
        """Give each core a region, and keep what they gain. Return how many were tried."""
        searcher, rng = self._searcher, self._rng
        regions = self._next_regions(1 + len(searcher.assistants))
        lps = [PoolLp(searcher, region, self._duals, rng.spawn(1)[0]) for region in regions]
        if not lps:
            return 0
        heat, before = rng.uniform(LOWEST_HEAT, HIGHEST_HEAT), searcher.best_days()
        effort = Effort(heat, most_steps / len(lps))
        assistants = searcher.assistants[: len(lps) - 1]
        for assistant in assistants:
            assistant.follow(searcher)
        steps = sum(assistant.steps for assistant in assistants)
        jobs = [
            partial(_rework, each, lp, region, effort, run if each is searcher else run.aside())
            for each, lp, region in zip((searcher, *assistants), lps, regions, strict=True)
        ]
        side_by_side(run, jobs)
        searcher.steps += sum(assistant.steps for assistant in assistants) - steps
        for assistant in assistants:
            self.take_over(before, assistant.best_days())
        for lp in lps:
            self._duals[lp.rows] = lp.first_duals
        return len(lps)

    def _next_regions(self, count: int) -> list[PooledRegion]:
        regions = list(islice(self._regions, count))
        if len(regions) < count:
            size = int(self._rng.integers(FEWEST_DELIVERIES, MOST_DELIVERIES))
            self._regions = regions_in_turn(self._searcher, size, self._rng)
            regions += islice(self._regions, count - len(regions))
        return regions

    def take_over(self, old: list[TankerSchedule], new: list[TankerSchedule]) -> None:
        """Make an assistant's change to the best plan, unless another change is in its way."""
        searcher, model = self._searcher, self._searcher.model
        before, after, days = _days(old), _days(new), _days(searcher.best_days())
        if before == after or not before - after <= days:
            return
        days = days - (before - after) + (after - before)
        used = np.bincount([kind for kind, _ in days.elements()], minlength=model.tanker_types)
        stops = [node for _, nodes in days.elements() for node in nodes if node < model.deliveries]
        if (used <= np.diff(model.first_tanker)).all() and len(stops) == len(set(stops)):
            searcher.move_to(TankerSchedule(*day) for day in days.elements())


def _rework(searcher: Searcher, lp: PoolLp, pooled: PooledRegion, effort: Effort, run: Run) -> None:
    model, first_step = searcher.model, searcher.steps
    searcher.move_to(lp.dive(run))
    searcher.serve_waiting(strict=False, splits=0)
    region = region_of(model, searcher.solution, pooled.wanted[: model.orders])
    steps = min(STEPS_A_HEAT * effort.heat * int(region.orders.sum()), effort.most_steps)
    seconds = run.remaining

    def progress() -> float:
        done = (searcher.steps - first_step) / steps
        return done if run.iterations is not None else max(done, 1 - run.remaining / seconds)

    if seconds and steps:
        searcher.anneal(progress, effort.heat, region=region)


def _days(days: list[TankerSchedule]) -> Days:
    return Counter((int(day.tanker_type), tuple(day.nodes)) for day in days)
