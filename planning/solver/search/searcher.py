"""Drives the kernels from Python, and translates between their rows of nodes and routes."""

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.solver.backends.kernel_struct import compile_for
from planning.solver.model.plan import Route, Visit
from planning.solver.model.problem import Problem
from planning.solver.model.run import Run
from planning.solver.model.tanker_types import twin_groups
from planning.solver.search.anneal import anneal, serve, take_stock
from planning.solver.search.build import build_model
from planning.solver.search.lagrangian import Candidates, Prices, adjust_prices
from planning.solver.search.model import Model
from planning.solver.search.penalties import Climate
from planning.solver.search.pool import Pool, index_days
from planning.solver.search.solution import NOWHERE, Days
from planning.solver.search.state import Walk

SLICE = 200  # steps between looks at the clock
POOL_MARGIN = 0.03  # days are pooled from plans within this share of the best cost


def compile_kernels() -> None:
    """Compile every kernel that Python calls, or load it from the cache."""
    compile_for(anneal, Model, Days, Walk, Pool, int)
    compile_for(serve, Model, Days, Walk, int)
    compile_for(take_stock, Model, Days, Walk, Pool)
    compile_for(index_days, Pool)
    compile_for(adjust_prices, Model, Pool, Candidates, Prices, float, int)


class Day(NamedTuple):
    kind: int
    nodes: Sequence[int]


class Searcher:
    """Holds the plan being worked on, the best plan so far, and the pool of days."""

    def __init__(self, problem: Problem, jobs: Sequence[Visit], run: Run) -> None:
        twins = twin_groups(problem)
        kinds = [kind[: len(jobs)] for kind in twins]
        self._run = run
        self._jobs = jobs
        self._orders = len(problem.orders)
        self._tanker_ids = [tanker.id for kind in kinds for tanker in kind]
        self._kind_of = {tanker.id: k for k, kind in enumerate(twins) for tanker in kind}
        self.model = build_model(problem, jobs, kinds)
        self.days = Days(self.model)
        self.walk = Walk(self.model, run.seed)
        self.pool = Pool(self.model)
        self._climate = Climate(self.model, self.walk)
        self._is_first_share = self.model.first_share == np.arange(len(jobs))
        self.steps = 0
        self.move_to([])

    @property
    def cost(self) -> float:
        return self.walk.best_cost

    @property
    def serves_all(self) -> bool:
        return not self.walk.best_waiting_litres.any()

    @property
    def standing(self) -> tuple[float, ...]:
        """Lower is better: the best plan's litres left out by priority, then its cost."""
        return (*self.walk.best_waiting_litres.tolist(), self.cost)

    def best_days(self) -> list[Day]:
        walk = self.walk
        return [
            Day(self.model.kind[tanker], walk.best_nodes[tanker, : walk.best_size[tanker]].tolist())
            for tanker in np.flatnonzero(walk.best_size > 1)
        ]

    def served(self) -> NDArray[np.bool_]:
        """Say for each job whether the best plan serves it."""
        return self.walk.best_serves.astype(bool)

    def unserved(self) -> int:
        """Count the problem's orders that the best plan leaves out."""
        return self._orders - int(self.walk.best_serves @ self._is_first_share)

    def best_in_pool(self) -> NDArray[np.int64] | None:
        """Return the numbers of the best plan's days in the pool, or None if it has no room."""
        self.return_to_best()
        numbers = self.pool.number_of[self.days.size > 1]
        return None if (numbers < 0).any() else numbers

    def pooled_day(self, number: int) -> Day:
        pool = self.pool
        start = pool.start[number]
        return Day(int(pool.kind[number]), pool.nodes[start : start + pool.size[number]].tolist())

    def days_of(self, routes: Sequence[Route]) -> list[Day]:
        """Translate routes whose every visit is one of the jobs."""
        job_of = {job.order: number for number, job in enumerate(self._jobs)}
        rows: dict[str, list[int]] = {}
        for route in routes:
            depot = self.model.depot[self._kind_of[route.tanker]]
            row = rows.setdefault(route.tanker, [depot])
            row += [*(job_of[visit.order] for visit in route.visits), depot]
        return [Day(self._kind_of[tanker], row) for tanker, row in rows.items()]

    def routes(self) -> list[Route]:
        """Return the best plan, using the first tankers of each kind."""
        return [
            Route(self._tanker_ids[tanker], tuple(self._jobs[job] for job in trip))
            for tanker, nodes in self._assign(self.best_days())
            for is_trip, trip in groupby(nodes, lambda node: node < len(self._jobs))
            if is_trip
        ]

    def _assign(self, days: Iterable[Day]) -> Iterable[tuple[int, Sequence[int]]]:
        next_tanker = self.model.first_tanker.tolist()
        for kind, nodes in days:
            yield next_tanker[kind], nodes
            next_tanker[kind] += 1

    def move_to(self, days: Iterable[Day]) -> None:
        """Work on these days from now on. They become the best plan if they beat it."""
        self.days.size[:] = 1
        for tanker, nodes in self._assign(days):
            self.days.nodes[tanker, : len(nodes)] = nodes
            self.days.size[tanker] = len(nodes)
        take_stock(self.model, self.days, self.walk, self.pool)
        if self.steps:
            self._report()

    def serve_waiting(self, *, strict: bool = True) -> None:
        """Add what can be added to the plan being worked on: by priority, the furthest first."""
        model = self.model
        self._climate.begin(strict)
        ranking = np.lexsort((-model.depot_km, model.priority))
        ranking = ranking[model.first_share[ranking] == ranking]
        added = True
        while added:
            waiting = ranking[self.days.tanker_of[ranking] == NOWHERE].tolist()
            added = any([serve(model, self.days, self.walk, job) for job in waiting])  # noqa: C419
        self._report()

    def return_to_best(self) -> None:
        self.move_to(self.best_days())

    def anneal(self, progress: Callable[[], float], heat: float, *, strict: bool = False) -> None:
        """Cool from `heat`, in job costs, while `progress` goes from 0 to 1."""
        self._climate.begin(strict)
        cooling = self._climate.cooling(self.days, heat)
        done = progress()
        while done < 1 and not self._run.should_stop():
            self._climate.cool(cooling, done)
            self.pool.margin = POOL_MARGIN * self.cost
            self.pool.thin()
            cost_before, done_before = self.cost, done
            anneal(self.model, self.days, self.walk, self.pool, SLICE)
            self.steps += SLICE
            done = progress()
            self._climate.adapt(SLICE, done, done - done_before)
            if self.cost != cost_before:
                self._report()

    def _report(self) -> None:
        self._run.report(self.cost, self.unserved())
