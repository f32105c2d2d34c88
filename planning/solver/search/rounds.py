"""Shares the time among annealing rounds, and recombines what they find.

Seconds here are the clock's, or nominal ones when the run counts steps so as to be repeatable.
"""

import math
from collections.abc import Sequence
from itertools import count, cycle
from typing import NamedTuple

import numpy as np

from planning.solver.model import wording
from planning.solver.model.plan import Route
from planning.solver.model.run import Run
from planning.solver.search.cooling import POLISH_HEAT
from planning.solver.search.diving import Diver
from planning.solver.search.model import OPTIONAL_SPLIT
from planning.solver.search.recombine import Recombiner
from planning.solver.search.reworking import Reworker
from planning.solver.search.searcher import ANY_NUMBER, Searcher
from planning.solver.search.side_by_side import race
from planning.solver.search.team import SLICE

NOMINAL_STEPS_A_SECOND = 100_000
PATIENCE = 3000  # times the square of the day's size: steps with no gain that end the search
STEADY_PATIENCE = 300  # where the previous trips are the start, and moves have a price
QUICK_STEPS_AN_ORDER = 500
QUICK_STEPS_ON_A_LARGE_DAY, QUICK_STEPS = 150, 60_000  # an order, once that is more than so many
SHORTEST_ROUND = 2000  # steps an order
ROUND_STEPS_A_PAIR = 13  # of orders: a large day gains more from long rounds than from many
ROUND_STEPS_A_PAIR_OF_DAYS = 55  # where trips must also be packed into days
FRESH_FRACTION = 0.5  # of the time: rounds in it start from nothing, to meet other fleets
HOT_FRACTION = 0.55  # of the time, for whole rounds, where regions are reworked afterwards
REWORKING_PATIENCE = 2000  # steps an order, with no gain
LEAST_HOT_STEPS = 600  # an order
MOST_ORDERS_NOT_REWORKED = 60
SEARCH_PER_MILP = 4  # seconds of search for each of recombination
HEATS = (0.35, 0.35, 0.35, 0.8)  # rounds' first temperatures in turn, in typical costs
MILD_HEAT = 0.14  # keeps the shape of days with several trips, which a hot round seldom finds again
STEADY_HEATS = (MILD_HEAT, MILD_HEAT, 0.35)  # hot only while some order is left out
STEADY_ROUND = 300  # steps an order: a replan needs many small repairs, not a new shape
FRESH_ROUNDS, FRESH_ROUND, FRESH_HEAT = 7, 0.055, 0.25  # before diving; a fraction of the time each
FRESH_STEPS_A_STOP = 7  # at the least, at the slow pace of the first steps, which know no load yet
LEAST_OPTIONAL_FRACTION = 0.25  # of the orders
MOST_DAYS_DIVED = 20  # a plan of more tankers gains more from long rounds
DIVED_ROUND, DIVED_HEAT = 0.04, 0.07
SPLIT_ORDER_SIZE = 4  # an order that may have to be split is as much work as this many more


class Round(NamedTuple):
    action: str
    seconds: float
    cost: float  # of the best plan afterwards
    unserved: int


class Rounds:
    def __init__(self, searcher: Searcher, run: Run, like: "Rounds | None" = None) -> None:
        """Until it has timed steps of its own, it takes them to be as slow as `like`'s."""
        self._searcher = searcher
        self._run = run
        self._recombiner = Recombiner(searcher, run.seed)
        self._diver = Diver(searcher, run.seed)
        self._reworker = Reworker(searcher, run.seed)
        self._counted = run.iterations is not None
        self._annealing_seconds, self._annealing_steps = 0.0, 0
        self._first_pace: float = like.seconds_for(1) if like else 1 / NOMINAL_STEPS_A_SECOND
        self._last_gain = (searcher.rank, 0)
        self._serving_fraction = 0.7
        self._is_steady = searcher.model.change_cost > 0
        self._heats = cycle(STEADY_HEATS if self._is_steady else HEATS)
        self._attempts = count()
        self.days_weighed = 0
        self.log: list[Round] = []

    def now(self) -> float:
        return self._searcher.steps / NOMINAL_STEPS_A_SECOND if self._counted else self._run.elapsed

    @property
    def stalled(self) -> bool:
        """Whether so long has passed with no gain that more search would be wasted."""
        searcher = self._searcher
        if searcher.rank < self._last_gain[0]:
            self._last_gain = searcher.rank, searcher.steps
        splits = searcher.rank.split_orders + self._waiting_to_split()
        size = searcher.model.orders + SPLIT_ORDER_SIZE * splits
        patience = STEADY_PATIENCE if self._is_steady else PATIENCE
        return searcher.steps - self._last_gain[1] > patience * size**2

    def would_dive(self, seconds: float) -> bool:
        """Diving suits a choice among many orders, if there is time for its short rounds."""
        searcher = self._searcher
        shortest = self.seconds_for(FRESH_STEPS_A_STOP * int(searcher.served().sum()))
        has_choice = searcher.model.is_optional.mean() >= LEAST_OPTIONAL_FRACTION
        is_small = len(searcher.best_days()) <= MOST_DAYS_DIVED
        return bool(
            has_choice and is_small and FRESH_ROUND * seconds >= shortest and self._may_dive
        )

    @property
    def _may_dive(self) -> bool:
        searcher = self._searcher
        is_whole = searcher.serves_all and not searcher.rank.split_orders
        return is_whole and not self._is_steady

    def quick(self, most_seconds: float) -> None:
        """Get a good plan early, for a dispatcher who stops the job and for the proof."""
        orders = self._searcher.model.orders
        most = max(QUICK_STEPS, QUICK_STEPS_ON_A_LARGE_DAY * orders)
        steps = max(min(QUICK_STEPS_AN_ORDER * orders, most), 10 * SLICE)
        self._round(min(most_seconds, self.seconds_for(steps)))

    def search(self, until: float, milp_seconds: float) -> None:
        """With no time for a MILP it uses no LP either, and so runs only whole rounds."""
        if self.would_dive(until - self.now()):
            self._search_and_dive(until, FRESH_ROUNDS)
        orders, seconds = self._searcher.model.orders, until - self.now()
        hot = max(HOT_FRACTION * seconds, self.seconds_for(LEAST_HOT_STEPS * orders))
        if milp_seconds and self._may_rework:
            self._run_rounds(self.now() + min(hot, seconds), 0.0, fresh_fraction=math.inf)
        self.search_on(until, milp_seconds)

    def search_on(self, until: float, milp_seconds: float) -> None:
        """Like `search`, once the pool has been filled."""
        if self.would_dive(until - self.now()):
            self._search_and_dive(until, 0)
        while milp_seconds and self._rework(until):
            seconds = min(self.seconds_for(self._round_steps), (until - self.now()) / 2)
            self._round(seconds, afresh=next(self._attempts) % 2 > 0)
            self.recombine(min(milp_seconds, (until - self.now()) / 2))
        self._run_rounds(until, milp_seconds, FRESH_FRACTION)

    @property
    def _may_rework(self) -> bool:
        return self._may_dive and self._searcher.model.orders > MOST_ORDERS_NOT_REWORKED

    def _rework(self, until: float) -> bool:
        """Return whether it has stopped gaining while there is time for a round of new days."""
        searcher, began, regions, is_spent = self._searcher, self._run.elapsed, 0, False
        rank, gained_at, orders = searcher.rank, searcher.steps, searcher.model.orders
        while (left := until - self.now()) > 0 and self._may_rework:
            if searcher.rank < rank:
                rank, gained_at = searcher.rank, searcher.steps
            is_spent = searcher.steps - gained_at > REWORKING_PATIENCE * orders
            is_spent = is_spent and left > 2 * self.seconds_for(SHORTEST_ROUND * orders)
            if is_spent or self._run.should_stop() or self.stalled:
                break
            if self._counted:
                tried = self._reworker.rework(self._run, left * NOMINAL_STEPS_A_SECOND)
            else:
                tried = self._reworker.rework(self._run.within(left))
            if not tried:
                break
            regions += tried
        if regions:
            self._note(f"Reworked {wording.count(regions, 'region')}", began)
        return is_spent

    @property
    def _round_steps(self) -> int:
        model = self._searcher.model
        a_pair = ROUND_STEPS_A_PAIR_OF_DAYS if model.most_trips > 1 else ROUND_STEPS_A_PAIR
        return model.orders * max(SHORTEST_ROUND, a_pair * model.orders)

    def _run_rounds(self, until: float, milp_seconds: float, fresh_fraction: float) -> None:
        """Recombine between them for as long as that pays."""
        began, orders = self.now(), self._searcher.model.orders
        has_days = self._searcher.model.most_trips > 1
        interval = milp_seconds * SEARCH_PER_MILP
        recombine_at, may_be_mild = began + interval, False
        while (left := until - self.now()) > 0 and not (self._run.should_stop() or self.stalled):
            if milp_seconds and self.now() >= recombine_at and left > interval / 2:
                interval *= 1 if self.recombine(milp_seconds) else 2
                recombine_at = self.now() + interval
                continue
            repairs = self._is_steady and self._searcher.serves_all
            ideal = self.seconds_for(STEADY_ROUND * orders if repairs else self._round_steps)
            rounds_left = max(1, round(left / ideal))
            early = self.now() - began + ideal < fresh_fraction * (until - began)
            afresh = early and self._searcher.serves_all and not self._is_steady
            is_mild = repairs or (may_be_mild and has_days and not afresh)
            self._round(left / rounds_left, afresh=afresh, heat=MILD_HEAT if is_mild else None)
            may_be_mild = not is_mild and self._searcher.serves_all

    def _search_and_dive(self, until: float, fresh_rounds: int) -> None:
        """Which orders and tankers a plan uses is settled early in a round, and by chance.

        So fill the pool from many short rounds, and then cool plans that mix their days.
        """
        searcher, seconds = self._searcher, until - self.now()
        longest = self.seconds_for(SHORTEST_ROUND * searcher.model.orders)
        for number in count():
            left = until - self.now()
            if left <= 0 or self._run.should_stop() or self.stalled or not self._may_dive:
                break
            if number < fresh_rounds:
                self._round(min(FRESH_ROUND * seconds, longest, left), afresh=True, heat=FRESH_HEAT)
                continue
            began = self._run.elapsed
            self._diver.start(
                self._run if self._counted else self._run.within(min(DIVED_ROUND * seconds, left))
            )
            self._anneal(min(DIVED_ROUND * seconds, longest, until - self.now()), DIVED_HEAT)
            self._note("Searched from a mix of days", began)

    def carry_on_from(self, routes: Sequence[Route], seconds: float) -> None:
        """Fill up a plan that was made elsewhere, without leaving out any more of its litres."""
        searcher, began = self._searcher, self._run.elapsed
        searcher.offer(routes)
        searcher.serve_waiting()
        self._anneal(seconds, POLISH_HEAT, strict=True)
        self._note("Chose the orders that go", began)

    def polish(self, until: float) -> None:
        """Cool the best plan once more, or go on trying to serve what it leaves out."""
        if not self._searcher.serves_all:
            self.search(until, 0.0)
        steps = SHORTEST_ROUND * self._searcher.model.orders
        if (seconds := min(until - self.now(), self.seconds_for(steps))) > 0:
            self._searcher.return_to_best()
            self._anneal(seconds, POLISH_HEAT)

    def recombine(self, seconds: float) -> bool:
        began, before = self._run.elapsed, self._searcher.rank
        self.days_weighed += self._recombiner.improve(self._run, seconds)
        self._note("Recombined", began)
        return self._searcher.rank < before

    def seconds_for(self, steps: float) -> float:
        if self._counted:
            return steps / NOMINAL_STEPS_A_SECOND
        if not self._annealing_steps:
            return steps * self._first_pace
        return steps * self._annealing_seconds / self._annealing_steps

    def _round(self, seconds: float, *, afresh: bool = False, heat: float | None = None) -> None:
        searcher, began, end = self._searcher, self._run.elapsed, self.now() + seconds
        heat = heat or next(self._heats)
        if not searcher.serves_all or searcher.splits_by_choice:
            self._serve_better(self._serving_fraction * seconds, heat)
        if afresh:
            searcher.move_to([])
            searcher.serve_waiting(splits=searcher.splits_by_choice)
            searcher.serve_waiting(strict=False, splits=0)
        else:
            searcher.return_to_best()
        self._anneal(end - self.now(), heat)
        self._note("Searched from a new start" if afresh else "Searched from the best plan", began)

    def _serve_better(self, seconds: float, heat: float) -> None:
        """Try to serve every order, with fewer splits, by passing through faulty plans.

        Failing that, serve the most with a strict search.
        """
        searcher, model = self._searcher, self._searcher.model
        before, end = searcher.rank[:-1], self.now() + seconds
        splits = self._splits_to_try()
        room = (model.capacity * model.max_trips)[model.tanker_type].sum()
        if model.ordered_litres[model.is_optional == 0].sum() <= room:
            searcher.return_to_best()
            searcher.serve_waiting(strict=False, splits=0)
            self._anneal((0.6 if searcher.serves_all else 0.3) * seconds, heat, splits=splits)
        searcher.return_to_best()
        if searcher.serves_all and not searcher.splits_by_choice:
            self._anneal(end - self.now(), heat)
        else:
            self._anneal(end - self.now(), heat, strict=True, splits=splits)
        self._serving_fraction = 0.8 if searcher.rank[:-1] < before else 0.5

    def _splits_to_try(self) -> int:
        """Begin with none, since a first plan often splits orders that a better one need not."""
        now = self._searcher.splits_by_choice
        fewer, more = (0, now - 1, now // 2, now - 1), (0, 1, 0, ANY_NUMBER)
        choices = fewer if self._searcher.serves_all else more
        return choices[next(self._attempts) % len(choices)]

    def _waiting_to_split(self) -> int:
        """Count the orders whose splitting might let more be served."""
        searcher = self._searcher
        if searcher.serves_all:
            return 0
        return int(np.count_nonzero(searcher.model.splitting >= OPTIONAL_SPLIT))

    def _anneal(
        self, seconds: float, heat: float, *, strict: bool = False, splits: int | None = None
    ) -> None:
        began, steps = self.now(), self._searcher.steps

        def anneal(searcher: Searcher) -> None:
            first_step = searcher.steps

            def progress() -> float:
                counted = (searcher.steps - first_step) / NOMINAL_STEPS_A_SECOND
                return (counted if self._counted else self.now() - began) / seconds

            searcher.anneal(progress, heat, strict=strict, splits=splits)

        if seconds > 0:
            race(self._searcher, self._run, anneal)
            self._annealing_seconds += self.now() - began
            self._annealing_steps += self._searcher.steps - steps

    def _note(self, action: str, began: float) -> None:
        searcher = self._searcher
        self.log.append(
            Round(action, self._run.elapsed - began, searcher.cost, searcher.unserved())
        )
