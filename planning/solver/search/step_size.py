"""Fits the search's steps to the plan's trips.

A short trip is changed most by moving a stop or two, and may trade them with trips far away. A long
one needs more heat and larger ruins, and only its neighbours' trips are worth a look. But under
windows a large ruin seldom finds its way back, and the only place on time may be far away.
"""

import numpy as np

from planning.solver.search.model import Model
from planning.solver.search.solution import NOWHERE, Solution
from planning.solver.search.state import SearchState

# Each figure for short trips and for long ones, and in proportion between them.
STOPS_A_TRIP = 4, 14
MOST_TAKEN = 9, 17  # stops, though the last string may pass it
MOST_TAKEN_FROM_DAYS = 7, 14  # where trips share a day, so that fewer stops find their way back
LONGEST_STRING = 4, 9
NEIGHBOURS_SCANNED = 20, 14
MOST_SLOTS_SCANNED = 100, 12
WARMTH = 1.0, 1.8


def fit_steps(model: Model, solution: Solution, state: SearchState) -> float:
    """Return by how much to multiply the temperatures."""
    stops = np.count_nonzero(solution.tanker_of != NOWHERE) / max(solution.trips.sum(), 1)

    def fitted(figures: tuple[float, float]) -> float:
        return float(np.interp(stops, STOPS_A_TRIP, figures))

    def if_untimed(figures: tuple[float, float]) -> float:
        return figures[0] if model.timed else fitted(figures)

    most_taken = MOST_TAKEN if model.most_trips == 1 else MOST_TAKEN_FROM_DAYS
    state.most_taken = round(if_untimed(most_taken))
    state.longest_string = round(fitted(LONGEST_STRING))
    state.neighbours_scanned = min(round(if_untimed(NEIGHBOURS_SCANNED)), model.neighbour_count)
    state.scans_all = model.tankers * model.most_trips <= if_untimed(MOST_SLOTS_SCANNED)
    return fitted(WARMTH)
