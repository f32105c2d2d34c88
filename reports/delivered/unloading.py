"""Tells from timed visits whether a station's unloading steadily differs from its setting."""

import math
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

import numpy as np

from reports.delivered.packing import Rows

LEAST_VISITS, MOST_VISITS = 6, 30  # the latest count
LEAST_RETURNS = 5
LEAST_MINUTES, LEAST_SHARE = 5, 0.2  # of the setting: a smaller difference is not worth an edit
SAME_SIDE = 0.8  # of the visits
LEAST_SPREAD = 2.0  # minutes
STANDARD_ERRORS = 4.0  # so many, since hundreds of stations are looked at together
LEAST_DRIVE, LEAST_CONTRAST = 5, 10  # minutes: of a return, and between short and long drives
MAD_TO_DEVIATION, MEDIAN_ERROR = 1.4826, 1.2533  # for a normal distribution


class Evidence(NamedTuple):
    minutes: int  # the median
    visits: int
    same_side: int  # how many of them lay on the median's side of the setting
    low: int  # the middle half lay between these two
    high: int
    pace: float | None  # real ÷ planned driving time, as allowed for; None for dips


def middle(values: Rows) -> float:
    """The median. For a station's few visits, NumPy's takes ten times as long."""
    return float(median(values.tolist()))


def spread(minutes: Rows) -> float:
    return MAD_TO_DEVIATION * middle(np.abs(minutes - middle(minutes)))


def return_pace(visits: Rows) -> float | None:
    """Drives back from a last stop hold no unloading, so they show the pace of driving alone."""
    counted = visits["planned_return"] >= LEAST_DRIVE
    paces = visits["return_drive"][counted] / visits["planned_return"][counted]
    return middle(paces) if len(paces) >= LEAST_RETURNS else None


def depot_pace(visits: Rows, settings: Rows) -> float:
    """With no returns reported: slow driving loses more on a long drive, and unloading does not."""
    if pace := return_pace(visits):
        return pace
    timed = ~np.isnan(visits["since_report"])
    drives = visits["planned_drive"][timed]
    if len(drives) < 2 * LEAST_VISITS or len(np.unique(visits["station"][timed])) < LEAST_RETURNS:
        return 1.0
    taken = (visits["since_report"] - settings)[timed]
    short, long = np.array_split(np.argsort(drives), 2)
    contrast = middle(drives[long]) - middle(drives[short])
    if contrast < LEAST_CONTRAST:
        return 1.0
    lost = taken - drives
    return 1 + (middle(lost[long]) - middle(lost[short])) / contrast


def minutes_taken(visits: Rows, pace: float) -> tuple[Rows, bool]:
    """Return a station's latest unloading times, and whether dips gave them, as is best."""
    dipped = visits["since_dip"][~np.isnan(visits["since_dip"])]
    if len(dipped) >= LEAST_VISITS:
        return dipped[-MOST_VISITS:], True
    minutes = visits["since_report"] - pace * visits["planned_drive"]
    return minutes[~np.isnan(minutes)][-MOST_VISITS:], False


def evidence_for(
    visits: Rows, setting: int, paces: Sequence[float], usual_spread: float
) -> Evidence | None:
    """The difference must hold at each pace that the driving may have had. The least is given."""
    found = []
    for pace in paces:
        minutes, is_dipped = minutes_taken(visits, pace)
        if not (evidence := _steady(minutes, setting, usual_spread)):
            return None
        found.append(evidence._replace(pace=None if is_dipped else pace))
    if len({each.minutes > setting for each in found}) > 1:
        return None
    return min(found, key=lambda each: abs(each.minutes - setting))


def _steady(minutes: Rows, setting: int, usual_spread: float) -> Evidence | None:
    if (count := len(minutes)) < LEAST_VISITS:
        return None
    centre = middle(minutes)
    difference = centre - setting
    if centre < 1 or abs(difference) < max(LEAST_MINUTES, LEAST_SHARE * setting):
        return None
    same_side = int(np.sum((minutes - setting) * difference > 0))
    # A few visits may agree by luck, so their spread is taken as no less than other stations'.
    error = MEDIAN_ERROR * max(spread(minutes), usual_spread, LEAST_SPREAD) / math.sqrt(count)
    if same_side < SAME_SIDE * count or abs(difference) < STANDARD_ERRORS * error:
        return None
    low, high = np.quantile(minutes, [0.25, 0.75]).tolist()
    return Evidence(round(centre), count, same_side, round(low), round(high), None)


def steady_differences(visits: Rows, settings: dict[int, int]) -> dict[int, Evidence | None]:
    """Return an entry for each station with enough timed visits. `visits` are in order of date."""
    visits = visits[np.isin(visits["station"], list(settings))]
    visits = visits[np.argsort(visits["station"], kind="stable")]
    stations, firsts, counts = np.unique(visits["station"], return_index=True, return_counts=True)
    each_setting = np.repeat([settings[pk] for pk in stations.tolist()], counts)
    of_depot = {pk: visits["depot"] == pk for pk in np.unique(visits["depot"]).tolist()}
    paces = {pk: depot_pace(visits[own], each_setting[own]) for pk, own in of_depot.items()}
    timed, spreads = {}, []
    for station, own in zip(stations.tolist(), np.split(visits, firsts[1:]), strict=False):
        pace = paces[int(own["depot"][-1])]
        if len(minutes := minutes_taken(own, pace)[0]) >= LEAST_VISITS:
            timed[station] = own, [pace, *filter(None, [return_pace(own)])]
            spreads.append(spread(minutes))
    usual = median(spreads) if spreads else 0.0
    return {pk: evidence_for(own, settings[pk], at, usual) for pk, (own, at) in timed.items()}
