"""When a station could next be served, after the date that is being planned."""

import datetime
from collections.abc import Callable, Sequence

from planning.solver.model.problem import Period
from stock.forecasting.minutes import midnight_of

DAYS_AHEAD = 21  # that outlooks reach
CHANCES = 2


def next_chances(
    date: datetime.date,
    windows_on: Callable[[datetime.date], Sequence[Period]],
    fleet_starts: float = 0.0,
) -> list[Period]:
    """Return the first window of each of the next delivery days, in the forecasts' minutes.

    `windows_on` gives a date's, in minutes from its midnight, and none for a day off.
    """
    chances: list[Period] = []
    for ahead in range(1, DAYS_AHEAD):
        day = date + datetime.timedelta(ahead)
        if usable := [window for window in windows_on(day) if window[1] >= fleet_starts]:
            (opens, closes), midnight = usable[0], midnight_of(day)
            chances.append((midnight + max(opens, fleet_starts), midnight + closes))
            if len(chances) == CHANCES:
                break
    return chances
