"""Sets the penalties for broken rules, in proportion to what a typical delivery costs."""

import math

from planning.solver.search.cooling import QUENCH_FROM
from planning.solver.search.model import Model
from planning.solver.search.state import FORBIDDEN, SearchState

FAULTY_FRACTION, QUENCH_FAULTY_FRACTION = 0.65, 0.3  # of steps, that each fault's penalty aims at
LEAST_AGILITY = 0.15
ROUND_AGILITY = 30  # in all, so that penalties settle even within a short round
LOWEST_PENALTY, HIGHEST_PENALTY = 0.02, 1000  # times the first
MINUTES_A_DELIVERY = 30  # violation that is first priced as one delivery
LITRES_TRADED_UNTIL = 0.8


class PenaltyManager:
    def __init__(self, model: Model, state: SearchState) -> None:
        self._model, self._state = model, state
        self._mean_litres = float(model.litres.mean())
        self._overload = self._violation = 1.0  # times the first penalty

    def begin(self, strict: bool) -> None:
        state = self._state
        state.strict = strict
        state.typical_cost = state.best_cost / max(1, int(state.best_serves.sum())) or 1.0
        self._overload = self._violation = 1.0
        self._set_penalties()

    def tighten(self, done: float) -> None:
        state = self._state
        # Litres are traded for cost at first, since cheap trips leave time for more orders.
        if state.strict and done < LITRES_TRADED_UNTIL:
            state.waiting_penalty = state.typical_cost / self._mean_litres * 100**done
        else:
            state.waiting_penalty = FORBIDDEN

    def adapt(self, steps: int, done: float, advance: float) -> None:
        """Raise a penalty while its fault is common, and lower it while it is rare."""
        state = self._state
        agility = min(max(ROUND_AGILITY * advance, LEAST_AGILITY), 1.5)
        aim = FAULTY_FRACTION if done < QUENCH_FROM else QUENCH_FAULTY_FRACTION

        def adapted(penalty: float, faulty_steps: int) -> float:
            penalty *= math.exp(agility * (faulty_steps / steps - aim))
            # At a very high penalty the search freezes on its fault; starting again shakes it
            # loose.
            return 1.0 if penalty > HIGHEST_PENALTY else max(penalty, LOWEST_PENALTY)

        self._overload = adapted(self._overload, state.overloaded_steps)
        self._violation = adapted(self._violation, state.violated_steps)
        self._set_penalties()

    def _set_penalties(self) -> None:
        state = self._state
        if state.strict:
            state.overload_penalty = state.violation_penalty = FORBIDDEN
        else:
            state.overload_penalty = self._overload * 3 * state.typical_cost / self._mean_litres
            state.violation_penalty = self._violation * state.typical_cost / MINUTES_A_DELIVERY
