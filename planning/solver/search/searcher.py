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
from planning.solver.model.tanker_types import tanker_types_of
from planning.solver.search.anneal import anneal, serve, take_stock
from planning.solver.search.build import build_model
from planning.solver.search.cooling import CoolingSchedule
from planning.solver.search.lagrangian import Candidates, Multipliers, adjust_multipliers
from planning.solver.search.model import Model
from planning.solver.search.penalties import PenaltyManager
from planning.solver.search.pool import Pool, index_days
from planning.solver.search.solution import NOWHERE, Solution
from planning.solver.search.state import SearchState

SLICE = 200  # steps between looks at the clock
POOL_MARGIN = 0.03  # days are pooled from plans within this share of the best cost


def compile_kernels() -> None:
    """Compile every kernel that Python calls, or load it from the cache."""
    compile_for(anneal, Model, Solution, SearchState, Pool, int)
    compile_for(serve, Model, Solution, SearchState, int)
    compile_for(take_stock, Model, Solution, SearchState, Pool)
    compile_for(index_days, Pool)
    compile_for(adjust_multipliers, Model, Pool, Candidates, Multipliers, float, int)


class TankerSchedule(NamedTuple):
    tanker_type: int
    nodes: Sequence[int]


class Searcher:
    """Holds the plan being worked on, the best plan so far, and the pool of days."""

    def __init__(self, problem: Problem, deliveries: Sequence[Visit], run: Run) -> None:
        twins = tanker_types_of(problem)
        tanker_types = [tanker_type[: len(deliveries)] for tanker_type in twins]
        self._run = run
        self._deliveries = deliveries
        self._orders = len(problem.orders)
        self._tanker_ids = [tanker.id for tanker_type in tanker_types for tanker in tanker_type]
        self._type_of = {
            tanker.id: k for k, tanker_type in enumerate(twins) for tanker in tanker_type
        }
        self.model = build_model(problem, deliveries, tanker_types)
        self.solution = Solution(self.model)
        self.state = SearchState(self.model, run.seed)
        self.pool = Pool(self.model)
        self._penalties = PenaltyManager(self.model, self.state)
        self._is_first_load = self.model.first_split_load == np.arange(len(deliveries))
        self.steps = 0
        self.move_to([])

    @property
    def cost(self) -> float:
        return self.state.best_cost

    @property
    def serves_all(self) -> bool:
        return not self.state.best_waiting_litres.any()

    @property
    def standing(self) -> tuple[float, ...]:
        """Lower is better: the best plan's litres left out by priority, then its cost."""
        return (*self.state.best_waiting_litres.tolist(), self.cost)

    def best_days(self) -> list[TankerSchedule]:
        state = self.state
        return [
            TankerSchedule(
                self.model.tanker_type[tanker],
                state.best_nodes[tanker, : state.best_size[tanker]].tolist(),
            )
            for tanker in np.flatnonzero(state.best_size > 1)
        ]

    def served(self) -> NDArray[np.bool_]:
        """Say for each delivery whether the best plan serves it."""
        return self.state.best_serves.astype(bool)

    def unserved(self) -> int:
        """Count the problem's orders that the best plan leaves out."""
        return self._orders - int(self.state.best_serves @ self._is_first_load)

    def best_in_pool(self) -> NDArray[np.int64] | None:
        """Return the numbers of the best plan's days in the pool, or None if it has no room."""
        self.return_to_best()
        numbers = self.pool.number_of[self.solution.size > 1]
        return None if (numbers < 0).any() else numbers

    def pooled_day(self, number: int) -> TankerSchedule:
        pool = self.pool
        start = pool.start[number]
        return TankerSchedule(
            int(pool.tanker_type[number]), pool.nodes[start : start + pool.size[number]].tolist()
        )

    def days_of(self, routes: Sequence[Route]) -> list[TankerSchedule]:
        """Translate routes whose every visit is one of the deliveries."""
        delivery_of = {delivery.order: number for number, delivery in enumerate(self._deliveries)}
        rows: dict[str, list[int]] = {}
        for route in routes:
            depot = self.model.depot[self._type_of[route.tanker]]
            row = rows.setdefault(route.tanker, [depot])
            row += [*(delivery_of[visit.order] for visit in route.visits), depot]
        return [TankerSchedule(self._type_of[tanker], row) for tanker, row in rows.items()]

    def routes(self) -> list[Route]:
        """Return the best plan, using the first tankers of each type."""
        return [
            Route(self._tanker_ids[tanker], tuple(self._deliveries[delivery] for delivery in trip))
            for tanker, nodes in self._assign(self.best_days())
            for is_trip, trip in groupby(nodes, lambda node: node < len(self._deliveries))
            if is_trip
        ]

    def _assign(self, days: Iterable[TankerSchedule]) -> Iterable[tuple[int, Sequence[int]]]:
        next_tanker = self.model.first_tanker.tolist()
        for tanker_type, nodes in days:
            yield next_tanker[tanker_type], nodes
            next_tanker[tanker_type] += 1

    def move_to(self, days: Iterable[TankerSchedule]) -> None:
        """Work on these days from now on. They become the best plan if they beat it."""
        self.solution.size[:] = 1
        for tanker, nodes in self._assign(days):
            self.solution.nodes[tanker, : len(nodes)] = nodes
            self.solution.size[tanker] = len(nodes)
        take_stock(self.model, self.solution, self.state, self.pool)
        if self.steps:
            self._report()

    def serve_waiting(self, *, strict: bool = True) -> None:
        """Add what can be added to the plan being worked on: by priority, the furthest first."""
        model = self.model
        self._penalties.begin(strict)
        ranking = np.lexsort((-model.depot_km, model.priority))
        ranking = ranking[model.first_split_load[ranking] == ranking]
        added = True
        while added:
            waiting = ranking[self.solution.tanker_of[ranking] == NOWHERE].tolist()
            added = any([serve(model, self.solution, self.state, delivery) for delivery in waiting])  # noqa: C419
        self._report()

    def return_to_best(self) -> None:
        self.move_to(self.best_days())

    def anneal(self, progress: Callable[[], float], heat: float, *, strict: bool = False) -> None:
        """Cool from `heat`, in typical costs, while `progress` goes from 0 to 1."""
        self._penalties.begin(strict)
        cooling = CoolingSchedule(self.model, self.solution, self.state.typical_cost, heat)
        done = progress()
        while done < 1 and not self._run.should_stop():
            self.state.temperature = cooling.temperature(done)
            self._penalties.tighten(done)
            self.pool.margin = POOL_MARGIN * self.cost
            self.pool.thin()
            cost_before, done_before = self.cost, done
            anneal(self.model, self.solution, self.state, self.pool, SLICE)
            self.steps += SLICE
            done = progress()
            self._penalties.adapt(SLICE, done, done - done_before)
            if self.cost != cost_before:
                self._report()

    def _report(self) -> None:
        self._run.report(self.cost, self.unserved())
