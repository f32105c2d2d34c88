"""Drives the kernels from Python."""

import copy
import math
from collections.abc import Callable, Iterable, Sequence
from itertools import starmap
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.solver.backends.kernel_struct import compile_for
from planning.solver.model.plan import Route
from planning.solver.model.problem import Order, Problem
from planning.solver.model.run import Run
from planning.solver.rules.locks import locked_orders
from planning.solver.search.anneal import SERVE, TAKE_STOCK, perform
from planning.solver.search.best import Best
from planning.solver.search.build import build_model
from planning.solver.search.cooling import POLISH_HEAT, CoolingSchedule
from planning.solver.search.lagrangian import Candidates, Multipliers, adjust_multipliers
from planning.solver.search.loads import Loads
from planning.solver.search.model import (
    FORCED_SPLIT,
    NEVER_SPLIT,
    OPTIONAL_LEVEL,
    OPTIONAL_SPLIT,
    PRIORITY_LEVELS,
    Model,
)
from planning.solver.search.penalties import LITRES_TRADED_UNTIL, PenaltyManager
from planning.solver.search.pool import Pool, index_days
from planning.solver.search.previous_start import previous_start
from planning.solver.search.regions import Region
from planning.solver.search.schedules import Numbering, TankerSchedule
from planning.solver.search.service import DROPPED, SPLIT_BY_CHOICE, SPLIT_ORDERS
from planning.solver.search.settling import settled_litres, top_up
from planning.solver.search.solution import NOWHERE, Solution, is_sound
from planning.solver.search.state import SearchState
from planning.solver.search.step_size import fit_steps
from planning.solver.search.team import Member, Team
from planning.solver.search.topping import Topping

FEWEST_ORDERS_A_CORE = 40
POOL_MARGIN = 0.03  # days are pooled from plans within this fraction of the best cost
ANY_NUMBER = 2**31  # of splits
SPLIT_TRIES = 20  # to add one waiting order, since its loads are cut partly at random
FAILED_SPLITS, SPLITTING_FRACTION = 300, 0.05  # tries, or of the time limit, in `serve_waiting`


def compile_kernels() -> None:
    """Compile every kernel that Python calls, or load it from the cache."""
    compile_for(perform, int, Model, Solution, SearchState, Best, Pool, int)
    compile_for(top_up, Model, Topping, int, int)
    compile_for(index_days, Pool)
    compile_for(adjust_multipliers, Model, Pool, Candidates, Multipliers, float, int)


class Rank(NamedTuple):
    """Lower is better."""

    left_out: tuple[int, ...]  # litres, by priority
    split_orders: int
    dropped: int  # orders left out that the previous trips served
    cost: float  # with what its moves are charged


class Searcher:
    """Holds the plan being worked on, the best plan so far, and the pool of days."""

    def __init__(self, problem: Problem, orders: Sequence[Order], run: Run) -> None:
        """`orders` are those to plan, with the litres that locked trips leave of them."""
        self._problem = problem
        self._numbering = numbering = Numbering(problem, orders)
        in_play = locked_orders(problem).union(order.id for order in orders)
        required = {order.id for order in problem.orders.values() if not order.is_optional}
        self._out_of_play = len(required - in_play)
        self.model, self._layouts = build_model(
            problem, numbering.deliveries, numbering.tanker_types
        )
        cores = min(run.cores, self.model.orders // FEWEST_ORDERS_A_CORE)
        seeds = np.random.default_rng(run.seed % 2**64).integers(2**62, size=max(cores - 1, 0))
        assistants = [copy.copy(self) for _ in seeds]
        for assistant, seed in zip(assistants, seeds.tolist(), strict=True):
            assistant._equip(run.aside(seed), Pool(self.model, 0), [])
        self._equip(run, Pool(self.model), assistants)

    def _equip(self, run: Run, pool: Pool, assistants: list["Searcher"]) -> None:
        """Assistants share the model, and work in other threads."""
        model, self._run, self.pool, self.assistants = self.model, run, pool, assistants
        self.solution = Solution(model, Loads(model, self._layouts, len(self._problem.products)))
        self.state, self.best = SearchState(model, run.seed), Best(model)
        self._penalties = PenaltyManager(model, self.state, self.best)
        self._failed_splits = self.steps = 0
        self._member: Member = Member(model, self.solution, self.state, self.best, pool)
        self.team = Team(self._member, [each._member for each in assistants], run)
        self.move_to([])
        fit_steps(model, self.solution, self.state)

    def follow(self, lead: "Searcher") -> None:
        """Take over another's best plan in place of this one's, and what it knows of penalties."""
        self.best.found = 0
        self.move_to(lead.best_days(), lead.best.line_litres)
        self._penalties.learnt = lead._penalties.learnt.copy()

    @property
    def cost(self) -> float:
        """The best plan's, with what it forgoes."""
        return self.best.cost - self.charge_for_moves + self.model.settled_forgone

    @property
    def is_estimating(self) -> bool:
        """Whether `cost` may be a little out, since top-ups on several trips share a limit."""
        model = self.model
        return bool(model.has_shortage or (model.has_ranges and model.first_lock > model.orders))

    @property
    def charge_for_moves(self) -> float:
        """What the best plan's cost holds, in the kernels, for stops that have moved or gone."""
        model, best = self.model, self.best
        if not model.change_cost:
            return 0.0
        is_stop = (np.arange(model.most_nodes) < best.size[:, None]) & (
            best.nodes < model.first_lock
        )
        orders, types = model.site[best.nodes[is_stop]], model.tanker_type[is_stop.nonzero()[0]]
        dropped = model.drop_charge[best.serves[: model.orders] == 0].sum()
        return model.change_cost * int(model.is_move[orders, types].sum()) + float(dropped)

    @property
    def rank(self) -> Rank:
        tally = self.best.tally.tolist()
        return Rank(
            tuple(tally[:PRIORITY_LEVELS]), tally[SPLIT_ORDERS], tally[DROPPED], self.best.cost
        )

    @property
    def serves_all(self) -> bool:
        return not any(self.rank.left_out)

    @property
    def splits_by_choice(self) -> int:
        """Count the orders that the best plan splits though some tanker could take them whole."""
        return int(self.best.tally[SPLIT_BY_CHOICE])

    def served(self) -> NDArray[np.bool_]:
        """Say for each delivery whether the best plan has it."""
        return self.best.serves.astype(bool)

    def unserved(self) -> int:
        """Count the problem's orders that the best plan leaves out, but for optional ones."""
        model = self.model
        excused = self.best.serves[: model.orders] | model.is_optional
        return self._out_of_play + model.orders - int(excused.sum())

    def best_days(self) -> list[TankerSchedule]:
        return self._days_of(self.best)

    def working_days(self) -> list[TankerSchedule]:
        return self._days_of(self.solution)

    def _days_of(self, plan: Best | Solution) -> list[TankerSchedule]:
        types = self.model.tanker_type
        return [
            TankerSchedule(types[tanker], plan.nodes[tanker, : plan.size[tanker]].tolist())
            for tanker in np.flatnonzero(plan.size > 1)
        ]

    def routes(self) -> list[Route]:
        """Return the best plan, locked trips included."""
        model, days = self.model, self.best_days()
        litres = settled_litres(model, self.solution.loads.loader, days, self.best.line_litres)
        return self._numbering.routes(model, days, litres)

    def best_in_pool(self) -> NDArray[np.int64] | None:
        """Return the numbers of the best plan's days in the pool, or None if it has no room."""
        self.return_to_best()
        numbers = self.pool.number_of[self.solution.size > 1]
        return None if (numbers < 0).any() else numbers

    def pooled_day(self, number: int | np.integer) -> TankerSchedule:
        pool, start = self.pool, self.pool.start[number]
        nodes = pool.nodes[start : start + pool.size[number]].tolist()
        return TankerSchedule(int(pool.tanker_type[number]), nodes)

    def offer(self, routes: Sequence[Route]) -> None:
        """Work on these routes from now on. They become the best plan if they beat it."""
        self.move_to(*self._numbering.schedules(self.model, routes))

    def start_from_previous(self) -> None:
        """Work on what still fits of the previous trips, or else on nothing."""
        routes = previous_start(self._problem, self._numbering.deliveries)
        days, litres = self._numbering.schedules(self.model, routes)
        if all(len(day.nodes) <= self.model.most_nodes for day in days):
            self.move_to(days, litres)
            if self.solution.supply.overdrawn:  # by the orders that have no least litres
                bare = set(np.flatnonzero(self.model.smallest_drop).tolist())
                rows = ((kind, [n for n in nodes if n not in bare]) for kind, nodes in days)
                self.move_to(starmap(TankerSchedule, rows), litres)
        if not is_sound(self.solution):  # a split order that was taken out had been a short cut
            self.move_to([])

    def move_to(
        self, days: Iterable[TankerSchedule], line_litres: NDArray[np.int64] | None = None
    ) -> None:
        """Like `offer`. Loads are the best plan's sizes, unless `line_litres` gives others."""
        solution = self.solution
        solution.cargo.line_litres[:] = (
            self.best.line_litres if line_litres is None else line_litres
        )
        solution.size[:] = 1
        for tanker, nodes in self._numbering.assign(self.model, days).items():
            solution.nodes[tanker, : len(nodes)] = nodes
            solution.size[tanker] = len(nodes)
        self._member.perform(TAKE_STOCK)
        if self.steps:
            self._report()

    def raise_stakes(self, extra: NDArray[np.float64]) -> None:
        """Make optional orders dearer to leave out. The pool holds, since it knows no stakes."""
        self.model.stake += extra
        self.best.found = 0
        self.return_to_best()

    def return_to_best(self) -> None:
        self.move_to(self.best_days())

    def serve_waiting(self, *, strict: bool = True, splits: int = ANY_NUMBER) -> None:
        """Add what can be added to the plan being worked on: by priority, the furthest first.

        Within a priority, an order is split by choice only once no other can be added whole.
        """
        model = self.model
        ranking = np.lexsort((-model.depot_km, model.splitting != FORCED_SPLIT, model.priority))
        self._penalties.begin(strict, 0)
        seconds = SPLITTING_FRACTION * self._run.time_limit
        trying = self._run.within(seconds if self._run.iterations is None else math.inf)
        self._failed_splits, added = 0, True
        while added:
            added = False
            for level in range(OPTIONAL_LEVEL + 1):
                orders = ranking[model.priority[ranking] == level]
                added |= self._serve(orders, 0, trying)
                added |= self._serve(
                    orders[model.splitting[orders] == OPTIONAL_SPLIT], splits, trying
                )
        self._report()

    def _serve(self, orders: NDArray[np.int64], splits: int, trying: Run) -> bool:
        """A forced split always gets one try. Any other try at splitting is rationed."""
        model, added = self.model, False
        self.state.split_allowance = splits
        for order in orders[self.solution.tanker_of[orders] == NOWHERE].tolist():
            splitting = model.splitting[order]
            may_cut = splitting == FORCED_SPLIT or (splitting != NEVER_SPLIT and splits > 0)
            has_tries = may_cut and self._failed_splits < FAILED_SPLITS and not trying.should_stop()
            for _ in range(SPLIT_TRIES if has_tries else int(not splits)):
                if self._member.perform(SERVE, order):
                    added = True
                    break
                self._failed_splits += may_cut
        return added

    def anneal(
        self,
        progress: Callable[[], float],
        heat: float,
        *,
        strict: bool = False,
        splits: int | None = None,
        region: Region | None = None,
    ) -> None:
        """Cool from `heat`, in typical costs, while `progress` goes from 0 to 1.

        It splits up to `splits` orders by choice, or as many as the best plan does. A strict
        search ends by splitting any number, to use the room that is left. A `region`
        is searched by one core, and all else stays as it is.
        """
        model, solution, state = self.model, self.solution, self.state
        self._penalties.begin(strict, 0, is_cool=heat <= POLISH_HEAT or region is not None)
        cooling = CoolingSchedule(model, solution, state, heat, fit_steps(model, solution, state))
        done, first_step = progress(), self.steps
        with self.team.working_on(region):
            while done < 1 and not self._run.should_stop():
                allowance = self.splits_by_choice if splits is None else splits
                ending = strict and done >= LITRES_TRADED_UNTIL
                state.split_allowance = ANY_NUMBER if ending else allowance
                cooling.cool_to(done)
                self._penalties.tighten(done)
                is_hot = done and heat > POLISH_HEAT and region is None
                self._penalties.tolerate(done, (self.steps - first_step) / done if is_hot else 0.0)
                spent = self.best.cost - self.charge_for_moves - self.best.forgone
                self.pool.margin = POOL_MARGIN * (spent - model.locked_cost)
                self.pool.thin()
                found_before, done_before = self.best.found, done
                steps = self.team.anneal_slice()
                self.steps += steps
                done = progress()
                self._penalties.adapt(steps, done, done - done_before)
                if self.best.found != found_before:
                    self._report()

    def _report(self) -> None:
        self._run.report(self.cost, self.unserved())
