"""On a day when not everything fits, chooses the orders that go as if each had a prize.

A strict search must keep every litre that it has won, and so freezes on whichever orders first
filled the fleet. With a prize for each litre, the search may pass through overloads, and dives
choose among full trips. The prize then rises, so that litres come before money again.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planning.solver.model.problem import Order, Problem
from planning.solver.model.run import Run
from planning.solver.search.model import FORCED_SPLIT
from planning.solver.search.rounds import Rounds
from planning.solver.search.searcher import Searcher

FEWEST_ORDERS = 25  # a smaller day's strict search meets every choice
LEAST_STEPS = 4_000  # an order; with fewer, one long strict round serves more
FIRST_TRY = 0.2  # of the time, in which the strict search may yet serve everything
RUNGS = (4.0, 0.3), (12.0, 0.2), (40.0, 0.15)  # prizes in typical costs, and fractions of the time
HANDOVER = 0.03  # of the time, after each rung
PRIORITY_WEIGHT = 5.0  # from one priority's prize to the next


class Rationing:
    def __init__(
        self, problem: Problem, orders: Sequence[Order], searcher: Searcher, run: Run
    ) -> None:
        self._problem, self._orders, self._searcher, self._run = problem, orders, searcher, run

    def search(self, rounds: Rounds, until: float, milp_seconds: float) -> None:
        """Use a part of the time until then, unless every order finds a place."""
        searcher, seconds = self._searcher, until - rounds.now()
        has_time = seconds >= rounds.seconds_for(LEAST_STEPS * searcher.model.orders)
        if not (milp_seconds and has_time and self._is_needed):
            return
        rounds.search(rounds.now() + FIRST_TRY * seconds, 0.0)
        if not self._is_needed or self._run.should_stop():
            return
        prizes = self._prizes()
        chooser, reached = self._chooser(RUNGS[0][0] * prizes), RUNGS[0][0]
        for rung, fraction in RUNGS:
            if not self._is_needed or self._run.should_stop():
                break
            chooser.raise_stakes((rung - reached) * prizes)
            choosing, steps = Rounds(chooser, self._run.unreported(), like=rounds), chooser.steps
            end = choosing.now() + min(fraction * seconds, until - rounds.now())
            (choosing.search if rung == reached else choosing.search_on)(end, milp_seconds)
            searcher.steps, reached = searcher.steps + chooser.steps - steps, rung
            rounds.carry_on_from(chooser.routes(), min(HANDOVER * seconds, until - rounds.now()))

    @property
    def _is_needed(self) -> bool:
        model = self._searcher.model
        return model.orders >= FEWEST_ORDERS and not (
            self._searcher.serves_all or model.change_cost
        )

    def _prizes(self) -> np.ndarray:
        """By order: its litres' typical cost, or nothing if it must go or is optional already."""
        searcher, model = self._searcher, self._searcher.model
        short = np.flatnonzero(searcher.rank.left_out)
        is_traded = (model.priority >= short[0]) & (model.is_optional == 0)
        is_traded &= model.splitting != FORCED_SPLIT
        a_litre = searcher.state.typical_cost / model.usual_litres.mean()
        weight = PRIORITY_WEIGHT ** (short[-1] - model.priority)
        return is_traded * weight * a_litre * model.ordered_litres

    def _chooser(self, prizes: np.ndarray) -> Searcher:
        pairs = list(zip(self._orders, prizes.tolist(), strict=True))
        orders = [replace(order, prize=prize) if prize else order for order, prize in pairs]
        traded = {o.id: replace(self._problem.orders[o.id], prize=p) for o, p in pairs if p}
        problem = replace(self._problem, orders={**self._problem.orders, **traded})
        chooser = Searcher(problem, orders, self._run.unreported())
        chooser.serve_waiting()
        return chooser
