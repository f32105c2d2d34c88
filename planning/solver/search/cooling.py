"""Sets the search's temperature, in proportion to what a typical delivery costs.

Heat favours small tankers: a day moves to one whenever its loads happen to fit, but pays on a large
one only after several changes. So while the search is hot, small tankers pay a toll.
"""

import numpy as np

from planning.solver.search.model import Model
from planning.solver.search.solution import NOWHERE, Solution
from planning.solver.search.state import SearchState

COLD = 0.025  # the temperature from which the end of a round quenches
QUENCH_FROM = 0.9
POLISH_HEAT = 0.06  # a first temperature that leaves the plan's shape as it is
SIZE_TOLL = 8.0  # temperatures, times the logarithm of how much larger the largest tanker is
LEAST_HEAT_TOLLED = 0.2
TOLLS_FADE = 0.5, 0.7  # from and until


class CoolingSchedule:
    def __init__(
        self, model: Model, solution: Solution, state: SearchState, heat: float, warmth: float
    ) -> None:
        """Fixed costs can dwarf the driving, so the cold end is measured against that alone."""
        self._solution, self._state, typical_cost = solution, state, state.typical_cost
        driving = model.km_cost[model.tanker_type] * solution.day_km
        driving += model.minute_cost[model.tanker_type] * solution.day_minutes
        placed = max(1, int(np.count_nonzero(solution.tanker_of != NOWHERE)))
        typical_driving = float(driving.sum()) / placed
        self._hot = warmth * heat * typical_cost
        self._cold = warmth * COLD * min(typical_cost, 2 * typical_driving or typical_cost)
        largest = model.capacity.argmax()
        self._smallness = np.log(model.capacity[largest] / model.capacity)
        self._most_toll = np.maximum(model.fixed_cost[largest] - model.fixed_cost, 0.0)
        self._has_tolls = heat >= LEAST_HEAT_TOLLED and bool(self._most_toll.any())

    def cool_to(self, done: float) -> None:
        temperature = self._state.temperature = self._temperature(done)
        if self._has_tolls:
            tolls = np.minimum(SIZE_TOLL * temperature * self._smallness, self._most_toll)
            self._solution.toll[:] = np.interp(done, TOLLS_FADE, (1, 0)) * tolls
            self._has_tolls = done < TOLLS_FADE[1]

    def _temperature(self, done: float) -> float:
        if done < QUENCH_FROM:
            return self._hot * (self._cold / self._hot) ** (done / QUENCH_FROM)
        return self._cold * 0.05 ** ((done - QUENCH_FROM) / (1 - QUENCH_FROM))
