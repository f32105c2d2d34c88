"""Raises the penalty on a tanker whose day stays faulty, and lets it sink again afterwards.

That moves a stubborn fault on to other days until one has room for it. A penalty raised for the
whole plan would freeze the rest instead, and mend the fault at any price.
"""

import math

from planning.solver.backends.jit import inner_kernel
from planning.solver.search.model import Model
from planning.solver.search.solution import Solution

RISE = 0.01  # these two are fractions, for each step that a day has had
SINK = 0.001
HEAVIEST = 100.0


@inner_kernel
def reweigh(model: Model, solution: Solution, steps: int) -> None:
    days = 0
    for tanker in range(model.tankers):
        days += solution.trips[tanker] > 0 and not solution.is_frozen[tanker]
    steps_a_day = steps / max(days, 1)
    rise, kept = math.exp(min(RISE * steps_a_day, 1.0)), math.exp(-SINK * steps_a_day)
    for tanker in range(model.tankers):
        if solution.is_frozen[tanker]:
            continue
        for weights, faults in (
            (solution.overload_weight, solution.day_overload),
            (solution.violation_weight, solution.day_violation),
        ):
            weight = weights[tanker] * rise if faults[tanker] else 1 + (weights[tanker] - 1) * kept
            weights[tanker] = min(weight, HEAVIEST)
