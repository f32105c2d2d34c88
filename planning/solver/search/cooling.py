"""Sets the search's temperature, in proportion to what a typical delivery costs."""

import numpy as np

from planning.solver.search.model import Model
from planning.solver.search.solution import NOWHERE, Solution

COLD = 0.025  # the temperature from which the end of a round quenches
QUENCH_FROM = 0.9
POLISH_HEAT = 0.06  # a first temperature that leaves the plan's shape as it is


class CoolingSchedule:
    def __init__(self, model: Model, solution: Solution, typical_cost: float, heat: float) -> None:
        """Fixed costs can dwarf the driving, so the cold end is measured against that alone."""
        driving = model.km_cost[model.tanker_type] * solution.day_km
        driving += model.minute_cost[model.tanker_type] * solution.day_minutes
        placed = max(1, int(np.count_nonzero(solution.tanker_of != NOWHERE)))
        typical_driving = float(driving.sum()) / placed
        self._hot = heat * typical_cost
        self._cold = COLD * min(typical_cost, 2 * typical_driving or typical_cost)

    def temperature(self, done: float) -> float:
        if done < QUENCH_FROM:
            return self._hot * (self._cold / self._hot) ** (done / QUENCH_FROM)
        return self._cold * 0.05 ** ((done - QUENCH_FROM) / (1 - QUENCH_FROM))
