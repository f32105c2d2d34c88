"""Anneals one plan a slice at a time, on one core or several.

Each core has a copy of the plan, and changes only its own region. The regions are joined and drawn
anew after every slice, so that no border lasts.
"""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from planning.solver.model.run import Run
from planning.solver.search.anneal import ANNEAL, TAKE_STOCK, perform
from planning.solver.search.best import Best
from planning.solver.search.model import Model
from planning.solver.search.pool import Pool
from planning.solver.search.regions import Region, confine, divide, whole_plan
from planning.solver.search.solution import Solution, is_sound
from planning.solver.search.state import SETTINGS, SearchState

SLICE = 200  # steps between looks at the clock
FIRST_SLICE, SLICE_SECONDS = 25, 0.05
SHARED_STEPS_AN_ORDER = 2  # longer, to pay for dividing and joining
FEWEST_DAYS, FEWEST_ORDERS = 5, 250  # in each region
BY_TANKER = "nodes", "size", "overload_weight", "violation_weight"


class Member(NamedTuple):
    """All that one core works on."""

    model: Model
    solution: Solution
    state: SearchState
    best: Best
    pool: Pool

    def perform(self, task: int, figure: int = 0) -> bool:
        return perform(task, *self, figure)

    def confine(self, region: Region) -> None:
        confine(self.model, self.solution, self.state, region)

    def release(self) -> None:
        """Clear all that a round has left on it."""
        self.solution.overload_weight[:] = self.solution.violation_weight[:] = 1
        self.solution.toll[:] = 0
        self.state.is_halted = False
        self.confine(whole_plan(self.model))
        self.perform(TAKE_STOCK)


class Team:
    def __init__(self, lead: Member, others: list[Member], run: Run) -> None:
        """Only the lead's best plan and pool count."""
        self._lead, self._others = lead, others
        self._rng = np.random.default_rng(run.seed % 2**64)
        self._is_counted = run.iterations is not None
        self._slice = FIRST_SLICE

    @property
    def size(self) -> int:
        """Among how many cores the plan being worked on can be divided."""
        days, orders = int(self._lead.solution.working.sum()), self._lead.model.orders
        return max(1, min(days // FEWEST_DAYS, orders // FEWEST_ORDERS, 1 + len(self._others)))

    @contextmanager
    def working_on(self, region: Region | None) -> Iterator[None]:
        """Hold one round to a region, or else share it among the cores if the plan is large."""
        lead, orders = self._lead, self._lead.model.orders
        size = self._size = 1 if region else self.size
        self._longest_slice = SLICE if size < 2 else SHARED_STEPS_AN_ORDER * orders
        if region:
            lead.confine(region)
        with ThreadPoolExecutor(self._size) as self._threads:
            yield
        for member in (lead, *self._others) if size > 1 else (lead,):
            member.release()

    def anneal_slice(self) -> int:
        """Return the steps taken on all cores.

        Splitting can make steps very slow, so a run on the clock then takes fewer at a time.
        """
        steps = self._longest_slice if self._is_counted else min(self._slice, self._longest_slice)
        began = time.monotonic()
        if self._size > 1:
            taken = self._anneal_in_parts(steps)
        else:
            self._lead.perform(ANNEAL, taken := steps)
        self._slice = max(steps // 2, 1) if time.monotonic() - began > SLICE_SECONDS else 2 * steps
        return taken

    def _anneal_in_parts(self, steps: int) -> int:
        lead, threads = self._lead, self._threads
        parts = divide(lead.model, lead.solution, self._size, self._rng)
        own, *rest = (part for part in parts if part.orders.any())
        others = list(zip(self._others, rest, strict=False))
        for other, _ in others:
            self._copy_to(other)
        working = [threads.submit(self._follow, other, part, steps) for other, part in others]
        taken = self._work(lead, own, steps) + sum(each.result() for each in working)
        lead.state.is_halted = False
        self._join(others)
        return taken

    def _copy_to(self, other: Member) -> None:
        lead = self._lead
        for name in (*BY_TANKER, "toll"):
            getattr(other.solution, name)[:] = getattr(lead.solution, name)
        other.solution.cargo.line_litres[:] = lead.solution.cargo.line_litres
        for name in SETTINGS:
            setattr(other.state, name, getattr(lead.state, name))
        other.state.is_halted = False

    def _follow(self, other: Member, part: Region, steps: int) -> int:
        other.perform(TAKE_STOCK)
        return self._work(other, part, steps)

    def _work(self, member: Member, part: Region, steps: int) -> int:
        """On the clock, the first to finish halts the rest, so that no core stands waiting."""
        member.confine(part)
        member.perform(ANNEAL, steps)
        for each in () if self._is_counted else (self._lead, *self._others):
            each.state.is_halted = True
        return member.state.steps_taken

    def _join(self, others: list[tuple[Member, Region]]) -> None:
        """Regions share only the stocks. If they overdraw one, a strict search keeps its own."""
        lead, model, solution = self._lead, self._lead.model, self._lead.solution
        changing = [getattr(solution, name) for name in BY_TANKER] + [solution.cargo.line_litres]
        own = [array.copy() for array in changing] if lead.state.strict else []
        for other, part in others:
            for name in BY_TANKER:
                getattr(solution, name)[part.tankers] = getattr(other.solution, name)[part.tankers]
            if model.first_lock > model.orders:
                lines = np.diff(model.first_line[: model.first_lock + 1])
                theirs = part.orders[model.site[: model.first_lock]].repeat(lines)
                solution.cargo.line_litres[theirs] = other.solution.cargo.line_litres[theirs]
        lead.perform(TAKE_STOCK)
        if own and not is_sound(solution):
            for array, before in zip(changing, own, strict=True):
                array[:] = before
            lead.perform(TAKE_STOCK)
