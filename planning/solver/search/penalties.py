"""Sets the penalties for broken rules, in proportion to what a typical delivery costs."""

import math

import numpy as np

from planning.solver.search.best import Best
from planning.solver.search.cooling import QUENCH_FROM
from planning.solver.search.model import Model
from planning.solver.search.state import FORBIDDEN, SearchState

FAULTY_FRACTION, QUENCH_FAULTY_FRACTION = 0.65, 0.3  # of steps, that each fault's penalty aims at
DAYS_HELD_SOUND = 15  # a plan of more tanker days may have several faulty ones while it is hot
VIOLATED_FRACTION, OVERLOADED_FRACTION = 0.4, 0.4  # of the days beyond those, at first
LENIENT_UNTIL = 0.8
SHORT_ROUND, LONG_ROUND = 150, 600  # steps an order: none of that leniency, and all of it
LEAST_AGILITY, AGILE_ORDERS = 0.15, 60  # less on a larger day, where a fault takes longer to mend
ROUND_AGILITY = 30  # in all, so that penalties settle even within a short round
LOWEST_PENALTY, HIGHEST_PENALTY = 0.02, 1000  # times the first
MINUTES_A_DELIVERY = 30  # of violation, that first cost as much as a typical delivery
LITRES_TRADED_UNTIL = 0.8
LEARNT_FROM = 0.4  # a hot round's penalties from then until its quench are those of cool rounds
COOL_MARGIN, HIGHEST_COOL_PENALTY = 1.3, 5.0
WEIGHTS_FROM = 0.6  # in a hot round
ADAPTING_STEPS = 200  # for which the least agility is stated
SPLIT_FRACTION = 0.1  # of what leaving out a typical order costs, while litres are traded
FORBIDDEN_SPLIT = 1e-6 * FORBIDDEN  # more than any cost, and less than a litre


class PenaltyManager:
    def __init__(self, model: Model, state: SearchState, best: Best) -> None:
        self._model, self._state, self._best = model, state, best
        self._mean_litres = float(model.usual_litres.mean())
        self._overload = self._violation = 1.0  # times the first penalty
        self._is_cool, self._lowest = False, [LOWEST_PENALTY, LOWEST_PENALTY]
        self._trades_litres = True
        self.learnt = np.zeros(3)  # sums: of those two's logarithms, and of their samples
        self._least_agility = LEAST_AGILITY * min(AGILE_ORDERS / model.orders, 1.0)

    def begin(self, strict: bool, split_allowance: int, *, is_cool: bool = False) -> None:
        """A cool round holds its penalties up, since it could not rebuild a shape that it lost."""
        model, state, best = self._model, self._state, self._best
        state.strict, state.split_allowance = strict, split_allowance
        stops = max(1, int(best.serves[: model.first_lock].sum()))
        typical_cost = (best.cost - best.forgone - model.locked_cost) / stops
        if typical_cost < model.least_gain:
            typical_cost = float(model.stake.mean())
        is_free = typical_cost < model.least_gain
        state.typical_cost = model.smallest_rate if is_free else typical_cost
        self._trades_litres = not is_cool
        self._is_cool = state.has_weights = is_cool and bool(self.learnt[2])
        self._overload = self._violation = 1.0
        self._lowest = [LOWEST_PENALTY, LOWEST_PENALTY]
        if self._is_cool:
            learnt = COOL_MARGIN * np.exp(self.learnt[:2] / self.learnt[2])
            self._lowest = np.minimum(learnt, HIGHEST_COOL_PENALTY).tolist()
            self._overload, self._violation = self._lowest
        self._set_penalties()

    def tighten(self, done: float) -> None:
        """A hot round trades litres for cost at first, since cheap trips leave time for more."""
        state = self._state
        if state.strict and self._trades_litres and done < LITRES_TRADED_UNTIL:
            state.waiting_penalty = state.typical_cost / self._mean_litres * 100**done
            state.split_penalty = SPLIT_FRACTION * state.waiting_penalty * self._mean_litres
        else:
            state.waiting_penalty, state.split_penalty = FORBIDDEN, FORBIDDEN_SPLIT

    def tolerate(self, done: float, round_steps: float) -> None:
        """One faulty day in a large plan says little, and a high penalty would freeze the rest.

        But a short round would have no time to mend many.
        """
        length = (round_steps / self._model.orders - SHORT_ROUND) / (LONG_ROUND - SHORT_ROUND)
        working = int(np.count_nonzero(self._best.size > 1))
        days = max(working - DAYS_HELD_SOUND, 0) * max(1 - done / LENIENT_UNTIL, 0.0)
        days *= min(max(length, 0.0), 1.0)
        self._state.violated_days_a_fault = 1 + VIOLATED_FRACTION * days
        self._state.overloaded_days_a_fault = 1 + OVERLOADED_FRACTION * days

    def adapt(self, steps: int, done: float, advance: float) -> None:
        """Raise a penalty while its fault is common, and lower it while it is rare."""
        state, taken = self._state, self._state.steps_taken
        is_quenching = done >= QUENCH_FROM
        if LEARNT_FROM <= done < QUENCH_FROM and not (state.strict or self._is_cool):
            self.learnt += math.log(self._overload), math.log(self._violation), 1
        state.has_weights = self._is_cool or done >= WEIGHTS_FROM
        is_stuck = is_quenching and max(state.overloaded_steps, state.violated_steps) == taken
        least_agility = LEAST_AGILITY if is_stuck else self._least_agility
        least_agility *= max(steps / ADAPTING_STEPS, 1)
        agility = min(max(ROUND_AGILITY * advance, least_agility), 1.5)
        aim = QUENCH_FAULTY_FRACTION if is_quenching else FAULTY_FRACTION

        def adapted(penalty: float, faulty_steps: float, lowest: float) -> float:
            penalty *= math.exp(agility * (faulty_steps / taken - aim))
            # At a very high penalty the search freezes on its fault, so start again.
            return 1.0 if penalty > HIGHEST_PENALTY else max(penalty, lowest)

        self._overload = adapted(self._overload, state.overloaded_steps, self._lowest[0])
        self._violation = adapted(self._violation, state.violated_steps, self._lowest[1])
        self._set_penalties()

    def _set_penalties(self) -> None:
        state = self._state
        if state.strict:
            state.overload_penalty = state.violation_penalty = FORBIDDEN
        else:
            state.overload_penalty = self._overload * 3 * state.typical_cost / self._mean_litres
            state.violation_penalty = self._violation * state.typical_cost / MINUTES_A_DELIVERY
