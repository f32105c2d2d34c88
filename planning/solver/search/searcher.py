"""Drives the kernels from Python, and translates between their rows of nodes and routes."""

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.solver.plan import Route, Visit
from planning.solver.problem import Problem
from planning.solver.run import Run
from planning.solver.search.anneal import anneal, serve, take_stock
from planning.solver.search.build import build_model
from planning.solver.search.bundle import compile_for
from planning.solver.search.days import NOWHERE, Days
from planning.solver.search.model import Model
from planning.solver.search.pool import Pool
from planning.solver.search.pricing import Candidates, Prices, adjust_prices
from planning.solver.search.walk import FORBIDDEN, Walk
from planning.solver.twins import twin_groups

SLICE = 200  # steps between looks at the clock
TUNE = {
    0: 16,
    1: 0.02,
    2: 10,
    3: 0.1,
    4: 150,
    5: 40,
    6: 0.3,
    7: 1,
    8: 1,
    9: 0.1,
    10: 0.15,
    11: 0.3,
    12: 0.6,
    15: 1,
    20: 0.3,
    21: 0.003,
    22: 0.1,
    23: 0.01,
    24: 8000,
    25: 0.15,
    26: 300,
    27: 2000,
}


def compile_kernels() -> None:
    """Compile every kernel that Python calls, or load it from the cache."""
    compile_for(anneal, Model, Days, Walk, Pool, int)
    compile_for(serve, Model, Days, Walk, int)
    compile_for(take_stock, Model, Days, Walk, Pool)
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
        self._is_first_share = self.model.first_share == np.arange(len(jobs))
        self.steps = 0
        for key, value in TUNE.items():
            self.walk.tune[key] = value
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
        self.move_to(self.best_days())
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

    def serve_waiting(self, *, strict: bool = True) -> None:
        """Add what can be added to the plan being worked on: by priority, the furthest first."""
        model = self.model
        self._set_prices(strict)
        ranking = np.lexsort((-model.depot_km, model.priority))
        ranking = ranking[model.first_share[ranking] == ranking]
        added = True
        while added:
            waiting = ranking[self.days.tanker_of[ranking] == NOWHERE].tolist()
            added = any([serve(model, self.days, self.walk, job) for job in waiting])  # noqa: C419
        if not self.walk.job_cost:
            served = int(np.count_nonzero(self.days.tanker_of != NOWHERE))
            self.walk.job_cost = self.days.cost / max(served, 1) or 1.0

    def anneal(
        self, progress: Callable[[], float], hot: float, cold: float, *, strict: bool = False
    ) -> None:
        """Cool from `hot` to `cold`, in job costs, while `progress` goes from 0 to 1."""
        model, walk = self.model, self.walk
        self._set_prices(strict)
        unit, litre_cost = walk.job_cost, walk.job_cost / model.litres.mean()
        self.pool.margin = TUNE[23] * self.cost
        walk.price_agility = TUNE[22]
        while (done := progress()) < 1 and not self._run.should_stop():
            walk.temperature = unit * hot * (cold / hot) ** done
            if strict and done < 0.8:
                walk.waiting_price = litre_cost * 5 * 100**done
            else:
                walk.waiting_price = FORBIDDEN
            anneal(model, self.days, walk, self.pool, SLICE)
            self.steps += SLICE

    def _set_prices(self, strict: bool) -> None:
        model, walk = self.model, self.walk
        walk.strict = strict
        walk.fair_overload_price = 3 * walk.job_cost / model.litres.mean()
        walk.fair_lateness_price = walk.job_cost / 30
        walk.overload_price = FORBIDDEN if strict else walk.fair_overload_price
        walk.lateness_price = FORBIDDEN if strict else walk.fair_lateness_price
